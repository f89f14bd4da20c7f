from collections.abc import Callable

import numpy as np

from motiflab import Model, State, Value, param, register

REST = -30.0


@register("morris_lecar")
class MorrisLecar(Model):
    """Two-variable conductance model of class II; its rest loses stability at a bias of 93.9.

    C·v' = bias + drive − g_Ca·m∞(v − E_Ca) − g_K·w(v − E_K) − g_L(v − E_L) and
    w' = phi·(w∞ − w)·cosh((v − V3)/2V4), with m∞ = (1 + tanh((v − V1)/V2))/2 and w∞ the same
    in V3 and V4. An event is v > 10, once v < −20 has re-armed it.
    """

    bias: float = param(80.0, "steady current, µA/cm²", units="µA/cm²")
    C: float = param(20.0, "capacitance, µF/cm²", above=0, units="µF/cm²")
    g_Ca: float = param(4.4, "mS/cm²", at_least=0, units="mS/cm²")
    g_K: float = param(8.0, "mS/cm²", at_least=0, units="mS/cm²")
    g_L: float = param(2.0, "mS/cm²", at_least=0, units="mS/cm²")
    E_Ca: float = param(120.0, units="mV")
    E_K: float = param(-84.0, units="mV")
    E_L: float = param(-60.0, units="mV")
    V1: float = param(-1.2, units="mV")
    V2: float = param(18.0, above=0, units="mV")
    V3: float = param(2.0, units="mV")
    V4: float = param(30.0, above=0, units="mV")
    phi: float = param(0.04, "rate of w, per ms", above=0, units="1/ms")

    start = {"v": REST, "w": 0.0}
    time_unit = "ms"
    units = {"v": "mV"}
    defaults = {
        "sim.dt": 0.05,
        "sim.transient": 1000.0,
        "sim.duration": 10_000.0,
        "sim.trials": 16,
        "coupling": "chemical",
        "coupling.g": 0.7,
        "stimulus": "sine",
        "stimulus.amplitude": 8.0,
        "stimulus.frequency": 5.0,
        "noise.D": 0.3,
        "noise.scale": 30.0,
        "metrics": ["rate", "cv", "snr"],
    }

    def initial(self, normal: Callable[[], Value]) -> dict[str, Value]:
        return {"w": _open(REST, self.V3, self.V4)}

    def drift(self, s: State, drive: State) -> Value:
        ionic = (
            self.g_Ca * _open(s.v, self.V1, self.V2) * (s.v - self.E_Ca)
            + self.g_K * s.w * (s.v - self.E_K)
            + self.g_L * (s.v - self.E_L)
        )
        rate = self.phi * np.cosh((s.v - self.V3) / (2 * self.V4))
        return (self.bias + drive.v - ionic) / self.C, rate * (_open(s.v, self.V3, self.V4) - s.w)

    def fires(self, s: State) -> Value:
        return s.v > 10

    def rearms(self, s: State) -> Value:
        return s.v < -20


def _open(v: Value, half: Value, width: Value) -> Value:
    return (1 + np.tanh((v - half) / width)) / 2
