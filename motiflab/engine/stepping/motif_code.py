"""Node code for a few nodes without delays: loops unrolled, and the state in registers.

It takes the same arguments as the general code, and gives the same bits.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from motiflab.api.symbols import Symbol
from motiflab.api.vectors.code import Cell, Val
from motiflab.engine.compiler.kernel import KernelCode
from motiflab.engine.stepping.blueprint import Blueprint
from motiflab.engine.stepping.node_code import EDGE_BYTES, Edge, NodeCode, word

MOST_NODES = 3
"""Each wiring takes a compilation, and past three nodes there are too many."""


class Shape(NamedTuple):
    """What is compiled in."""

    size: int
    sources: tuple[tuple[str, tuple[tuple[int, ...], ...]], ...]
    """By coupling, of each node's incoming edges, in the order of its table."""
    conditions: tuple[tuple[Symbol, tuple[bool, ...]], ...]
    """Facts of the network, at each node."""


class MotifCode(NodeCode):
    """The slots `now` and `later` are two sets of cells."""

    def __init__(
        self, blueprint: Blueprint, code: KernelCode, first_lane: Val, shape: Shape
    ) -> None:
        super().__init__(blueprint, code, first_lane)
        self._size, self._sources = shape.size, dict(shape.sources)
        self._conditions = dict(shape.conditions)
        self._cells: dict[tuple[Val | None, int, Symbol], Cell] = {}
        self._columns: dict[tuple[int, int], Val] = {}
        self._edges: dict[tuple[str, int], list[tuple[int, Val]]] = {}

    @contextmanager
    def in_registers(self, later: Val) -> Iterator[None]:
        """Loads the state, and in the end stores it in the slot `later`."""
        code, arrangement = self.code, self.arrangement
        edges = {prefix: self.start[f"edges {prefix}"] for prefix in self._sources}
        for _ in self.each_place():
            position = self._position
            for column in range(1 + len(arrangement.signals)):
                self._columns[position, column] = super().column(column)
            for prefix, sources in self._sources.items():
                self._edges[prefix, position] = []
                for source in sources[position]:
                    parameters = self.edge_parameters(prefix, word(edges[prefix] + 4))
                    self._edges[prefix, position].append((source, parameters))
                    edges[prefix] += EDGE_BYTES
            for x in (*arrangement.ring, *arrangement.local):
                value = code.row(super().address(x, self.now))
                for slot in (self.now, later) if x in arrangement.ring else (None,):
                    self._cells[slot, position, x] = Cell(value)
        yield
        for _ in self.each_place():
            for x in (*arrangement.ring, *arrangement.lasting):
                super().address(x, later).store(code.row(self.address(x, self.now)))

    def turn_ring(self, later: Val) -> None:
        for (slot, position, x), cell in self._cells.items():
            if slot is later:
                self._cells[self.now, position, x].set(cell.get())

    def each_place(self) -> Iterator[Val]:
        for position in range(self._size):
            self._position, self.place = position, self.code.index(position)
            yield self.place

    def column(self, column: int, back: int = 0) -> Val:
        return self._columns[self._position, column]

    def address(self, variable: Symbol, slot: Val, place: Val | None = None) -> Val:
        position = int((place or self.place).name)
        return self._cells[
            slot if variable in self.arrangement.ring else None, position, variable
        ].address

    def parameter(self, symbol: Symbol) -> Val:
        if symbol in self._conditions:
            return self.code.full(self._conditions[symbol][self._position])
        return super().parameter(symbol)

    def each_edge(self, prefix: str) -> Iterator[Edge]:
        for source, parameters in self._edges[prefix, self._position]:

            def from_source(symbol: Symbol, source: int = source) -> Val:
                return self.code.row(
                    self.address(symbol.args[0], self.now, self.code.index(source))
                )

            yield parameters, from_source, None
