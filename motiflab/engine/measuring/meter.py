"""Turns the blocks that metrics ask for into buffers and kernel calls, stage by stage."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from motiflab.api.events import Events
from motiflab.api.symbols import Symbol, compute, inputs_of, walk
from motiflab.engine.compiler.kernel import Call, Program, Timeline, aligned
from motiflab.engine.measuring import passes, trains
from motiflab.engine.measuring.event_list import EventList, as_events
from motiflab.engine.measuring.observation import Observation
from motiflab.engine.measuring.signals import has_nodes, is_steady, stage_of, with_steady_leaves
from motiflab.engine.measuring.smoothing import smoothing_arguments
from motiflab.engine.stepping.lanes import NODE_LANES, Geometry


@dataclass
class Stage:
    before: list[Callable[[], None]] = field(default_factory=list)
    """Work on whole runs, which the calls then read."""
    calls: list[Call] = field(default_factory=list)
    peaks: EventList | None = None
    """A list that the calls fill. The driver watches one, so a second takes another stage."""


class Meter:
    """Reads one wave of blocks after another. The integrator makes the calls of stage 0."""

    def __init__(self, observation: Observation, geometry: Geometry) -> None:
        batch = observation.system.batch
        self._geometry, self._nodes, self._dt = geometry, batch.network.size, batch.sim.dt
        self._origin, self._samples = batch.sim.transient_steps, batch.sim.measured_steps
        self._stages: dict[tuple[int, int], Stage] = defaultdict(Stage)
        self._signals: dict[tuple[Any, ...], Timeline] = {}
        self._done: set[tuple[Symbol, int]] = set()
        self._sums: list[tuple[np.ndarray, Any]] = []
        self._readers: dict[Symbol, Callable[[], Any]] = {}

        self.variables = {x: self._variable(observation) for x in observation.variables}
        parts = walk(observation.blocks)
        self._lists_events = any(part.op == "events" for part in parts)
        self._add_means([part for part in parts if part.op == "mean"])
        for index, part in enumerate(parts):
            if part.op in ("trace", "fourier", "histogram", "peaks"):
                stage = stage_of(part) - 1, 0
                if part.op == "peaks" and self._stages[stage].peaks:
                    stage = stage[0], index
                self._readers[part] = getattr(self, f"_add_{part.op}")(part, stage)
        self.first_calls = self._stages.pop((0, 0), Stage())
        self._later = [
            (stage, Program([], stage.calls, geometry.segment))
            for _, stage in sorted(self._stages.items())
        ]

    def begin(self, blocks: int, parameters: Callable[[Symbol], np.ndarray]) -> None:
        """`parameters` gives a parameter's values over (run, node)."""
        self._blocks, self._parameters = blocks, parameters
        self._values: dict[Symbol, Any] = {}
        for array, start in self._sums:
            array[...] = start
        for prepare in self.first_calls.before:
            prepare()

    def finish(self, events: Callable[[], Events], keep_going: Callable[[], None]) -> None:
        """Goes through the later stages, once the integration is over."""
        self._model_events = events
        stop = self._origin + self._samples
        for stage, program in self._later:
            for prepare in stage.before:
                keep_going()
                prepare()
            step = self._origin if stage.calls else stop
            while step < stop:
                keep_going()
                room = stage.peaks.room if stage.peaks else None
                step = program.run(self._blocks, step, min(stop, step + self._geometry.span), room)
                if stage.peaks:
                    stage.peaks.drain()

    def drain(self, events: EventList) -> None:
        """Empties the step kernel's list, and leaves in it for `take` only what is needed."""
        events.drain(keep=self._lists_events)

    def close(self) -> None:
        """Frees the buffers now: its closures form cycles, which the collector finds late."""
        vars(self).clear()

    def read(self, block: Symbol) -> Any:
        """What `Metric.measure` receives for a block, for every lane of the wave."""
        value = self._value(block)
        return value if has_nodes(block) or isinstance(value, Events) else value[:, 0]

    def _value(self, symbol: Symbol) -> Any:
        """A block or a steady signal, over (run, node, …)."""
        if symbol not in self._values:
            self._values[symbol] = self._compute(symbol)
        return self._values[symbol]

    def _compute(self, symbol: Symbol) -> Any:
        if symbol in self._readers:
            return self._readers[symbol]()
        if symbol.op == "events":
            return self._model_events()
        if symbol.op == "parameter":
            return self._parameters(symbol)
        if symbol.op == "constant":
            return np.full((self._runs, 1), symbol.value)
        args = [self._value(arg) for arg in symbol.args]
        if symbol.op == "peak_height":
            return args[0].total(args[0].height) / args[0].count
        if symbol.op == "at":
            return args[0][:, [symbol.value % args[0].shape[1]]]
        if symbol.op == "node_mean":
            return np.cumsum(args[0], axis=1)[:, -1:] / args[0].shape[1]
        return compute([symbol], dict(zip(symbol.args, args, strict=True)))[0]

    @property
    def _runs(self) -> int:
        return self._blocks * self._geometry.width

    def _by_run(self, array: np.ndarray) -> np.ndarray:
        """A copy of (block, …, lane) as (run, …)."""
        moved = array[: self._blocks].transpose(0, -1, *range(1, array.ndim - 1))
        return moved.copy().reshape(self._runs, *moved.shape[2:])

    def _set(self, array: np.ndarray, by_run: np.ndarray) -> None:
        """The inverse of `_by_run`."""
        shaped = by_run.reshape(self._blocks, self._geometry.width, *by_run.shape[1:])
        array[: self._blocks] = shaped.transpose(0, *range(2, shaped.ndim), 1)

    def _size(self, symbol: Symbol, position: int | None = None) -> int:
        return self._nodes if has_nodes(symbol) and position is None else 1

    def _array(self, *shape: int, dtype: type = np.float64) -> np.ndarray:
        return aligned((self._geometry.wave, *shape, self._geometry.width), dtype)

    def _accumulator(self, *shape: int, dtype: type = np.float64, start: Any = 0) -> np.ndarray:
        self._sums.append((self._array(*shape, dtype=dtype), start))
        return self._sums[-1][0]

    def _short(self, nodes: int) -> Timeline:
        """One segment, which the blocks use in turn."""
        return Timeline(aligned((1, nodes, self._geometry.segment, self._geometry.width)))

    def _long(self, nodes: int) -> Timeline:
        return Timeline(
            self._array(nodes, max(self._samples, self._geometry.segment)), self._origin
        )

    def _variable(self, observation: Observation) -> Timeline:
        if self._geometry.across_nodes:
            geometry, long = self._geometry, bool(observation.whole_traces)
            rows = geometry.span if observation.recorded else geometry.segment
            rows = max(self._samples, geometry.segment) if long else rows
            blocks = geometry.wave if long or observation.recorded else 1
            data = aligned((blocks, rows, self._nodes + -self._nodes % NODE_LANES))
            return Timeline(data.swapaxes(1, 2)[:, : self._nodes, :, None], self._origin * long)
        if observation.whole_traces:
            return self._long(self._nodes)
        if observation.recorded:
            return Timeline(self._array(self._nodes, self._geometry.span))
        return self._short(self._nodes)

    def _leaves(self, roots: list[Symbol], stage: Any, position: int | None) -> dict[str, Timeline]:
        leaves = enumerate(inputs_of(roots))
        return {f"signal{i}": self._signal(leaf, stage, position) for i, leaf in leaves}

    def _signal(self, symbol: Symbol, stage: Any, position: int | None = None) -> Timeline:
        """A signal at one node or all, for the calls that are added to `stage` from now on."""
        if symbol.op == "first":
            if (symbol,) not in self._signals:
                out = self._signals[symbol,] = Timeline(self._array(self._size(symbol), 1))
                own = stage_of(symbol), 0
                leaves = self._leaves([symbol.args[0]], own, None)
                kernel = passes.first_kernel(symbol.args[0], self._geometry.width)
                call = kernel(out=out, size=self._size(symbol), origin=self._origin, **leaves)
                self._stages[own].calls.append(call)
                self._readers[symbol] = lambda: self._by_run(out.data[:, :, 0])
            return self._signals[symbol,].of(position)
        if symbol.op == "variable":
            return self.variables[symbol].of(position)
        if symbol.op in ("smooth", "hilbert_phase"):
            return self._filtered(symbol, position)
        if symbol.op == "at" and not is_steady(symbol):
            return self._signal(symbol.args[0], stage, symbol.value)
        key = symbol, stage, position if has_nodes(symbol) else None
        if key not in self._signals:
            self._signals[key] = self._derive(*key)
        return self._signals[key]

    def _derive(self, symbol: Symbol, stage: Any, position: int | None) -> Timeline:
        width, calls = self._geometry.width, self._stages[stage].calls
        if is_steady(symbol):
            value = symbol.args[0] if symbol.op == "steady" else symbol
            table = self._array(self._size(value), 1)
            self._stages[stage].before.append(lambda: self._set(table[:, :, 0], self._value(value)))
            return Timeline(table).of(position)
        out = self._short(self._size(symbol, position))
        if symbol.op == "event_phase":
            self._add_event_phase(symbol.args[0], stage, position, out)
        elif symbol.op == "node_mean":
            root = with_steady_leaves(symbol.args[0])
            leaves = self._leaves([root], stage, None)
            kernel = passes.node_mean_kernel(root, width)
            calls.append(kernel(out=out, size=self._size(root), **leaves))
        else:
            self._store(symbol, stage, position, out)
        return out

    def _store(self, symbol: Symbol, stage: Any, position: int | None, out: Timeline) -> None:
        root = with_steady_leaves(symbol)
        leaves = self._leaves([root], stage, position)
        kernel = passes.store_kernel(root, self._geometry.width)
        self._stages[stage].calls.append(kernel(out=out, size=out.data.shape[1], **leaves))

    def _whole(self, symbol: Symbol, position: int | None = None) -> np.ndarray:
        """Every sample, (block, node, step, lane), once the symbol's stage is over."""
        stage = stage_of(symbol), 0
        if symbol.op in ("variable", "smooth", "hilbert_phase"):
            return self._signal(symbol, stage, position).data[:, :, : self._samples]
        if (symbol,) not in self._signals:
            self._signals[symbol,] = self._long(self._size(symbol))
            self._store(symbol, stage, None, self._signals[symbol,])
        return self._signals[symbol,].of(position).data[:, :, : self._samples]

    def _filtered(self, symbol: Symbol, position: int | None) -> Timeline:
        """Only the nodes that are read get filtered."""
        size = self._size(symbol)
        if (symbol,) not in self._signals:
            self._signals[symbol,] = self._long(size)
        result = self._signals[symbol,]
        for at in range(size) if position is None else [position % size]:
            if (symbol, at) not in self._done:
                self._done.add((symbol, at))
                source = self._whole(symbol.args[0], at)[:, 0]
                out = result.data[:, at, : self._samples]
                if symbol.op == "smooth":
                    action = self._smoothing(source, out, symbol.value[at % len(symbol.value)])
                else:
                    action = self._hilbert_phase(source, out)
                self._stages[stage_of(symbol), 0].before.append(action)
        return result.of(position)

    def _smoothing(self, source: np.ndarray, out: np.ndarray, deviation: float) -> Any:
        width = self._geometry.width
        arguments = smoothing_arguments(deviation, self._samples, width)
        call = passes.smoothing_kernel(width)(signal=source, out=out, **arguments)
        program = Program([], [call], self._samples)
        return lambda: program.run(self._blocks, 0, self._samples)

    def _hilbert_phase(self, source: np.ndarray, out: np.ndarray) -> Any:
        from scipy.fft import irfft, rfft

        def action() -> None:
            traces = self._by_run(source)
            # Run by run: the rounding of an FFT can depend on how many rows it is given.
            for x in traces:
                moves = x.max() > x.min()
                x -= x.mean()
                x[...] = np.arctan2(irfft(-1j * rfft(x), len(x)), x) if moves else np.nan
            self._set(out, traces)

        return action

    def _add_event_phase(self, of: Symbol, stage: Any, position: int | None, out: Timeline) -> None:
        size = out.data.shape[1]
        state, cursor = self._array(size, 2), self._array(size, dtype=np.int64)
        lists: list[np.ndarray] = []

        def point_at_first_events() -> None:
            events = self._value(of)
            ends = np.cumsum(events.count)
            lists[:] = [np.insert(events.step + float(self._origin), ends, np.nan)]
            first = (ends + np.arange(len(ends))).reshape(events.count.shape) - events.count
            first = first if position is None else first[:, [position]]
            self._set(cursor, lists[0].ctypes.data + 8 * first)
            self._set(state, np.stack([np.full(first.shape, np.nan), lists[0][first]], axis=-1))

        kernel = trains.event_phase_kernel(self._geometry.width)
        self._stages[stage].before.append(point_at_first_events)
        self._stages[stage].calls.append(kernel(out=out, state=state, cursor=cursor, size=size))

    def _add_means(self, means: list[Symbol]) -> None:
        """Means of the same leaves share a pass, and what their expressions have in common."""
        groups: dict[Any, list[Symbol]] = defaultdict(list)
        for mean in means:
            leaves = frozenset(inputs_of([with_steady_leaves(mean.args[0])]))
            groups[stage_of(mean) - 1, leaves].append(mean)
        for (stage, _), group in groups.items():
            roots, size = [with_steady_leaves(m.args[0]) for m in group], self._size(group[0])
            out, inputs = (
                self._accumulator(size, len(roots), 2),
                self._leaves(roots, (stage, 0), None),
            )
            kernel = passes.sums_kernel(tuple(roots), self._geometry.width)
            self._stages[stage, 0].calls.append(kernel(out=out, size=size, **inputs))
            for i, mean in enumerate(group):
                self._readers[mean] = self._ratio(out[:, :, i, 0], out[:, :, i, 1])

    def _ratio(self, total: np.ndarray, count: np.ndarray) -> Callable[[], np.ndarray]:
        return lambda: self._by_run(total / count)

    def _add_trace(self, block: Symbol, _: Any) -> Callable[[], np.ndarray]:
        samples = self._whole(block.args[0])
        return lambda: self._by_run(samples)

    def _add_histogram(self, block: Symbol, stage: Any) -> Callable[[], np.ndarray]:
        (bins, low, high), root = block.value, with_steady_leaves(block.args[0])
        out = self._accumulator(self._size(root), bins + 1, dtype=np.int64)
        limits, leaves = (
            np.array([[low, high, bins / (high - low)]]),
            self._leaves([root], stage, None),
        )
        kernel = passes.histogram_kernel(root, self._geometry.width)
        call = kernel(out=out, bins=bins, limits=limits, size=out.shape[1], **leaves)
        self._stages[stage].calls.append(call)
        return lambda: self._by_run(out[:, :, :bins])

    def _add_fourier(self, block: Symbol, stage: Any) -> Callable[[], np.ndarray]:
        (bins, samples), width = block.value, self._geometry.width
        angles = 2 * np.pi * np.array(bins, float) / samples
        padded = len(bins) + -len(bins) % passes.fourier_group(width)
        factors = np.resize(-4 * np.sin(angles / 2) ** 2, (1, padded))
        out, signal = (
            self._accumulator(self._size(block), padded, 2),
            self._signal(block.args[0], stage),
        )
        sizes = {"size": out.shape[1], "bins": padded, "stop": self._origin + samples}
        call = passes.fourier_kernel(width)(signal=signal, out=out, factors=factors, **sizes)
        self._stages[stage].calls.append(call)
        of_difference = np.exp(-2j * np.pi * (np.array(bins, float) % 1))
        of_term = of_difference * np.expm1(1j * angles)

        def spectrum() -> np.ndarray:
            term, difference = (self._by_run(out[:, :, : len(bins), i]) for i in (0, 1))
            # In real arithmetic: NumPy's complex product rounds differently from place to place.
            real = term * of_term.real + difference * of_difference.real
            return real + 1j * (term * of_term.imag + difference * of_difference.imag)

        return spectrum

    def _add_peaks(self, block: Symbol, stage: Any) -> Callable[[], Events]:
        geometry, size = self._geometry, self._size(block)
        signal, depth = (
            self._signal(x, stage) for x in (block.args[0], block.args[1] * block.value)
        )
        start = np.array([np.inf, 0, 0, 0])[:, None]
        state = self._accumulator(size, trains.PEAK_STATE, start=start)
        found = EventList(4, float, geometry.wave * geometry.width * size * geometry.segment)
        call = trains.peaks_kernel(geometry.width)(
            signal=signal,
            depth=depth,
            state=state,
            found=found.rows,
            room=found.room,
            size=size,
            origin=self._origin,
        )
        self._stages[stage].calls.append(call)
        self._stages[stage].peaks = found
        return lambda: as_events(found.take(self._runs * size), self._runs, size, self._dt)
