import numpy as np
from motiflab import Noise, Stimulus, register


@register("poisson")
class Fields(Noise):
    target: float = 0.5
    variable: float = 0.2
    time_scale: float = 3.0
    start = {"model": 0.0}

    def advance(self, s, z, dt):
        (eta,) = (value for value in s if value is s.model)
        return eta + (self.target - eta) * dt / self.time_scale + self.sigma * np.sqrt(dt) * z

    def kick(self, s, z, dt):
        return self.variable * s.model * dt


@register("telegraph")
class Helpers(Noise):
    variable = "u"
    ignores = None

    def target(self, s):
        return -0.01 * s.v

    def kick(self, s, z, dt):
        return self.target(s) * dt + self.sigma * np.sqrt(dt) * z


@register("pulses")
class Pulses(Stimulus):
    amplitude: float = 1.0
    frequency: float = 0.5
    variable: float = 0.25
    start: float = 2.0
    run_time: float = 1000.0
    own_defaults = ("amplitude",)

    def signal(self, t):
        is_on = (self.frequency * self.time_scale * t % 1 < self.variable) & (t > self.start)
        return np.where(is_on & (t < self.run_time), self.amplitude, 0.0)


@register("noise")
class Ramp(Stimulus):
    level: float = 0.02
    variable = "slope"
    run_time = 10.0

    def signal(self, t):
        return self.level * t / self.run_time
