"""Branches of equilibria, with their Hopf points, folds and branch points."""

from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse.csgraph import connected_components

from motiflab.bifurcation.branches import Branch, Sample, Special, sample_curve
from motiflab.bifurcation.continuation import (
    Correction,
    Curve,
    Point,
    Segment,
    follow,
    length,
    solve,
)
from motiflab.bifurcation.crossings import Crossing, find_crossings, is_real
from motiflab.bifurcation.flow import Flow
from motiflab.bifurcation.search import search_equilibria

MOST_BRANCHES = 40
ACCURACY = 1e-6
_RESOLUTION = 1e-8
_FIRST_STEP = 1e-3
_LARGEST_GROWTH = 1e6


class Rest:
    """f(x, p) = 0, with y = (x, p)."""

    longest_step = 0.02
    finest_step = 1e-5
    widest_turn = 0.25
    most_steps = 3000

    def __init__(self, equations: Flow, state: np.ndarray) -> None:
        self.equations, self.scale = equations, equations.scale(state)
        self.units = np.r_[self.scale, equations.span]
        self.weights = np.r_[np.full(equations.size, 1 / equations.shape[1]), 1] / self.units**2

    def derivative(self, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """f and its derivative by y, in units of the scale and each row of size one."""
        rates, slope = self.equations.with_slope(y[:-1], y[-1])
        jacobian = self.equations.jacobian(y[:-1], y[-1], self.scale)
        matrix = np.column_stack([jacobian, slope * self.equations.span / self.scale])
        sizes = abs(matrix).max(axis=1)
        sizes[sizes == 0] = 1
        return rates / self.scale / sizes, matrix / sizes[:, None]

    def correct(self, y: np.ndarray, guess: np.ndarray, row: np.ndarray, gap: float) -> Correction:
        residual, matrix = self.derivative(y)
        matrix = np.vstack([matrix, row * self.units])
        sides = np.zeros((len(y), 2))
        sides[:-1, 0], sides[-1] = -residual, (gap, 1)
        if not np.isfinite(matrix).all():
            raise np.linalg.LinAlgError
        # Where branches meet the matrix is singular, and would blow rounding errors up.
        if abs(sides[:, 0]).max() < 2e-15:
            return Correction(0 * y, np.linalg.lstsq(matrix, sides[:, 1])[0] * self.units, True)
        change, tangent = np.linalg.solve(matrix, sides).T
        return Correction(change * self.units, tangent * self.units, abs(change).max() < 1e-9)

    def exponents(self, y: np.ndarray) -> tuple[np.ndarray, float]:
        jacobian = self.equations.jacobian(y[:-1], y[-1], self.scale)
        # Like nodes in a row share eigenvalues, and k of them would lose all but 1/k of their
        # digits in the whole matrix. Its irreducible blocks keep them apart.
        blocks = _blocks((jacobian != 0).tobytes(), len(jacobian))
        values = np.concatenate([np.linalg.eigvals(jacobian[block]) for block in blocks]) + 0j
        return values[np.argsort(-values.real, kind="stable")], 1e-11 * float(abs(values).max())

    def hides_crossings(self, before: Point, after: Point) -> bool:
        old, new = linear_sum_assignment(abs(before.exponents[:, None] - after.exponents) ** 2)
        moves = after.signs[new] - before.signs[old]
        return bool(moves.max() == 2 and moves.min() == -2)

    def around(self, point: Point) -> Point:
        system = Rest(self.equations, point.y[:-1])
        return replace(point, system=system, tangent=point.tangent / length(system, point.tangent))


@lru_cache(maxsize=16)
def _blocks(pattern: bytes, size: int) -> list[tuple[np.ndarray, ...]]:
    links = np.frombuffer(pattern, bool).reshape(size, size)
    count, labels = connected_components(links, connection="strong")
    return [np.ix_(labels == label, labels == label) for label in range(count)]


class Hopf(NamedTuple):
    """A Hopf point, from which orbits can be followed."""

    state: np.ndarray
    p: float
    frequency: float
    """Angular."""
    multiplicity: int


@dataclass
class Equilibria:
    """The branches of equilibria, and the Hopf points on them."""

    branches: list[Branch] = field(default_factory=list)
    hopf_points: list[Hopf] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def continue_equilibria(equations: Flow) -> Equilibria:
    """Every branch through an equilibrium that the search finds, or that leaves a branch point."""
    return _Explorer(equations).explore()


class _Explorer:
    def __init__(self, equations: Flow) -> None:
        self.equations, self.resets = equations, equations.resets()
        self.found, self.curves = Equilibria(), list[Curve]()
        self.seeds = search_equilibria(equations)
        self.singular: list[np.ndarray] = []

    def explore(self) -> Equilibria:
        while self.seeds:
            y = self.seeds.pop(0)
            if self._fires(y) or any(_passes(curve.segments, y) for curve in self.curves):
                continue
            if len(self.found.branches) == MOST_BRANCHES:
                self.found.warnings.append(
                    f"There are more than {MOST_BRANCHES} branches of equilibria, and the rest "
                    "are left out. Narrow bifurcation.range, or take a smaller motif."
                )
                break
            self._add_branch(y)
        if not self.found.branches:
            self.found.warnings.append(
                "No isolated equilibrium was found. Try another bifurcation.range."
            )
        return self.found

    def _fires(self, y: np.ndarray) -> bool:
        """Past the threshold of a reset, a zero of f is no equilibrium."""
        return self.resets and self.equations.fires(y[:-1], y[-1])

    def _add_branch(self, y: np.ndarray) -> None:
        system = Rest(self.equations, y[:-1])
        tangent = np.linalg.svd(system.derivative(y)[1])[2][-1] * system.units
        tangent *= np.copysign(1 / length(system, tangent), tangent[-1])
        first = Point(system, y, tangent, *system.exponents(y))
        onward, onward_end = self._follow(first)
        back, back_end = Curve(first), ""
        if onward_end != "closed":
            back, back_end = self._follow(replace(first, tangent=-tangent))
        curve = _joined(back, onward)
        self.curves.append(curve)
        crossings = find_crossings(curve, _RESOLUTION, at_ends=True)
        marked = [(c, self._special(curve, c)) for c in crossings if self._in_range(c.point)]
        samples = sample_curve(curve, marked, _sample)
        for place, end in ((0, back_end), (-1, onward_end)):
            if end == "threshold":
                samples[place] = samples[place]._replace(special=Special(end))
        reasons = {0: back.cut_short, -1: onward.cut_short}
        cut_short = {place: reason for place, reason in reasons.items() if reason}
        self.found.branches.append(Branch("equilibrium", samples, cut_short))

    def _follow(self, first: Point) -> tuple[Curve, str]:
        """The curve, and whether it ends "closed" or at the "threshold"."""
        end, largest = "", _LARGEST_GROWTH * self.equations.scale(first.y[:-1])

        def watch(curve: Curve) -> float:
            nonlocal end
            segment = curve.segments[-1]
            if self._fires(segment.end.y):
                end, last = "threshold", self._last_below_threshold(segment)
            elif len(curve.segments) > 3 and (again := _passes([segment], first.y)):
                end, last = "closed", again
            elif (abs(segment.end.y[:-1]) > largest).any():
                curve.cut_short = "the state grows without bound"
                return 0
            else:
                return np.inf
            curve.segments[-1:] = [] if last is segment.start else [Segment(segment.start, last)]
            return 0

        curve = follow(first, _FIRST_STEP, self.equations.low, self.equations.high, watch)
        return curve, end

    def _last_below_threshold(self, segment: Segment) -> Point:
        below, above, last = 0.0, segment.length, segment.start
        while above - below > 1e-13 and (point := segment.at(middle := (below + above) / 2)):
            if self._fires(point.y):
                above = middle
            else:
                below, last = middle, point
        return last

    def _in_range(self, point: Point) -> bool:
        slack = _RESOLUTION * self.equations.span
        return self.equations.low - slack <= point.p <= self.equations.high + slack

    def _special(self, curve: Curve, crossing: Crossing) -> Special | None:
        """Take note of a crossing. None if an earlier branch runs through the same point."""
        point, count, segment = crossing.point, len(crossing.ranks), curve.segments[crossing.index]
        if is_real(crossing):
            special = Special("fold" if crossing.is_turn else "branch_point", count)
            if any(length(point.system, y - point.y) < 1e-6 for y in self.singular):
                return None
            self.singular.append(point.y)
            if not crossing.is_turn or count > 1:
                self.seeds += self._beside(point, segment)
        else:
            hopf = Hopf(point.y[:-1], point.p, abs(crossing.exponent.imag), max(count // 2, 1))
            special = Special("hopf", hopf.multiplicity, 2 * np.pi / hopf.frequency)
            self.found.hopf_points.append(hopf)
        error = _error(segment, crossing)
        if not error <= ACCURACY * max(1, 1e-3 * abs(point.p)):
            self.found.warnings.append(
                f"The {special.kind} at {point.p:.7g} may be off by {error:.1g} or more. "
                "Are the equations smooth there?"
            )
        return special

    def _beside(self, point: Point, segment: Segment) -> list[np.ndarray]:
        """Equilibria on the other branches through a branch point."""
        system = Rest(self.equations, point.y[:-1])
        _, matrix = system.derivative(point.y)
        known = (segment.end.y - segment.start.y) * system.weights * system.units
        _, sizes, directions = np.linalg.svd(np.vstack([matrix, known / np.linalg.norm(known)]))
        seeds = []
        for direction in directions[sizes <= max(1e-6, sizes[-1])] * system.units:
            for side in (direction, -direction):
                side = side / length(system, side)
                other, _ = solve(system, point.y + 3e-3 * side, system.weights * side)
                if other and self.equations.low <= other.p <= self.equations.high:
                    seeds.append(other.y)
        return seeds


def _passes(segments: list[Segment], y: np.ndarray) -> Point | None:
    """The point of these segments that is y, if there is one."""
    for segment in segments:
        start = segment.start
        if length(start.system, y - start.y) > 1.2 * segment.length + 1e-5:
            continue
        if -1e-5 < (s := start.along(y)) < segment.length + 1e-5:
            point = segment.at(min(max(s, 0.0), segment.length))
            if point and length(start.system, y - point.y) < 2e-5:
                return point
    return None


def _joined(back: Curve, onward: Curve) -> Curve:
    """One curve from two that leave a point in opposite directions."""

    def turned(point: Point, system: "Rest") -> Point:
        return replace(point, system=system, tangent=-point.tangent / length(system, point.tangent))

    segments = []
    for segment in reversed(back.segments):
        system = segment.start.system
        assert isinstance(system, Rest)
        segments.append(Segment(turned(segment.end, system), turned(segment.start, system)))
    return Curve(segments[0].start if segments else onward.first, segments + onward.segments)


def _error(segment: Segment, crossing: Crossing) -> float:
    """How far the parameter is from where the exponent vanishes."""
    rank, point = crossing.ranks[0], crossing.point
    miss = abs(point.exponents[rank].real)
    share = miss / abs((segment.end.exponents - segment.start.exponents)[rank].real)
    reach = max(abs(end.p - point.p) for end in (segment.start, segment.end))
    return float(4 * share**2 * reach if crossing.is_turn else share * reach)


def _sample(point: Point) -> Sample:
    state, leading = point.y[:-1], point.leading
    return Sample(point.p, state, state, np.nan, leading, leading < 0)
