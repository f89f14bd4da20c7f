from motiflab import Noise, State, Value, draw, param, register


@register("poisson")
class Poisson(Noise):
    """Shot noise: jumps of `size` that arrive independently at `rate`.

    Its mean, size·rate per time unit, is not subtracted. Its variance grows as that of white noise
    with 2D = size²·rate.
    """

    rate: float = param(
        10.0, "in Hz, or per time unit if the model has none", at_least=0, units="{frequency}"
    )
    size: float = param(0.1, "of one jump; negative for inhibition")

    ignores = ("D", "convention")

    def kick(self, s: State, z: Value, dt: Value) -> Value:
        return self.size * draw.poisson(self.rate * self.time_scale * dt)

    def formula(self) -> str:
        return "size*(a Poisson count of mean rate*dt)"
