from motiflab import Scheme, Terms, Value, register


@register("rk4")
class RungeKutta(Scheme):
    """Runge and Kutta's classic step for the drift, with additive noise on top.

    Choose it where the noise is weak or absent: the drift has order 4, for four times Euler's
    work. With noise, the weak and strong orders are 1. It refuses multiplicative noise.
    """

    def step(self, x: Value, terms: Terms, dt: Value) -> Value:
        k1 = terms.drift(x)
        k2 = terms.drift(x + dt / 2 * k1, at=0.5)
        k3 = terms.drift(x + dt / 2 * k2, at=0.5)
        k4 = terms.drift(x + dt * k3, at=1)
        return x + terms.additive_noise() + dt / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
