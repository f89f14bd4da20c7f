"""The wiring and the parameters as the step kernel reads them.

Nodes, and edges, that no subscript or weight tells apart form a class with one row of
parameters, so a large network's parameters stay in the processor's cache.
"""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from motiflab.api.symbols import Symbol, compute, node
from motiflab.engine.stepping.inputs import stimulus_parameters
from motiflab.engine.stepping.motif_stepper import Shape
from motiflab.engine.stepping.stepper import EdgeColumn, NodeColumn, layout_of
from motiflab.engine.tracing.parameters import assignments, delay_steps, spread, wire
from motiflab.engine.tracing.system import DT, System
from motiflab.sweep.batch import Batch, Part


class Tables:
    def __init__(self, system: System, width: int, all_gates: bool) -> None:
        self.system, self.batch = system, system.batch
        batch, network, layout = self.batch, self.batch.network, layout_of(system.equations)
        nodes, self._wiring = np.arange(network.size), wire(batch)
        wiring, row_bytes = self._wiring, 8 * width

        parts = batch.model, batch.coupling, batch.noise
        self._nodes, self.node_class = _classes(len(nodes), _coverage(batch, parts, nodes))
        features = [wiring.weight, wiring.inhibitory, wiring.mirrored]
        features += _coverage(batch, [batch.coupling], *wiring.as_given)
        self._edges, edge_class = _classes(len(wiring.source), features)
        driven = nodes[system.driven]
        examples, driven_class = _classes(len(driven), _coverage(batch, [batch.stimulus], driven))
        self._driven = driven[examples]
        self.node_classes, self.edge_classes = len(self._nodes), len(self._edges)
        self.stimulus_classes = len(self._driven)
        self.stimulus_class = np.zeros(len(nodes), np.int64)
        """0 for nodes that are not driven."""
        self.stimulus_class[driven] = 1 + driven_class

        self.edges = np.zeros((1, len(edge_class), len(EdgeColumn)), np.int64)
        columns = self.edges[0].T
        columns[EdgeColumn.SOURCE] = wiring.source * len(layout.ring) * row_bytes
        columns[EdgeColumn.PARAMETERS] = edge_class * len(layout.edge_parameters) * row_bytes
        delays = self.on_edges(np.zeros(1, int))[node("parameter", value=("coupling", "delay"))]
        columns[EdgeColumn.DELAY] = delay_steps(batch, delays[edge_class, 0])
        self.longest_delay = int(columns[EdgeColumn.DELAY].max(initial=0))

        self.nodes = np.zeros((1, len(nodes), len(NodeColumn)), np.int64)
        columns = self.nodes[0].T
        columns[NodeColumn.PARAMETERS] = self.node_class * len(layout.node_parameters) * row_bytes
        ends = np.searchsorted(wiring.target, nodes, side="right")
        columns[NodeColumn.EDGES_END] = ends * 8 * len(EdgeColumn)
        columns[NodeColumn.NEEDS_GATES] = np.isin(nodes, wiring.source) | all_gates

    @property
    def shape(self) -> Shape:
        source, target = self._wiring.source, self._wiring.target
        nodes = range(self.batch.network.size)
        return Shape(
            sources=tuple(tuple(source[target == i].tolist()) for i in nodes),
            needs_gates=tuple(self.nodes[0, :, NodeColumn.NEEDS_GATES].tolist()),
        )

    def on_nodes(self, points: np.ndarray) -> dict[Symbol, Any]:
        """Each parameter's values over (class, point); `node_class` gives a node's class."""
        parts = self.batch.model, self.batch.coupling, self.batch.noise
        return self._known(parts, points, self._nodes)

    def on_edges(self, points: np.ndarray) -> dict[Symbol, Any]:
        ends = (end[self._edges] for end in self._wiring.as_given)
        return self._known([self.batch.coupling], points, *ends) | {
            node("parameter", value=("edge", name), condition=name != "weight"): values
            for name in ("weight", "inhibitory", "mirrored")
            for values in [getattr(self._wiring, name)[self._edges, None]]
        }

    def fill_stimulus(self, table: np.ndarray, points: np.ndarray) -> None:
        known = self._known([self.batch.stimulus], points, self._driven)
        fill(table, stimulus_parameters(self.system.stimulus), known)

    def _known(
        self, parts: Iterable[Part[Any]], points: np.ndarray, *ends: np.ndarray
    ) -> dict[Symbol, Any]:
        known: dict[Symbol, Any] = {DT: self.batch.sim.dt}
        for part in parts:
            for name, value in spread(part.select(points), self.batch.network, *ends).items():
                if isinstance(value, np.ndarray):
                    known[node("parameter", value=(part.plugin.kind, name))] = value
        return known


def fill(table: np.ndarray, symbols: Iterable[Symbol], known: dict[Symbol, Any]) -> None:
    """Sets `table` (block, place, symbol, lane) from values over (place, run)."""
    blocks, places, _, width = table.shape
    for row, values in enumerate(compute(symbols, known)):
        whole = np.broadcast_to(values, (places, blocks * width))
        table[:, :, row] = whole.reshape(places, blocks, width).swapaxes(0, 1)


def _coverage(batch: Batch, parts: Sequence[Part[Any]], *ends: np.ndarray) -> list[np.ndarray]:
    subscripts = [s for part in parts for s, _ in assignments(part, batch.network)]
    return [s.covers(batch.network, *ends) for s in subscripts if 0 < len(s.selectors) <= len(ends)]


def _classes(size: int, features: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """One member of each class of places with equal features, and each place's class."""
    examples, classes = np.zeros(min(size, 1), np.int64), np.zeros(size, np.int64)
    for feature in features:
        if size and (feature != feature[0]).any():
            kinds = np.unique(feature, return_inverse=True)[1]
            _, examples, classes = np.unique(
                classes * size + kinds, return_index=True, return_inverse=True
            )
    return examples, classes
