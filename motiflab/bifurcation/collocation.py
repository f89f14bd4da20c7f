"""A periodic orbit as a boundary-value problem, by Gauss collocation, and its Floquet exponents."""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from motiflab.bifurcation.continuation import Correction, Point, length
from motiflab.bifurcation.flow import Flow
from motiflab.bifurcation.mesh import (
    AT_GAUSS,
    DEGREE,
    GAUSS,
    GAUSS_WEIGHTS,
    SLOPE_AT_GAUSS,
    Mesh,
    closed,
)

# Nodes that do not feel each other can shift in phase at no cost, which makes Newton's matrix
# singular. This much damping over a period keeps them in place. The residual is exact, so the
# solution is the same.
_DAMPING = 1e-7
# Small dense rows are not chosen as pivots, which would fill the factors.
_BORDER = 1e-8
_PERIOD_WEIGHT = 0.1
# Multipliers that are e^this times smaller than the largest are lost to rounding.
_DEPTH = 25.0
_MOST_PIECES = 4000


class Cycle:
    """u' = T·f(u, p) on [0, 1] with u(0) = u(1), where y = (u at the mesh's nodes, log T, p)."""

    longest_step = 0.05
    finest_step = 2e-3
    most_steps = 1500

    def __init__(self, equations: Flow, mesh: Mesh, scale: np.ndarray) -> None:
        self.equations, self.mesh, self.scale = equations, mesh, scale
        # A steep front that only shifts in phase turns the tangent fast, and does no harm.
        self.widest_turn = float(np.interp(len(mesh), [30, 60], [0.25, 0.9]))
        self.units = np.r_[np.tile(scale, len(mesh) * DEGREE), 1, equations.span]
        shares = np.repeat(mesh.shares.ravel(), equations.size) / equations.shape[1]
        self.weights = np.r_[shares, _PERIOD_WEIGHT, 1] / self.units**2

    def states(self, y: np.ndarray) -> np.ndarray:
        return y[:-2].reshape(len(self.mesh), DEGREE, -1)

    def swing(self, y: np.ndarray) -> np.ndarray:
        """y with only the orbit's departure from its mean."""
        states = self.states(y)
        return np.r_[(states - self.mesh.mean(states)).ravel(), 0, 0]

    def correct(self, y: np.ndarray, guess: np.ndarray, row: np.ndarray, gap: float) -> Correction:
        scale, nodes = self.scale, closed(self.states(y))
        spans = np.exp(y[-2]) * self.mesh.widths[:, None, None]
        inside = AT_GAUSS @ nodes
        rates, slope = self.equations.with_slope(inside, y[-1])
        residual = (spans * rates - SLOPE_AT_GAUSS @ nodes) / scale
        jacobians = self.equations.jacobian(inside, y[-1], scale)
        pushes = np.stack([spans * rates, spans * slope * self.equations.span], -1) / scale[:, None]
        carried = _carry(spans, jacobians, np.concatenate([pushes, residual[..., None]], -1))

        # The phase is fixed by keeping the change at right angles to the guess's own motion.
        motion = GAUSS_WEIGHTS[:, None] * (SLOPE_AT_GAUSS @ closed(self.states(guess))) / scale
        by_node = AT_GAUSS.T @ motion
        by_node[:, 0] += np.roll(by_node[:, -1], 1, axis=0)
        phase = np.r_[by_node[:, :-1].ravel(), 0, 0]
        phase /= np.linalg.norm(phase)
        gaps = np.array([phase @ ((guess - y) / self.units), gap])
        change, tangent = _solve_cyclic(carried, np.array([phase, row * self.units]), gaps)
        change, tangent = change * self.units, tangent * self.units

        size = length(self, self.swing(y))
        if max(abs(residual).max(), *abs(gaps)) < max(1e-10 * size, 1e-14):
            return Correction(0 * y, tangent, True)
        return Correction(change, tangent, length(self, change) < 1e-6 * min(1, 10 * size))

    def exponents(self, y: np.ndarray) -> tuple[np.ndarray, float]:
        """The logarithms of the Floquet multipliers, without the trivial one."""
        period, p, states = np.exp(y[-2]), y[-1], self.states(y)
        # A mesh that suits the orbit may be too coarse for the fast decay toward it.
        middles = self.equations.jacobian(states[:, DEGREE // 2], p, self.scale)
        reach = period * self.mesh.widths * abs(np.linalg.eigvals(middles)).max(axis=1)
        pieces = self.mesh.split(np.ceil(reach / max(2, reach.sum() / _MOST_PIECES)).clip(1))
        inside = self.mesh.evaluate(states, pieces.times(GAUSS))
        jacobians = self.equations.jacobian(inside, p, self.scale)
        steps = _carry(period * pieces.widths[:, None, None], jacobians)[:, -1]

        # Going from one plane across the flow to the next takes the trivial multiplier out
        # before the errors in it can grow.
        flow = self.equations(self.mesh.evaluate(states, pieces.edges[:-1]), p) / self.scale
        across = np.linalg.qr(flow[..., None], mode="complete")[0][..., 1:]
        product, log_size = _product(np.roll(across, -1, axis=0).swapaxes(1, 2) @ steps @ across)
        multipliers = np.linalg.eigvals(product) + 0j
        sizes = np.log(np.maximum(abs(multipliers), 1e-300)) + log_size
        # One that is lost is put at zero if it could lie on either side, and so has no sign.
        floor = sizes.max() - _DEPTH
        sizes = np.where(sizes > floor, sizes, min(floor, 0))
        return (sizes + 1j * np.angle(multipliers))[np.argsort(-sizes, kind="stable")], 1e-6

    def hides_crossings(self, before: Point, after: Point) -> bool:
        # A multiplier can race from far below −1 to far above 1, through the unit circle.
        old, new = (point.exponents[point.signs > 0].imag for point in (before, after))
        flips = (abs(old) == np.pi).sum() - (abs(new) == np.pi).sum()
        return len(old) == len(new) and bool(flips % 2)

    def around(self, point: Point) -> Point:
        scale = self.equations.scale(self.states(point.y))
        mesh = self.mesh.fitted(self.states(point.y) / scale)
        system = Cycle(self.equations, mesh, scale)
        y, tangent = (
            np.r_[self.mesh.evaluate(self.states(vector), mesh.times()).ravel(), vector[-2:]]
            for vector in (point.y, point.tangent)
        )
        return replace(point, system=system, y=y, tangent=tangent / length(system, tangent))


def _carry(
    spans: np.ndarray, jacobians: np.ndarray, pushes: np.ndarray | None = None
) -> np.ndarray:
    """Solve the linearised equations within each interval.

    The result, over (interval, node after the first, entry, cause), is how each node moves
    with each entry of the first node, and then with each of `pushes`.
    """
    count, _, n, _ = jacobians.shape
    blocks = (spans[..., None] * jacobians)[:, :, :, None] * -AT_GAUSS[:, None, :, None]
    blocks += SLOPE_AT_GAUSS[:, None, :, None] * np.eye(n)[:, None]
    blocks = blocks.reshape(count, DEGREE * n, -1)
    sides = -blocks[..., :n]
    if pushes is not None:
        sides = np.concatenate([sides, pushes.reshape(count, DEGREE * n, -1)], axis=-1)
    return np.linalg.solve(blocks[..., n:], sides).reshape(count, DEGREE, n, -1)


def _solve_cyclic(
    carried: np.ndarray, rows: np.ndarray, gaps: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Join the intervals into a loop, under two more conditions: the change, and the tangent."""
    count, _, n, _ = carried.shape
    size = count * n
    inner, last = carried[:, :-1], carried[:, -1]
    on_nodes = rows[:, :-2].reshape(2, count, DEGREE, n)
    through = np.einsum("rikn,iknc->ric", on_nodes[:, :, 1:], inner)
    border = np.hstack(
        [
            (on_nodes[:, :, 0] + through[..., :n]).reshape(2, size),
            rows[:, -2:] + through[..., n:-1].sum(axis=1),
        ]
    )
    # Each row holds its interval's first node, its entry of the next one's, log T and p.
    entries = np.concatenate(
        [last[..., :-1], np.full((count, n, 1), -1 - _DAMPING / count)], axis=-1
    )
    columns = np.empty(entries.shape, np.int32)
    own = np.arange(size).reshape(count, n)
    columns[..., :n], columns[..., n:-1] = own[:, None], (size, size + 1)
    columns[..., -1] = np.roll(own, -1, axis=0)
    matrix = sparse.csr_array(
        (
            np.r_[entries.ravel(), _BORDER * border.ravel()],
            np.r_[columns.ravel(), np.tile(np.arange(size + 2, dtype=np.int32), 2)],
            np.r_[np.arange(size + 1) * (n + 3), size * (n + 3) + (size + 2) * np.arange(1, 3)],
        )
    )
    sides = np.zeros((size + 2, 2))
    sides[:size, 0] = -last[..., -1].ravel()
    sides[size:, 0], sides[-1, 1] = _BORDER * (gaps - through[..., -1].sum(axis=1)), _BORDER
    if not np.isfinite(matrix.data).all():
        raise np.linalg.LinAlgError
    try:
        solved = splu(matrix.tocsc(), permc_spec="NATURAL").solve(sides)
    except RuntimeError as error:
        raise np.linalg.LinAlgError from error
    firsts = solved[:size].reshape(count, 1, n, 2)
    others = inner[..., :n] @ firsts + inner[..., n:-1] @ solved[size:]
    others[..., 0] += inner[..., -1]
    whole = np.vstack([np.concatenate([firsts, others], axis=1).reshape(-1, 2), solved[size:]])
    return whole[:, 0], whole[:, 1]


def _product(matrices: np.ndarray) -> tuple[np.ndarray, float]:
    """The last times … times the first, as a matrix of size one and the logarithm of a factor."""
    log_size = 0.0
    while len(matrices) > 1:
        paired = len(matrices) // 2 * 2
        matrices = np.concatenate([matrices[1:paired:2] @ matrices[:paired:2], matrices[paired:]])
        sizes = abs(matrices).max(axis=(1, 2), keepdims=True)
        matrices, log_size = matrices / sizes, log_size + float(np.log(sizes).sum())
    return matrices[0], log_size
