"""Gives each signal a buffer, and adds the calls that fill it to the stages."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np

from motiflab.api.symbols import Symbol, inputs_of
from motiflab.engine.compiler.kernel import Call, Program, Timeline, aligned
from motiflab.engine.measuring import passes, smoothing, trains
from motiflab.engine.measuring.buffers import Buffers, Extent
from motiflab.engine.measuring.observation import Observation
from motiflab.engine.measuring.rewriting import kernel_form
from motiflab.engine.measuring.signals import (
    FILTERS,
    VARIABLES,
    has_nodes,
    is_streamed,
    kept_whole,
    stage_of,
)
from motiflab.engine.measuring.stages import Stage


class Timelines:
    """`value` gives a steady signal or events of the present wave, over (run, node).

    A `position` asks for one node of a signal; None asks for all.
    """

    def __init__(
        self, observation: Observation, buffers: Buffers, value: Callable[[Symbol], Any]
    ) -> None:
        self._buffers, self._value = buffers, value
        self._kept = kept_whole(observation.readings)
        self.stages: dict[tuple[int, int], Stage] = defaultdict(Stage)
        self.lag = _round_up(observation.reach, buffers.geometry.segment)
        """Steps by which stage 0 trails the integration, for smoothing to see what follows."""
        self.variables: dict[Symbol, Timeline] = {}
        self._lasting: dict[Symbol, Timeline] = {}
        """The signals that any stage can read, once theirs is over or has begun."""
        self._passing: dict[tuple[Symbol, Stage, int | None], Timeline] = {}
        self._filtered: dict[Symbol, set[int | None]] = defaultdict(set)
        for x in observation.variables:
            self.variables[x], self._lasting[x] = self._variable(x, observation)

    def _variable(self, x: Symbol, observation: Observation) -> tuple[Timeline, Timeline]:
        buffers, geometry = self._buffers, self._buffers.geometry
        history = self.lag + observation.reach + smoothing.LOOK_BACK if self.lag else 0
        is_recorded = x in set(observation.recorded.values())
        rows = _round_up(
            history + geometry.segment, geometry.span if is_recorded else geometry.segment
        )
        if x in self._kept or history >= buffers.samples:
            rows = max(buffers.samples, geometry.segment)
            return buffers.for_step_kernel(geometry.wave, rows, buffers.origin)
        return buffers.for_step_kernel(geometry.wave if history or is_recorded else 1, rows, 0)

    def extent(self, symbol: Symbol, position: int | None = None) -> Extent:
        return (
            self._buffers.every if has_nodes(symbol) and position is None else self._buffers.single
        )

    def form(self, signal: Symbol) -> Symbol:
        return kernel_form(signal, self._buffers.every.nodes)

    def add_pass(
        self, kernel: Any, forms: Sequence[Symbol], extent: Extent, stage: Stage, **arguments: Any
    ) -> None:
        """Calls one of `passes`' kernels on expressions in their `form`."""
        leaves = inputs_of(forms)
        means = [x for x in leaves if x.op == "node_mean" and (x, stage, None) not in self._passing]
        self._add_node_means(means, stage)
        signals = {f"signal{i}": self._leaf(x, stage, None) for i, x in enumerate(leaves)}
        compiled = kernel(tuple(forms), extent.width, extent.across_nodes)
        stage.calls.append(compiled(size=extent.size, **signals, **arguments))

    def sharing_leaves(self, symbols: Iterable[Symbol]) -> list[list[Symbol]]:
        """Groups of reductions that can share a pass, and what their signals have in common."""
        groups: dict[Any, list[Symbol]] = defaultdict(list)
        for symbol in symbols:
            leaves = frozenset(inputs_of([self.form(symbol.args[0])]))
            groups[stage_of(symbol), self.extent(symbol.args[0]), leaves].append(symbol)
        return list(groups.values())

    def of(self, signal: Symbol, stage: Stage) -> Timeline:
        """The signal, for the calls that are added to `stage` from now on."""
        form = self.form(signal)
        if not form.is_arithmetic and form.op != "constant":
            return self._leaf(form, stage, None)
        if (form, stage, None) not in self._passing:
            out = self._passing[form, stage, None] = self._buffers.short(self.extent(signal))
            self.add_pass(passes.store_kernel, [form], self.extent(signal), stage, out=out)
        return self._passing[form, stage, None]

    def whole(self, signal: Symbol, position: int | None = None) -> Timeline:
        """Every sample, once the signal's stage is over."""
        stage, extent = self.stages[stage_of(signal), 0], self.extent(signal)
        if signal.op in (*VARIABLES, *FILTERS):
            return self._leaf(signal, stage, position)
        if (key := (signal, stage, -1)) not in self._passing:
            out = self._passing[key] = self._buffers.long(extent)
            self.add_pass(passes.store_kernel, [self.form(signal)], extent, stage, out=out)
        return self._buffers.pick(self._passing[key], position if has_nodes(signal) else None)

    def _leaf(self, leaf: Symbol, stage: Stage, position: int | None) -> Timeline:
        position = position if has_nodes(leaf) else None
        if leaf.op == "at":
            return self._leaf(leaf.args[0], stage, leaf.value)
        if leaf.op in (*VARIABLES, *FILTERS, "first"):
            return self._buffers.pick(self._lasting_leaf(leaf, position), position)
        if leaf.op == "steady" and position is not None:
            return self._buffers.pick(self._leaf(leaf, stage, None), position)
        key = leaf, stage, position
        if key not in self._passing:
            if leaf.op == "node_mean":
                self._add_node_means([leaf], stage)
            elif leaf.op == "steady":
                self._passing[key] = self._steady(leaf, stage)
            else:
                self._passing[key] = self._of_events(*key)
        return self._passing[key]

    def _lasting_leaf(self, leaf: Symbol, position: int | None) -> Timeline:
        buffers, extent = self._buffers, self.extent(leaf)
        if leaf.op in FILTERS:
            self._filtered[leaf].add(position)
            if not is_streamed(leaf):
                self.whole(leaf.args[0], position)
        if leaf in self._lasting:
            return self._lasting[leaf]
        if leaf.op == "first":
            out, own = Timeline(buffers.array(extent, 1)), self.stages[stage_of(leaf), 0]
            forms = [self.form(leaf.args[0])]
            self.add_pass(passes.first_kernel, forms, extent, own, out=out, origin=buffers.origin)
        elif is_streamed(leaf) and leaf not in self._kept:
            out = buffers.short(extent)
        else:
            out = buffers.long(extent)
        return self._lasting.setdefault(leaf, out)

    def _steady(self, leaf: Symbol, stage: Stage) -> Timeline:
        extent = self.extent(leaf)
        table = self._buffers.array(extent, 1)
        stage.before.append(
            lambda: self._buffers.set(table[:, :, 0], extent, self._value(leaf.args[0]))
        )
        return Timeline(table)

    def _add_node_means(self, means: list[Symbol], stage: Stage) -> None:
        every, single = self._buffers.every, self._buffers.single
        for group in self.sharing_leaves(means):
            out = self._buffers.short(single._replace(size=2 * len(group)))
            forms = [self.form(mean.args[0]) for mean in group]
            self.add_pass(passes.node_mean_kernel, forms, every, stage, out=out, nodes=every.nodes)
            for i, mean in enumerate(group):
                self._passing[mean, stage, None] = Timeline(out.data[:, i : i + 1])

    def _of_events(self, leaf: Symbol, stage: Stage, position: int | None) -> Timeline:
        """An "event_phase" or an "event_train"."""
        buffers, extent = self._buffers, self.extent(leaf, position)
        state, cursor = buffers.array(extent, 2), buffers.array(extent, dtype=np.int64)
        lists: list[np.ndarray] = []

        def point_at_first_events() -> None:
            events = self._value(leaf.args[0])
            ends = np.cumsum(events.count)
            lists[:] = [np.insert(events.step + float(buffers.origin), ends, np.nan)]
            first = (ends + np.arange(len(ends))).reshape(events.count.shape) - events.count
            first = first if position is None else first[:, [position]]
            buffers.set(cursor, extent, lists[0].ctypes.data + 8 * first, spare=0)
            around = np.stack([np.full(first.shape, np.nan), lists[0][first]], axis=-1)
            buffers.set(state, extent, around)

        out = buffers.short(extent)
        kernel = trains.from_events_kernel(extent.width, as_phase=leaf.op == "event_phase")
        stage.before.append(point_at_first_events)
        stage.calls.append(kernel(out=out, state=state, cursor=cursor, size=extent.size))
        return out

    def add_filters(self) -> None:
        """Comes last, when it is known which nodes are read: only those are filtered."""
        for leaf, wanted in list(self._filtered.items()):
            stage, nodes = self.stages[stage_of(leaf), 0], self.extent(leaf).nodes
            positions: list[int | None] = (
                [None] if None in wanted or len(wanted) == nodes else list(wanted)
            )
            if positions == [None] and leaf.op == "smooth" and len(leaf.value) > 1 and nodes > 1:
                positions = list(range(nodes))  # each has a width of its own
            for position in positions:
                source = self.whole(leaf.args[0], position)
                out = self._buffers.pick(self._lasting[leaf], position)
                extent = self.extent(leaf, position)
                if leaf.op == "hilbert_phase":
                    stage.before.append(partial(self._hilbert_phase, source, out, extent))
                else:
                    deviation = leaf.value[(position or 0) % len(leaf.value)]
                    self._add_smoothing(
                        leaf, stage, self._smoothing(source, out, extent, deviation)
                    )

    def _smoothing(self, source: Timeline, out: Timeline, extent: Extent, deviation: float) -> Call:
        buffers = self._buffers
        return smoothing.smoothing_kernel(extent.width)(
            signal=source.data,
            rows=source.data.shape[2],
            shift=buffers.origin - source.origin,
            out=out,
            state=buffers.array(extent, 2 * smoothing.TERMS),
            zeros=aligned((1, extent.width)),
            spare=aligned((1, extent.width)),
            size=extent.size,
            origin=buffers.origin,
            **smoothing.arguments(deviation, buffers.samples),
        )

    def _add_smoothing(self, leaf: Symbol, stage: Stage, call: Call) -> None:
        if is_streamed(leaf):
            stage.calls.insert(0, call)
            return
        buffers = self._buffers
        stop = buffers.origin + buffers.samples
        program = Program([], [call], stop)

        def smooth() -> None:
            program.run(buffers.blocks, buffers.origin, stop)

        stage.before.append(smooth)

    def _hilbert_phase(self, source: Timeline, out: Timeline, extent: Extent) -> None:
        from scipy.fft import irfft, rfft

        samples = self._buffers.samples
        traces = self._buffers.by_run(source.data[:, :, :samples], extent)
        # Trace by trace: the rounding of an FFT can depend on how many rows it is given.
        for x in traces.reshape(-1, samples):
            moves = x.max() > x.min()
            x -= x.mean()
            x[...] = np.arctan2(irfft(-1j * rfft(x), len(x)), x) if moves else np.nan
        self._buffers.set(out.data[:, :, :samples], extent, traces)


def _round_up(number: int, unit: int) -> int:
    return number + -number % unit
