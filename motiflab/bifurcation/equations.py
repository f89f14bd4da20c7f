"""One network's autonomous equations as a function of one parameter, with their derivatives."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from motiflab.api.plugin import Value
from motiflab.api.stimulus import Stimulus
from motiflab.engine.field import VectorField, stacked
from motiflab.errors import blame
from motiflab.sweep.batch import Batch, Part

# Offsets and weights of central differences, and a step that suits each, relative to the scale.
_SECOND_ORDER = np.array([-1, 1]), np.array([-1, 1]) / 2, 3e-6
_FOURTH_ORDER = np.array([-2, -1, 1, 2]), np.array([1, -8, 8, -1]) / 12, 1e-4


class _Silence(Stimulus):
    def signal(self, t: Value) -> Value:
        return 0.0


def is_periodic(stimulus: type[Stimulus]) -> bool:
    return "frequency" in stimulus.fields


class Equations:
    """x' = f(x, p) for a batch of one point, where p is the value of all of `keys`.

    A state is flat, variable by variable and within that node by node. Arrays of states have it
    as their last axis. A periodic stimulus is left out, and any other is held at its last value.
    """

    def __init__(self, batch: Batch, keys: Sequence[str], low: float, high: float) -> None:
        if is_periodic(batch.stimulus.plugin):
            batch = replace(batch, stimulus=Part(_Silence))
        self.batch, self.keys, self.low, self.high = batch, keys, low, high
        self.span = high - low
        self.time = batch.sim.transient + batch.sim.duration
        self.field = lru_cache(maxsize=8)(self._field)
        self.variables = self.field(low).variables
        self.shape = (len(self.variables), batch.network.size)
        self.size = self.shape[0] * self.shape[1]
        declared = [*batch.model.plugin.start.values(), *batch.coupling.plugin.start.values()]
        typical = np.fmax(abs(self.start(low + self.span / 2)).reshape(self.shape).max(1), 0)
        typical = np.fmax(typical, np.abs(declared))
        # A variable that starts at zero says nothing about its size.
        self._least_scale = np.where(np.isfinite(typical) & (typical > 1e-9), typical, 1.0)

    def _field(self, p: float) -> VectorField:
        parts: dict[str, Any] = {}
        for kind, _, name in (key.partition(".") for key in self.keys):
            part = parts.get(kind, getattr(self.batch, kind))
            if name in part.values:
                parts[kind] = replace(part, values={**part.values, name: np.array([p])})
        return VectorField(replace(self.batch, **parts))

    def start(self, p: float) -> np.ndarray:
        """Where a run starts, without its random part."""
        return self.field(p).start(lambda: 0.0).ravel()

    def scale(self, states: np.ndarray) -> np.ndarray:
        """The size against which changes of each entry of a state are measured."""
        largest = abs(states).reshape(-1, *self.shape).max(axis=(0, 2))
        return np.repeat(np.maximum(largest, self._least_scale), self.shape[1])

    def __call__(self, states: np.ndarray, p: float, t: float | None = None) -> np.ndarray:
        columns = np.ascontiguousarray(states.reshape(-1, self.size).T).reshape(*self.shape, -1)
        rates = self.field(p)(columns, self.time if t is None else t)
        return rates.reshape(self.size, -1).T.reshape(states.shape)

    def jacobian(
        self, states: np.ndarray, p: float, scale: np.ndarray, *, fine: bool = True
    ) -> np.ndarray:
        """∂f/∂x for the state divided by `scale`, which leaves the eigenvalues as they are."""
        offsets, weights, step = _FOURTH_ORDER if fine else _SECOND_ORDER
        shifts = offsets[:, None, None] * np.diag(step * scale)
        rates = self(states[..., None, None, :] + shifts, p)
        # Differences first, so that an entry on which f does not depend is exactly zero.
        half = len(offsets) // 2
        slopes = sum(
            weights[-1 - k] * (rates[..., -1 - k, :, :] - rates[..., k, :, :]) for k in range(half)
        )
        return np.swapaxes(slopes / (step * scale), -1, -2)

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

    def has_delay(self) -> bool:
        return any(np.any(self.field(p).on_edges.delay) for p in (self.low, self.high))

    def resets(self) -> bool:
        """Whether an event sets or holds the model's state."""
        field = self.field(self.low)
        state = field.model_state(self.start(self.low).reshape(*self.shape, 1))
        with blame(field.model.culprit()):
            if field.model.fires(state) is None:
                return False
            pause = field.model.refractory()
            return field.model.reset(state) is not None or bool(np.any(pause))

    def coupling_jumps(self) -> bool:
        """Whether an event changes the coupling's variables."""
        for p in (self.low, self.high):
            field, states = self.field(p), self.scattered(p, 4).T.reshape(*self.shape, -1)
            with blame(field.model.culprit()):
                if field.model.fires(field.model_state(states)) is None:
                    return False
            with blame(field.at_sources.culprit()):
                after = field.gates_after_event(states)
            if not np.array_equal(after, states[len(field.model_variables) :]):
                return len(field.wiring.source) > 0
        return False

    def fires(self, state: np.ndarray, p: float) -> bool:
        field = self.field(p)
        with blame(field.model.culprit()):
            fires = field.model.fires(field.model_state(state.reshape(*self.shape, 1)))
            return bool(stacked(fires, ["the condition"], (self.shape[1], 1)).any())
