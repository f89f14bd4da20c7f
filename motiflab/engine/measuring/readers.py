"""For each kind of reading, the calls that gather it and the function that hands it over."""

from collections.abc import Callable
from typing import Any

import numpy as np

from motiflab.api.events import Events
from motiflab.api.symbols import Symbol
from motiflab.engine.measuring import fourier, passes, trains
from motiflab.engine.measuring.buffers import Buffers
from motiflab.engine.measuring.event_list import EventList, as_events
from motiflab.engine.measuring.signals import stage_of
from motiflab.engine.measuring.stages import Stage
from motiflab.engine.measuring.timelines import Timelines

Reader = Callable[[], Any]
"""Gives a reading of the present wave, over (run, node, …)."""


class Readers:
    """`of` holds a reader for each of `parts` that kernels gather."""

    def __init__(
        self, parts: list[Symbol], timelines: Timelines, buffers: Buffers, dt: float
    ) -> None:
        self._timelines, self._buffers, self._dt = timelines, buffers, dt
        self.of: dict[Symbol, Reader] = {}
        for group in timelines.sharing_leaves(part for part in parts if part.op == "mean"):
            self._add_means(group)
        kinds = {
            "trace": self._trace,
            "first": self._first,
            "fourier": self._fourier,
            "histogram": self._histogram,
            "peaks": self._peaks,
        }
        self.of.update({part: kinds[part.op](part) for part in parts if part.op in kinds})

    def _stage(self, reading: Symbol) -> Stage:
        return self._timelines.stages[stage_of(reading) - 1, 0]

    def _add_means(self, means: list[Symbol]) -> None:
        timelines, extent = self._timelines, self._timelines.extent(means[0])
        out = self._buffers.accumulator(extent, len(means), 2)
        forms = [timelines.form(mean.args[0]) for mean in means]
        timelines.add_pass(passes.sums_kernel, forms, extent, self._stage(means[0]), out=out)

        def reader(i: int) -> Reader:
            return lambda: self._buffers.by_run(out[:, :, i, 0] / out[:, :, i, 1], extent)

        self.of.update({mean: reader(i) for i, mean in enumerate(means)})

    def _trace(self, reading: Symbol) -> Reader:
        samples = self._timelines.whole(reading.args[0]).data[:, :, : self._buffers.samples]
        return lambda: self._buffers.by_run(samples, self._timelines.extent(reading))

    def _first(self, reading: Symbol) -> Reader:
        held = self._timelines.of(reading, self._timelines.stages[stage_of(reading), 0])
        return lambda: self._buffers.by_run(held.data[:, :, 0], self._timelines.extent(reading))

    def _histogram(self, reading: Symbol) -> Reader:
        (bins, low, high), extent = reading.value, self._timelines.extent(reading)
        out = self._buffers.accumulator(extent, bins + 1, dtype=np.int64)
        self._timelines.add_pass(
            passes.histogram_kernel,
            [self._timelines.form(reading.args[0])],
            extent,
            self._stage(reading),
            out=out,
            bins=bins,
            limits=np.array([[low, high, bins / (high - low)]]),
        )
        return lambda: self._buffers.by_run(out[:, :, :bins], extent)

    def _fourier(self, reading: Symbol) -> Reader:
        (bins, samples), buffers = reading.value, self._buffers
        extent, stage = self._timelines.extent(reading), self._stage(reading)
        out, arguments = buffers.accumulator(extent, len(bins), 2), fourier.arguments(bins, samples)
        call = fourier.fourier_kernel(extent.width)(
            signal=self._timelines.of(reading.args[0], stage),
            out=out,
            state=buffers.array(extent, arguments["rank"]),
            size=extent.size,
            origin=buffers.origin,
            **arguments,
        )
        stage.calls.append(call)
        return lambda: fourier.spectrum(buffers.by_run(out, extent), bins, samples)

    def _peaks(self, reading: Symbol) -> Reader:
        timelines, buffers, stage = self._timelines, self._buffers, self._stage(reading)
        if stage.peaks:
            stage = timelines.stages[stage_of(reading) - 1, len(timelines.stages)]
        geometry, extent = buffers.geometry, timelines.extent(reading)
        share, above = reading.value
        most = geometry.wave * geometry.width * extent.nodes * geometry.segment
        found = stage.peaks = EventList(4, float, most)
        call = trains.peaks_kernel(extent.width, extent.across_nodes)(
            signal=timelines.of(reading.args[0], stage),
            depth=timelines.of(reading.args[1] * share, stage),
            lowest=np.array([[above]]),
            state=buffers.accumulator(extent, len(trains.PEAK_START), start=trains.PEAK_START),
            found=found.rows,
            room=found.room,
            size=extent.size,
            nodes=extent.nodes,
            origin=buffers.origin,
        )
        stage.calls.append(call)

        def peaks() -> Events:
            rows = found.take(buffers.runs * extent.nodes)
            return as_events(rows, buffers.runs, extent.nodes, self._dt)

        return peaks
