"""The step kernel for a few nodes without delays: loops unrolled, and the state in registers.

It takes the same arguments as the general kernel, and gives the same bits.
"""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from motiflab.api.symbols import Symbol
from motiflab.engine.compiler.code import INDEX, Cell, Val
from motiflab.engine.compiler.kernel import Kernel
from motiflab.engine.stepping.stepper import Copy, EdgeColumn, NodeColumn, Scheme, Stepper

MOST_NODES = 3
"""Each wiring takes a compilation, and past three nodes there are too many."""


class Shape(NamedTuple):
    sources: tuple[tuple[int, ...], ...]
    """Of each node's incoming edges, in the order of the edge table."""
    needs_gates: tuple[int, ...]


@cache
def motif_kernel(scheme: Scheme, shape: Shape, width: int) -> Kernel:
    return _MotifStepper(scheme, shape, width).build()


class _MotifStepper(Stepper):
    def __init__(self, scheme: Scheme, shape: Shape, width: int) -> None:
        super().__init__(scheme, width)
        self._shape = shape
        self._cells: dict[tuple[Copy, int, Symbol], Cell] = {}
        self._columns: list[list[Val]] = []
        self._edges: list[list[list[Val]]] = []
        self._armed: list[Cell] = []

    def build(self) -> Kernel:
        code = self.code
        now, end = code.first % self.slots, (code.first + code.count) % self.slots
        old, new = Copy(self.ring.at(now), 0), Copy(self.ring.at(end), 0)
        self._load(old, new)
        with code.loop(code.count) as offset:
            self._step(offset, old, new, now, now)
            for (copy, position, x), cell in self._cells.items():
                if copy is new:
                    self._cells[old, position, x].set(cell.get())
        for _ in self._each_node():
            super()._armed_address().store(self._armed[self._position].get())
            for x in (*self.layout.ring, *self.layout.local):
                super()._address(new, x).store(self._cells[old, self._position, x].get())
        return code.finish()

    def _load(self, old: Copy, new: Copy) -> None:
        code, edge = self.code, self.start["edges"]
        for _ in self._each_node():
            columns = [Stepper._column(self, column) for column in NodeColumn]
            columns[NodeColumn.NEEDS_GATES] = code.index(self._shape.needs_gates[self._position])
            self._columns.append(columns)
            self._armed.append(Cell(super()._armed_address().load(INDEX)))
            self._edges.append([])
            for source in self._shape.sources[self._position]:
                parameters = (edge + 8 * EdgeColumn.PARAMETERS).load(INDEX)
                self._edges[-1].append([code.index(source), parameters, code.index(0)])
                edge += 8 * len(EdgeColumn)
            for x in (*self.layout.ring, *self.layout.local):
                value = code.row(super()._address(old, x))
                only = Cell(value)
                for copy in old, new, self.guess:
                    apart = x.op in ("variable", "gate")
                    self._cells[copy, self._position, x] = Cell(value) if apart else only

    def _each_node(self) -> Iterator[Val]:
        for position in range(len(self._shape.sources)):
            self._position, self.node = position, self.code.index(position)
            yield self.node

    def _each_edge(self) -> Iterator[list[Val]]:
        return iter(self._edges[self._position])

    def _column(self, column: NodeColumn) -> Val:
        return self._columns[self._position][column]

    def _address(self, copy: Copy, variable: Symbol) -> Val:
        return self._cells[copy, self._position, variable].address

    def _source_address(self, copy: Copy, source: Val, variable: Symbol) -> Val:
        return self._cells[copy, int(source.name), variable].address

    def _armed_address(self) -> Val:
        return self._armed[self._position].address
