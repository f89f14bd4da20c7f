import numpy as np
from motiflab import Model, param, register

@register("adex")
class AdEx(Model):
    """Exponential integrate-and-fire neuron with adaptation."""

    tau: float = param(10.0, "membrane time constant, ms", above=0)
    bias: float = 15.0
    b: float = 2.0
    start = {"v": -65.0, "w": 0.0}
    time_unit = "ms"
    defaults = {"sim.dt": 0.05, "sim.duration": 2000, "metrics": ["rate", "cv"]}

    def drift(self, s, drive):
        upstroke = 2 * np.exp((np.minimum(s.v, -30) + 50) / 2)
        return (-65 - s.v + upstroke - s.w + self.bias + drive.v) / self.tau, -s.w / 100

    def fires(self, s):
        return s.v > -30

    def reset(self, s):
        return -65.0, s.w + self.b
