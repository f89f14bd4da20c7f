"""The branches of periodic orbits that are born at Hopf points."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.linalg import qr

from motiflab.bifurcation.branches import Branch, Sample, Special, sample_curve
from motiflab.bifurcation.collocation import Cycle
from motiflab.bifurcation.continuation import Curve, Point, follow, length, solve
from motiflab.bifurcation.crossings import Crossing, find_crossings, is_real
from motiflab.bifurcation.equilibria import Hopf
from motiflab.bifurcation.flow import Flow
from motiflab.bifurcation.mesh import MOST_INTERVALS, Mesh, extremes

# The sizes of the first orbit that are tried, relative to the state's scale.
_FIRST_SIZES = (4e-3, 1e-3, 2e-4)
_LONGEST_PERIOD = 300
_SLOWEST_SPEED = 1e-7
_LARGEST_GROWTH = 1e4
_RESOLUTION = 1e-4


def continue_orbits(equations: Flow, hopf_points: Sequence[Hopf]) -> Iterator[Branch]:
    """A branch that joins two Hopf points comes once."""
    arrivals: list[tuple[Hopf, np.ndarray]] = []
    for hopf in hopf_points:
        for mode in _modes(equations, hopf):
            if any(end is hopf and abs(np.vdot(mode, shape)) > 0.95 for end, shape in arrivals):
                continue
            curve = _follow(equations, hopf, mode)
            if curve is None:
                yield Branch("orbit", [_at_hopf(hopf)], {-1: "no first orbit was found"})
                continue
            if not equations.low <= curve.first.p <= equations.high:
                continue
            crossings = find_crossings(curve, _RESOLUTION, at_ends=False)
            if hopf.multiplicity > 1:
                # Multipliers that start out equal are too sensitive to be told apart at first.
                apart = [abs(p.p - hopf.p) > 1e-4 * equations.span for p in curve.points]
                crossings = [c for c in crossings if any(apart[: c.index + 1])]
            marked = [(c, special) for c in crossings if (special := _classify(c))]
            samples = sample_curve(curve, marked, _sample)
            samples.insert(0, _at_hopf(hopf, samples[0]))
            if _has_shrunk(curve):
                if end := _nearest(equations, curve.last, hopf_points):
                    arrivals.append((end, _shape(curve.last, equations.scale(end.state))))
                    samples.append(_at_hopf(end, samples[-1]))
                else:
                    curve.cut_short = "it shrinks to an equilibrium that is on no branch here"
            yield Branch("orbit", samples, {-1: curve.cut_short} if curve.cut_short else {})


def _modes(equations: Flow, hopf: Hopf) -> list[np.ndarray]:
    """The shapes of the small oscillations, in units of the scale and of length one.

    Where Hopf points coincide, each mode moves as few nodes as it can, and one more moves all.
    """
    jacobian = equations.jacobian(hopf.state, hopf.p, equations.scale(hopf.state))
    _, sizes, rows = np.linalg.svd(jacobian - 1j * hopf.frequency * np.eye(equations.size))
    count = np.clip((sizes < 1e-6 * hopf.frequency).sum(), 1, hopf.multiplicity)
    space = rows[-count:].conj()
    if count > 1:
        # The pivots are taken in one variable if they can be, so the sum has the nodes in phase.
        leading = abs(space).reshape(count, *equations.shape).sum(axis=(0, 2)).argmax()
        favour = np.repeat(
            np.where(np.arange(equations.shape[0]) == leading, 1, 1e-3), equations.shape[1]
        )
        pivots = np.sort(qr(space * favour, pivoting=True)[2][:count])
        space = np.linalg.solve(space[:, pivots], space)
        space = np.vstack([space.sum(axis=0), space])
        space[abs(space) < 1e-7] = 0
    return [mode / np.linalg.norm(mode) for mode in space]


def _follow(equations: Flow, hopf: Hopf, mode: np.ndarray) -> Curve | None:
    mesh, scale = Mesh.even(), equations.scale(hopf.state)
    system = Cycle(equations, mesh, scale)
    wave = (np.exp(2j * np.pi * mesh.times())[..., None] * mode * scale).real
    rest = np.r_[(hopf.state + 0 * wave).ravel(), np.log(2 * np.pi / hopf.frequency), hopf.p]
    outward = np.r_[wave.ravel(), 0, 0]
    outward /= length(system, outward)
    for size in _FIRST_SIZES:
        first, _ = solve(system, rest + size * outward, system.weights * outward)
        # In a narrow range even a small orbit may be far along it.
        if first and (abs(first.p - hopf.p) < 0.01 * equations.span or size == _FIRST_SIZES[-1]):
            break
    else:
        return None
    if not equations.low <= first.p <= equations.high:
        return Curve(first)
    return follow(first, size, equations.low, equations.high, _watch)


def _cycle(point: Point) -> Cycle:
    assert isinstance(point.system, Cycle)
    return point.system


def _size(point: Point) -> float:
    return length(point.system, _cycle(point).swing(point.y))


def _has_shrunk(curve: Curve) -> bool:
    if not curve.segments or _size(curve.last) > _size(curve.segments[-1].start):
        return False
    return _size(curve.last) < _size(curve.first)


def _watch(curve: Curve) -> float:
    if _has_shrunk(curve):
        return 0
    point, system = curve.last, _cycle(curve.last)
    states, slowing = system.states(point.y), np.exp(point.y[-2] - curve.first.y[-2])
    speeds = abs(system.equations(states, point.p) / system.scale).max(axis=-1)
    if slowing > _LONGEST_PERIOD or (slowing > 2 and speeds.min() < _SLOWEST_SPEED * speeds.max()):
        curve.cut_short = "the period grows without bound, as it does near a homoclinic orbit"
    elif (system.scale > _LARGEST_GROWTH * _cycle(curve.first).scale).any():
        curve.cut_short = "the orbit grows without bound"
    elif system.mesh.demand(states / system.scale).sum() > 1.5 * MOST_INTERVALS:
        curve.cut_short = f"the orbit is too intricate for {MOST_INTERVALS} mesh intervals"
    if curve.cut_short:
        return 0
    # A step through size zero would come back along the same orbits, half a period later.
    size, swing = _size(point), system.swing(point.y)
    growth = float(system.weights * swing @ point.tangent) / size
    return 0.5 * size / -growth if growth < 0 else np.inf


def _nearest(equations: Flow, point: Point, hopf_points: Sequence[Hopf]) -> Hopf | None:
    """The Hopf point at which a small orbit ends."""
    system = _cycle(point)
    mean = system.mesh.mean(system.states(point.y))

    def distance(hopf: Hopf) -> float:
        return max(
            abs((hopf.state - mean) / system.scale).max(),
            abs(hopf.p - point.p) / equations.span,
            abs(np.log(2 * np.pi / hopf.frequency) - point.y[-2]),
        )

    nearest = min(hopf_points, key=distance)
    return nearest if distance(nearest) < 0.05 else None


def _shape(point: Point, scale: np.ndarray) -> np.ndarray:
    system = _cycle(point)
    turns = np.exp(-2j * np.pi * system.mesh.times())[..., None]
    shape = system.mesh.mean(system.states(system.swing(point.y)) * turns) / scale
    return shape / np.linalg.norm(shape)


def _classify(crossing: Crossing) -> Special | None:
    """None if the multiplier jumps across the unit circle, which only rounding makes it do."""
    if abs(crossing.exponent.real) > 0.05 or crossing.point.exponents[0].real > 20:
        return None
    count, period = len(crossing.ranks), float(np.exp(crossing.point.y[-2]))
    if is_real(crossing):
        return Special("orbit_fold" if crossing.is_turn else "orbit_branch_point", count, period)
    if abs(crossing.exponent.imag) > np.pi - 1e-3:
        return Special("period_doubling", count, period)
    return Special("torus", max(count // 2, 1), period)


def _sample(point: Point) -> Sample:
    period = float(np.exp(point.y[-2]))
    lowest, highest = extremes(_cycle(point).states(point.y))
    return Sample(point.p, lowest, highest, period, point.leading / period, point.leading < 0)


def _at_hopf(hopf: Hopf, beside: Sample | None = None) -> Sample:
    """The orbit of size zero, which is as stable as the one beside it."""
    growth_rate, stable = (0.0, beside.stable) if beside else (np.nan, False)
    return Sample(hopf.p, hopf.state, hopf.state, 2 * np.pi / hopf.frequency, growth_rate, stable)
