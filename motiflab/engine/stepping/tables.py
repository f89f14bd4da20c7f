"""The wiring and the parameters as the step kernel reads them.

Nodes, and edges, that no subscript or weight tells apart form a class with one row of
parameters, so a large network's parameters stay in the processor's cache.
"""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from motiflab.api.symbols import Symbol, compute
from motiflab.engine.stepping.blueprint import Blueprint
from motiflab.engine.stepping.inputs import shared_parts, signal_parameters
from motiflab.engine.stepping.motif_code import Shape
from motiflab.engine.stepping.node_code import EDGE_BYTES, entry_bytes
from motiflab.engine.tracing.parameters import Classes, Parameters, Runs

_FEW_CLASSES = 200
"""Eight lanes of so many can be numbered in 63 bits."""


class ParameterTable(NamedTuple):
    """How to fill an array over (block, row, symbol, lane)."""

    symbols: list[Symbol]
    known: Callable[[Iterable[Symbol], np.ndarray, Runs], dict[Symbol, Any]]
    examples: np.ndarray
    """A node or an edge of each class."""
    patterns: np.ndarray | None = None
    """Across the nodes, the class in each lane of each row. Otherwise a row is a class."""

    @property
    def rows(self) -> int:
        return len(self.examples if self.patterns is None else self.patterns)

    def values(self, runs: Runs, width: int) -> np.ndarray:
        """For blocks of `width` runs."""
        blocks, lanes = (
            len(runs.points) // width,
            width if self.patterns is None else self.patterns.shape[1],
        )
        table = np.empty((blocks, self.rows, len(self.symbols), lanes))
        known = self.known(self.symbols, self.examples, runs)
        for index, values in enumerate(compute(self.symbols, known)):
            whole = np.broadcast_to(values, (len(self.examples), len(runs.points)))
            if self.patterns is None:
                table[:, :, index] = whole.reshape(self.rows, blocks, width).swapaxes(0, 1)
            else:
                table[:, :, index] = whole.T[:, self.patterns]
        return table


class Signal(NamedTuple):
    """A function of time for `signal_kernel`, and the names of the tables that it reads."""

    name: str
    value: Symbol
    inner: list[str]
    is_shared: bool


