"""The arrays that `Deliveries` reads, and the way from its edges back to the network's."""

from functools import cached_property, partial
from typing import Any

import numpy as np

from motiflab.api.symbols import Symbol, compute
from motiflab.engine.stepping.blueprint import transmission_parameters
from motiflab.engine.stepping.deliveries import Flight, reacts_to_targets
from motiflab.engine.stepping.tables import ParameterTable
from motiflab.engine.tracing.equations import ELAPSED, Transmission, reads
from motiflab.engine.tracing.parameters import Parameters, Runs


def flight_bytes(parameters: Parameters, prefix: str) -> int:
    """Of one run, were every node to fire at every step. Only what is used takes memory."""
    return 4 * len(Flight) * parameters.network.size * (1 + parameters.longest_delay(prefix))


def _starts(degree: np.ndarray) -> np.ndarray:
    return np.r_[0, np.cumsum(degree)]


class SynapseTables:
    """A value that all edges of a source share takes no array over the edges."""

    def __init__(self, parameters: Parameters, transmission: Transmission) -> None:
        self._parameters, self.transmission, prefix = parameters, transmission, transmission.prefix
        self._wiring = wiring = parameters.wirings[prefix]
        symbols = list(transmission_parameters(transmission))
        classes = parameters.edge_classes(prefix, symbols)
        self.table = ParameterTable(symbols, partial(parameters.on_edges, prefix), classes.examples)
        by_delay, steps = parameters.delays(prefix)
        delays = steps.astype(np.int32)[by_delay.of]
        self.by_source = classes.by_source, by_delay.by_source

        self._order: Any = slice(None)
        if not by_delay.by_source:
            self._order = np.lexsort((delays, wiring.source))
        elif wiring.has_ways_back:
            self._order = np.argsort(wiring.source, kind="stable")
        arrays = {
            "starts": _starts(wiring.out_degree),
            "targets": wiring.target[self._order],
            "classes": classes.of if classes.by_source else classes.of[self._order],
            "delays": delays if by_delay.by_source else delays[self._order],
        }
        if reacts_to_targets(transmission):
            arrays["in starts"], arrays["sources"] = (
                _starts(wiring.in_degree),
                wiring.source[self._order],
            )
            arrays["in edges"] = np.argsort(arrays["targets"], kind="stable")
        self.constants = {
            f"{name} {prefix}": np.ascontiguousarray(array, np.int32)[None]
            for name, array in arrays.items()
        }

    def buffers(self, blocks: int, width: int) -> dict[str, np.ndarray]:
        """Those of one thread, by their plain names."""
        kept, prefix = len(self.transmission.start), self.transmission.prefix
        return {
            "state": np.empty((blocks, width, self._wiring.count * bool(kept), kept + 1)),
            "flight": np.empty(
                (blocks, width * flight_bytes(self._parameters, prefix) // 4), np.int32
            ),
            "flying": np.zeros((blocks, 1), np.int64),
        }

    def _on_edges(self, roots: list[Symbol], runs: Runs) -> dict[Symbol, Any]:
        """The roots' parameters, over (edge in the kernel's order, run)."""
        edges = np.arange(self._wiring.count)[self._order]
        return self._parameters.on_edges(self.transmission.prefix, roots, edges, runs)

    def begin(self, state: np.ndarray, runs: Runs) -> None:
        """`state` is over (run, edge, variable)."""
        if values := [value for _, value in self.transmission.start]:
            for index, value in enumerate(compute(values, self._on_edges(values, runs))):
                state[:, :, index] = np.transpose(value)
            state[:, :, -1] = -1

    def read(self, state: np.ndarray, runs: Runs, variable: Symbol, steps: int) -> np.ndarray:
        """A variable after so many steps, over (run, edge of the coupling)."""
        aged = dict(self.transmission.aged)[variable]
        known = {x: state[:, :, i].T for i, (x, _) in enumerate(self.transmission.start)}
        if reads([aged], [ELAPSED]):
            known[ELAPSED] = (steps - 1 - state[:, :, -1].T) * self._parameters.batch.sim.dt
            known |= self._on_edges([aged], runs)
        values = np.empty(state.shape[:2])
        values[:, self._order] = compute([aged], known)[0].T
        return values

    @cached_property
    def places_in_network(self) -> tuple[np.ndarray, np.ndarray]:
        """The coupling's edges that are the network's own, and their places there."""
        network, wiring = self._parameters.network, self._wiring
        own = np.flatnonzero(~wiring.is_mirrored(np.arange(wiring.count)))
        every, wanted = (
            source * np.int64(network.size) + target
            for source, target in [(network.source, network.target), wiring.as_given(own)]
        )
        return own, np.searchsorted(every, wanted)
