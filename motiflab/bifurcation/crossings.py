"""Where, along a curve, exponents cross the imaginary axis.

The test functions are the real parts themselves, in falling order. Unlike a determinant they see
crossings that coincide, and they never take a neutral saddle for a Hopf point.
"""

from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

from motiflab.bifurcation.continuation import Curve, Point, Segment


@dataclass(eq=False)
class Crossing:
    """A place on a curve where the stability changes, or the curve turns."""

    index: int
    """Of the segment."""
    s: float
    point: Point
    ranks: list[int]
    """Which of the point's exponents cross."""
    is_turn: bool = False
    """Whether the parameter turns back here."""

    @property
    def exponent(self) -> complex:
        return complex(self.point.exponents[self.ranks[0]])


class _Unsolved(Exception):
    pass


def find_crossings(curve: Curve, resolution: float, *, at_ends: bool) -> list[Crossing]:
    """In the curve's order. Those within `resolution` along it, at one frequency, are one."""
    if not curve.segments:
        return []
    points = curve.points
    real, signs = np.array([p.exponents.real for p in points]), np.array([p.signs for p in points])
    found: list[Crossing] = []
    for rank in range(real.shape[1]):
        clear = np.flatnonzero(signs[:, rank])
        for a, b in pairwise(clear):
            if signs[a, rank] != signs[b, rank]:
                index = int(a + np.argmax(real[a + 1 : b + 1, rank] * signs[a, rank] <= 0))
                s, point = _root(curve.segments[index], rank, resolution)
                found.append(Crossing(index, s, point, [rank]))
        for end, inner in ((0, 1), (-1, -2)) if at_ends else ():
            crossed = signs[end, rank] * signs[inner, rank] < 0
            is_zero = abs(real[end, rank]) < 1e-7 * abs(real[inner, rank])
            if is_zero and signs[inner, rank] and not crossed:
                index = end % len(curve.segments)
                found.append(
                    Crossing(index, -end * curve.segments[end].length, points[end], [rank])
                )
    merged = _merge(curve, found, resolution)
    _mark_turns(curve, merged)
    return merged


def _root(segment: Segment, rank: int, resolution: float) -> tuple[float, Point]:
    def real_part(s: float) -> float:
        if (point := segment.at(s)) is None:
            raise _Unsolved
        return float(point.exponents[rank].real)

    def best() -> tuple[float, Point]:
        return min(segment.solved().items(), key=lambda item: abs(item[1].exponents[rank].real))

    # The conjugate of an exponent that is already located needs no search of its own.
    change = abs(real_part(0.0) - real_part(segment.length))
    if abs(real_part(best()[0])) > 1e-3 * resolution * change / segment.length:
        # Where branches meet Newton's method may fail, but only very near the root.
        with suppress(_Unsolved):
            brentq(real_part, 0.0, segment.length, xtol=1e-4 * resolution, maxiter=40, disp=False)
    return best()


def _merge(curve: Curve, found: list[Crossing], resolution: float) -> list[Crossing]:
    starts = np.cumsum([0, *(segment.length for segment in curve.segments)])
    merged: list[Crossing] = []
    for new in sorted(found, key=lambda crossing: (crossing.index, crossing.s)):
        for old in merged:
            near = starts[new.index] + new.s - starts[old.index] - old.s < resolution
            frequencies = abs(new.exponent.imag), abs(old.exponent.imag)
            if near and np.isclose(*frequencies, rtol=1e-5, atol=1e3 * new.point.zero):
                old.ranks += new.ranks
                break
        else:
            merged.append(new)
    return merged


def _mark_turns(curve: Curve, crossings: list[Crossing]) -> None:
    """Of the real crossings in a step over which the parameter turns, the outermost is the turn."""
    for index in {crossing.index for crossing in crossings}:
        segment = curve.segments[index]
        before, after = segment.start.tangent[-1], segment.end.tangent[-1]
        real = [c for c in crossings if c.index == index and is_real(c)]
        # A turn may lie right on a step's end.
        if real and before * after <= 1e-6 * max(before**2, after**2):
            heading = np.sign(before - after)
            max(real, key=lambda crossing: heading * crossing.point.p).is_turn = True


def is_real(crossing: Crossing) -> bool:
    return abs(crossing.exponent.imag) <= 1e3 * crossing.point.zero
