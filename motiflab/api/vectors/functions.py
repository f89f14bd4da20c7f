"""NumPy's functions on vectors, to a few units in the last place.

LLVM would call the C library once per lane, which is several times slower.
"""

import math
from collections.abc import Callable, Sequence

from motiflab.api.vectors.code import Cell, Val

_ROUNDER = 1.5 * 2**52
"""Adding it rounds to a whole number, which then stands in the low bits."""
# Split so that the leading parts times a whole number are exact.
_LN2 = (float.fromhex("0x1.62e42feep-1"), float.fromhex("0x1.a39ef35793c76p-33"))
_HALF_PI = tuple(
    map(float.fromhex, ("0x1.921fb544p0", "0x1.0b4611a6p-34", "0x1.3198a2e037073p-69"))
)


def series(term: Callable[[int], float], low: float, high: float, length: int) -> list[float]:
    """A power series shortened to `length` terms, with its error spread over [low, high]."""
    coefficients = [term(n) for n in range(length + 14)]
    slope, shift = 2 / (high - low), (high + low) / (low - high)
    chebyshev = [[1.0], [shift, slope]]
    while len(chebyshev) < len(coefficients):
        parts = zip([*chebyshev[-1], 0], [0, *chebyshev[-1]], [*chebyshev[-2], 0, 0], strict=True)
        chebyshev.append([2 * (shift * a + slope * b) - c for a, b, c in parts])
    while len(coefficients) > length:
        last = chebyshev[len(coefficients) - 1]
        share = coefficients[-1] / last[-1]
        coefficients = [a - share * b for a, b in zip(coefficients[:-1], last, strict=False)]
    return coefficients


def polynomial(x: Val, coefficients: Sequence[float]) -> Val:
    """Even and odd terms are summed apart, which halves the wait between operations."""
    if len(coefficients) > 8:
        square = x * x
        odd = polynomial(square, coefficients[1::2])
        return odd.fma(x, polynomial(square, coefficients[::2]))
    total = x.like(coefficients[-1])
    for coefficient in coefficients[-2::-1]:
        total = total.fma(x, coefficient)
    return total


def sine_series(length: int) -> list[float]:
    """(sin(r)/r − 1)/r² in r², up to π/4."""
    return series(lambda n: -((-1) ** n) / math.factorial(2 * n + 3), 0, 0.62, length)


def cosine_series(length: int) -> list[float]:
    """(cos(r) − 1)/r² in r², up to π/4."""
    return series(lambda n: -((-1) ** n) / math.factorial(2 * n + 2), 0, 0.62, length)


def log_series(length: int) -> list[float]:
    """(log((1 + s)/(1 − s))/s − 2)/s² in s², for ratios from 1/√2 to √2."""
    return series(lambda n: 2 / (2 * n + 3), 0, 0.0295, length)


def _clamp(x: Val, low: float, high: float) -> Val:
    """NaN passes through."""
    x = (x < low).select(low, x)
    return (x > high).select(high, x)


def _exp_parts(x: Val) -> tuple[Val, Val]:
    """(p, k) with e^x = (1 + p)·2^k; k comes with _ROUNDER added."""
    rounded = x.fma(1 / math.log(2), _ROUNDER)
    k = rounded - _ROUNDER
    r = k.fma(-_LN2[1], k.fma(-_LN2[0], x))
    tail = series(lambda n: 1 / math.factorial(n + 2), -0.35, 0.35, 11)
    return polynomial(r, tail).fma(r * r, r), rounded


def _two_to(whole: Val) -> Val:
    return ((whole + 1023) << 52).to("double")


def exp(x: Val) -> Val:
    p, rounded = _exp_parts(_clamp(x, -746.0, 710.0))
    # Two factors reach the subnormal numbers and infinity.
    k = rounded.to("i64")
    half = k >> 1
    scale = _two_to(half)
    return p.fma(scale, scale) * _two_to(k - half)


def expm1(x: Val) -> Val:
    p, rounded = _exp_parts(_clamp(x, -50.0, 710.0))
    half_scale = _two_to(rounded.to("i64") - 1)
    return p.fma(half_scale, half_scale - 0.5) * 2.0


def log(x: Val) -> Val:
    tiny = x < 2.0**-1022
    bits = tiny.select(x * 2.0**54, x).to("i64")
    biased = (bits + (0x3FF0000000000000 - 0x3FE6A09E667F3BCD)) >> 52
    mantissa = (bits - ((biased - 1023) << 52)).to("double")
    k = (biased | 0x4330000000000000).to("double") - tiny.select(2.0**52 + 1077, 2.0**52 + 1023)
    s = (mantissa - 1.0) / (mantissa + 1.0)
    square = s * s
    value = k.fma(_LN2[0], s.fma(polynomial(square, log_series(7)).fma(square, 2.0), k * _LN2[1]))
    special = x.equals(0.0).select(-math.inf, (x < 0.0).select(math.nan, x))
    return ((x > 0.0) & (x < math.inf)).select(value, special)


