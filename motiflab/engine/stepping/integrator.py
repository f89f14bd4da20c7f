"""Takes one thread's tiles through their runs, wave by wave."""

from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import Any, NamedTuple, Protocol

import numpy as np

from motiflab.api.events import Events
from motiflab.api.symbols import Symbol, compute, walk
from motiflab.engine.measuring.event_list import as_events
from motiflab.engine.measuring.meter import Meter
from motiflab.engine.stepping import seeds, watch
from motiflab.engine.stepping.buffers import KernelArrays
from motiflab.engine.stepping.lanes import Tile
from motiflab.engine.stepping.setup import Setup
from motiflab.engine.tracing.parameters import Runs

Wave = Runs
"""Runs that advance together, lane by lane and block by block. A point of −1 is padding."""

Snapshot = dict[str, np.ndarray]


class Health(NamedTuple):
    """Of each run of a wave."""

    diverged: np.ndarray
    """Whether it left the finite numbers."""
    stable_dt: np.ndarray
    """A step that would do, where the run's own was unstable; otherwise NaN."""


class Checkpoint(Protocol):
    """Keeps a wave's state from time to time."""

    def load(self, wave: Wave) -> Snapshot | None:
        """What was last kept of these runs."""

    def offer(self, wave: Wave, snapshot: Callable[[], Snapshot]) -> None:
        """Called after each span. The arrays are live, so they must be written at once."""


class Hooks(NamedTuple):
    """How the caller follows the work."""

    keep_going: Callable[[], None]
    """Raises if the work is to stop."""
    advanced: Callable[[float], None]
    """Told how many runs' worth of steps were just taken."""
    sampled: Callable[[Wave, str, int, np.ndarray], None] | None
    """Given a recorded variable's name, the first sample's index, and (run, node, sample)."""
    checkpoint: Checkpoint | None = None


