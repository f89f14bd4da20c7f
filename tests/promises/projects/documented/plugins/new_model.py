"""Try it: motiflab model=new_model -m 'noise.D=logspace(-2.5,-0.5,9)'"""

import numpy as np

from motiflab import Model, param, register


@register("new_model")
class NewModelModel(Model):
    """Excitable rotator: it rests while bias < 1, and noise makes it turn."""

    # Annotated attributes are config keys: model.bias=0.8, or model.bias_2=1.1 for one node.
    bias: float = 0.9
    tau: float = param(1.0, "time constant", above=0)

    start = {"x": 1.0}
    defaults = {"sim.duration": 1000, "noise.D": 0.1, "metrics": ["rate", "cv"]}

    def drift(self, s, drive):
        # One derivative per variable, in NumPy. drive.x is the coupling plus the stimulus.
        return (self.bias - np.sin(s.x) + drive.x) / self.tau

    def fires(self, s):
        return s.x > 2 * np.pi

    def reset(self, s):
        return s.x - 2 * np.pi
