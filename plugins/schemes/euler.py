from motiflab import Scheme, Terms, Value, register


@register("euler")
class Euler(Scheme):
    """Euler-Maruyama: the cheapest step, and the one that most papers use.

    It reads multiplicative noise as Itô's. Its weak order is 1, and its strong order 1 with
    additive noise and 1/2 with multiplicative.
    """

    def step(self, x: Value, terms: Terms, dt: Value) -> Value:
        return x + terms.noise(x) + dt * terms.drift(x)
