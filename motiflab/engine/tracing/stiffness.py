"""Whether a step is numerically unstable: a cheap screen for the kernel, and the exact test.

Both look at the eigenvalues z of dt times the Jacobian, couplings included. A step is unstable
where the equations damp a mode and the scheme does not. Growth that is in the equations, as in
a spike's upstroke, is no instability.
"""

from functools import cache
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from motiflab.api.symbols import Symbol, lift, node, rebuild, walk
from motiflab.engine.tracing.equations import (
    DT,
    ONE,
    SUMS,
    TRUE,
    ZERO,
    Equations,
    Pairs,
    local_slopes,
    slopes_along,
    total_of,
    where,
)
from motiflab.engine.tracing.evaluation import without_chance
from motiflab.engine.tracing.terms import TracedTerms
from motiflab.errors import blame

_TOLERATED_GROWTH = 1.02
"""Per step, of a slow oscillation: Euler's always gains a little, which is bias."""
_ROUNDING = 1 - 1e-9
_BARELY = 1 + 1e-6


class _TestEquation:
    """`motiflab.Terms` for x' = z·x, of which the scheme may treat no part exactly."""

    def __init__(self, z: np.ndarray) -> None:
        self.z, self.stages = z, 0

    def drift(self, x: np.ndarray, at: float = 0.0) -> np.ndarray:
        self.stages += 1
        return self.z * x

    def noise(self, *_: Any, **__: Any) -> np.ndarray:
        return np.zeros(self.z.shape)

    additive_noise = own_slope = noise

    def multiplicative_noise(self) -> list[Any]:
        return []


def gain(scheme: Any, z: np.ndarray, equation: _TestEquation | None = None) -> np.ndarray:
    """By how much the scheme's step multiplies a mode's size."""
    with blame(scheme.culprit()), np.errstate(all="ignore"):
        return abs(scheme().step(np.ones(z.shape), equation or _TestEquation(z), np.ones(z.shape)))


def is_unstable(scheme: Any, z: np.ndarray) -> np.ndarray:
    is_damped = z.real <= 0.01 * abs(z)
    return is_damped & (gain(scheme, z) > np.where(abs(z) < 1, _TOLERATED_GROWTH, _ROUNDING))


class Region(NamedTuple):
    """How far a scheme is stable along the negative real axis and the imaginary one."""

    real: float
    imaginary: float
    stages: int


@cache
def region_of(scheme: Any) -> Region:
    sizes = np.arange(1, 4001) / 200
    reaches = [sizes[is_unstable(scheme, way * sizes)].min(initial=np.inf) for way in (-1, 1j)]
    equation = _TestEquation(sizes[:1])
    gain(scheme, sizes[:1], equation)
    return Region(float(reaches[0]), float(reaches[1]), equation.stages)


@cache
def increments(equations: Equations, scheme: Any) -> Pairs:
    """For each variable, the function whose Jacobian has the eigenvalues z.

    A scheme of one stage is taken as it is, so that what it solves exactly does not count.
    """
    in_use, late = dict(equations.in_use), set(equations.late)
    changes = {x: ZERO if slope is ZERO else DT * slope for x, slope in equations.slopes}
    if region_of(scheme).stages == 1:
        stepped = TracedTerms(equations._replace(kicks=())).apply(scheme)
        for x, new in zip(list(changes), stepped, strict=True):
            if x not in late:
                changes[x] = new.args[1] if new.op == "add" and new.args[0] is x else new - x
    moving = {
        x: where(in_use.get(x, TRUE), changes[x], 0.0) for x, f in equations.slopes if f is not ZERO
    }
    return tuple(zip(moving, without_chance(moving.values()), strict=True))


def local_jacobian(changes: Pairs) -> list[list[Symbol]]:
    """Entry [i][j] is the derivative of variable i's change by variable j of the same node."""
    columns = [local_slopes([change for _, change in changes], {x: ONE}) for x, _ in changes]
    return [list(row) for row in zip(*columns, strict=True)]


@cache
def screen(equations: Equations, scheme: Any) -> Symbol | None:
    """At least 1 on some node if the step may be unstable; the larger, the worse.

    It is Gershgorin's bound, with products of opposite entries so that units do not matter.
    """
    changes, region = increments(equations, scheme), region_of(scheme)
    if equations.updates or not changes:
        return None
    z = local_jacobian(changes)
    bounds = [_from_neighbours(x, change) - z[i][i] for i, (x, change) in enumerate(changes)]
    scores = []
    for i, j in combinations(range(len(changes)), 2):
        if z[i][j] is not ZERO and z[j][i] is not ZERO:
            product, trace = z[i][j] * z[j][i], z[i][i] + z[j][j]
            for k in (i, j):
                bounds[k] = bounds[k] + np.sqrt(np.maximum(product, 0))
            turns = ((z[i][i] - z[j][j]) ** 2 + 4 * product < 0) & (trace < 0.01)
            grows = z[i][i] * z[j][j] - product + trace > (0.95 * region.imaginary) ** 2
            scores.append(where(turns & grows, _BARELY, 0.0))
    score = ZERO
    for other in (*(bound * (_BARELY / region.real) for bound in bounds), *scores):
        score = where(lift(other > score), other, score)
    return score


def _from_neighbours(x: Symbol, change: Symbol) -> Symbol:
    """The sum of the sizes of the change's derivatives by the other nodes' x."""
    sizes = []
    for total in (symbol for symbol in walk([change]) if symbol.op in SUMS):
        (inner,) = slopes_along(total.args, {x: ONE}, ("source",))
        (outer,) = slopes_along([change], {total: ONE}, ())
        if inner is not ZERO and outer is not ZERO:
            sizes.append(abs(outer) * rebuild(total, [abs(inner)]))
    return total_of(sizes)


@cache
def linearised(equations: Equations, scheme: Any) -> tuple[Pairs, tuple[Symbol, ...]]:
    """Each variable with a leaf for its perturbation, and the Jacobian times those."""
    changes = increments(equations, scheme)
    leaves = {x: node("tangent", value=(x.op, x.value)) for x, _ in changes}
    return tuple(leaves.items()), tuple(slopes_along([change for _, change in changes], leaves))
