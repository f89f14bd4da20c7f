"""The values of a swept key. A grid is counted first and built only once its size is allowed."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from motiflab.errors import UserError

Number = int | float

_EXACT_IN_FLOAT = 2**53
# NumPy's powers differ in their last bits between processors, and a coordinate must not.
_LOGSPACE_DIGITS = 12


@dataclass(frozen=True)
class Grid:
    """The values of a swept key, counted before they are made."""

    count: int
    build: Callable[[], np.ndarray | list[Any]]
    text: str = ""
    """How it was written, if that is known."""


def listed(values: Sequence[Any] | np.ndarray) -> Grid:
    return Grid(len(values), lambda: values if isinstance(values, np.ndarray) else list(values))


def joined(items: Sequence[Any]) -> Grid:
    """Single values and grids, one after the other."""

    def build() -> list[Any]:
        return [v for i in items for v in (as_list(i.build()) if isinstance(i, Grid) else [i])]

    if len(items) == 1 and isinstance(items[0], Grid):
        return items[0]
    return Grid(sum(item.count if isinstance(item, Grid) else 1 for item in items), build)


def as_list(values: np.ndarray | list[Any]) -> list[Any]:
    return values.tolist() if isinstance(values, np.ndarray) else values


def decimal_range(start: Number, stop: Number | None = None, step: Number = 1) -> Grid:
    """Python's `range` in decimal arithmetic: each value is the one that typing it would give."""
    if stop is None:
        start, stop = 0, start
    if step == 0:
        raise UserError("the step is 0. Give another.")
    count = math.ceil((_exact(stop) - _exact(start)) / _exact(step))
    if count <= 0:
        side = "above" if step > 0 else "below"
        raise UserError(f"the range is empty. Give a stop {side} the start; the stop is excluded.")
    return Grid(count, lambda: _progression(_exact(start), _exact(step), count))


def linspace(start: Number, stop: Number, num: Number) -> Grid:
    count = _count(num)
    step = (_exact(stop) - _exact(start)) / max(count - 1, 1)
    return Grid(count, lambda: _progression(_exact(start), step, count))


def logspace(start: Number, stop: Number, num: Number) -> Grid:
    if max(abs(start), abs(stop)) > 300:
        raise UserError("logspace takes exponents of 10, as in logspace(-3,2,20) for 0.001 to 100.")
    exponents = linspace(start, stop, num)

    def build() -> np.ndarray:
        powers = (float(f"{10.0**x:.{_LOGSPACE_DIGITS}g}") for x in map(float, exponents.build()))
        return np.fromiter(powers, float, exponents.count)

    return Grid(exponents.count, build)


def _count(num: Number) -> int:
    if num < 1 or num != int(num):
        raise UserError(f"the third argument counts the values: give 1, 2, 3, …, not {num}.")
    return int(num)


def _exact(number: Number) -> Fraction:
    return Fraction(repr(number))


def _progression(start: Fraction, step: Fraction, count: int) -> np.ndarray:
    """start + i·step, each rounded once."""
    scale = math.lcm(start.denominator, step.denominator)
    first, stride = int(start * scale), int(step * scale)
    largest = abs(first) + abs(stride) * count
    if scale == 1 and largest < 2**63:
        return first + stride * np.arange(count, dtype=np.int64)
    if max(largest, scale) <= _EXACT_IN_FLOAT:
        return (first + stride * np.arange(count, dtype=np.int64)) / scale
    if scale == 1:
        return np.array([first + stride * i for i in range(count)], object)
    return np.fromiter(((first + stride * i) / scale for i in range(count)), float, count)
