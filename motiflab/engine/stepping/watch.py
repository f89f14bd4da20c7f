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
from motiflab.engine.tracing.evaluation import Evaluator
from motiflab.engine.tracing.parameters import Runs
from motiflab.engine.tracing.system import System

WORST, COUNT, WHEN = range(3)
"""The rows of `findings`: the highest score, the samples that scored from 1, the worst step."""
LEAST_SAMPLES = 2
"""One large kick may throw a sound run beyond the limit for a moment."""

_LONGEST_PERIOD, _FEWEST_SAMPLES = 128, 8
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
    system: System, runs: Runs, states: dict[Symbol, np.ndarray], steps: np.ndarray
) -> np.ndarray:
    """For each run, a step that would do if its own is unstable at its state; otherwise NaN.

    `states` are over (node, run).
    """
    size = len(stiffness.increments(system.equations, system.scheme)) * system.batch.network.size
    edges = sum(wiring.count for wiring in system.parameters.wirings.values())
    at_once = max(1, _NUMBERS_AT_ONCE // (size * (size + edges))) if size <= _LARGEST_DENSE else 1
    shares, region = [], stiffness.region_of(system.scheme)
    for first in range(0, len(steps), at_once):
        chosen = np.arange(first, min(first + at_once, len(steps)))
        columns = np.repeat(chosen, size) if size <= _LARGEST_DENSE else chosen
        known = {x: values[:, columns] for x, values in (states | {STEP: steps[None]}).items()}
        z = _eigenvalues(system, Runs(*(x[columns] for x in runs)), known, size)
        # No overshoot along a decaying mode, and well inside the region for a turning one.
        reach = np.where(abs(z.imag) > abs(z.real), min(1, region.imaginary / 4), 1)
        unstable = stiffness.is_unstable(system.scheme, z)
        shares.append(np.where(unstable, reach / abs(z), np.inf).min(axis=1, initial=np.inf))
    step = system.batch.sim.dt * np.minimum(np.concatenate(shares), 0.5)
    decade = 10 ** np.floor(np.log10(step) + 1e-9)
    digit = np.select([step >= 4.999 * decade, step >= 1.999 * decade], [5, 2], 1)
    rounded = [float(f"{value:.1g}") for value in digit * decade]
    return np.where(np.isfinite(np.concatenate(shares)), rounded, np.nan)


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
