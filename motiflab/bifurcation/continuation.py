"""Pseudo-arclength continuation of a curve F(y) = 0, where the last entry of y is the parameter."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np

_MOST_ITERATIONS = 12
_SHORTEST_STEP = 1e-9
# Under this step a sharp turn is a corner of the equations, and no shorter step would smooth it.
_CORNER_STEP = 5e-5
# Crossings that no step this short can part are taken to coincide.
_PARTING_STEP = 1e-6
_SLACK = 1e-10


class Correction(NamedTuple):
    """One step of Newton's method toward the curve."""

    change: np.ndarray
    tangent: np.ndarray
    converged: bool
    """Whether y + change solves the system."""


class Discretised(Protocol):
    """The equations as they are discretised and scaled near one point of the curve."""

    weights: np.ndarray
    """Lengths along the curve are √(Σ weights·y²)."""
    longest_step: float
    finest_step: float
    """The step is not cut below this merely to look at an exponent that nears zero."""
    widest_turn: float
    """Of the tangent within one step, in radians."""
    most_steps: int

    def correct(self, y: np.ndarray, guess: np.ndarray, row: np.ndarray, gap: float) -> Correction:
        """One step of Newton's method, bordered by row·change = gap."""

    def exponents(self, y: np.ndarray) -> tuple[np.ndarray, float]:
        """Complex growth rates by falling real part, and the size under which one is zero."""

    def hides_crossings(self, before: "Point", after: "Point") -> bool:
        """Whether exponents may have crossed the imaginary axis in opposite directions."""

    def around(self, point: "Point") -> "Point":
        """The same point in a system that is fitted to it."""


@dataclass(frozen=True, eq=False)
class Point:
    """A solution, with the direction of the curve and the exponents of its stability."""

    system: Discretised
    y: np.ndarray
    tangent: np.ndarray
    exponents: np.ndarray
    zero: float

    @property
    def p(self) -> float:
        return float(self.y[-1])

    @property
    def signs(self) -> np.ndarray:
        return np.sign(self.exponents.real) * (abs(self.exponents.real) > self.zero)

    @property
    def leading(self) -> float:
        """The largest real part, which is exactly 0 if it is too small to have a sign."""
        return float(self.exponents[0].real) if self.signs[0] else 0.0

    def along(self, y: np.ndarray) -> float:
        """How far ahead y lies, in the direction of the tangent."""
        return float(self.system.weights * self.tangent @ (y - self.y))


def length(system: Discretised, vector: np.ndarray) -> float:
    return float(np.sqrt(system.weights @ vector**2))


def solve(system: Discretised, guess: np.ndarray, row: np.ndarray) -> tuple[Point | None, int]:
    """The point of the curve in the plane through `guess` across `row`, and the iterations."""
    y, last = guess, np.inf
    try:
        for iteration in range(1, _MOST_ITERATIONS + 1):
            change, tangent, converged = system.correct(y, guess, row, float(row @ (guess - y)))
            y, size = y + change, length(system, change)
            if not size < (1 if iteration < 3 else 2 * last):
                break
            if converged:
                tangent = tangent / length(system, tangent)
                return Point(system, y, tangent, *system.exponents(y)), iteration
            last = size
    except np.linalg.LinAlgError:
        pass
    return None, _MOST_ITERATIONS


@dataclass(eq=False)
class Segment:
    """One step. Both ends are in the same system."""

    start: Point
    end: Point

    def __post_init__(self) -> None:
        self.length = self.start.along(self.end.y)
        self._solved = {0.0: self.start, self.length: self.end}

    def guess(self, s: float) -> np.ndarray:
        """The cubic between the ends, moved onto the points that are known on either side."""
        before = max((known for known in self._solved if known <= s), default=0.0)
        after = min((known for known in self._solved if known > s), default=self.length)
        share = (s - before) / (after - before) if after > before else 0.0
        misses = [self._solved[known].y - self._cubic(known) for known in (before, after)]
        return self._cubic(s) + (1 - share) * misses[0] + share * misses[1]

    def _cubic(self, s: float) -> np.ndarray:
        a, b, x = self.start, self.end, s / self.length
        chord = b.y - a.y
        slope = b.tangent / max(a.along(a.y + b.tangent), 0.1)
        bend = (1 - x) * (self.length * a.tangent - chord) - x * (self.length * slope - chord)
        return a.y + x * chord + x * (1 - x) * bend

    def at(self, s: float) -> Point | None:
        if s not in self._solved:
            system = self.start.system
            point, _ = solve(system, self.guess(s), system.weights * self.start.tangent)
            if point is None:
                return None
            self._solved[s] = point
        return self._solved[s]

    def solved(self) -> dict[float, Point]:
        return dict(self._solved)


