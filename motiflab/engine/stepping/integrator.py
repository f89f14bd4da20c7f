"""One thread's buffers and compiled calls for a batch, used for one tile after another."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from motiflab.api.events import Events
from motiflab.api.symbols import Symbol, lift, walk
from motiflab.engine.compiler.kernel import Call, Program, aligned
from motiflab.engine.measuring.event_list import EventList, as_events
from motiflab.engine.measuring.meter import Meter
from motiflab.engine.measuring.observation import Observation
from motiflab.engine.stepping import lanes, seeds
from motiflab.engine.stepping.inputs import stimulus_kernel, stimulus_parameters
from motiflab.engine.stepping.lanes import Geometry, Tile
from motiflab.engine.stepping.motif_stepper import MOST_NODES, motif_kernel
from motiflab.engine.stepping.noise_source import Bands, NoiseSource
from motiflab.engine.stepping.stepper import NodeColumn, Scheme, layout_of, step_kernel
from motiflab.engine.stepping.tables import Tables, fill


class Wave(NamedTuple):
    """Runs that advance together, lane by lane and block by block."""

    points: np.ndarray
    """−1 for padding."""
    trials: np.ndarray


class Health(NamedTuple):
    """Of each run of a wave."""

    diverged: np.ndarray
    """Whether it left the finite numbers."""
    stable_dt: np.ndarray
    """A step that would do, where the run's own was unstable; otherwise NaN."""


class Hooks(NamedTuple):
    keep_going: Callable[[], None]
    """Raises if the work is to stop."""
    advanced: Callable[[float], None]
    """Told how many runs' worth of steps were just taken."""
    sampled: Callable[[Wave, str, int, np.ndarray], None] | None
    """Given a recorded variable's name, the first sample's index, and (run, node, sample)."""


