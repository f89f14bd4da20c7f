"""Watches the stability of the step while a run goes on.

Every so many steps a kernel computes the screen of `stiffness`, and keeps the state at which it
was worst. In the end the eigenvalues there decide, for the few runs under suspicion.
"""

import math
from functools import cache

import numpy as np

from motiflab.api.symbols import Symbol
from motiflab.api.vectors.code import Cell, Val
from motiflab.engine.compiler.kernel import Kernel
from motiflab.engine.stepping.blueprint import Blueprint
from motiflab.engine.stepping.stepper import node_code
from motiflab.engine.tracing import stiffness
from motiflab.engine.tracing.equations import STEP
from motiflab.engine.tracing.evaluation import Evaluator, without_chance
from motiflab.engine.tracing.parameters import Runs
from motiflab.engine.tracing.system import System

WORST, COUNT, WHEN, MILDEST = ROWS = range(4)
"""The rows of `findings`, on the samples that scored at least 1. MILDEST holds an inverse."""
LEAST_SAMPLES = 2
"""One large kick may throw a sound run beyond the limit for a moment."""

_LONGEST_PERIOD, _FEWEST_SAMPLES = 128, 8
_ROOM, _LEAST_SHARE = 4, 1e-3
_SELDOM = 0.05
"""Of the samples. A run that is beyond the limit more often is unstable even if it recovers."""
_LARGEST_DENSE = 64
_NUMBERS_AT_ONCE = 2_000_000