@dataclass
class Curve:
    """The solutions that were followed from `first`."""

    first: Point
    segments: list[Segment] = field(default_factory=list)
    cut_short: str = ""
    """Why it stops before its end; empty if it is complete."""

    @property
    def points(self) -> list[Point]:
        return [self.first, *(segment.end for segment in self.segments)]

    @property
    def last(self) -> Point:
        return self.segments[-1].end if self.segments else self.first


Watcher = Callable[[Curve], float]
"""Sees the curve after each step, and returns the longest next step: 0 ends the curve."""


def follow(first: Point, step: float, low: float, high: float, watch: Watcher) -> Curve:
    """Go along the tangent until the parameter leaves the range or `watch` ends the curve."""
    curve, here = Curve(first), first
    slack = _SLACK * (high - low)
    if (first.p <= low and first.tangent[-1] < 0) or (first.p >= high and first.tangent[-1] > 0):
        return curve
    while len(curve.segments) < first.system.most_steps:
        system = here.system
        guess = here.y + step * here.tangent
        point, iterations = solve(system, guess, system.weights * here.tangent)
        reached = guess if point is None else point.y
        if leaves := not low - slack <= reached[-1] <= high + slack:
            bound = low if reached[-1] < low else high
            if abs(here.p - bound) <= slack:
                return curve
            point = _on_bound(here, reached, bound)
        turn = np.inf if point is None else _turn(here, point)
        if point is None or not _is_safe(here, point, step, turn):
            step /= 2
            if step < _SHORTEST_STEP:
                curve.cut_short = "Newton's method did not converge"
                return curve
            continue
        curve.segments.append(Segment(here, point))
        allowed = watch(curve)
        if leaves or not allowed:
            return curve
        growth = 1.0 if iterations > 5 else min(2.0, 0.6 * system.widest_turn / max(turn, 1e-3))
        if step <= _CORNER_STEP:
            growth = max(growth, 1.2)
        step = min(step * growth, system.longest_step, allowed, _to_next_crossing(here, point))
        step = max(step, _SHORTEST_STEP)
        here = system.around(point)
    curve.cut_short = f"it reached the limit of {first.system.most_steps:,} steps"
    return curve


def _on_bound(here: Point, beyond: np.ndarray, bound: float) -> Point | None:
    guess = here.y + (beyond - here.y) * (bound - here.p) / (beyond[-1] - here.p)
    guess[-1] = bound
    row = np.zeros_like(guess)
    row[-1] = np.sign(bound - here.p) * np.sqrt(here.system.weights[-1])
    point, _ = solve(here.system, guess, row)
    if point is not None:
        point.y[-1] = bound
    return point


def _turn(here: Point, point: Point) -> float:
    """The larger of the angles by which the chord and the new tangent leave the old tangent."""
    chord = point.y - here.y
    cosines = [here.along(here.y + v) / length(here.system, v) for v in (chord, point.tangent)]
    return float(np.arccos(np.clip(np.min(cosines), -1, 1)))


def _is_safe(here: Point, point: Point, step: float, turn: float) -> bool:
    if not turn < (here.system.widest_turn if step > _CORNER_STEP else 1.5):
        return False
    return step <= _PARTING_STEP or not here.system.hides_crossings(here, point)


def _to_next_crossing(before: Point, after: Point) -> float:
    """A step that passes the next zero of an exponent, but not by enough to miss its return."""
    old, new = before.exponents.real, after.exponents.real
    nearing = (before.signs * after.signs > 0) & (abs(new) < abs(old))
    if not nearing.any():
        return np.inf
    steps = (new[nearing] / (old - new)[nearing]).min()
    return max(1.5 * steps * before.along(after.y), after.system.finest_step)
