"""Calls a batch's metrics on finished runs, and keeps each trial's values until all are in."""

from threading import Lock
from typing import Any
from weakref import WeakSet

import numpy as np

from motiflab.api.events import Events
from motiflab.api.symbols import Symbol
from motiflab.engine.measuring import event_list, pooling
from motiflab.engine.measuring.observation import Observation
from motiflab.engine.outcome import Estimate, Outcome
from motiflab.engine.tracing.calls import wrong_result
from motiflab.errors import AuthorError, blame

_KEEP_ROWS_APART: WeakSet[type] = WeakSet()
"""The metrics that have passed `_check_rows_apart`."""


class Tally:
    def __init__(self, observation: Observation) -> None:
        self._observation, self._batch = observation, observation.system.batch
        self._runs = self._batch.size, self._batch.sim.trials
        self.diverged = np.zeros(self._runs, bool)
        self._values: dict[str, np.ndarray] = {}
        self._events: list[tuple[np.ndarray, np.ndarray, Events]] = []
        self._lock = Lock()

    def add(self, points: np.ndarray, trials: np.ndarray, blocks: dict[Symbol, Any]) -> None:
        """`blocks` holds the needs of these runs. Several threads may call at once."""
        for value in blocks.values():
            # Metrics share them.
            for array in vars(value).values() if isinstance(value, Events) else [value]:
                if isinstance(array, np.ndarray):
                    array.flags.writeable = False
        for name, needs in self._observation.needs.items():
            if needs:
                data = [blocks[need] for need in needs]
                values = self._measure(name, len(points), data)
                self._check_rows_apart(name, data, values)
                self._table(name, values.shape[1:])[points, trials] = values
        if self._observation.events is not None:
            self._events.append((points, trials, blocks[self._observation.events]))

    def outcome(self, keep_trials: bool) -> Outcome:
        estimates = {name: self._estimate(name, keep_trials) for name in self._observation.needs}
        times = None if self._observation.events is None else self._event_times()
        return Outcome(estimates, self.diverged.sum(axis=1), times)

    def _shape(self, name: str) -> tuple[int, ...]:
        """Of one estimate."""
        info = self._observation.metrics[name]
        nodes = (self._batch.network.size,) if info.over == "node" else ()
        return nodes + ((len(info.axis.values),) if info.axis else ())

    def _measure(self, name: str, runs: int, data: list[Any]) -> np.ndarray:
        metric, shape = self._batch.metrics[name], (runs, *self._shape(name))
        with blame(metric.culprit()):
            values = metric.measure(self._observation.run, *data)
        if metric.pooled:
            shape = (
                shape[: 1 + (metric.over == "node")]
                + np.shape(values)[1 + (metric.over == "node") :]
            )
        if not data and np.shape(values) == shape[1:]:
            values = np.broadcast_to(values, shape)
        return self._checked(name, metric.measure, values, shape)

    def _check_rows_apart(self, name: str, data: list[Any], values: np.ndarray) -> None:
        """A reduction without an axis would mix the sweep's points, and nothing would show it."""
        metric, runs = self._batch.metrics[name], len(values)
        if runs < 2 or type(metric) in _KEEP_ROWS_APART:
            return
        rounding = 1e-9 * abs(values[np.isfinite(values)]).max(initial=0)
        for row in (0, runs - 1):
            chosen = np.arange(runs) == row
            own = [event_list.of_runs(x, chosen) for x in data]
            alone = self._measure(name, 1, own)[0]
            if not np.allclose(alone, values[row], atol=rounding, equal_nan=True):
                problem = AuthorError(
                    "a trial's value changes with the other rows, which belong to other trials and "
                    "points. Give every mean, max and so on an axis, and draw no random numbers"
                )
                raise wrong_result(metric, metric.measure, problem)
        if not np.array_equal(values[0], values[-1], equal_nan=True):  # equal rows prove nothing
            _KEEP_ROWS_APART.add(type(metric))

    def _checked(self, name: str, method: Any, values: Any, shape: tuple[int, ...]) -> np.ndarray:
        metric, values = self._batch.metrics[name], np.asarray(values)
        if values.dtype.kind not in "fiub":
            problem = f"it must return real numbers, not {values.dtype}"
        elif values.shape != shape:
            axes = ["trial", *["node"] * (metric.over == "node")]
            axes += ["axis"] * (self._observation.metrics[name].axis is not None)
            problem = (
                f"it returns the shape {values.shape} where over='{metric.over}' takes "
                f"({', '.join(axes)}), here {shape}"
            )
        else:
            return values.astype(float, copy=False)
        raise wrong_result(metric, method, AuthorError(problem))

    def _table(self, name: str, shape: tuple[int, ...]) -> np.ndarray:
        with self._lock:
            if name not in self._values:
                self._values[name] = np.full((*self._runs, *shape), np.nan)
        if self._values[name].shape[2:] != shape:
            metric = self._batch.metrics[name]
            problem = AuthorError("the shape of a trial's statistics must be the same every time")
            raise wrong_result(metric, metric.measure, problem)
        return self._values[name]

    def _estimate(self, name: str, keep_trials: bool) -> Estimate:
        metric, shape = self._batch.metrics[name], self._shape(name)
        if not self._observation.needs[name]:
            value = self._measure(name, 1, [])
            self._table(name, value.shape[1:])[~self.diverged] = value
        if name not in self._values:  # every run diverged
            return pooling.average(np.full((*self._runs, *shape), np.nan), keep_trials)
        if not metric.pooled:
            return pooling.average(self._values.pop(name), keep_trials)

        def combine(total: np.ndarray, trials: np.ndarray) -> np.ndarray:
            with blame(metric.culprit()):
                values = metric.combine(self._observation.run, total, trials)
            return self._checked(name, metric.combine, values, (len(total), *shape))

        return pooling.pool(self._values.pop(name), metric.over == "node", combine, keep_trials)

    def _event_times(self) -> np.ndarray:
        sim, nodes = self._batch.sim, self._batch.network.size
        most = max((events.count.max() for _, _, events in self._events), default=0)
        times = np.full((*self._runs, nodes, most), np.nan)
        for points, trials, events in self._events:
            run, node = np.divmod(events.train, nodes)
            starts = np.cumsum(events.count) - events.count.ravel()
            rank = np.arange(len(run)) - starts[events.train]
            steps = sim.transient_steps + events.step + 1
            times[points[run], trials[run], node, rank] = steps * sim.dt
        return times
