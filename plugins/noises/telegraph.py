from collections.abc import Callable

import numpy as np

from motiflab import Noise, State, Value, draw, param, register


@register("telegraph")
class Telegraph(Noise):
    """η = ±amplitude is added to the derivative, and changes its sign at `rate`.

    It starts with either sign, and its correlation is amplitude²·e^(−2·rate·lag) at any dt.
    """

    amplitude: float = param(1.0, at_least=0)
    rate: float = param(
        1.0, "in Hz, or per time unit if the model has none", at_least=0, units="{frequency}"
    )

    start = {"eta": 0.0}
    ignores = ("D", "convention")

    def initial(self, normal: Callable[[], Value]) -> dict[str, Value]:
        return {"eta": np.copysign(self.amplitude, normal())}

    def kick(self, s: State, z: Value, dt: Value) -> Value:
        return s.eta * dt

    def advance(self, s: State, z: Value, dt: Value) -> Value:
        chance_of_odd_count = -np.expm1(-2 * self.rate * self.time_scale * dt) / 2
        return np.where(draw.uniform() < chance_of_odd_count, -s.eta, s.eta)

    def formula(self) -> str:
        return "eta*dt, where eta = +-amplitude changes its sign at rate"
