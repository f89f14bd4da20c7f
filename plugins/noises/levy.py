import numpy as np

from motiflab import Noise, State, Value, draw, param, register


@register("levy")
class Levy(Noise):
    """Symmetric stable noise: rare large jumps, whose tail falls as abs(jump)^−alpha.

    A step adds (D·dt)^(1/alpha)·S, with E e^(ikS) = e^(−abs(k)^alpha). alpha = 2 is white noise
    under the convention sqrt_2D, and alpha = 1 is Cauchy's. Below 2 the variance is infinite.
    """

    D: float = param(1.0, "intensity: the scale of a step is (D·dt)^(1/alpha)", at_least=0)
    alpha: float = param(1.5, "index of stability", above=0, at_most=2)

    ignores = ("convention",)

    def kick(self, s: State, z: Value, dt: Value) -> Value:
        # The formula of Chambers, Mallows and Stuck, with its powers under one exponential.
        angle, wait = np.pi * (draw.uniform() - 0.5), -np.log(draw.uniform())
        rest = 1 - self.alpha
        exponent = np.log(self.D * dt / np.cos(angle)) + rest * np.log(np.cos(rest * angle) / wait)
        return np.sin(self.alpha * angle) * np.exp(exponent / self.alpha)

    def formula(self) -> str:
        return "(D*dt)^(1/alpha)*S, where E exp(ikS) = exp(-|k|^alpha)"
