from motiflab import Model, State, Value, param, register


@register("izhikevich")
class Izhikevich(Model):
    """Spiking neuron with a quadratic upstroke and a reset.

    v' = 0.04v² + 5v + 140 − u + bias + drive, u' = a(bv − u); at v ≥ 30, v ← c and u ← u + d.
    Excitatory nodes are regular spiking and inhibitory ones fast spiking.
    """

    a: float = 0.02
    b: float = 0.2
    c: float = param(-65.0, units="mV")
    d: float = 8.0
    bias: float = 2.0
    a_I: float = 0.1
    d_I: float = 2.0

    start = {"v": -65.0, "u": -13.0}
    time_unit = "ms"
    units = {"v": "mV"}
    defaults = {
        "sim.dt": 0.1,
        "sim.transient": 1000.0,
        "sim.duration": 10_000.0,
        "sim.trials": 20,
        "coupling": "chemical",
        "coupling.g": 0.3,
        "stimulus": "sine",
        "stimulus.amplitude": 1.0,
        "stimulus.frequency": 10.0,
        "noise.D": 1.0,
        "noise.scale": 65.0,
        "metrics": ["rate", "cv", "snr"],
    }

    def drift(self, s: State, drive: State) -> Value:
        dv = 0.04 * s.v**2 + 5 * s.v + 140 - s.u + self.bias + drive.v
        return dv, self.a * (self.b * s.v - s.u)

    def fires(self, s: State) -> Value:
        return s.v >= 30

    def reset(self, s: State) -> Value:
        return self.c, s.u + self.d

    def spike_top(self) -> Value:
        return 30.0
