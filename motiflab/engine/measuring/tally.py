"""Calls a batch's metrics on finished runs, and keeps each trial's values until all are in."""

from functools import partial
from threading import Lock
from typing import Any
from weakref import WeakSet

import numpy as np

from motiflab.api.events import Events
from motiflab.api.symbols import Symbol
from motiflab.engine.measuring import event_list, pooling
from motiflab.engine.measuring.observation import Observation
from motiflab.engine.outcome import Estimate, Findings, Outcome
from motiflab.engine.tracing.calls import wrong_result
from motiflab.errors import AuthorError, UserError

_KEEP_ROWS_APART: WeakSet[type] = WeakSet()
"""The metrics that have passed `_check_rows_apart`."""
# Failing calls that a batch may spend on telling its failing points from the others.
_MOST_FAILING_CALLS = 400


class Tally:
    """One batch's runs. Those of each wiring come with an `Observation` of their own."""

    def __init__(self, observation: Observation, forgiving: bool = False) -> None:
        self.observation, self._batch = observation, observation.system.batch
        self._forgiving = forgiving
        self.failures: dict[int, UserError] = {}
        """If `forgiving`, the points at which a metric raised. Their values mean nothing."""
        self._runs = self._batch.size, len(self._batch.trials)
        self._first = self._batch.trials.start
        self._diverged = np.zeros(self._runs, bool)
        self._stable_dt = np.full(self._runs, np.nan)
        self._values: dict[str, np.ndarray] = {}
        self._events: list[tuple[np.ndarray, np.ndarray, Events]] = []
        self._failing_calls = 0
        self._lock = Lock()

    def add_wiring(self, observation: Observation) -> None:
        """Takes the metrics that need no run, such as those of the graph."""
        trials = np.array(observation.system.batch.trials) - self._first
        for name, needs in observation.needs.items():
            if not needs and name in self.observation.needs:
                value = _measure(observation, name, 1, [])
                self._table(name, value.shape[1:])[:, trials] = value

    def add_health(
        self, points: np.ndarray, trials: np.ndarray, diverged: np.ndarray, stable_dt: np.ndarray
    ) -> None:
        self._diverged[points, trials - self._first] = diverged
        self._stable_dt[points, trials - self._first] = stable_dt

    def add(
        self,
        observation: Observation,
        points: np.ndarray,
        trials: np.ndarray,
        readings: dict[Symbol, Any],
    ) -> None:
        """`readings` holds the needs of these runs. Several threads may call at once."""
        for value in readings.values():
            # Metrics share them.
            for array in vars(value).values() if isinstance(value, Events) else [value]:
                if isinstance(array, np.ndarray):
                    array.flags.writeable = False
        trials = trials - self._first
        for name, needs in observation.needs.items():
            if needs and name in self.observation.needs:
                self._add(observation, name, points, trials, [readings[need] for need in needs])
        if observation.events is not None:
            self._events.append((points, trials, readings[observation.events]))

    def findings(self) -> Findings:
        for values in self._values.values():
            values[self._diverged] = np.nan
        unstable = ~self._diverged & ~np.isnan(self._stable_dt)
        times = None if self.observation.events is None else self._event_times()
        return Findings(self._values, self._diverged, unstable, self._stable_dt, times)

    def _add(
        self,
        observation: Observation,
        name: str,
        points: np.ndarray,
        trials: np.ndarray,
        data: list[Any],
    ) -> None:
        """If the metric raises, halving the readings finds where, with no run taken again."""
        values = None
        try:
            values = _measure(observation, name, len(points), data)
            _check_rows_apart(observation, name, data, values)
            self._table(name, values.shape[1:])[points, trials] = values
        except UserError as error:
            if not self._forgiving:
                raise
            distinct = np.unique(points)
            self._failing_calls += 1
            if values is None and len(distinct) > 1 and self._failing_calls < _MOST_FAILING_CALLS:
                low = points < distinct[len(distinct) // 2]
                for half in (low, ~low):
                    own = [event_list.of_runs(reading, half) for reading in data]
                    self._add(observation, name, points[half], trials[half], own)
            else:
                self.failures.update(dict.fromkeys(distinct.tolist(), error))

    def _table(self, name: str, shape: tuple[int, ...]) -> np.ndarray:
        with self._lock:
            if name not in self._values:
                self._values[name] = np.full((*self._runs, *shape), np.nan)
        if self._values[name].shape[2:] != shape:
            metric = self._batch.metrics[name]
            problem = AuthorError("the shape of a trial's statistics must be the same every time")
            raise wrong_result(metric, metric.measure, problem)
        return self._values[name]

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


def pool_trials(observation: Observation, findings: Findings, keep_trials: bool) -> Outcome:
    """The estimates from all the trials of some of the observed batch's points."""
    estimates: dict[str, Estimate] = {}
    left_out: dict[str, np.ndarray] = {}
    with np.errstate(all="ignore"):
        for name, info in observation.metrics.items():
            pooled, values = (
                observation.system.batch.metrics[name].pooled,
                findings.values.get(name),
            )
            if values is None:  # every run diverged
                nothing = np.full((*findings.diverged.shape, *_shape(observation, name)), np.nan)
                estimates[name] = pooling.average(nothing, keep_trials)
                left_out |= {name: nothing} if pooled and keep_trials else {}
            elif pooled:
                how = info.over == "node", partial(_combine, observation, name)
                estimates[name] = pooling.pool(values, *how, keep_trials)
                left_out |= {name: pooling.left_out(values, *how)} if keep_trials else {}
            else:
                estimates[name] = pooling.average(values, keep_trials)
    return Outcome(
        metrics=estimates,
        diverged=findings.diverged.sum(axis=1),
        event_times=findings.event_times,
        unstable=findings.unstable.sum(axis=1),
        stable_dt=np.fmin.reduce(findings.stable_dt, axis=1),
        left_out=left_out,
    )


def _shape(observation: Observation, name: str) -> tuple[int, ...]:
    """Of one estimate."""
    info = observation.metrics[name]
    nodes = (observation.system.batch.network.size,) if info.over == "node" else ()
    return nodes + ((len(info.axis.values),) if info.axis else ())


def _measure(observation: Observation, name: str, runs: int, data: list[Any]) -> np.ndarray:
    metric, shape = observation.system.batch.metrics[name], (runs, *_shape(observation, name))
    values = observation.gauges[name].measure(*data)
    if metric.pooled:
        leading = 1 + (observation.metrics[name].over == "node")
        shape = shape[:leading] + np.shape(values)[leading:]
    if not data and np.shape(values) == shape[1:]:
        values = np.broadcast_to(values, shape)
    return _checked(observation, name, metric.measure, values, shape)


def _combine(
    observation: Observation, name: str, total: np.ndarray, trials: np.ndarray
) -> np.ndarray:
    metric, shape = observation.system.batch.metrics[name], _shape(observation, name)
    values = observation.gauges[name].combine(total, trials)
    return _checked(observation, name, metric.combine, values, (len(total), *shape))


def _check_rows_apart(
    observation: Observation, name: str, data: list[Any], values: np.ndarray
) -> None:
    """A reduction without an axis would mix the sweep's points, and nothing would show it."""
    metric, runs = observation.system.batch.metrics[name], len(values)
    if runs < 2 or type(metric) in _KEEP_ROWS_APART:
        return
    rounding = 1e-9 * abs(values[np.isfinite(values)]).max(initial=0)
    for row in (0, runs - 1):
        chosen = np.arange(runs) == row
        own = [event_list.of_runs(x, chosen) for x in data]
        alone = _measure(observation, name, 1, own)[0]
        if not np.allclose(alone, values[row], atol=rounding, equal_nan=True):
            problem = AuthorError(
                "a trial's value changes with the other rows, which belong to other trials and "
                "points. Give every mean, max and so on an axis, and draw no random numbers"
            )
            raise wrong_result(metric, metric.measure, problem)
    if not np.array_equal(values[0], values[-1], equal_nan=True):  # equal rows prove nothing
        _KEEP_ROWS_APART.add(type(metric))


def _checked(
    observation: Observation, name: str, method: Any, values: Any, shape: tuple[int, ...]
) -> np.ndarray:
    info, values = observation.metrics[name], np.asarray(values)
    if values.dtype.kind not in "fiub":
        problem = f"it must return real numbers, not {values.dtype}"
    elif values.shape != shape:
        axes = ["trial", *["node"] * (info.over == "node"), *["axis"] * (info.axis is not None)]
        problem = (
            f"it returns the shape {values.shape} where over='{info.over}' takes "
            f"({', '.join(axes)}), here {shape}"
        )
    else:
        return values.astype(float, copy=False)
    raise wrong_result(observation.system.batch.metrics[name], method, AuthorError(problem))