def log1p(x: Val) -> Val:
    total = x + 1.0
    # The ratio undoes the rounding of 1 + x.
    return (total.equals(1.0) | x.equals(math.inf)).select(x, log(total) * (x / (total - 1.0)))


def _sine(x: Val, quarter_turns: int) -> Val:
    rounded = x.fma(2 / math.pi, _ROUNDER)
    k, r = rounded - _ROUNDER, x
    for part in _HALF_PI:
        r = k.fma(-part, r)
    square = r * r
    sine = (polynomial(square, sine_series(6)) * square).fma(r, r)
    cosine = polynomial(square, cosine_series(7)).fma(square, 1.0)
    quadrant = rounded.to("i64") + quarter_turns
    value = ((quadrant << 63) < 0).select(cosine, sine)
    # Past 2^51 neighbouring numbers are radians apart, and a sine means nothing.
    value = (abs(x) < 2.0**51).select(value, math.nan)
    return (value.to("i64") ^ ((quadrant >> 1) << 63)).to("double")


def sin(x: Val) -> Val:
    return _sine(x, 0)


def cos(x: Val) -> Val:
    return _sine(x, 1)


def tanh(x: Val) -> Val:
    grown = expm1(_clamp(abs(x), 0.0, 20.0) * 2.0)
    return (grown / (grown + 2.0)).call("copysign", x)


def sinh(x: Val) -> Val:
    grown = expm1(abs(x))
    ratio = (grown < math.inf).select(grown / (grown + 1.0), 0.0)
    return ((grown + ratio) * 0.5).call("copysign", x)


def cosh(x: Val) -> Val:
    grown = exp(abs(x))
    return grown.fma(0.5, x.like(0.5) / grown)


def _ordered(x: Val, y: Val) -> tuple[Val, Val]:
    """The smaller and the larger of two magnitudes; a NaN stays in one of them."""
    return (x < y).select(x, y), (x < y).select(y, x)


def arctan2(y: Val, x: Val) -> Val:
    small, large = _ordered(abs(x), abs(y))
    steep = small > large * math.tan(math.pi / 8)
    t = steep.select(small - large, small) / steep.select(small + large, large)
    t = small.equals(large).select(0.0, t)
    steep |= small.equals(large) & (large > 0.0)
    square = t * t
    tail = series(lambda n: -((-1) ** n) / (2 * n + 3), 0, 0.172, 11)
    angle = (polynomial(square, tail) * square).fma(t, t) + steep.select(math.pi / 4, 0.0)
    angle = (abs(x) < abs(y)).select(x.like(math.pi / 2) - angle, angle)
    angle = (x.to("i64") < 0).select(x.like(math.pi) - angle, angle)
    return angle.call("copysign", y)


def hypot(x: Val, y: Val) -> Val:
    small, large = _ordered(abs(x), abs(y))
    ratio = small.equals(large).select(1.0, small / large)
    infinite = abs(x).equals(math.inf) | abs(y).equals(math.inf)
    return infinite.select(math.inf, large * ratio.fma(ratio, 1.0).call("sqrt"))


def power(x: Val, y: Val) -> Val:
    """Its relative error grows as abs(y·log x)."""
    value = (abs(x).equals(1.0) & y.equals(y)).select(1.0, exp(y * log(abs(x))))
    whole = y.call("floor").equals(y)
    odd = whole & (y * 0.5).call("floor").differs(y * 0.5)
    value = odd.select(value.call("copysign", x), value)
    value = (~whole & (x < 0.0) & (x > -math.inf)).select(math.nan, value)
    return (y.equals(0.0) | x.equals(1.0)).select(1.0, value)


def fmod(x: Val, y: Val) -> Val:
    quotient = (x / y).call("trunc")
    rest = quotient.equals(0.0).select(x, (-quotient).fma(y, x))
    # The C library takes the quotients that are too large to be exact.
    exact, fits = Cell(rest), abs(quotient) < 2.0**52
    with x.code.when((~fits).any(), rare=True):
        exact.set(fits.select(rest, x.code.emit(x.type, f"frem {x}, {y.name}")))
    rest = exact.get()
    # A quotient that was rounded up to a whole number took one y too many.
    overshot = rest.differs(0.0) & ((rest < 0.0) ^ (x < 0.0))
    return overshot.select(rest + y.call("copysign", x), rest)


def remainder(x: Val, y: Val) -> Val:
    rest = fmod(x, y)
    return (rest.differs(0.0) & ((rest < 0.0) ^ (y < 0.0))).select(rest + y, rest)


def minimum(x: Val, y: Val) -> Val:
    return ((x < y) | x.differs(x)).select(x, y)


def maximum(x: Val, y: Val) -> Val:
    return ((x > y) | x.differs(x)).select(x, y)
