import numpy as np
from motiflab import Model, register
from motiflab.plugins.models.izhikevich import Izhikevich

BRIEF = {"sim.dt": 0.02, "sim.transient": 1, "sim.duration": 20, "sim.trials": 2, "noise.D": 0.3, "metrics": ["amplitude"]}


@register("linear")
class Fields(Model):
    """Its parameters have the names of later keys and hooks."""

    target: float = 0.7
    variable: str = "cubic"
    bounds: float = 0.4
    diffusion: float = 0.3
    update: float = 1.1
    time_scale: float = 2.0
    run_time: float = 3.0
    start_x: float = 0.2
    ignores: int = 2
    own_defaults: bool = True
    start = {"x": 0.1, "group": 0.0}
    defaults = BRIEF

    def drift(self, s, drive):
        pull = (self.target - s.x) ** (3 if self.variable == "cubic" else 1) * self.update
        rest = self.diffusion * np.tanh(s.group / self.bounds) + self.start_x * self.ignores
        return (pull - rest + drive.x) / self.time_scale, (s.x - s.group) / self.run_time


@register("rulkov")
class Helpers(Model):
    """Its helpers and constants have them."""

    start = {"x": 0.1, "w": 0.0}
    bounds = {"x": (-0.2, 0.2)}
    time_scale = 0.5
    run_time = 4.0
    defaults = BRIEF

    def diffusion(self, s):
        return s.w - s.x

    def update(self, s, drive):
        return self.diffusion(s) + drive.x - np.clip(s.x, *self.bounds["x"])

    def drift(self, s, drive):
        return self.update(s, drive) * self.time_scale, -self.diffusion(s) / self.run_time


@register("phase_oscillator")
class Cell(Izhikevich):
    """A built-in with notes for a fit."""

    bounds = {"a": (0.01, 0.1)}
    target = "cortex"

    def update(self, **values):
        vars(self).update(values)
