import numpy as np
from motiflab import Noise, register

@register("coin")
class Coin(Noise):
    """Kicks of one size and a random sign, with the variance of white noise."""

    def kick(self, s, z, dt):
        return self.sigma * np.sqrt(dt) * np.sign(z)
