from collections.abc import Callable

import numpy as np

from motiflab import Model, State, Value, param, register

REST = -65.0


@register("hodgkin_huxley")
class HodgkinHuxley(Model):
    """The squid axon at 6.3 °C; its rest loses stability at a bias of 9.78 µA/cm².

    C·v' = bias + drive − g_Na·m³h(v − E_Na) − g_K·n⁴(v − E_K) − g_L(v − E_L). An event is v > 0,
    once v < −40 has re-armed it.
    """

    bias: float = param(0.0, "steady current, µA/cm²", units="µA/cm²")
    C: float = param(1.0, "capacitance, µF/cm²", above=0, units="µF/cm²")
    g_Na: float = param(120.0, "mS/cm²", at_least=0, units="mS/cm²")
    g_K: float = param(36.0, "mS/cm²", at_least=0, units="mS/cm²")
    g_L: float = param(0.3, "mS/cm²", at_least=0, units="mS/cm²")
    E_Na: float = param(50.0, units="mV")
    E_K: float = param(-77.0, units="mV")
    E_L: float = param(-54.4, units="mV")

    start = {"v": REST, "m": 0.0, "h": 0.0, "n": 0.0}
    time_unit = "ms"
    units = {"v": "mV"}
    defaults = {
        "sim.dt": 0.01,
        "sim.transient": 200.0,
        "sim.duration": 2000.0,
        "sim.trials": 16,
        "coupling": "chemical",
        "coupling.g": 0.15,
        "stimulus": "sine",
        "stimulus.amplitude": 1.2,
        "stimulus.frequency": 50.0,
        "noise.D": 1.0,
        "noise.scale": 65.0,
        "metrics": ["rate", "cv", "snr"],
    }

    def initial(self, normal: Callable[[], Value]) -> dict[str, Value]:
        return {gate: a / (a + b) for gate, (a, b) in zip("mhn", _rates(REST), strict=True)}

    def drift(self, s: State, drive: State) -> Value:
        ionic = (
            self.g_Na * s.m**3 * s.h * (s.v - self.E_Na)
            + self.g_K * s.n**4 * (s.v - self.E_K)
            + self.g_L * (s.v - self.E_L)
        )
        gates = zip((s.m, s.h, s.n), _rates(s.v), strict=True)
        return (self.bias + drive.v - ionic) / self.C, *(a - (a + b) * x for x, (a, b) in gates)

    def fires(self, s: State) -> Value:
        return s.v > 0

    def rearms(self, s: State) -> Value:
        return s.v < -40


def _rates(v: Value) -> list[tuple[Value, Value]]:
    """The opening and closing rates of m, h and n, per ms."""
    return [
        (_ramp((v + 40) / 10), 4 * np.exp(-(v + 65) / 18)),
        (0.07 * np.exp(-(v + 65) / 20), 1 / (1 + np.exp(-(v + 35) / 10))),
        (0.1 * _ramp((v + 55) / 10), 0.125 * np.exp(-(v + 65) / 80)),
    ]


def _ramp(x: Value) -> Value:
    """x/(1 − e^(−x)), which is 1 at x = 0."""
    x = np.where(x == 0, 1e-300, x)
    return -x / np.expm1(-x)
