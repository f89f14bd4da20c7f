from motiflab import Scheme, Terms, Value, register


@register("milstein")
class Milstein(Scheme):
    """Euler with Itô's correction: strong order 1 with multiplicative noise too.

    Choose it where single paths matter and the noise depends on the state. It refuses noises that
    change each other's amplitude, which would take Lévy areas. Its weak order is 1.
    """

    def step(self, x: Value, terms: Terms, dt: Value) -> Value:
        new = x + terms.noise(x) + dt * terms.drift(x)
        for b_slope, dW in terms.multiplicative_noise():
            new = new + b_slope / 2 * (dW**2 - dt)
        return new
