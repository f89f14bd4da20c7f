"""Code that computes the description's expressions at every node, with one run in each lane."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from motiflab.api.symbols import Symbol
from motiflab.api.vectors.code import INDEX, REAL, Cell, Type, Val
from motiflab.engine.compiler.expressions import Expressions
from motiflab.engine.compiler.kernel import Array, KernelCode
from motiflab.engine.stepping.blueprint import Blueprint, StreamKey, positions, stream_of
from motiflab.engine.stepping.rounds import Round
from motiflab.engine.tracing.equations import STEP, at_nodes, ends_in, undelayed

WORD = Type("i32")
EDGE_BYTES = 12
"""Of an entry of `edges`: the source, the class of its parameters and the delay, in 32 bits."""

Edge = tuple[Val, Callable[[Symbol], Val], Val | None]
"""Where an edge's parameters lie, how to load its `source` and `delayed`, and the lanes it has."""


def word(address: Val) -> Val:
    return address.load(WORD).cast(INDEX, "zext")


class NodeCode:
    """`place` is the node whose code is being written, and `now` the step's slot of the ring."""

    place: Val
    now: Val
    offset: Val
    """Of the step, since the call's first."""

    def __init__(
        self, blueprint: Blueprint, code: KernelCode, first_lane: Val | None = None
    ) -> None:
        """`code` may be narrower than a block, and then works on the lanes from `first_lane`."""
        self.blueprint, self.arrangement, self.code = blueprint, blueprint.arrangement, code
        self.first_lane, code.row_bytes = first_lane or code.index(0), 8 * blueprint.lanes
        self.ring, self.local = self.in_lanes(code.array("ring", 1)), self.rows("local")
        self.size, self.slots = code.number("size"), code.number("slots")
        self.place_count = code.number("place count")
        prefixes, signals = self.arrangement.edge_parameters, self.arrangement.signals.values()
        of_rows = ["parameters", "scattered", *(f"parameters {prefix}" for prefix in prefixes)]
        self.start = {
            name: self.rows(name) for name in (*of_rows, *(f"signal {i}" for i in signals))
        }
        for name in ("places", *(f"edges {prefix}" for prefix in prefixes)):
            self.start[name] = code.array(name).start
        self._streams = {
            key: (code.array(f"stream {index}", 2), code.first % code.number(f"kept {index}"))
            for index, key in enumerate(self.arrangement.streams)
        }
        self._classed, self._scattered = blueprint.classed, positions(blueprint.scattered)
        self._sums: dict[Symbol, Val] = {}
        rows = {f"parameters {prefix}": table for prefix, table in prefixes.items()}
        self._common = {
            (name, x): (self.start[name] + rows.get(name, self._classed)[x] * code.row_bytes)
            .load(REAL)
            .splat(code.width)
            for name, symbols in blueprint.common
            for x in symbols
        }

    def in_lanes(self, array: Array) -> Array:
        return array._replace(start=array.start + self.first_lane * 8)

    def rows(self, name: str) -> Val:
        return self.in_lanes(self.code.array(name)).start

    @property
    def step(self) -> Val:
        return self.code.first + self.offset

    def each_place(self) -> Iterator[Val]:
        with self.code.loop(self.place_count) as self.place:
            yield self.place

    def column(self, column: int, back: int = 0) -> Val:
        """The table begins with a row of zeros, so that every place has one before it."""
        columns = 1 + len(self.arrangement.signals) + len(self.arrangement.edge_parameters)
        entry = (self.place + (1 - back)) * columns + column
        return (self.start["places"] + entry * 8).load(INDEX)

    def row_of(self, variable: Symbol, slot: Val) -> tuple[Val, int, int]:
        """The array that holds a variable, its row there, and how many rows that has."""
        ring, local = self.arrangement.ring, self.arrangement.local
        if variable in ring:
            return self.ring.at(slot), ring[variable], len(ring)
        return self.local, local[variable], len(local)

    def address(self, variable: Symbol, slot: Val, place: Val | None = None) -> Val:
        start, row, rows = self.row_of(variable, slot)
        return start + ((place or self.place) * rows + row) * self.code.row_bytes

    def cell(self, variable: Symbol, slot: Val, node: Val, lane: Val) -> Val:
        """The address of one run's value at one node."""
        return self.address(variable, slot, node) + lane * 8

    def row_bytes(self) -> Val:
        """From one row of a state to the next."""
        return self.code.index(self.code.row_bytes)

    def present(self) -> Val | None:
        """The lanes that hold a node, unless all do."""
        return None

    def over_nodes(self, total: Val) -> Val:
        """The sum over the nodes, from the sum over the places."""
        return total

    def parameter(self, symbol: Symbol) -> Val:
        if common := self._common.get(("parameters", symbol)):
            return common
        if symbol in self._classed:
            return self.code.row(self.start["parameters"] + self.column(0), self._classed[symbol])
        own = self.place * (len(self._scattered) * self.code.row_bytes)
        return self.code.row(self.start["scattered"] + own, self._scattered[symbol])

    def expressions(self, slot: Val, given: dict[Symbol, Val]) -> Expressions:
        """At the current place, with the variables of a slot."""
        return Expressions(self.code, partial(self._load, slot, given))

    def _load(self, slot: Val, given: dict[Symbol, Val], symbol: Symbol) -> Val:
        code = self.code
        if (known := given.get(symbol) or self._sums.get(symbol)) is not None:
            return known
        if not symbol.varies:
            return self.parameter(symbol)
        if symbol is STEP:
            return code.time(self.step)
        if symbol.op == "signal":
            table = self.start[f"signal {self.arrangement.signals[symbol]}"]
            own = table + self.column(self.arrangement.column(symbol))
            return code.row(own + self.offset * code.row_bytes)
        if symbol.op in ("normal", "draw"):
            return self._random(*stream_of(symbol))
        return self.address(symbol, slot).load(code.vector)

    def _random(self, key: StreamKey, copy: int) -> Val:
        code, lanes = self.code, self.blueprint.noise_lanes
        if key in self.blueprint.silent:
            return code.full(0)
        element, size = ("double", 8) if key[0] == "uniform" else ("float", 4)
        stream, first = self._streams[key]
        row = stream.at(first + self.offset, code.index(copy)) + self.place * (size * lanes)
        if lanes == 1:
            number = row.load(Type(element))
        else:
            number = (row + self.first_lane * size).load(Type(element, code.width))
        number = number if element == "double" else number.to("double", "fpext")
        return number.splat(code.width) if lanes == 1 else number

    def prepared(self, roots: Sequence[Symbol]) -> Expressions:
        """`expressions` at the step's start, once the roots' sums over edges have been taken."""
        given: dict[Symbol, Val] = {}
        value_of = self.expressions(self.now, given)
        pending = [symbol for symbol in at_nodes(roots) if symbol.op == "gathered"]
        while pending:
            # One loop serves all sums of a coupling that wait for no other.
            waiting = set(pending)
            ready = [
                total
                for total in pending
                if total.value == pending[0].value and waiting.isdisjoint(at_nodes([total])[:-1])
            ]
            given |= self._gather(ready, value_of)
            pending = [total for total in pending if total not in given]
        return value_of

    def _gather(self, totals: list[Symbol], value_of: Expressions) -> dict[Symbol, Val]:
        code, prefix = self.code, totals[0].value
        table = self.arrangement.edge_parameters[prefix]
        ends = ends_in(total.args[0] for total in totals)
        own = {end: value_of(end.args[0]) for end in ends if end.op == "target"}
        sums = {total: Cell(code.full(0)) for total in totals}

        def load(parameters: Val, from_source: Callable[[Symbol], Val], symbol: Symbol) -> Val:
            if symbol in sums:
                return sums[symbol].get()
            if not symbol.varies:
                common = self._common.get((f"parameters {prefix}", symbol))
                return common or code.row(parameters, table[symbol])
            return own.get(symbol) or from_source(symbol)

        for parameters, from_source, present in self.each_edge(prefix):
            on_edge = Expressions(code, partial(load, parameters, from_source))
            for total, cell in sums.items():
                new = on_edge(total + total.args[0])
                cell.set(present.select(new, cell.get()) if present else new)
        return {total: cell.get() for total, cell in sums.items()}

    def entries(self, prefix: str, size: int) -> Iterator[Val]:
        """The address of each entry of a coupling's edges into the current place."""
        column = self.arrangement.column(prefix)
        with self.code.loop(self.column(column), self.column(column, back=1), size) as offset:
            yield self.start[f"edges {prefix}"] + offset

    def edge_parameters(self, prefix: str, kind: Val) -> Val:
        size = len(self.arrangement.edge_parameters[prefix]) * self.code.row_bytes
        return self.start[f"parameters {prefix}"] + kind * size

    def each_edge(self, prefix: str) -> Iterator[Edge]:
        for entry in self.entries(prefix, EDGE_BYTES):

            def from_source(symbol: Symbol, entry: Val = entry) -> Val:
                return self.code.row(self.address(*self.read(symbol, entry + 8), word(entry)))

            yield self.edge_parameters(prefix, word(entry + 4)), from_source, None

    def read(self, symbol: Symbol, delay: Val) -> tuple[Symbol, Val]:
        """The variable and the slot of a `source` or `delayed`, given the delay's address."""
        if symbol.op == "source":
            return symbol.args[0], self.now
        slot = self.now - (word(delay) - symbol.value[2]).call("smax", 0)
        return undelayed(symbol), (slot < 0).select(slot + self.slots, slot)

    def run_rounds(self, rounds: Sequence[Round]) -> None:
        for each in rounds:
            totals = {leaf: Cell(self.code.full(0)) for leaf, _ in each.summed}
            for _ in self.each_place():
                value_of, present = self.prepared(each.roots), self.present()
                for leaf, value in each.stored:
                    self.address(leaf, self.now).store(value_of(value))
                for leaf, value in each.summed:
                    term = present.select(value_of(value), 0.0) if present else value_of(value)
                    totals[leaf].set(totals[leaf].get() + term)
            self._sums |= {leaf: self.over_nodes(cell.get()) for leaf, cell in totals.items()}


