from collections.abc import Callable

import numpy as np

from motiflab import Model, State, Value, draw, param, register

TURN = 2 * np.pi


@register("phase_oscillator")
class PhaseOscillator(Model):
    """theta' = omega − a·sin(theta) + drive: Kuramoto's oscillator, excitable for a > omega.

    theta starts uniform on the circle, and is not wrapped. An event is the first passage of each
    further multiple of 2π, so slipping back and returning counts nothing. `turns` remembers the
    last multiple that was passed.
    """

    omega: float = param(1.0, "natural frequency, radians per time unit")
    a: float = param(0.0, "pull toward a resting phase")

    start = {"theta": 0.0, "turns": 0.0}
    units = {"theta": "rad"}
    defaults = {
        "sim.dt": 0.01,
        "sim.transient": 50.0,
        "sim.duration": 500.0,
        "sim.trials": 16,
        "coupling": "sine",
        "coupling.g": 0.2,
        "noise.D": 0.1,
        "metrics": ["rate", "cv", "kuramoto"],
    }

    def initial(self, normal: Callable[[], Value]) -> dict[str, Value]:
        return {"theta": TURN * draw.uniform(), "turns": lambda s: np.floor(s.theta / TURN)}

    def drift(self, s: State, drive: State) -> Value:
        # The `where` lets the kernel skip the sine.
        pull = np.where(self.a == 0, 0.0, self.a * np.sin(s.theta))
        return self.omega - pull + drive.theta, 0.0

    def fires(self, s: State) -> Value:
        return np.floor(s.theta / TURN) > s.turns

    def reset(self, s: State) -> Value:
        return s.theta, np.floor(s.theta / TURN)

    def phase(self, s: State) -> Value:
        return s.theta
