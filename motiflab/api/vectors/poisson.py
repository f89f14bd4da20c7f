"""The quantile of the Poisson distribution, in NumPy and on vectors.

A small mean is searched from 0. A large one is expanded about the normal quantile, and searched
only where that falls too near a whole number to tell. A lane's count never depends on the others.
"""

import math
from contextlib import ExitStack
from typing import Any

import numpy as np

from motiflab.api.vectors.code import Cell, Val
from motiflab.api.vectors.functions import exp, log, log1p, log_series, polynomial

_SMALL = 10.0
_LARGEST_SEARCHED = 4000.0
"""Beyond this mean, a count may be off by one with a chance of about 10⁻⁶·√mean."""
_STAGES = (3, 7, 12, 17, 24)
"""The counts after which the search from 0 asks whether any lane goes on."""
_NORMAL = (
    *(4.8675096, 3.5583101, -0.20725892, 0.12058989, -0.062783101, -0.0010125155),
    *(0.070059074, -0.09595153, 0.16839081, -0.4199176, 0.35621089, 0.44236464),
    *(-0.84214443, 0.04352161, 0.5672613, -0.20701559, -0.13300182, 0.069469361),
)
"""z/(2u − 1) in (√(3 − log(4u(1 − u))) − 4)/2.25, for the normal quantile z: a fit to 3·10⁻⁶."""


def quantile(u: Any, mean: Any, chance_of_none: Any) -> Any:
    """The least count whose cumulative probability reaches u."""
    from scipy.special import ndtri, pdtr

    with np.errstate(all="ignore"):
        z = ndtri(u)
        count = np.maximum(np.floor(mean + np.sqrt(mean) * z + (z * z + 2) / 6), 0)
        while True:
            step = (pdtr(count, mean) < u) * 1.0 - (pdtr(count - 1, mean) >= u)
            if not np.any(step := step * (mean < 1e12)):
                return count
            count = count + step


def lower_quantile(u: Val, mean: Val, chance_of_none: Val) -> Val:
    """`chance_of_none` is e^(−mean), which NumPy computes once if the mean does not vary."""
    code, is_small = u.code, (mean >= 0.0) & (mean < _SMALL)
    count, unsure = Cell(u.like(0.0)), Cell(is_small & ~is_small)
    _from_zero(is_small.select(u - chance_of_none, 0.0), mean, chance_of_none, count, unsure)
    with code.when((~is_small).any()):
        is_valid = (mean >= 0.0) & (mean < math.inf)
        position, error = _expanded(u, mean)
        is_close = abs(position - position.call("rint")) <= error
        large = is_valid.select(position.call("floor"), math.nan)
        count.set(is_small.select(count.get(), large))
        unsure.set(unsure.get() | (is_close & (mean >= _SMALL) & (mean <= _LARGEST_SEARCHED)))
    with code.when(unsure.get().any(), rare=True):
        count.set(unsure.get().select(_searched(u, mean, unsure.get()), count.get()))
    return count.get()


def _from_zero(left: Val, mean: Val, power: Val, count: Cell, unsure: Cell) -> None:
    """`left` is what u has left after the counts so far, and `power` their last chance times k!."""
    found, k = count.get(), 0
    with ExitStack() as stages:
        for last in _STAGES:
            stages.enter_context(left.code.when((left > 0.0).any()))
            while k < last:
                found, k, power = found + (left > 0.0).select(1.0, 0.0), k + 1, power * mean
                left = power.fma(-1 / math.factorial(k), left)
            count.set(found)
        unsure.set(left > 0.0)


def _expanded(u: Val, mean: Val) -> tuple[Val, Val]:
    """The x at which the incomplete gamma function Q(x, mean) is u, and a bound on its error."""

    def single(x: Val) -> Val:
        return x.to("float", "fptrunc")

    bits = single((u * 4.0).fma(-u, u * 4.0)).to("i32")
    exponent = ((bits + (0x3F800000 - 0x3F3504F3)) >> 23) - 127
    mantissa = (bits - (exponent << 23)).to("float")
    s = (mantissa - 1.0) / (mantissa + 1.0)
    logarithm = s * polynomial(s * s, log_series(3)).fma(s * s, 2.0)
    logarithm = exponent.to("float", "sitofp").fma(math.log(2), logarithm)
    t = (-logarithm + 3.0).call("sqrt").fma(1 / 2.25, -4 / 2.25)
    z = polynomial(t, _NORMAL) * single(u.fma(2.0, -1.0))

    square, root = z * z, single((mean < 1e36).select(mean, 1e36)).call("sqrt")
    small = root.like(1.0) / root
    rest = polynomial(square, (-8 / 405, 7 / 810, 1 / 270)).fma(
        small, z * square.fma(-1 / 72, -1 / 36)
    )
    offset = z.fma(root, rest.fma(small, square.fma(1 / 6, 1 / 3)))
    # The next term of the expansion, bounded numerically; then the error of z.
    error = polynomial(square, (0.025, 0.0125, 0.0, 0.00125)) * (small * small * small)
    error = (abs(z) + 0.1).fma(root * 3e-6, error)
    return mean + offset.to("double", "fpext"), error.to("double", "fpext")


def _searched(u: Val, mean: Val, wanted: Val) -> Val:
    """Sums the chances upward, from where they begin to count."""
    is_far = mean > 150.0
    first = is_far.select(mean.call("sqrt").fma(-9.5, mean).call("floor"), 0.0)
    # Stirling's series, with the large terms cancelled before they are rounded.
    inverse = first.like(1.0) / first
    stirling = polynomial(inverse * inverse, (1 / 12, -1 / 360, 1 / 1260, -1 / 1680)) * inverse
    exponent = first.fma(log1p((mean - first) * inverse), first - mean) - stirling
    chance = Cell(exp(is_far.select(log(first * (2 * math.pi)).fma(-0.5, exponent), -mean)))
    k, count, left = Cell(first), Cell(first), Cell(wanted.select(u - chance.get(), 0.0))
    done = Cell(~wanted.any())
    with u.code.until(done):
        # Rounding may leave a trace of u that no chance uses up.
        goes_on = (left.get() > 0.0) & ((chance.get() > 1e-17) | (k.get() < mean))
        k.set(k.get() + 1.0)
        count.set(goes_on.select(k.get(), count.get()))
        chance.set(chance.get() * (mean / k.get()))
        left.set(left.get() - chance.get())
        done.set(~goes_on.any())
    return count.get()
