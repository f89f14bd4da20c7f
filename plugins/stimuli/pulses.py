import numpy as np

from motiflab import Stimulus, Value, param, register

from .step import NUDGE


@register("pulses")
class Pulses(Stimulus):
    """`amplitude` during the first `width` of each period, else 0. The first pulse is at t = 0."""

    amplitude: float = 1.0
    frequency: float = param(
        0.1, "in Hz, or per time unit if the model has none", above=0, units="{frequency}"
    )
    width: float = param(1.0, "of one pulse, in the model's time unit", at_least=0, units="{time}")

    def signal(self, t: Value) -> Value:
        period = 1 / (self.frequency * self.time_scale)
        return np.where(t * NUDGE % period < self.width, self.amplitude, 0.0)
