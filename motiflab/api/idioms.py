"""NumPy's functions that are no operations of the table, written in terms of those that are."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from motiflab.api import tables
from motiflab.api.operations import OPS, TESTS, Op

COMPOSED: dict[str, Callable[..., Any]] = {
    "positive": lambda x: x,
    "fabs": abs,
    "square": lambda x: x * x,
    "reciprocal": lambda x: 1 / x,
    "float_power": lambda x, y: x**y,
    "floor_divide": lambda x, y: np.where(
        y == 0, x / y, np.where(abs(x % y) == np.inf, -1.0, np.rint((x - x % y) / y))
    ),
    "sign": lambda x: np.where(x > 0, 1.0, np.where(x < 0, -1.0, abs(x))),
    "heaviside": lambda x, at: np.where(x > 0, 1.0, np.where(x < 0, 0.0, np.where(x == 0, at, x))),
    "exp2": lambda x: 2.0**x,
    "log2": lambda x: np.log(x) / np.log(2),
    "log10": lambda x: np.log(x) / np.log(10),
    "tan": lambda x: np.sin(x) / np.cos(x),
    "arctan": lambda x: np.arctan2(x, 1.0),
    "arcsin": lambda x: np.arctan2(x, np.sqrt((1 - x) * (1 + x))),
    "arccos": lambda x: np.arctan2(np.sqrt((1 - x) * (1 + x)), x),
    "expit": lambda x: 1 / (1 + np.exp(-x)),
    "isnan": lambda x: x != x,
    "isfinite": lambda x: abs(x) < np.inf,
}
"""Ufuncs, by name."""


def _arcsinh(x: Any) -> Any:
    size = abs(x)
    grown = np.where(size < 1e150, size / (1 + np.sqrt(1 + size * size)), 1.0)
    return np.where(x == 0, x, np.copysign(np.log1p(size + size * grown), x))


def _cbrt(x: Any) -> Any:
    root = np.copysign(abs(x) ** (1 / 3), x)
    polished = root + (x / (root * root) - root) / 3
    return np.where(polished == polished, polished, root)


def _logaddexp(x: Any, y: Any) -> Any:
    larger, smaller = np.where(x > y, x, y), np.where(x > y, y, x)
    return larger + np.log1p(
        np.exp(np.where(abs(larger) == np.inf, -abs(smaller), smaller - larger))
    )


def _exprel(x: Any) -> Any:
    near_0 = 1 + x / 2 * (1 + x / 3)
    return np.where(abs(x) < 1e-5, near_0, np.where(x == np.inf, x, np.expm1(x) / x))


_ERFCX = (
    *(5.62476027e-08, 1.2154497e-08, -7.194460867e-07, 4.069917302e-07),
    *(5.5855751832e-06, -1.13434838277e-05, -2.43075421868e-05, 0.0001507029598093),
    *(-0.0001993000645182, -0.000757807545396, 0.0050319829491462, -0.016197725175718),
    *(0.0371675131929397, -0.0663303671440612, 0.0937328352321246, -0.101039065934413),
    *(0.0680970542439764, 0.0153796520995867, -0.1396211168404179, 1.2329951186255674),
)
"""(1 + 2x)·e^(x²)·erfc(x) as a polynomial in (x − 4)/(x + 4): its Chebyshev series, cut."""


def _erfc(x: Any) -> Any:
    size = np.minimum(np.where(x < 0, -x, x), 30)
    tail = _polyval(_ERFCX, (size - 4) / (size + 4)) / (1 + 2 * size) * np.exp(-size * size)
    return np.where(x < 0, 2 - tail, tail)


def _erf(x: Any) -> Any:
    terms = [
        2 / math.sqrt(math.pi) * (-1) ** n / math.factorial(n) / (2 * n + 1) for n in range(12)
    ]
    return np.where(abs(x) < 0.5, x * _polyval(terms[::-1], x * x), 1 - _erfc(x))


COMPOSED_FOR_STATES: dict[str, Callable[..., Any]] = {
    "fmax": lambda x, y: np.where((x > y) | (y != y), x, y),
    "fmin": lambda x, y: np.where((x < y) | (y != y), x, y),
    "isinf": lambda x: abs(x) == np.inf,
    "signbit": lambda x: np.copysign(1.0, x) < 0,
    **dict.fromkeys(("deg2rad", "radians"), lambda x: x * (np.pi / 180)),
    **dict.fromkeys(("rad2deg", "degrees"), lambda x: x * (180 / np.pi)),
    "arccosh": lambda x: np.log1p(x - 1 + np.sqrt(x - 1) * np.sqrt(x + 1)),
    "arctanh": lambda x: (np.log1p(x) - np.log1p(-x)) / 2,
    "logit": lambda x: np.log(x / (1 - x)),
    **{f.__name__[1:]: f for f in (_arcsinh, _cbrt, _logaddexp, _exprel, _erf, _erfc)},
}
"""Ufuncs that NumPy and SciPy compute themselves where only parameters enter."""


def _clip(x: Any, a_min: Any = None, a_max: Any = None, *, min: Any = None, max: Any = None) -> Any:
    for bound, limit in (
        (a_min, np.maximum),
        (min, np.maximum),
        (a_max, np.minimum),
        (max, np.minimum),
    ):
        x = x if bound is None else limit(x, bound)
    return x


def _round(a: Any, decimals: int = 0) -> Any:
    scale = 10.0 ** abs(decimals)
    if decimals <= 0:
        return np.rint(a / scale) * scale
    return Op.QUOTIENT.function(np.rint(a * scale), scale)


def _select(condlist: Sequence[Any], choicelist: Sequence[Any], default: Any = 0) -> Any:
    for condition, choice in reversed(list(zip(condlist, choicelist, strict=True))):
        default = np.where(condition, choice, default)
    return default


def _piecewise(x: Any, condlist: Any, funclist: Sequence[Any], *args: Any, **options: Any) -> Any:
    conditions = list(condlist) if isinstance(condlist, list | tuple) else [condlist]
    values = [f(x, *args, **options) if callable(f) else f for f in funclist]
    default = values.pop() if len(values) > len(conditions) else 0.0
    return _select(conditions[::-1], values[::-1], default)


def _choose(a: Any, choices: Sequence[Any]) -> Any:
    return _select([a == i for i in range(len(choices))], choices, np.nan)


def _polyval(p: Sequence[Any], x: Any) -> Any:
    total = p[0]
    for coefficient in p[1:]:
        total = total * x + coefficient
    return total


def _sinc(x: Any) -> Any:
    return np.where(x == 0, 1.0, np.sin(np.pi * x) / (np.pi * x))


def _nan_to_num(
    x: Any, copy: bool = True, nan: Any = 0.0, posinf: Any = None, neginf: Any = None
) -> Any:
    largest = np.finfo(float).max
    ends = largest if posinf is None else posinf, -largest if neginf is None else neginf
    return _select([x != x, x == np.inf, x == -np.inf], [nan, *ends], x)


def _isclose(a: Any, b: Any, rtol: Any = 1e-5, atol: Any = 1e-8) -> Any:
    return ((abs(a - b) <= atol + rtol * abs(b)) & (abs(b) < np.inf)) | (a == b)


def _full_like(a: Any, fill_value: Any, dtype: Any = float) -> Any:
    return np.where(a == a, fill_value, fill_value).astype(dtype)


FUNCTIONS: dict[Callable[..., Any], Callable[..., Any]] = {
    np.clip: _clip,
    np.round: _round,
    np.around: _round,
    np.fix: np.trunc,
    np.select: _select,
    np.piecewise: _piecewise,
    np.choose: _choose,
    np.polyval: _polyval,
    np.sinc: _sinc,
    np.nan_to_num: _nan_to_num,
    np.isclose: _isclose,
    np.copy: lambda a: a,
    np.full_like: _full_like,
    np.zeros_like: lambda *_, **__: 0.0,
    np.ones_like: lambda *_, **__: 1.0,
    np.interp: tables.interp,
    np.searchsorted: tables.searchsorted,
    np.digitize: tables.digitize,
}
"""The functions that are no ufuncs."""

UFUNCS = sorted(
    {name for name, op in OPS.items() if isinstance(op.function, np.ufunc)} - TESTS
    | {*COMPOSED, *COMPOSED_FOR_STATES}
)
SUPPORTED = sorted({*UFUNCS, "where", *(function.__name__ for function in FUNCTIONS)})
