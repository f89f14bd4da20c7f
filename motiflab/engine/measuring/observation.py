"""What is to be kept of a batch's runs: the metrics' needs and the recorded variables."""

from functools import cached_property

from motiflab.api.metric import Metric, NotApplicable
from motiflab.api.run import Run
from motiflab.api.symbols import Symbol, walk
from motiflab.engine.measuring.signals import BLOCKS, whole_traces
from motiflab.engine.outcome import MetricInfo
from motiflab.engine.tracing.calls import wrong_result
from motiflab.engine.tracing.system import System
from motiflab.errors import AuthorError, UserError, blame

_OVER = ("node", "pair", "network")


class Observation:
    def __init__(self, system: System) -> None:
        batch = system.batch
        self.system, self.run = system, Run(system)
        self.needs: dict[str, tuple[Symbol, ...]] = {}
        self.skipped: dict[str, str] = {}
        for name, metric in batch.metrics.items():
            try:
                with blame(metric.culprit()):
                    self.needs[name] = self._needs(metric)
            except NotApplicable as reason:
                self.skipped[name] = str(reason)

        self.events = self.run.events() if batch.record.events else None
        blocks = [block for needs in self.needs.values() for block in needs]
        self.blocks = list(dict.fromkeys(blocks if self.events is None else [*blocks, self.events]))
        self.recorded = {
            name: symbol
            for name, symbol in system.recordable.items()
            if name in batch.record.variables
        }
        read = {*walk(self.blocks), *self.recorded.values()}
        self.variables = tuple(x for x in system.recordable.values() if x in read)
        self.whole_traces = whole_traces(self.blocks)
        if self.whole_traces:
            self.whole_traces += len(self.recorded)

    @cached_property
    def metrics(self) -> dict[str, MetricInfo]:
        """Made late: the axis of a run that is too long to accept may not fit in memory."""
        return {name: self._info(self.system.batch.metrics[name]) for name in self.needs}

    def _needs(self, metric: Metric) -> tuple[Symbol, ...]:
        if metric.over not in _OVER or metric.best not in ("high", "low", None):
            raise UserError(
                f"{metric.culprit()}: `over` must be 'node', 'pair' or 'network', "
                "and `best` 'high', 'low' or None."
            )
        if metric.over == "pair" and self.run.input == self.run.output:
            raise NotApplicable("it compares the input node with the output node, which are one")
        needs = metric.needs(self.run)
        needs = tuple(needs) if isinstance(needs, tuple | list) else (needs,)
        if not all(isinstance(need, Symbol) and need.op in BLOCKS for need in needs):
            blocks = ", ".join(f"run.{name}()" for name in BLOCKS)
            problem = AuthorError(f"it must return one or more of {blocks}")
            raise wrong_result(metric, metric.needs, problem)
        return needs

    def _info(self, metric: Metric) -> MetricInfo:
        with blame(metric.culprit()):
            axis = metric.axis(self.run)
        return MetricInfo(
            over=metric.over,
            axis=axis and axis._replace(units=self._units(axis.units)),
            long_name=metric.long_name or metric.plugin_name or type(metric).__name__,
            units=self._units(metric.units),
            best=metric.best,
        )

    def _units(self, template: str) -> str:
        """Empty if the model has no unit for one of the placeholders."""
        model = self.system.model
        known = {
            "{time}": model.time_unit,
            "{frequency}": "Hz" if model.time_unit in ("ms", "s") else "",
            "{signal}": model.units.get(self.system.model_variables[0], ""),
        }
        for placeholder, unit in known.items():
            if placeholder in template:
                template = template.replace(placeholder, unit) if unit else ""
        return template
