import numpy as np
from motiflab import Coupling, register


@register("sine")
class Fields(Coupling):
    source: float = 0.8
    target: float = 0.3
    where: str = "soma"
    variable: bool = True
    normalize: bool = True
    order: int = 2

    def current(self, source, target, edge):
        scale = (0.5 if self.normalize else 1) * (1 if self.where == "soma" and self.variable else 3)
        return scale * edge.strength * np.sin(self.source * source.v - self.target * target.v) ** self.order


@register("exponential")
class Helpers(Coupling):
    start = {"syn": 0.1, "w": 1.0}
    variable = "w"
    order = "after"

    def on_arrival(self, s):
        return s.syn + 0.5

    def on_event(self, s):
        return 0.9 * s.w

    def normalize(self, x):
        return x / (1 + x)

    def drift(self, s):
        return -s.syn / 5, (1 - s.w) / 50

    def reset(self, s):
        return self.on_arrival(s), self.on_event(s)

    def current(self, source, target, edge):
        return 20 * edge.strength * self.normalize(source.syn) * source.w