def period_of(steps: int) -> int:
    """Steps between two samples: a power of 2."""
    return min(_LONGEST_PERIOD, 2 ** int(math.log2(max(1, steps // _FEWEST_SAMPLES))))


@cache
def watch_kernel(blueprint: Blueprint) -> Kernel:
    """`worst ring` and `worst local` are shaped as one slot of the ring and as `local`."""
    nodes = node_code(blueprint)
    code, arrangement = nodes.code, nodes.arrangement
    findings, nodes.offset = code.array("findings").start, code.index(0)
    nodes.now = code.first % nodes.slots
    copies = [
        (source, code.array(f"worst {name}").start, code.number(f"{name} bytes"))
        for name, source in [("ring", nodes.ring.at(nodes.now)), ("local", nodes.local)]
    ]
    with code.when((code.first & (code.number("period") - 1)).equals(0), rare=True):
        nodes.run_rounds(arrangement.screen_rounds)
        highest = Cell(code.full(0))
        for _ in nodes.each_place():
            score = nodes.prepared(arrangement.screen_last)(arrangement.screen_last[0])
            present = nodes.present()
            highest.set(_larger(present.select(score, 0.0) if present else score, highest.get()))
        score = highest.get()
        if blueprint.across_nodes:
            for lane in range(code.width):
                score = _larger(score.lane(lane).splat(code.width), score)
        is_high, worst = score >= 1.0, code.row(findings, WORST)
        code.set_row(findings, COUNT, code.row(findings, COUNT) + is_high.select(1.0, 0.0))
        inverse = is_high.select(code.full(1) / score, 0.0)
        code.set_row(findings, MILDEST, _larger(inverse, code.row(findings, MILDEST)))
        is_worse = is_high & (score > worst) & (score < math.inf)
        with code.when(is_worse.any(), rare=True):
            code.set_row(findings, WORST, is_worse.select(score, worst))
            when = is_worse.select(code.time(code.first), code.row(findings, WHEN))
            code.set_row(findings, WHEN, when)
            for source, copy, size in copies:
                with code.loop(size, step=code.row_bytes) as offset:
                    kept = is_worse.select(code.row(source + offset), code.row(copy + offset))
                    (copy + offset).store(kept)
    return code.finish()


def _larger(x: Val, other: Val) -> Val:
    """`other` where x is NaN."""
    return (x > other).select(x, other)


def stable_steps(
    system: System, runs: Runs, states: dict[Symbol, np.ndarray], findings: np.ndarray
) -> np.ndarray:
    """For each run, a step that would do if its own is unstable at its state; otherwise NaN.

    `states` are over (node, run), and `findings` over (row, run).
    """
    known = states | {STEP: findings[WHEN][None]}
    share, length = _shares(system, runs, known), system.batch.sim.steps
    seldom = findings[COUNT] * period_of(length) <= _SELDOM * length
    if len(kicked := np.flatnonzero(np.isfinite(share) & seldom)):
        share[kicked[_recover(system, *_select(runs, known, kicked))]] = np.inf
    unstable = np.flatnonzero(np.isfinite(share))
    steps = np.full(len(share), np.nan)
    if len(unstable):
        # Swings that the step has blown up are far stiffer than the truth. So the models get some
        # room beyond their mildest sample, and the couplings are judged with the models at rest.
        runs, known = _select(runs, known, unstable)
        start = {x: value for x, value in system.start.items() if x.op == "variable"}
        rest = Evaluator(system.parameters, runs)(without_chance(start.values()), {})
        known |= {x: np.broadcast_to(v, known[x].shape) for x, v in zip(start, rest, strict=True)}
        mild = findings[MILDEST, unstable] / (_ROOM * stiffness.region_of(system.scheme).real)
        share = np.minimum(np.maximum(share[unstable], mild), _shares(system, runs, known))
        steps[unstable] = [
            _round_down(system.batch.sim.dt * x) for x in share.clip(_LEAST_SHARE, 0.5)
        ]
    return steps


def _select(
    runs: Runs, known: dict[Symbol, np.ndarray], chosen: np.ndarray
) -> tuple[Runs, dict[Symbol, np.ndarray]]:
    return Runs(*(x[chosen] for x in runs)), {x: v[:, chosen] for x, v in known.items()}


def _recover(system: System, runs: Runs, known: dict[Symbol, np.ndarray]) -> np.ndarray:
    """Whether one step without noise reaches a stable state, and the next is under half as long.

    That is a kick up a steep wall, falling back. An unstable mode makes the next step longer.
    """
    variables, changes = zip(*stiffness.increments(system.equations, system.scheme), strict=True)
    evaluate = Evaluator(system.parameters, runs)
    with np.errstate(all="ignore"):
        first = evaluate(changes, known)
        moved = known | {x: known[x] + change for x, change in zip(variables, first, strict=True)}
        before, after = (
            sum((evaluate.on_all_nodes(change) ** 2).sum(axis=0) for change in step)
            for step in (first, evaluate(changes, moved))
        )
        return np.asarray((after < before / 4) & np.isinf(_shares(system, runs, moved)))


def _round_down(step: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    digits, exponent = f"{step:.3e}".split("e")
    return float(f"{max(d for d in (1, 2, 5) if d <= float(digits))}e{exponent}")


def _shares(system: System, runs: Runs, known: dict[Symbol, np.ndarray]) -> np.ndarray:
    """Of the step, at which no unstable mode would overshoot; infinite where there is none."""
    size = len(stiffness.increments(system.equations, system.scheme)) * system.batch.network.size
    edges = sum(wiring.count for wiring in system.parameters.wirings.values())
    at_once = max(1, _NUMBERS_AT_ONCE // (size * (size + edges))) if size <= _LARGEST_DENSE else 1
    shares, region, count = [], stiffness.region_of(system.scheme), len(runs.points)
    for first in range(0, count, at_once):
        chosen = np.arange(first, min(first + at_once, count))
        columns = np.repeat(chosen, size) if size <= _LARGEST_DENSE else chosen
        z = _eigenvalues(system, *_select(runs, known, columns), size)
        reach = np.where(abs(z.imag) > abs(z.real), min(1, region.imaginary / 4), 1)
        unstable = stiffness.is_unstable(system.scheme, z)
        shares.append(np.where(unstable, reach / abs(z), np.inf).min(axis=1, initial=np.inf))
    return np.concatenate(shares)


def _eigenvalues(
    system: System, runs: Runs, known: dict[Symbol, np.ndarray], size: int
) -> np.ndarray:
    """Over (run, eigenvalue): all of a small Jacobian, with one column for each of its own, or
    the largest of a large one."""
    leaves, products = stiffness.linearised(system.equations, system.scheme)
    evaluate, nodes = Evaluator(system.parameters, runs), system.batch.network.size

    def times(vectors: np.ndarray) -> np.ndarray:
        parts = vectors.reshape(len(leaves), nodes, -1)
        rows = evaluate(products, known | dict(zip((d for _, d in leaves), parts, strict=True)))
        whole = np.concatenate([np.broadcast_to(row, parts.shape[1:]) for row in rows])
        return np.nan_to_num(whole, posinf=1e100, neginf=-1e100).clip(-1e100, 1e100)

    if size <= _LARGEST_DENSE:
        columns = times(np.tile(np.eye(size), len(runs.points) // size))
        return np.linalg.eigvals(columns.reshape(size, -1, size).swapaxes(0, 1)).astype(complex)
    from scipy.sparse.linalg import ArpackError, LinearOperator, eigs

    operator = LinearOperator((size, size), lambda x: times(x).ravel(), dtype=float)
    start = np.random.default_rng(0).standard_normal(size)
    for tolerance in (1e-3, 3e-2, 0.3):
        try:
            return eigs(
                operator, 2, v0=start, tol=tolerance, maxiter=15, return_eigenvectors=False
            )[None]
        except ArpackError:
            continue
    return np.zeros((1, 1), complex)
