import numpy as np

from motiflab import Edge, State, Synapse, Value, param, register


@register("exponential")
class Exponential(Synapse):
    """Each event of the source adds the strength to a current that decays with `tau`.

    The drive gets the current, negated if the edge is inhibitory. With `conductance` it gets it
    times (E − v) instead. It accumulates while the target is refractory.
    """

    g: float = param(0.1, "what an event adds along an edge of weight 1")
    tau: float = param(5.0, "decay time", above=0)
    conductance: bool = param(False, "multiply by the distance from the reversal potential")
    E_exc: float = param(0.0, "reversal potential of an excitatory edge")
    E_inh: float = param(-80.0, "reversal potential of an inhibitory edge")

    start = {"syn": 0.0}

    def drift(self, s: State) -> Value:
        return -s.syn / self.tau

    def on_arrival(self, s: State, edge: Edge) -> dict[str, Value]:
        return {"syn": s.syn + edge.strength}

    def current(self, source: State, target: State, edge: Edge) -> Value:
        if self.conductance:
            return source.syn * (np.where(edge.inhibitory, self.E_inh, self.E_exc) - target.v)
        return source.syn * np.where(edge.inhibitory, -1.0, 1.0)
