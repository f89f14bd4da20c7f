"""NumPy's functions that are no operations of the table, written in terms of those that are."""

from collections.abc import Callable
from typing import Any

import numpy as np

from motiflab.api.operations import LOGIC, OPS, TESTS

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


def _clip(x: Any, a_min: Any = None, a_max: Any = None, *, min: Any = None, max: Any = None) -> Any:
    for bound, limit in (
        (a_min, np.maximum),
        (min, np.maximum),
        (a_max, np.minimum),
        (max, np.minimum),
    ):
        x = x if bound is None else limit(x, bound)
    return x


FUNCTIONS: dict[Callable[..., Any], Callable[..., Any]] = {
    np.clip: _clip,
    np.zeros_like: lambda *_, **__: 0.0,
    np.ones_like: lambda *_, **__: 1.0,
}
"""The functions that are no ufuncs."""

_PRIMITIVES = {name for name, op in OPS.items() if isinstance(op.function, np.ufunc)}
SUPPORTED = sorted({*_PRIMITIVES - TESTS - LOGIC, *COMPOSED, "where", "clip"})