class Tables:
    """`constants` and `parameters` go by the names of the kernels' arguments."""

    def __init__(self, parameters: Parameters, blueprint: Blueprint, segment: int) -> None:
        self._parameters, self._blueprint = parameters, blueprint
        arrangement, size, lanes = blueprint.arrangement, parameters.network.size, blueprint.lanes
        self.per_place = lanes if blueprint.across_nodes else 1
        self.places = -(-size // self.per_place)
        self.padded = np.minimum(np.arange(self.places * self.per_place), size - 1)
        """The node in each lane of each place: the last stands in for those that are missing."""
        self.constants: dict[str, np.ndarray] = {}
        self.parameters: dict[str, ParameterTable] = {}
        self.signals: list[Signal] = []

        every = Classes(np.arange(size), np.arange(size))
        self._add_on_nodes("scattered", blueprint.scattered, every)
        classed = blueprint.classed
        rows = self._add_on_nodes("parameters", classed, parameters.node_classes(classed))
        columns = [rows * (len(classed) * 8 * lanes)]
        for signal, index in arrangement.signals.items():
            columns.append(
                self._add_signal(f"signal {index}", signal.args[0]) * (segment * 8 * lanes)
            )
        columns += [self._add_edges(prefix) for prefix in arrangement.edge_parameters]
        self.constants["places"] = np.zeros((1, 1 + self.places, len(columns)), np.int64)
        self.constants["places"][0, 1:] = np.transpose(columns)

    def _add(self, name: str, table: ParameterTable, classes: np.ndarray) -> np.ndarray:
        """`classes` is over (entry, lane of it). Returns each entry's row."""
        rows = classes[:, 0]
        if self._blueprint.across_nodes:
            count, first, rows = len(table.examples), slice(None), np.arange(len(classes))
            if count <= _FEW_CLASSES:
                codes = classes @ count ** np.arange(self.per_place, dtype=np.int64)
                _, first, rows = np.unique(codes, return_index=True, return_inverse=True)  # type: ignore[assignment]
            table = table._replace(patterns=classes[first])
        self.parameters[name] = table
        return rows.astype(np.int64)

    def _add_on_nodes(self, name: str, symbols: Iterable[Symbol], classes: Classes) -> np.ndarray:
        table = ParameterTable(list(symbols), self._parameters.on_nodes, classes.examples)
        return self._add(name, table, classes.of[self.padded].reshape(self.places, -1))

    def _add_signal(self, name: str, signal: Symbol) -> np.ndarray:
        def differs(symbol: Symbol) -> bool:
            return self._parameters.differs_between_runs([symbol])

        classes = self._parameters.node_classes([signal])
        outer, parts = shared_parts(signal, differs) if differs(signal) else (signal, [])
        inner = [f"{name}.{index}" for index in range(len(parts))]
        self.signals += [
            Signal(key, part, [], True) for key, part in zip(inner, parts, strict=True)
        ]
        self.signals.append(Signal(name, outer, inner, not differs(signal)))
        for each in self.signals[-1 - len(parts) :]:
            rows = self._add_on_nodes(f"of {each.name}", signal_parameters(each.value), classes)
        return rows

    def _add_edges(self, prefix: str) -> np.ndarray:
        """Returns where each place's entries end, in bytes."""
        parameters, wiring = self._parameters, self._parameters.wirings[prefix]
        symbols = list(self._blueprint.arrangement.edge_parameters[prefix])
        classes = parameters.edge_classes(prefix, symbols)
        table = ParameterTable(symbols, partial(parameters.on_edges, prefix), classes.examples)
        order = np.argsort(wiring.target, kind="stable")
        source, kinds = wiring.source[order], parameters.classes_at(prefix, classes, order)
        delays, degree = parameters.delays_at(prefix, order), wiring.in_degree
        if not self._blueprint.across_nodes:
            self.parameters[f"parameters {prefix}"] = table
            self.constants[f"edges {prefix}"] = np.stack(
                [source, kinds, delays], 1, dtype=np.int32
            )[None]
            return np.cumsum(degree) * EDGE_BYTES

        lanes, target = self.per_place, wiring.target[order]
        most = degree[self.padded].reshape(-1, lanes).max(axis=1)
        rank = np.arange(len(order)) - (np.cumsum(degree) - degree)[target]
        entry, lane = (np.cumsum(most) - most)[target // lanes] + rank, target % lanes
        size = entry_bytes(lanes, prefix in self._blueprint.arrangement.delayed)
        entries, by_lane = (np.zeros((most.sum(), n), np.int32) for n in (size // 4, lanes))
        by_lane[entry, lane], entries[entry, 2 + lane] = kinds, source
        entries[:, 0] = self._add(f"parameters {prefix}", table, by_lane)
        entries[:, 1] = np.bincount(entry, 2.0**lane, len(entries))
        if prefix in self._blueprint.arrangement.delayed:
            entries[entry, 2 + lanes + lane] = delays
        self.constants[f"edges {prefix}"] = entries[None]
        return np.cumsum(most) * size

    def common(self) -> tuple[tuple[str, tuple[Symbol, ...]], ...]:
        """As `Blueprint.common`."""
        parameters, found = self._parameters, []
        points = np.arange(parameters.batch.size)
        for name, table in self.parameters.items():
            if name.startswith("parameters") and 0 < len(table.examples) <= _FEW_CLASSES:
                symbols = [x for x in table.symbols if not parameters.is_scattered(x)]
                known = table.known(symbols, table.examples, Runs(points, points))
                values = map(np.atleast_2d, compute(symbols, known))
                runs = slice(None if self._blueprint.across_nodes else 1)
                pairs = zip(symbols, values, strict=True)
                found.append((name, tuple(x for x, v in pairs if (v == v[:1, runs]).all())))
        return tuple(found)

    @property
    def shape(self) -> Shape:
        parameters, nodes = self._parameters, range(self.places)
        wirings = {
            key: parameters.wirings[key] for key in self._blueprint.arrangement.edge_parameters
        }
        facts = [s for s in self._blueprint.classed if s.is_condition and s in parameters.facts]
        return Shape(
            self.places,
            tuple(
                (prefix, tuple(tuple(wiring.source[wiring.target == i].tolist()) for i in nodes))
                for prefix, wiring in wirings.items()
            ),
            tuple((fact, tuple(parameters.facts[fact].tolist())) for fact in facts),
        )
