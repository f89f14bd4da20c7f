import numpy as np

from motiflab import Stimulus, Value, param, register

# Rounding may leave step·dt just short of a time that lies on the grid.
NUDGE = 1 + 1e-14


@register("step")
class Step(Stimulus):
    """`amplitude` from t = start for `duration`, else 0; t = 0 is the start of the transient."""

    amplitude: float = 1.0
    start: float = param(100.0, "when it is switched on", at_least=0, units="{time}")
    duration: float = param(
        1e12, "how long it lasts; by default to the end", at_least=0, units="{time}"
    )

    def signal(self, t: Value) -> Value:
        is_on = (t * NUDGE >= self.start) & (t * NUDGE < self.start + self.duration)
        return np.where(is_on, self.amplitude, 0.0)
