"""Gathers the readings that metrics ask for, while a wave is integrated and afterwards."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from motiflab.api.events import Events
from motiflab.api.symbols import Symbol, compute
from motiflab.engine.compiler.kernel import Program
from motiflab.engine.measuring.buffers import Buffers
from motiflab.engine.measuring.event_list import EventList, add_counts
from motiflab.engine.measuring.observation import Observation
from motiflab.engine.measuring.readers import Readers
from motiflab.engine.measuring.signals import PICKS, has_node_axis, parts_of
from motiflab.engine.measuring.stages import Stage, lagging
from motiflab.engine.measuring.timelines import Timelines
from motiflab.engine.stepping.lanes import Geometry


class Meter:
    """Reads one wave of blocks after another.

    The integrator writes `variables`, makes `first_calls` after each measured segment, and hands
    its list of events to `drain`.
    """

    def __init__(self, observation: Observation, geometry: Geometry) -> None:
        batch = observation.system.batch
        origin, samples = batch.sim.transient_steps, batch.sim.measured_steps
        self._buffers = Buffers(geometry, batch.network.size, origin, samples)
        self._timelines = timelines = Timelines(observation, self._buffers, self._value)
        parts = parts_of(observation.readings)
        self.variables = timelines.variables
        self._readers = Readers(parts, timelines, self._buffers, batch.sim.dt)
        timelines.add_filters()

        first, lag = timelines.stages.pop((0, 0), Stage()), timelines.lag
        self.first_calls = first
        self._walks = [(stage, origin) for _, stage in sorted(timelines.stages.items())]
        """Stages that follow the integration, each with the step at which it begins."""
        if lag:
            self.first_calls = replace(first, calls=[lagging(c, lag, origin) for c in first.calls])
            self._walks.insert(0, (Stage(calls=first.calls), origin + max(samples - lag, 0)))
        self._programs = {s: Program([], s.calls, geometry.segment) for s, _ in self._walks}

        counted = [p for p in parts if p.op == "event_counts" and p.args[0].op == "events"]
        others = parts_of(r for r in observation.readings if r not in set(counted))
        self._lists_events = any(part.op == "events" for part in others)
        self._counted_early = [] if self._lists_events else counted

    def begin(self, blocks: int, parameters: Callable[[Symbol], np.ndarray]) -> None:
        """`parameters` gives a parameter's values over (run, node)."""
        self._parameters = parameters
        self._values: dict[Symbol, Any] = {}
        self._buffers.begin(blocks)
        shape = self._buffers.runs, self._buffers.every.nodes
        self._counts = {c: np.zeros((*shape, c.value.bins), np.int64) for c in self._counted_early}
        for prepare in self.first_calls.before:
            prepare()

    def drain(self, events: EventList) -> None:
        """Empties the step kernel's list. Events that are only counted are not left to `take`."""
        for reading, counts in self._counts.items():
            add_counts(counts, reading.value, *events.fresh.T[:2])
        events.drain(keep=self._lists_events)

    def snapshot(self, events: EventList) -> dict[str, np.ndarray]:
        """All that this wave has gathered, after `drain`. The arrays are the live ones."""
        return self._gathered() | {"events": events.kept()}

    def restore(self, arrays: Mapping[str, np.ndarray], events: EventList) -> None:
        """Goes on from a `snapshot` of the same batch and geometry, after `begin`."""
        for name, array in self._gathered().items():
            array[...] = arrays[name]
        events.restore(arrays["events"])

    def _gathered(self) -> dict[str, np.ndarray]:
        arrays = [*self._buffers.lasting, *self._counts.values()]
        return {f"buffer{i}": array for i, array in enumerate(arrays)}

    def finish(self, events: Callable[[], Events], keep_going: Callable[[], None]) -> None:
        """Goes through the later stages, once the integration is over."""
        self._model_events, buffers = events, self._buffers
        stop, span = buffers.origin + buffers.samples, buffers.geometry.span
        for stage, step in self._walks:
            for prepare in stage.before:
                keep_going()
                prepare()
            while stage.calls and step < stop:
                keep_going()
                room = stage.peaks.room if stage.peaks else None
                step = self._programs[stage].run(buffers.blocks, step, min(stop, step + span), room)
                if stage.peaks:
                    stage.peaks.drain()

    def close(self) -> None:
        """Frees the buffers now: its closures form cycles, which the collector finds late."""
        for owner in (self._buffers, self._timelines, self._readers):
            vars(owner).clear()
        vars(self).clear()

    def read(self, reading: Symbol) -> Any:
        """What `Metric.measure` receives for a reading, for every run of the wave."""
        value = self._value(reading)
        if isinstance(value, Events):
            return replace(value, transient_steps=self._buffers.origin)
        return value if has_node_axis(reading) else value[:, 0]

    def _value(self, symbol: Symbol) -> Any:
        """A reading or a steady signal, over (run, node, …)."""
        if symbol not in self._values:
            self._values[symbol] = self._compute(symbol)
        return self._values[symbol]

    def _compute(self, symbol: Symbol) -> Any:
        if symbol in self._readers.of:
            return self._readers.of[symbol]()
        if symbol.op == "events":
            return self._model_events()
        if symbol.op == "parameter":
            return self._parameters(symbol)
        if symbol.op == "constant":
            return np.full((self._buffers.runs, 1), symbol.value)
        args = [self._value(arg) for arg in symbol.args]
        if symbol.op == "event_counts":
            return self._event_counts(symbol, args[0])
        if symbol.op == "peak_height":
            return args[0].total(args[0].height) / args[0].count
        if symbol.op in PICKS:
            return args[0][:, [symbol.value % args[0].shape[1]]]
        if symbol.op == "node_mean":
            return np.cumsum(args[0], axis=1)[:, -1:] / args[0].shape[1]
        return compute([symbol], dict(zip(symbol.args, args, strict=True)))[0]

    def _event_counts(self, reading: Symbol, listed: Events) -> np.ndarray:
        counts = self._counts.get(reading)
        if counts is None:
            counts = np.zeros((*listed.count.shape, reading.value.bins), np.int64)
        add_counts(counts, reading.value, listed.step, listed.train)
        return counts.mean(axis=1, keepdims=True) if reading.value.of_mean_field else counts
