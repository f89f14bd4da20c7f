import numpy as np

from motiflab import Edge, State, Synapse, Value, param, register


@register("delta")
class Delta(Synapse):
    """Each event of the source makes v jump by the strength, down if the edge is inhibitory.

    A refractory target ignores it.
    """

    g: float = param(0.1, "jump along an edge of weight 1")

    def on_arrival(self, s: State, edge: Edge) -> dict[str, Value]:
        return {"v": s.v + np.where(edge.inhibitory, -edge.strength, edge.strength)}
