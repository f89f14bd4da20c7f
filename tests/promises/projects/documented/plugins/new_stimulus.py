"""Try it: motiflab stimulus=new_stimulus -m stimulus.duty=0.1,0.3,0.5"""

import numpy as np

from motiflab import Stimulus, param, register


@register("new_stimulus")
class NewStimulusStimulus(Stimulus):
    """A train of rectangular pulses."""

    # Annotated attributes are config keys. One called frequency makes the stimulus periodic.
    amplitude: float = 1.0
    frequency: float = param(0.1, "in Hz, or per time unit if the model has none", above=0)
    duty: float = param(0.5, "share of a period that a pulse lasts", at_least=0, at_most=1)

    def signal(self, t):
        cycles = self.frequency * self.time_scale * t
        return np.where(cycles % 1 < self.duty, self.amplitude, 0.0)
