"""Try it: motiflab noise=new_noise -m noise.cut=0.5,1,3"""

import numpy as np

from motiflab import Noise, param, register


@register("new_noise")
class NewNoiseNoise(Noise):
    """White noise without its tails."""

    # Annotated attributes are config keys, beside the inherited noise.D.
    cut: float = param(2.0, "largest kick, in standard deviations", above=0)

    def kick(self, s, z, dt):
        # What one step adds. z is a standard normal, and sigma the amplitude that D stands for.
        return self.sigma * np.sqrt(dt) * np.clip(z, -self.cut, self.cut)
