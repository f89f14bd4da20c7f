import numpy as np
from motiflab import Coupling, param, register

@register("pulse")
class Pulse(Coupling):
    """Each event of the source starts a current that decays."""

    tau: float = param(5.0, above=0)
    start = {"r": 0.0}

    def drift(self, s):
        return -s.r / self.tau

    def reset(self, s):
        return s.r + 1

    def current(self, source, target, edge):
        return np.where(edge.inhibitory, -1, 1) * edge.strength * source.r
