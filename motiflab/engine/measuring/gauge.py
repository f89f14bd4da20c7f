"""A metric as one batch uses it: under its name, with its general keys and a `Run` of its own."""

from typing import Any

import numpy as np

from motiflab.api.events import Events
from motiflab.api.general import general_fields
from motiflab.api.metric import NotApplicable
from motiflab.api.recording import remarking
from motiflab.api.run import READINGS, Run
from motiflab.api.symbols import Symbol
from motiflab.engine.measuring.signals import has_nodes
from motiflab.engine.outcome import MetricInfo
from motiflab.engine.tracing.calls import wrong_result
from motiflab.engine.tracing.system import System
from motiflab.errors import AuthorError, UserError, blame, suggest

_OVER = ("node", "pair", "network")


class Gauge:
    """Raises NotApplicable if the metric can mean nothing for the batch."""

    def __init__(self, system: System, name: str) -> None:
        self._system, self._name = system, name
        self.metric = metric = system.batch.metrics[name]
        if metric.over not in _OVER or metric.best not in ("high", "low", None):
            raise UserError(
                f"{metric.culprit()}: `over` must be 'node', 'pair' or 'network', "
                "and `best` 'high', 'low' or None."
            )
        given = system.batch.metric_keys.get(name, {})
        self._keys = {
            key: given[key]
            for key, field in general_fields(type(metric)).items()
            if given.get(key) not in (None, field.default)
        }
        self._variable = self._keys.get("variable", system.model_variables[0])
        if self._variable not in system.recordable:
            choices = suggest(self._variable, system.recordable)
            raise self._refusal("variable", f"there is no such variable. {choices}")
        self._used: set[str] = set()
        self.run = Run(system, **self._keys, on_use=self._used.add)
        self._drops_node = self.run.mean_field and metric.over == "node"
        self.over = "network" if self._drops_node else metric.over
        self.needs = self._needs()
        self._check_keys()

    def measure(self, *data: Any) -> Any:
        """`Metric.measure`, whose result has a node axis only if `over` is "node"."""
        with blame(self.metric.culprit()):
            return self._without_node(self.metric.measure(self.run, *data))

    def combine(self, total: np.ndarray, trials: np.ndarray) -> Any:
        """The same for `Metric.combine`."""
        if self._drops_node:
            total, trials = total[:, None], trials[:, None]
        with blame(self.metric.culprit()):
            return self._without_node(self.metric.combine(self.run, total, trials))

    def info(self) -> MetricInfo:
        metric = self.metric
        with blame(metric.culprit()):
            axis = metric.axis(self.run)
        return MetricInfo(
            over=self.over,
            axis=axis and axis._replace(units=self._units(axis.units)),
            long_name=self._label(),
            units=self._units(metric.units),
            best=metric.best,
        )

    def statistics(self) -> int | None:
        """How many numbers a trial leaves at a node, if the metric pools and reads events."""
        if not (self.metric.pooled and {need.op for need in self.needs} <= {"events", "peaks"}):
            return None
        silent = Events(np.zeros((1, 1), np.int64), np.zeros(0, np.int64), self.run.dt, np.zeros(0))
        try:
            with np.errstate(all="ignore"):
                return int(np.size(self.metric.measure(self.run, *[silent] * len(self.needs))))
        except Exception:  # it may insist on all the nodes; real faults show when it runs
            return None

    def _without_node(self, values: Any) -> Any:
        if self._drops_node and np.shape(values)[1:2] == (1,):
            return np.asarray(values)[:, 0]
        return values

    def _needs(self) -> tuple[Symbol, ...]:
        metric = self.metric
        try:
            if metric.over == "pair" and self.run.input == self.run.output:
                raise NotApplicable(
                    "it compares the input node with the output node, which are one"
                )
            with blame(metric.culprit()), remarking() as remarks:
                needs = metric.needs(self.run)
        except NotApplicable as reason:
            if self.run.mean_field and metric.over != "node":
                raise self._refusal("mean_field", f"that leaves one node, and {reason}.") from None
            raise
        self.notes = [*remarks, *(f"{self._name}: {note}" for note in self.run.notes)]
        needs = tuple(needs) if isinstance(needs, tuple | list) else (needs,)
        if not all(isinstance(need, Symbol) and need.op in READINGS for need in needs):
            readings = ", ".join(f"run.{name}()" for name in READINGS)
            problem = AuthorError(f"it must return one or more of {readings}")
            raise wrong_result(metric, metric.needs, problem)
        return needs

    def _check_keys(self) -> None:
        culprit = self.metric.culprit()
        if self.run.mean_field and any(map(has_nodes, self.needs)):
            cause = f"{culprit} reads each node's own events, which have no mean."
            raise self._refusal("mean_field", f"{cause} Average its result over `node` instead.")
        for key in sorted(self._keys.keys() - self._used):
            hint = " with phase=hilbert only" if "phase" in self.metric.fields else ""
            cause = f"reads x{hint}" if hint else "does not read x here"
            raise self._refusal(key, f"{culprit} {cause}, so this key would change nothing.")

    @property
    def _is_named(self) -> bool:
        return self._name != (self.metric.plugin_name or type(self.metric).__name__)

    def _refusal(self, key: str, cause: str) -> UserError:
        prefix = self._name if self._is_named else f"metrics.{self._name}"
        value = "true" if self._keys[key] is True else self._keys[key]
        return UserError(f"{prefix}.{key}={value}: {cause}")

    def _label(self) -> str:
        metric = self.metric
        of = "the spikes" if "signal" in self._keys else self._keys.get("variable")
        if self.run.mean_field:
            of = f"the mean field of {of}" if of else "the mean field"
        label = metric.long_name or metric.plugin_name or type(metric).__name__
        return (f"{self._name}: " if self._is_named else "") + label + (f" of {of}" if of else "")

    def _units(self, template: str) -> str:
        """Empty if the model has no unit for one of the placeholders."""
        time = self._system.model.time_unit
        frequency = "Hz" if time in ("ms", "s") else ""
        models = [part.plugin for part in self._system.batch.parts("model")]
        is_first = self._variable == self._system.model_variables[0]  # each model's own, then
        names = [next(iter(model.start)) if is_first else self._variable for model in models]
        units = {m.units.get(n, "") for m, n in zip(models, names, strict=True) if n in m.start}
        signal = units.pop() if len(units) == 1 else ""
        known = {
            "{time}": time,
            "{frequency}": frequency,
            "{second}": frequency and "s",
            "{signal}": frequency if "signal" in self._keys else signal,
        }
        for placeholder, unit in known.items():
            if placeholder in template:
                template = template.replace(placeholder, unit) if unit else ""
        return template