class Integrator:
    """One thread's share of a `Setup`."""

    def __init__(self, setup: Setup) -> None:
        self._setup, self._system, self._sim = setup, setup.system, setup.system.batch.sim
        self.observation, self.geometry = setup.observation, setup.geometry
        self._nodes, self._arrangement = (
            self._system.batch.network.size,
            setup.blueprint.arrangement,
        )
        self._start = self._system.start | dict(self._arrangement.step.start)
        self.meter = Meter(self.observation, self.geometry)
        self._buffers = KernelArrays(setup, self.meter)
        recorded = self._system.batch.record.variables
        self._recorded_edges = [name for name in self._system.edge_variables if name in recorded]

    def read(self, reading: Symbol) -> Any:
        """What `Metric.measure` receives for a reading, for every run of the wave just yielded."""
        if reading.op == "edge_values":
            return self._edge_values(reading.value, self._sim.steps)
        return self.meter.read(reading)

    def close(self) -> None:
        self.meter.close()

    def waves(self, tile: Tile, hooks: Hooks) -> Iterator[tuple[Wave, Health]]:
        """Runs the tile. Yields each wave while `read` can give its readings."""
        buffers, changing, (count, width) = self._buffers, self._buffers.changing, tile.points.shape
        runs = Runs(tile.points.ravel(), np.tile(tile.trials, count))
        parameters = {
            name: table.values(runs, width)
            for name, table in buffers.tables.items()
            if table.symbols
        }
        ring, local = self._starting_values(tile, runs)
        for first in range(0, count, self.geometry.wave):
            chosen = slice(first, min(first + self.geometry.wave, count))
            self._blocks = blocks = chosen.stop - first
            self._wave = wave = Wave(*(x[first * width : chosen.stop * width] for x in runs))
            for name, values in parameters.items():
                buffers.parameters[name][:blocks] = values[chosen]
            buffers.by_row(changing["ring"])[:blocks] = ring[chosen, None]
            buffers.by_row(changing["local"])[:blocks, : local.shape[1]] = local[chosen]
            changing["armed"][...], changing["poison"][...], changing["findings"][...] = -1, 0, 0
            for prefix, synapse in self._setup.synapses.items():
                changing[f"flying {prefix}"][...] = 0
                synapse.begin(self._edge_state(prefix), wave)
            draws = first == 0 or not self.geometry.keeps_noise
            for noise in buffers.noises * draws:
                noise.restart(self._sim.seed, tile.trials)

            self.meter.begin(blocks, self._parameter)
            self._advance(draws, hooks)
            self.meter.finish(partial(self._take_events, len(wave.points)), hooks.keep_going)
            diverged = self._diverged()
            yield wave, Health(diverged, self._stable_steps(diverged))

    def _parameter(self, symbol: Symbol) -> np.ndarray:
        """Over (run, node)."""
        values = self._system.parameters.on_nodes([symbol], np.arange(self._nodes), self._wave)
        return np.broadcast_to(values[symbol].T, (len(self._wave.points), self._nodes)).copy()

    def _starting_values(self, tile: Tile, runs: Runs) -> list[np.ndarray]:
        """Of the ring and of `local`, over (block, row, node, run)."""
        (blocks, width), nodes, arrays = tile.points.shape, self._setup.tables.padded, []
        known = self._system.parameters.on_nodes(self._start.values(), nodes, runs)
        for leaf in walk(self._start.values()):
            if leaf.op in ("start_normal", "draw"):
                numbers = seeds.start_numbers(self._sim.seed, tile.trials, self._nodes, leaf)
                known[leaf] = np.tile(numbers[nodes], blocks)
        for variables in (self._arrangement.ring, self._arrangement.lasting):
            arrays.append(np.empty((blocks, len(variables), len(nodes), width)))
            for row, values in enumerate(compute([self._start[x] for x in variables], known)):
                whole = np.broadcast_to(values, (len(nodes), blocks * width))
                arrays[-1][:, row] = whole.reshape(len(nodes), blocks, width).swapaxes(0, 1)
        return arrays

    def _advance(self, draws: bool, hooks: Hooks) -> None:
        transient, steps, span = self._sim.transient_steps, self._sim.steps, self.geometry.span
        events, real = self._buffers.events, int(np.count_nonzero(self._wave.points >= 0))
        every = self._system.batch.record.every if self._recorded_edges and hooks.sampled else 0
        if step := self._restore(hooks.checkpoint.load(self._wave)) if hooks.checkpoint else 0:
            hooks.advanced(real * step / steps)
        while step < steps:
            measures, begun = step >= transient, step
            stop = min(step - step % span + span, steps if measures else transient)
            program, samples = self._buffers.programs[draws, measures], []
            if every and measures:
                stop = min(stop, step + every * self._edge_samples_at_once)
            while step < stop:
                hooks.keep_going()
                due = step + every - (step - transient) % every if every and measures else steps + 1
                step = program.run(self._blocks, step, min(stop, due), events.room)
                self.meter.drain(events)
                if step == due:
                    samples.append([self._on_network(name, step) for name in self._recorded_edges])
            if measures and hooks.sampled:
                self._record(begun, stop, samples, hooks.sampled)
            hooks.advanced(real * (stop - begun) / steps)
            if hooks.checkpoint and step < steps:
                hooks.checkpoint.offer(self._wave, partial(self._snapshot, step))

    def _record(
        self, first: int, stop: int, of_edges: list[list[np.ndarray]], sampled: Any
    ) -> None:
        every, transient = self._system.batch.record.every, self._sim.transient_steps
        sample = (first - transient) // every
        step = transient + (sample + 1) * every - 1
        if step >= stop:
            return
        for name, variable in self.observation.recorded.items():
            data, origin = self.meter.variables[variable]
            row = (step - origin) % data.shape[2]
            values = np.moveaxis(data[0, :, row : row + stop - step : every], -1, 0)
            sampled(self._wave, name, sample, values)
        for name, samples in zip(self._recorded_edges, zip(*of_edges, strict=True), strict=True):
            sampled(self._wave, name, sample, np.stack(samples, axis=-1))

    def _edge_state(self, prefix: str) -> np.ndarray:
        """A view over (run, edge, variable)."""
        state = self._buffers.changing[f"state {prefix}"][: self._blocks]
        return state.reshape(len(self._wave.points), *state.shape[2:])

    def _edge_values(self, name: str, steps: int) -> np.ndarray:
        prefix, variable = self._system.edge_variables[name]
        return self._setup.synapses[prefix].read(
            self._edge_state(prefix), self._wave, variable, steps
        )

    @property
    def _edge_samples_at_once(self) -> int:
        return max(1, 2**21 // (len(self._wave.points) * self._system.batch.network.edge_count))

    def _on_network(self, name: str, steps: int) -> np.ndarray:
        """Over (run, edge of the network); NaN on those that the coupling lacks."""
        own, places = self._setup.synapses[self._system.edge_variables[name][0]].places_in_network
        values = np.full((len(self._wave.points), self._system.batch.network.edge_count), np.nan)
        values[:, places] = self._edge_values(name, steps)[:, own]
        return values

    def _live(self) -> Snapshot:
        noises = enumerate(self._buffers.noises)
        drawn = {f"noise {i}.{j}": x for i, noise in noises for j, x in enumerate(noise.state)}
        return self._buffers.changing | drawn

    def _snapshot(self, step: int) -> Snapshot:
        arrays = self._live() | {"step": np.array([step]), "geometry": np.array(self.geometry, int)}
        for prefix in self._setup.synapses:
            used = 4 * arrays[f"flying {prefix}"].max()
            arrays[f"flight {prefix}"] = arrays[f"flight {prefix}"][:, :used]
        return arrays | {
            f"meter {n}": x for n, x in self.meter.snapshot(self._buffers.events).items()
        }

    def _restore(self, snapshot: Snapshot | None) -> int:
        """Returns the step to go on from: 0 unless the snapshot fits these buffers."""
        if not snapshot or not np.array_equal(snapshot["geometry"], self.geometry):
            return 0
        for name, array in self._live().items():
            array[tuple(map(slice, snapshot[name].shape))] = snapshot[name]
        of_meter = {
            n.removeprefix("meter "): x for n, x in snapshot.items() if n.startswith("meter ")
        }
        self.meter.restore(of_meter, self._buffers.events)
        return int(snapshot["step"][0])

    def _take_events(self, runs: int) -> Events:
        rows = self._buffers.events.take(runs * self._nodes)
        return as_events(rows, runs, self._nodes, self._sim.dt)

    @cached_property
    def _counted(self) -> dict[Symbol, Any]:
        """The variables that must stay finite, each with the nodes where it is in use."""
        parameters, in_use = self._system.parameters, dict(self._system.equations.in_use)
        known = parameters.on_nodes(in_use.values(), np.arange(self._nodes), parameters.first_run)
        masks = dict(zip(in_use, compute(in_use.values(), known), strict=True))
        return {x: masks.get(x, True) for x in self._start if x.op != "tangent"}

    def _diverged(self) -> np.ndarray:
        changing, blocks = self._buffers.changing, self._blocks
        poison = changing["poison"][:blocks]
        finite = np.isfinite(
            poison.sum(axis=1, keepdims=True) if self.geometry.across_nodes else poison
        )
        ring, local = (
            changing["ring"][:blocks, self._sim.steps % self._setup.slots],
            changing["local"][:blocks],
        )
        if not (np.isfinite(ring).all() and np.isfinite(local).all()):
            state = self._buffers.variables(ring, local)
            for x, is_used in self._counted.items():
                finite &= np.isfinite(state[x]).all(axis=1, where=is_used)
        for prefix in self._setup.synapses:
            finite &= np.isfinite(changing[f"state {prefix}"][:blocks]).all(axis=(2, 3))
        return ~finite.ravel()

    def _stable_steps(self, diverged: np.ndarray) -> np.ndarray:
        changing, wave, width = self._buffers.changing, self._wave, self.geometry.width
        findings = changing["findings"][: self._blocks, :, :width]
        steps = np.full(len(wave.points), np.nan)
        if not findings.any():
            return steps
        findings = findings.swapaxes(0, 1).reshape(len(watch.ROWS), -1)
        worst, count = findings[watch.WORST], findings[watch.COUNT]
        often = count >= min(watch.LEAST_SAMPLES, self._sim.steps)
        if len(suspects := np.flatnonzero((often | diverged) & (worst > 0) & (wave.points >= 0))):
            block, lane = np.divmod(suspects, width)
            kept = self._buffers.variables(changing["worst ring"], changing["worst local"])
            states = {x: values[block, :, lane].T for x, values in kept.items()}
            runs = Runs(*(x[suspects] for x in wave))
            steps[suspects] = watch.stable_steps(self._system, runs, states, findings[:, suspects])
        return steps
