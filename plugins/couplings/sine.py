import numpy as np

from motiflab import Coupling, Edge, State, Value, param, register


@register("sine")
class SineCoupling(Coupling):
    """Kuramoto and Sakaguchi's g·sin(θ_j − θ_i − lag), negated on an inhibitory edge."""

    lag: float = param(0.0, "phase lag, radians")

    def current(self, source: State, target: State, edge: Edge) -> Value:
        signed = np.where(edge.inhibitory, -edge.strength, edge.strength)
        return signed * np.sin(source.v - target.v - self.lag)
