"""One network's autonomous equations as a function of one parameter, with their derivatives."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from motiflab.api.plugin import Value
from motiflab.api.stimulus import Stimulus
from motiflab.api.symbols import Symbol, node, walk
from motiflab.engine.tracing.equations import STEP, ZERO, slopes_along
from motiflab.engine.tracing.evaluation import Evaluator, without_chance
from motiflab.engine.tracing.system import System
from motiflab.sweep.batch import Batch, Part


class _Silence(Stimulus):
    def signal(self, t: Value) -> Value:
        return 0.0


def is_periodic(stimulus: type[Stimulus]) -> bool:
    return "frequency" in stimulus.fields


def _autonomous(batch: Batch) -> Batch:
    def quiet(part: Part[Any]) -> Part[Any]:
        is_left_out = part.plugin.kind == "stimulus" and is_periodic(part.plugin)
        return Part(_Silence, name=part.name) if is_left_out else part

    return replace(batch, stimulus=quiet(batch.stimulus), named=tuple(map(quiet, batch.named)))


class Flow:
    """x' = f(x, p), where `batch_at(p)` is a batch of one point.

    A state is flat, variable by variable and within that node by node. Arrays of states have it
    as their last axis. A periodic stimulus is left out, and any other is held at its last value.
    """

    def __init__(self, batch_at: Callable[[float], Batch], low: float, high: float) -> None:
        self._batch_at, self.low, self.high, self.span = batch_at, low, high, high - low
        self.batch = batch = _autonomous(batch_at(low))
        self.system = system = System(batch)
        self.time = batch.sim.transient + batch.sim.duration
        self._evaluator = lru_cache(maxsize=8)(self._evaluator_at)

        slopes = dict(system.equations.slopes)
        read = set(walk(slopes.values()))
        # A variable that only keeps count, as of turns, would make the Jacobian singular.
        self._symbols = [x for x, slope in slopes.items() if slope is not ZERO or x in read]
        self._slopes = without_chance(slopes[x] for x in self._symbols)
        self._tangents = {x: node("tangent", value=(x.op, x.value)) for x in self._symbols}
        self._products = slopes_along(self._slopes, self._tangents)
        names = {x: name for name, x in system.recordable.items()}
        self.variables = [names.get(x) or "_".join(map(str, x.value[1:])) for x in self._symbols]
        self.shape = (len(self.variables), batch.network.size)
        self.size = self.shape[0] * self.shape[1]

        declared = [
            max(
                (
                    abs(each.model.start[n])
                    for each in system.populations
                    for n, y in each.variables.items()
                    if y is x
                ),
                default=0,
            )
            for x in self._symbols
        ]
        typical = np.fmax(abs(self.start(low + self.span / 2)).reshape(self.shape).max(1), declared)
        # A variable that starts at zero says nothing about its size.
        self._least_scale = np.where(np.isfinite(typical) & (typical > 1e-9), typical, 1.0)

    def _evaluator_at(self, p: float) -> tuple[Evaluator, dict[Symbol, Any]]:
        """With every variable's starting value, less its random part."""
        parameters = self.system.parameters.changed(_autonomous(self._batch_at(p)))
        evaluator, start = Evaluator(parameters, parameters.first_run), self.system.start
        return evaluator, dict(
            zip(start, evaluator(without_chance(start.values()), {}), strict=True)
        )

    def _evaluate(
        self,
        roots: Sequence[Symbol],
        states: np.ndarray,
        p: float,
        t: float | None = None,
        more: dict[Symbol, np.ndarray] | None = None,
    ) -> np.ndarray:
        """Over (root and node, state), for states in rows."""
        evaluator, start = self._evaluator(p)
        columns = np.ascontiguousarray(states.T).reshape(*self.shape, -1)
        known = start | dict(zip(self._symbols, columns, strict=True)) | (more or {})
        known[STEP] = (self.time if t is None else t) / self.batch.sim.dt
        values = np.empty((len(roots), *columns.shape[1:]))
        for row, value in zip(values, evaluator(roots, known), strict=True):
            row[...] = value
        return values.reshape(-1, len(states))

    def start(self, p: float) -> np.ndarray:
        """Where a run starts, without its random part."""
        start = self._evaluator(p)[1]
        return np.ravel(
            [np.broadcast_to(start[x], (self.shape[1], 1)) for x in self._symbols]
        ).astype(float)

    def scale(self, states: np.ndarray) -> np.ndarray:
        """The size against which changes of each entry of a state are measured."""
        largest = abs(states).reshape(-1, *self.shape).max(axis=(0, 2))
        return np.repeat(np.maximum(largest, self._least_scale), self.shape[1])

    def __call__(self, states: np.ndarray, p: float, t: float | None = None) -> np.ndarray:
        return self._evaluate(self._slopes, states.reshape(-1, self.size), p, t).T.reshape(
            states.shape
        )

    def jacobian(self, states: np.ndarray, p: float, scale: np.ndarray) -> np.ndarray:
        """∂f/∂x for the state divided by `scale`, which leaves the eigenvalues as they are."""
        rows = states.reshape(-1, self.size)
        units = np.tile(np.diag(scale), len(rows)).reshape(*self.shape, -1)
        tangents = dict(zip(self._tangents.values(), units, strict=True))
        products = self._evaluate(self._products, np.repeat(rows, self.size, 0), p, more=tangents)
        matrices = (products / scale[:, None]).reshape(self.size, -1, self.size).swapaxes(0, 1)
        return matrices.reshape(*states.shape, self.size)

    def with_slope(self, states: np.ndarray, p: float) -> tuple[np.ndarray, np.ndarray]:
        """f and ∂f/∂p. The difference looks inward, since f may be undefined past the range."""
        step = 1e-7 * max(abs(p), 1e-2 * self.span)
        other = p + step if p < self.low + self.span / 2 else p - step
        rates = self(states, p)
        return rates, (self(states, other) - rates) / (other - p)

    def scattered(self, p: float, count: int) -> np.ndarray:
        """The start and other states around it, near and far; the same ones on every call."""
        start = np.nan_to_num(self.start(p), posinf=0, neginf=0)
        normals = np.random.default_rng(0).standard_normal((count, *self.shape))
        # In every other one all nodes move alike.
        normals[::2] = normals[::2, :, :1]
        reach = np.r_[0, np.geomspace(0.1, 3, count - 1)][:, None]
        return start + reach * self.scale(start) * normals.reshape(count, -1)

    def depends_on_parameter(self) -> bool:
        states = self.scattered(self.low, 16)
        first, *others = (self(states, self.low + x * self.span) for x in (0, 0.382, 1))
        return not all(np.array_equal(first, other, equal_nan=True) for other in others)

    def depends_on_time(self) -> bool:
        state = self.scattered(self.high, 2)[1]
        last = self(state, self.high)
        times = self.time * np.linspace(0, 1, 30) ** 1.5
        return not all(np.array_equal(last, self(state, self.high, t), True) for t in times)

    def resets(self) -> bool:
        """Whether an event sets or holds a model's state."""
        firing, pause = self.system.equations.firing, self.system.populations.pause
        if firing is None:
            return False
        if any(x.op == "variable" and x in self._tangents for x, _ in firing.reset):
            return True
        return pause is not None and bool(
            self._evaluate([pause], self.start(self.low)[None], self.low).any()
        )

    def coupling_jumps(self) -> bool:
        """Whether an event changes a coupling's variables, or travels along an edge."""
        equations = self.system.equations
        resets = [
            (x, new)
            for x, new in (equations.firing.reset if equations.firing else ())
            if x.op == "gate"
        ]
        changes = without_chance(new - x for x, new in resets)
        return bool(equations.transmissions) or (
            self.batch.network.edge_count > 0
            and any(
                self._evaluate(changes, self.scattered(p, 4), p).any()
                for p in (self.low, self.high)
            )
        )

    def fires(self, state: np.ndarray, p: float) -> bool:
        assert self.system.fires is not None
        return bool(self._evaluate(without_chance([self.system.fires]), state[None], p).any())
