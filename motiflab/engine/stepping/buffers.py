"""One thread's arrays for a wave of blocks, and the compiled calls that work on them."""

from typing import Any

import numpy as np

from motiflab.api.symbols import Symbol
from motiflab.engine.compiler.kernel import Call, Program, aligned
from motiflab.engine.measuring.event_list import EventList
from motiflab.engine.measuring.meter import Meter
from motiflab.engine.stepping import lanes, motif_code, watch
from motiflab.engine.stepping.inputs import signal_kernel
from motiflab.engine.stepping.noise_source import NoiseSource
from motiflab.engine.stepping.setup import Setup
from motiflab.engine.stepping.stepper import motif_kernel, step_kernel


class KernelArrays:
    """`changing` and `parameters` go by the names of the kernels' arguments."""

    def __init__(self, setup: Setup, meter: Meter) -> None:
        self._setup, geometry, tables = setup, setup.geometry, setup.tables
        arrangement, wave, width = setup.blueprint.arrangement, geometry.wave, geometry.width
        sim, nodes, segment = (
            setup.system.batch.sim,
            setup.system.batch.network.size,
            geometry.segment,
        )
        ring, local = (self._state_shape(len(x)) for x in (arrangement.ring, arrangement.local))
        self.changing = {
            "ring": aligned((wave, setup.slots, *ring)),
            "local": aligned((wave, *local)),
            "worst ring": aligned((wave, *ring)),
            "worst local": aligned((wave, *local)),
            "findings": aligned((wave, len(watch.ROWS), setup.blueprint.lanes)),
            "poison": aligned((wave, setup.blueprint.lanes)),
            "armed": aligned((wave, tables.places), np.int64),
        }
        self.tables = dict(tables.parameters)
        constants = dict(tables.constants)
        for prefix, synapse in setup.synapses.items():
            self.changing |= {f"{n} {prefix}": x for n, x in synapse.buffers(wave, width).items()}
            self.tables[f"table {prefix}"] = synapse.table
            constants |= synapse.constants
        self.parameters = {
            name: aligned(
                (wave, t.rows, len(t.symbols), width if t.patterns is None else lanes.NODE_LANES)
            )
            for name, t in self.tables.items()
        }
        self.events = EventList(2, np.int64, wave * width * nodes * segment)

        generators = 1 if lanes.SHARE_NOISE else wave
        kept = segment * (-(-sim.steps // segment) if geometry.keeps_noise else 1)
        self.noises = [
            NoiseSource(s, nodes, setup.noise_width, segment, kept, generators)
            for s in setup.streams
        ]
        arguments: dict[str, Any] = constants | self.changing | self.parameters
        for index, noise in enumerate(self.noises):
            arguments |= {f"stream {index}": noise.numbers, f"kept {index}": noise.kept}
        for index, leaf in enumerate(setup.blueprint.observed):
            arguments[f"trace {index}"] = meter.variables[leaf]
        arguments |= {
            "events": self.events.rows,
            "room": self.events.room,
            "size": nodes,
            "place count": tables.places,
            "slots": setup.slots,
            "plane": 8 * local[-1],
            "transient": sim.transient_steps,
            "period": watch.period_of(sim.steps),
            "ring bytes": self.changing["worst ring"][0].nbytes,
            "local bytes": self.changing["local"][0].nbytes,
        }
        shared, own = self._signal_calls(arguments)
        own += self._step_calls(arguments)
        drawing = [call for noise in self.noises for call in noise.calls]
        if generators > 1:
            own, drawing = drawing + own, []
        self.programs = {
            (draws, measures): Program(
                drawing * draws + shared, own + meter.first_calls.calls * measures, segment
            )
            for draws in (False, True)
            for measures in (False, True)
        }
        """By whether noise is drawn, and whether the transient is over."""

    def _state_shape(self, rows: int) -> tuple[int, ...]:
        padded, geometry = len(self._setup.tables.padded), self._setup.geometry
        if not geometry.across_nodes:
            return padded, rows, geometry.width
        # Rows a multiple of 4 kB apart would compete for the same lines of the cache.
        return rows, padded + lanes.NODE_LANES * (padded % 128 == 0)

    def by_row(self, state: np.ndarray) -> np.ndarray:
        """A view of (…, *state) as (…, row, node, run), with the padding."""
        if self._setup.geometry.across_nodes:
            return state[..., : len(self._setup.tables.padded), None]
        return state.swapaxes(-2, -3)

    def variables(self, ring: np.ndarray, local: np.ndarray) -> dict[Symbol, np.ndarray]:
        """Views over (block, node, run), from one slot of the ring and from `local`."""
        arrangement, nodes = (
            self._setup.blueprint.arrangement,
            self._setup.system.batch.network.size,
        )
        pairs = (arrangement.ring, self.by_row(ring)), (arrangement.lasting, self.by_row(local))
        return {x: state[:, row, :nodes] for rows, state in pairs for x, row in rows.items()}

    def _signal_calls(self, arguments: dict[str, Any]) -> tuple[list[Call], list[Call]]:
        """Those that all blocks share, and those for each. Adds their tables to `arguments`."""
        calls: tuple[list[Call], list[Call]] = [], []
        width, segment = self._setup.blueprint.lanes, self._setup.geometry.segment
        for signal in self._setup.tables.signals:
            parameters = self.parameters[f"of {signal.name}"]
            out = arguments[signal.name] = aligned((1, parameters.shape[1], segment, width))
            inner = {f"inner {index}": arguments[name] for index, name in enumerate(signal.inner)}
            kernel = signal_kernel(signal.value, width)
            call = kernel(out=out, parameters=parameters, size=out.shape[1], **inner)
            calls[not signal.is_shared].append(call)
        return calls

    def _step_calls(self, arguments: dict[str, Any]) -> list[Call]:
        blueprint, tables = self._setup.blueprint, self._setup.tables
        arrangement = blueprint.arrangement
        is_plain = not (arrangement.delayed or self._setup.synapses or blueprint.across_nodes)
        if is_plain and tables.places <= motif_code.MOST_NODES:
            kernels = [motif_kernel(blueprint, tables.shape)]
        else:
            kernels = [step_kernel(blueprint)]
        if arrangement.screen is not None:
            kernels.insert(0, watch.watch_kernel(blueprint._replace(observed=())))
        return [kernel(**arguments) for kernel in kernels]
