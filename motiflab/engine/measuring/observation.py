"""What is to be kept of a batch's runs: the metrics' needs and the recorded variables."""

from functools import cached_property

from motiflab.api.metric import NotApplicable
from motiflab.api.run import Run
from motiflab.engine.measuring.gauge import Gauge
from motiflab.engine.measuring.signals import VARIABLES, is_streamed, parts_of, whole_traces
from motiflab.engine.measuring.smoothing import reach_of
from motiflab.engine.outcome import MetricInfo
from motiflab.engine.tracing.system import System


class Observation:
    """`readings` are what the metrics are given, and `variables` what the step kernel writes."""

    def __init__(self, system: System) -> None:
        batch = system.batch
        self.system, self.run = system, Run(system)
        self.gauges: dict[str, Gauge] = {}
        self.skipped: dict[str, str] = {}
        for name in batch.metrics:
            try:
                self.gauges[name] = Gauge(system, name)
            except NotApplicable as reason:
                self.skipped[name] = str(reason)
        self.notes = [note for gauge in self.gauges.values() for note in gauge.notes]
        self.needs = {name: gauge.needs for name, gauge in self.gauges.items()}

        self.events = self.run.events() if batch.record.events else None
        wanted = [need for needs in self.needs.values() for need in needs]
        wanted += [] if self.events is None else [self.events]
        self.readings = list(dict.fromkeys(wanted))
        self.recorded = {
            name: symbol
            for name, symbol in system.recordable.items()
            if name in batch.record.variables
        }
        parts = parts_of(self.readings)
        read = dict.fromkeys([*(x for x in parts if x.op in VARIABLES), *self.recorded.values()])
        # In the model's order, so that the same variables give the same step kernel.
        self.variables = tuple({x: None for x in system.recordable.values() if x in read} | read)
        samples = batch.sim.measured_steps
        smoothed = [x for x in parts if x.op == "smooth" and is_streamed(x)]
        self.reach = max((max(reach_of(max(x.value), samples), 1) for x in smoothed), default=0)
        """How many samples ahead a variable's smoothing looks."""
        self.whole_traces = whole_traces(self.readings)
        self.kept_samples = self.whole_traces * samples + 2 * self.reach * len(self.variables)
        """About how many numbers the Meter holds for each node of a run, beyond a few segments."""

    @cached_property
    def metrics(self) -> dict[str, MetricInfo]:
        """Made late: the axis of a run that is too long to accept may not fit in memory."""
        return {name: gauge.info() for name, gauge in self.gauges.items()}
