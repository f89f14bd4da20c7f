"""Try it: motiflab coupling=new_coupling -m coupling.limit=1,10,100"""

import numpy as np

from motiflab import Coupling, param, register


@register("new_coupling")
class NewCouplingCoupling(Coupling):
    """Diffusive coupling that saturates at large differences."""

    # Annotated attributes are config keys: coupling.limit=5, or coupling.limit_1_2=5 for one edge.
    limit: float = param(20.0, "difference at which it saturates", above=0)

    def current(self, source, target, edge):
        # v is the model's coupled variable, whatever the model calls it.
        pull = edge.strength * self.limit * np.tanh((source.v - target.v) / self.limit)
        return np.where(edge.inhibitory, -pull, pull)
