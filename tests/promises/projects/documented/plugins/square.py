import numpy as np
from motiflab import Stimulus, register

@register("square")
class Square(Stimulus):
    """A square wave."""

    amplitude: float = 2.0
    frequency: float = 10.0

    def signal(self, t):
        cycles = self.frequency * self.time_scale * t
        return np.where(cycles % 1 < 0.5, self.amplitude, -self.amplitude)
