import numpy as np

from motiflab import Scheme, Terms, Value, register


@register("exponential_euler")
class ExponentialEuler(Scheme):
    """Solves each variable's equation exactly as if it were linear, with the others held.

    Choose it for stiff gates, as in Hodgkin-Huxley. It is exact for a variable whose drift is
    linear in itself, with white noise too; otherwise its orders are Euler's. It reads
    multiplicative noise as Itô's.
    """

    def step(self, x: Value, terms: Terms, dt: Value) -> Value:
        growth = terms.own_slope() * dt
        white = np.sqrt(_mean_of_exp(2 * growth)) * terms.noise(x, only="white")
        rest = terms.noise(x, only="other") + dt * terms.drift(x)
        return x + white + _mean_of_exp(growth) * rest


def _mean_of_exp(z: Value) -> Value:
    """(e^z − 1)/z, which is 1 at z = 0."""
    return np.where(abs(z) < 1e-8, 1 + z / 2, np.expm1(z) / z)
