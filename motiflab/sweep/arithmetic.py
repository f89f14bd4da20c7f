"""The operations that a formula may use, on numbers and on ranges of numbers."""

from collections.abc import Callable, Sequence
from functools import reduce
from itertools import product
from typing import Any, NamedTuple

import numpy as np

Numbers = Any
"""A float or an array of floats."""

Range = tuple[Numbers, Numbers]
"""The least and the most that something can be. NaN if it can be undefined."""


class Arithmetic(NamedTuple):
    """One operation of a formula."""

    arguments: tuple[str, ...]
    compute: Callable[..., Numbers]
    turns: Callable[[Numbers], Sequence[Numbers]] | None = None
    """Where it may turn or jump, from an argument's lower end. None if it is monotonic."""
    needs: str = ""
    """When it is defined."""

    def range_of(self, *ranges: Range) -> Range:
        candidates = [self._candidates(low, high) for low, high in ranges]
        results = [self.compute(*arguments) for arguments in product(*candidates)]
        return reduce(np.minimum, results), reduce(np.maximum, results)

    def _candidates(self, low: Numbers, high: Numbers) -> list[Numbers]:
        if low is high:
            return [low]
        turns = self.turns(low) if self.turns else ()
        return [low, high, *(np.where((low < at) & (at < high), at, low) for at in turns)]


def _around_zero(_: Numbers) -> list[float]:
    return [0.0, -0.0]


def _around_zero_and_between(low: Numbers) -> list[Numbers]:
    # A negative base is undefined for any exponent between the whole ones.
    return [0.0, -0.0, low + 0.5]


def _next_quarters(low: Numbers) -> list[Numbers]:
    return [(np.floor(low / (np.pi / 2)) + step) * (np.pi / 2) for step in range(1, 5)]


def _normal(mean: Numbers, sd: Numbers, chance: Numbers) -> Numbers:
    from scipy.special import ndtri

    return mean + _not_negative(sd) * ndtri(chance)


def _uniform(low: Numbers, high: Numbers, chance: Numbers) -> Numbers:
    return np.minimum(low + _not_negative(high - low) * chance, high)


def _cauchy(centre: Numbers, half_width: Numbers, chance: Numbers) -> Numbers:
    return centre + _not_negative(half_width) * np.tan(np.pi * (chance - 0.5))


def _not_negative(x: Numbers) -> Numbers:
    return np.where(x >= 0, x, np.nan)


_ONE, _TWO = ("x",), ("a", "b")

OPERATORS = {
    "+": Arithmetic(_TWO, np.add),
    "-": Arithmetic(_TWO, np.subtract),
    "*": Arithmetic(_TWO, np.multiply),
    "/": Arithmetic(_TWO, np.divide, _around_zero, "a divisor must not be 0"),
    # np.power takes short cuts for a single exponent, so a point's bits would depend on its sweep.
    "**": Arithmetic(
        _TWO,
        np.float_power,
        _around_zero_and_between,
        "a power must not overflow, and a negative base needs a whole exponent",
    ),
    "negative": Arithmetic(_ONE, np.negative),
}
FUNCTIONS = {
    "sqrt": Arithmetic(_ONE, np.sqrt, needs="sqrt needs at least 0"),
    "exp": Arithmetic(_ONE, np.exp, needs="exp overflows above 709"),
    "log": Arithmetic(_ONE, np.log, needs="log needs more than 0"),
    "sin": Arithmetic(_ONE, np.sin, _next_quarters),
    "cos": Arithmetic(_ONE, np.cos, _next_quarters),
    "abs": Arithmetic(_ONE, np.abs, _around_zero),
    "min": Arithmetic(_TWO, np.minimum),
    "max": Arithmetic(_TWO, np.maximum),
}
DISTRIBUTIONS = {
    "normal": Arithmetic(("mean", "sd"), _normal, needs="sd must be at least 0"),
    "uniform": Arithmetic(("low", "high"), _uniform, needs="high must be at least low"),
    "lognormal": Arithmetic(
        ("mu", "sigma"),
        lambda *arguments: np.exp(_normal(*arguments)),
        needs="sigma must be at least 0",
    ),
    "cauchy": Arithmetic(("centre", "half_width"), _cauchy, needs="half_width must be at least 0"),
}
"""Quantile functions. Their last argument is a chance, uniform between 0 and 1. So one sample
serves a whole sweep of their parameters."""

ARITHMETIC = OPERATORS | FUNCTIONS | DISTRIBUTIONS
