from collections.abc import Callable

import numpy as np

from motiflab import Noise, State, Value, param, register


@register("ornstein_uhlenbeck")
class OrnsteinUhlenbeck(Noise):
    """Coloured noise with correlation time `tau`; as tau → 0 it becomes white with the same D.

    tau·η' = −η + white noise, and η is added to the variable's derivative. Its variance is
    D/tau with the convention sqrt_2D. It starts stationary, and its update is exact at any dt.
    """

    tau: float = param(1.0, "correlation time", above=0, units="{time}")

    start = {"eta": 0.0}

    def deviation(self) -> Value:
        return self.sigma / np.sqrt(2 * self.tau)

    def change(self, s: State, z: Value, dt: Value) -> Value:
        spread = self.deviation() * np.sqrt(-np.expm1(-2 * dt / self.tau))
        return np.expm1(-dt / self.tau) * s.eta + spread * z

    def initial(self, normal: Callable[[], Value]) -> dict[str, Value]:
        return {"eta": self.deviation() * normal()}

    def advance(self, s: State, z: Value, dt: Value) -> Value:
        return s.eta + self.change(s, z, dt)

    def kick(self, s: State, z: Value, dt: Value) -> Value:
        # The equation, integrated over the step. The simpler η·dt would be too strong once dt
        # nears tau.
        return super().kick(s, z, dt) - self.tau * self.change(s, z, dt)

    def formula(self) -> str:
        white = Noise(convention=self.convention).formula()
        return f"the integral of eta, where tau*d(eta) = -eta*dt + {white}"
