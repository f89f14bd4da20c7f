from collections.abc import Callable

from motiflab import Model, State, Value, register


@register("rulkov")
class Rulkov(Model):
    """Rulkov's map: x ← alpha/(1 + x²) + y + drive, y ← y − beta·x − gamma.

    With beta = gamma it rests at x = −1 for alpha < 2 − 2·beta, and starts there. It pulses above
    that, and bursts above alpha = 4. An event is x > −0.5, once x < −0.9 has re-armed it.
    """

    alpha: float = 1.99
    beta: float = 0.001
    gamma: float = 0.001

    start = {"x": -1.0, "y": 0.0}
    defaults = {
        "sim.dt": 1.0,
        "sim.transient": 5000.0,
        "sim.duration": 100_000.0,
        "sim.trials": 16,
        "coupling.g": 0.01,
        "noise.D": 1e-5,
        "metrics": ["rate", "cv"],
    }

    def initial(self, normal: Callable[[], Value]) -> dict[str, Value]:
        return {"y": -1 - self.alpha / 2}

    def update(self, s: State, drive: State) -> Value:
        return self.alpha / (1 + s.x**2) + s.y + drive.x, s.y - self.beta * s.x - self.gamma

    def fires(self, s: State) -> Value:
        return s.x > -0.5

    def rearms(self, s: State) -> Value:
        return s.x < -0.9