class AcrossNodes(NodeCode):
    """The same for one run, with consecutive nodes in the lanes.

    An entry of `edges` holds one edge into each of a place's nodes: their sources and delays, the
    class of their parameters, and a bit for each node that has one. So a node adds up its edges in
    the same order as in the other layout.
    """

    def __init__(self, blueprint: Blueprint, code: KernelCode) -> None:
        super().__init__(blueprint, code)
        self._plane = self.code.number("plane")

    def address(self, variable: Symbol, slot: Val, place: Val | None = None) -> Val:
        return self.cell(variable, slot, (place or self.place) * self.code.width, self.place)

    def cell(self, variable: Symbol, slot: Val, node: Val, lane: Val) -> Val:
        start, row, _ = self.row_of(variable, slot)
        return start + self._plane * row + node * 8

    def row_bytes(self) -> Val:
        return self._plane

    def present(self) -> Val:
        width = self.code.width
        left = (self.size - self.place * width).call("smin", width)
        return ((self.code.index(1) << left) - 1).conditions(width)

    def over_nodes(self, total: Val) -> Val:
        lanes = [total.lane(lane) for lane in range(self.code.width)]
        return sum(lanes[1:], lanes[0]).splat(self.code.width)

    def each_edge(self, prefix: str) -> Iterator[Edge]:
        code, width = self.code, self.code.width
        for entry in self.entries(prefix, entry_bytes(width, prefix in self.arrangement.delayed)):

            def from_source(symbol: Symbol, entry: Val = entry) -> Val:
                values = code.full(0)
                for lane in range(width):
                    variable, slot = self.read(symbol, entry + 4 * (2 + width + lane))
                    source = self.cell(variable, slot, word(entry + 4 * (2 + lane)), slot)
                    values = values.with_lane(lane, source.load(Type("double")))
                return values

            present = word(entry + 4).conditions(width)
            yield self.edge_parameters(prefix, word(entry)), from_source, present


def entry_bytes(width: int, has_delays: bool) -> int:
    """Across the nodes: the class, the bits, the sources, and any delays."""
    return 4 * (2 + width * (1 + has_delays))