class Integrator:
    def __init__(
        self, observation: Observation, geometry: Geometry, tables: Tables, bands: Bands | None
    ) -> None:
        self.observation, self.geometry, self._tables = observation, geometry, tables
        self._system = system = observation.system
        self._sim, self._nodes = system.batch.sim, system.batch.network.size
        self._layout = layout_of(system.equations)
        self._lists_events = any(part.op == "events" for part in walk(observation.blocks))
        self._start_normals = [s for s in walk(system.start.values()) if s.op == "start_normal"]
        self.meter = Meter(observation, geometry)

        width, segment = geometry.width, geometry.segment
        copies = 1 if lanes.SHARE_NOISE else geometry.wave
        kept = segment * (-(-self._sim.steps // segment) if geometry.keeps_noise else 1)
        self._noise = NoiseSource(
            self._nodes, len(system.noisy), bands, width, segment, kept, copies
        )
        self._events = EventList(2, np.int64, geometry.wave * width * self._nodes * segment)
        shared, own, stimulus = self._stimulus_calls()
        own.append(self._step_call(stimulus, kept))
        drawing = self._noise.calls
        if copies > 1:
            own, drawing = drawing + own, []
        measuring = own + self.meter.first_calls.calls
        # By whether noise is drawn, and whether the transient is over.
        self._programs = {
            (draws, measures): Program(
                drawing * draws + shared, measuring if measures else own, segment
            )
            for draws in (False, True)
            for measures in (False, True)
        }

    def read(self, block: Symbol) -> Any:
        """What `Metric.measure` receives for a block, for every run of the wave just yielded."""
        return self.meter.read(block)

    def close(self) -> None:
        self.meter.close()

    def _array(self, *shape: int) -> np.ndarray:
        return aligned((self.geometry.wave, *shape, self.geometry.width))

    def _stimulus_calls(self) -> tuple[list[Call], list[Call], np.ndarray]:
        """The shared calls, those for each block, and the table that they fill."""
        signal, classes = self._system.stimulus, self._tables.stimulus_classes
        table = aligned((1, 1 + classes, self.geometry.segment + 1, self.geometry.width))
        self._stimulus_parameters = self._array(classes, len(stimulus_parameters(signal)))
        if not self._layout.is_stimulated:
            return [], [], table
        kernel = stimulus_kernel(signal, self.geometry.width)
        call = kernel(out=table[:, 1:], parameters=self._stimulus_parameters, size=classes)
        values = self._system.batch.stimulus.values.values()
        swept = any(isinstance(value, np.ndarray) for value in values)
        return ([], [call], table) if swept else ([call], [], table)

    def _step_call(self, stimulus: np.ndarray, kept: int) -> Call:
        layout, tables, heun = self._layout, self._tables, self._sim.method == "heun"
        self._slots = tables.longest_delay + 2
        self._ring = self._array(self._slots + heun, self._nodes, len(layout.ring))
        self._local = self._array(self._nodes, len(layout.local) * (1 + heun))
        self._node_parameters = self._array(tables.node_classes, len(layout.node_parameters))
        self._edge_parameters = self._array(tables.edge_classes, len(layout.edge_parameters))
        self._armed = aligned((self.geometry.wave, self._nodes), np.int64)
        self._poison = self._array()
        nodes = tables.nodes.copy()
        nodes[0, :, NodeColumn.STIMULUS] = tables.stimulus_class * stimulus.strides[1]
        observed = self.observation.variables
        scheme = Scheme(layout.equations, heun, tables.longest_delay > 0, observed)
        if self._nodes <= MOST_NODES and not scheme.delayed:
            kernel = motif_kernel(scheme, tables.shape, self.geometry.width)
        else:
            kernel = step_kernel(scheme, self.geometry.width)
        return kernel(
            ring=self._ring,
            local=self._local,
            normals=self._noise.normals,
            nodes=nodes,
            edges=tables.edges,
            node_parameters=self._node_parameters,
            edge_parameters=self._edge_parameters,
            stimulus=stimulus,
            armed=self._armed,
            poison=self._poison,
            events=self._events.rows,
            room=self._events.room,
            size=self._nodes,
            slots=self._slots,
            transient=self._sim.transient_steps,
            kept=kept,
            **{f"trace{i}": self.meter.variables[x] for i, x in enumerate(observed)},
        )

    def waves(self, tile: Tile, hooks: Hooks) -> Iterator[tuple[Wave, Health]]:
        """Runs the tile. Yields each wave, with which runs diverged, while `meter` holds it."""
        layout, tables, (count, width) = self._layout, self._tables, tile.points.shape
        points = tile.points.ravel()
        on_nodes = tables.on_nodes(points)
        parameters = [
            (mine, np.empty((count, *mine.shape[1:])))
            for mine in (self._node_parameters, self._edge_parameters, self._stimulus_parameters)
        ]
        fill(parameters[0][1], layout.node_parameters, on_nodes)
        fill(parameters[1][1], layout.edge_parameters, tables.on_edges(points))
        tables.fill_stimulus(parameters[2][1], points)
        ring, local = self._starting_values(tile, on_nodes)

        for first in range(0, count, self.geometry.wave):
            chosen = slice(first, min(first + self.geometry.wave, count))
            blocks, runs = chosen.stop - first, slice(first * width, chosen.stop * width)
            for mine, values in parameters:
                mine[:blocks] = values[chosen]
            self._ring[:blocks] = ring[chosen, None]
            self._local[:blocks, :, : local.shape[2]] = local[chosen]
            self._armed[...], self._poison[...] = -1, 0
            draws = first == 0 or not self.geometry.keeps_noise
            if draws:
                self._noise.restart(self._sim.seed, tile.trials)

            def parameter(symbol: Symbol, runs: slice = runs) -> np.ndarray:
                values = np.broadcast_to(on_nodes[symbol], (tables.node_classes, len(points)))
                return np.ascontiguousarray(values[tables.node_class, runs].T)

            wave = Wave(points[runs], np.tile(tile.trials, blocks))
            self.meter.begin(blocks, parameter)
            self._advance(wave, blocks, draws, hooks)
            self.meter.finish(partial(self._take_events, len(wave.points)), hooks.keep_going)
            yield wave, Health(self._diverged(blocks), np.full(len(wave.points), np.nan))

    def _starting_values(self, tile: Tile, on_nodes: dict[Symbol, Any]) -> list[np.ndarray]:
        start, blocks = self._system.start, len(tile.points)
        used = [symbol for symbol in walk(start.values()) if symbol.op == "parameter"]
        known = {symbol: on_nodes[symbol][self._tables.node_class] for symbol in used}
        for symbol in self._start_normals:
            normals = seeds.start_normals(self._sim.seed, tile.trials, self._nodes, symbol.value)
            known[symbol] = np.tile(normals, blocks)
        arrays = []
        for variables in (self._layout.ring, self._layout.local):
            arrays.append(np.empty((blocks, self._nodes, len(variables), self.geometry.width)))
            fill(arrays[-1], [start.get(x, lift(0.0)) for x in variables], known)
        return arrays

    def _advance(self, wave: Wave, blocks: int, draws: bool, hooks: Hooks) -> None:
        transient, steps, span = self._sim.transient_steps, self._sim.steps, self.geometry.span
        step, real = 0, int(np.count_nonzero(wave.points >= 0))
        while step < steps:
            measures, begun = step >= transient, step
            stop = min(step - step % span + span, steps if measures else transient)
            while step < stop:
                hooks.keep_going()
                step = self._programs[draws, measures].run(blocks, step, stop, self._events.room)
                self._events.drain(keep=self._lists_events)
            if measures and hooks.sampled:
                self._record(wave, begun, stop, hooks.sampled)
            hooks.advanced(real * (stop - begun) / steps)

    def _record(self, wave: Wave, first: int, stop: int, sampled: Any) -> None:
        every, transient = self._system.batch.record.every, self._sim.transient_steps
        sample = (first - transient) // every
        step = transient + (sample + 1) * every - 1
        if step >= stop:
            return
        for name, variable in self.observation.recorded.items():
            data, origin = self.meter.variables[variable]
            row = (step - origin) % data.shape[2]
            values = np.moveaxis(data[0, :, row : row + stop - step : every], -1, 0)
            sampled(wave, name, sample, values)

    def _take_events(self, runs: int) -> Events:
        return as_events(self._events.take(runs * self._nodes), runs, self._nodes, self._sim.dt)

    def _diverged(self, blocks: int) -> np.ndarray:
        finite = np.isfinite(self._poison[:blocks])
        local = self._local[:blocks, :, : len(self._layout.local)]
        for state in (self._ring[:blocks, self._sim.steps % self._slots], local):
            finite &= np.isfinite(state).all(axis=(1, 2))
        return ~finite.ravel()
