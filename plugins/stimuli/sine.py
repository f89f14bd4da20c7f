import numpy as np

from motiflab import Stimulus, Value, param, register


@register("sine")
class Sine(Stimulus):
    """amplitude·sin(2π·frequency·t), with t = 0 at the start of the transient."""

    amplitude: float = 1.0
    frequency: float = param(
        0.1, "in Hz, or per time unit if the model has none", at_least=0, units="{frequency}"
    )

    def signal(self, t: Value) -> Value:
        return self.amplitude * np.sin(2 * np.pi * self.frequency * self.time_scale * t)
