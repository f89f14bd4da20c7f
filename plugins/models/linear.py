from motiflab import Model, State, Value, param, register


@register("linear")
class Linear(Model):
    """Leaky unit, x' = −decay·x + bias + drive: the case with exact answers.

    With white noise it is the Ornstein-Uhlenbeck process, whose variance is D/decay.
    """

    decay: float = param(1.0, "rate of return; 0 gives a random walk")
    bias: float = param(0.0, "steady input")

    start = {"x": 0.0}
    defaults = {
        "sim.dt": 0.01,
        "sim.transient": 20.0,
        "sim.duration": 200.0,
        "sim.trials": 16,
        "noise.D": 0.5,
        "metrics": ["mean", "variance"],
    }

    def drift(self, s: State, drive: State) -> Value:
        return -self.decay * s.x + self.bias + drive.x
