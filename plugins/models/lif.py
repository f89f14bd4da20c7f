from collections.abc import Callable

from motiflab import Model, State, Value, param, register


@register("lif")
class LeakyIntegrateAndFire(Model):
    """Leaky integrate-and-fire neuron with a refractory time.

    tau·v' = v_rest − v + bias + drive, so inputs are in mV and conductances in units of the
    leak's. At v ≥ threshold, v is set to v_reset and held there for t_ref.
    """

    tau: float = param(10.0, "membrane time constant, ms", above=0, units="ms")
    bias: float = param(10.0, "steady input, mV", units="mV")
    v_rest: float = param(-65.0, units="mV")
    threshold: float = param(-50.0, units="mV")
    v_reset: float = param(-65.0, units="mV")
    t_ref: float = param(2.0, "refractory time, ms, rounded to whole steps", at_least=0, units="ms")

    start = {"v": -65.0}
    time_unit = "ms"
    units = {"v": "mV"}
    defaults = {
        "sim.dt": 0.05,
        "sim.transient": 200.0,
        "sim.duration": 10_000.0,
        "sim.trials": 16,
        "coupling": "chemical",
        "coupling.g": 0.5,
        # v has no upstroke that could open a synapse, so the event itself must.
        "coupling.release": 0.6,
        "stimulus": "sine",
        "stimulus.amplitude": 4.0,
        "stimulus.frequency": 10.0,
        "noise.D": 0.3,
        "noise.scale": 55.0,
        "metrics": ["rate", "cv", "snr"],
    }

    def initial(self, normal: Callable[[], Value]) -> dict[str, Value]:
        return {"v": self.v_rest}

    def drift(self, s: State, drive: State) -> Value:
        return (self.v_rest - s.v + self.bias + drive.v) / self.tau

    def fires(self, s: State) -> Value:
        return s.v >= self.threshold

    def reset(self, s: State) -> Value:
        return self.v_reset

    def refractory(self) -> Value:
        return self.t_ref
