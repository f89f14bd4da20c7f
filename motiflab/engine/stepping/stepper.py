"""The kernel that advances a block of runs.

Its arguments, after the block axis:

    ring      (slot, node, variable, lane)  what edges read; step k starts from slot k % slots,
                                            and one more slot holds Heun's predictor
    local     (node, variable, lane)        the other variables, then their predictors
    nodes     (node, NodeColumn)            and `edges` (edge, EdgeColumn), sorted by target
    node_parameters, edge_parameters        (class, parameter, lane)
    normals   (step, noisy variable, node, lane), float32, for `kept` steps
    stimulus  (class, step, lane)           for this call's steps, and one more
    armed     (node,)                       one bit per lane
    poison    (lane,)                       turns NaN when a reset hides a divergence
    events    (event, 2)                    step and train; `room[0]` counts them
    trace0…   Timeline                      the observed variables
"""

from collections.abc import Iterator
from enum import IntEnum
from functools import cache, cached_property, partial
from typing import NamedTuple

from motiflab.api import symbols
from motiflab.api.symbols import Symbol, inputs_of
from motiflab.engine.compiler.code import INDEX, Cell, Type, Val
from motiflab.engine.compiler.expressions import Expressions
from motiflab.engine.compiler.kernel import Kernel, KernelCode
from motiflab.engine.tracing.system import STIMULUS, Equations

HELD_UNTIL = symbols.node("held_until")
"""The variable that holds the step at which a node's refractory time ends."""


class NodeColumn(IntEnum):
    PARAMETERS = 0
    """In bytes, as are the next two."""
    EDGES_END = 1
    STIMULUS = 2
    NEEDS_GATES = 3


class EdgeColumn(IntEnum):
    SOURCE = 0
    """In bytes, as is the next."""
    PARAMETERS = 1
    DELAY = 2


class Scheme(NamedTuple):
    """Everything that shapes the kernel."""

    equations: Equations
    heun: bool
    delayed: bool
    observed: tuple[Symbol, ...]


class Layout:
    """The order of variables and parameters in the kernel's arrays."""

    def __init__(self, equations: Equations) -> None:
        self.equations = equations
        read = inputs_of(equations.of_edge)
        sources = {s.args[0] for s in read if s.op in ("source", "delayed")}
        variables = [x for x, _ in (*equations.model, *equations.gates, *equations.noise)]
        variables += [] if equations.refractory_steps is None else [HELD_UNTIL]
        self.ring = _positions([x for x in variables if x in sources])
        self.local = _positions([x for x in variables if x not in sources])
        self.node_parameters = _positions([s for s in inputs_of(equations.of_node) if not s.varies])
        self.edge_parameters = _positions([s for s in read if not s.varies])

    @cached_property
    def is_stimulated(self) -> bool:
        return STIMULUS in set(inputs_of(self.equations.of_node))


def _positions(ordered: list[Symbol]) -> dict[Symbol, int]:
    return {symbol: position for position, symbol in enumerate(ordered)}


layout_of = cache(Layout)


class Copy(NamedTuple):
    """One copy of all variables: where its slot of the ring starts, and its local rows."""

    ring: Val
    local_offset: int


@cache
def step_kernel(scheme: Scheme, width: int) -> Kernel:
    return Stepper(scheme, width).build()


class Stepper:
    def __init__(self, scheme: Scheme, width: int) -> None:
        self.scheme, self.equations = scheme, scheme.equations
        self.layout = layout_of(scheme.equations)
        self.code = code = KernelCode(width)
        self.ring, self.normals = code.array("ring", 1), code.array("normals", 2)
        names = "local nodes edges node_parameters edge_parameters stimulus armed poison"
        self.start = {name: code.array(name).start for name in [*names.split(), "events", "room"]}
        self.size, self.slots = code.number("size"), code.number("slots")
        self.transient, self.normal_row = code.number("transient"), code.first % code.number("kept")
        self.guess = Copy(self.ring.at(self.slots), len(self.layout.local))
        self.traces = {x: code.timeline(f"trace{i}") for i, x in enumerate(scheme.observed)}

    def build(self) -> Kernel:
        code = self.code
        slot = Cell(code.first % self.slots)
        with code.loop(code.count) as offset:
            now = slot.get()
            later = (now + 1).equals(self.slots).select(0, now + 1)
            old, new = Copy(self.ring.at(now), 0), Copy(self.ring.at(later), 0)
            self._step(offset, old, new, now, later)
            slot.set(later)
        return code.finish()

    def _step(self, offset: Val, old: Copy, new: Copy, now: Val, later: Val) -> None:
        self.offset, self.step = offset, self.code.first + offset
        if self.scheme.heun:
            self._stage(old, self.guess, now, offset, finishes=False)
            self._stage(self.guess, new, later, offset + 1, averaged_with=old)
        else:
            self._stage(old, new, now, offset)

    def _each_node(self) -> Iterator[Val]:
        self._edge_start = Cell(self.code.index(0))
        with self.code.loop(self.size) as node:
            yield node

    def _each_edge(self) -> Iterator[list[Val]]:
        """The columns of each edge into the current node."""
        stop = self._column(NodeColumn.EDGES_END)
        with self.code.loop(stop, self._edge_start.get(), 8 * len(EdgeColumn)) as edge:
            yield [(self.start["edges"] + edge + 8 * column).load(INDEX) for column in EdgeColumn]
        self._edge_start.set(stop)

    def _source_address(self, copy: Copy, source: Val, variable: Symbol) -> Val:
        return copy.ring + source + self.layout.ring[variable] * self.code.row_bytes

    def _armed_address(self) -> Val:
        return self.start["armed"] + self.node * 8

    def _stage(
        self,
        old: Copy,
        new: Copy,
        slot: Val,
        stimulus_row: Val,
        *,
        finishes: bool = True,
        averaged_with: Copy | None = None,
    ) -> None:
        """Every node takes an Euler step from `old` to `new`."""
        code, equations = self.code, self.equations
        for node in self._each_node():
            self.node = node
            self.parameters = self.start["node_parameters"] + self._column(NodeColumn.PARAMETERS)
            given = self._sum_edges(old, slot)
            if self.layout.is_stimulated:
                table = self.start["stimulus"] + self._column(NodeColumn.STIMULUS)
                given[STIMULUS] = code.row(table + stimulus_row * code.row_bytes)
            value_of = self._expressions(old, given)

            def stepped(x: Symbol, value: Val) -> Val:
                if averaged_with is None:
                    return value
                return (self._address(averaged_with, x).load(code.vector) + value) * 0.5

            # Gates go first, since they read the model's variables and those may change in place.
            if equations.gates:
                with code.when(self._column(NodeColumn.NEEDS_GATES).differs(0)):
                    inner = value_of.branch()
                    gates = {x: stepped(x, inner(value)) for x, value in equations.gates}
                    self._keep(new, gates, finishes)
            results = {x: stepped(x, value_of(value)) for x, value in equations.model}
            held = None
            if equations.refractory_steps is not None:
                held = code.time(self.step) < self._address(old, HELD_UNTIL).load(code.vector)
                first = equations.model[0][0]
                before = self._address(averaged_with or old, first).load(code.vector)
                results[first] = held.select(before, results[first])
            if averaged_with is None:
                results |= {x: value_of(value) for x, value in equations.noise}
            self._keep(new, results, finishes)
            if finishes and equations.fires is not None:
                self._fire(new, self._expressions(new, results), equations.fires, held)

    def _column(self, column: NodeColumn) -> Val:
        return (self.start["nodes"] + (self.node * len(NodeColumn) + column) * 8).load(INDEX)

    def _address(self, copy: Copy, variable: Symbol) -> Val:
        ring, local, row_bytes = self.layout.ring, self.layout.local, self.code.row_bytes
        if variable in ring:
            return copy.ring + (self.node * len(ring) + ring[variable]) * row_bytes
        # The noise and the refractory clock have no predictor.
        offset = copy.local_offset if variable.op in ("variable", "gate") else 0
        rows = len(local) * (2 if self.scheme.heun else 1)
        return self.start["local"] + (self.node * rows + (offset + local[variable])) * row_bytes

    def _expressions(self, copy: Copy, given: dict[Symbol, Val]) -> Expressions:
        code = self.code

        def load(symbol: Symbol) -> Val:
            if symbol in given:
                return given[symbol]
            if not symbol.varies:
                return code.row(self.parameters, self.layout.node_parameters[symbol])
            if symbol.op == "normal":
                row = self.normals.at(self.normal_row + self.offset, code.index(symbol.value))
                z = (row + self.node * (4 * code.width)).load(Type("float", code.width))
                return z.to("double", "fpext")
            return self._address(copy, symbol).load(code.vector)

        return Expressions(code, load)

    def _sum_edges(self, old: Copy, slot: Val) -> dict[Symbol, Val]:
        code = self.code
        own = [s for s in inputs_of(self.equations.of_edge) if s.op == "variable"]
        given = {x: self._address(old, x).load(code.vector) for x in own}
        sums = {total: Cell(code.full(0)) for total, _ in self.equations.currents}
        for edge in self._each_edge():
            value_of = Expressions(code, partial(self._edge_input, old, slot, edge, given, sums))
            for total, term in self.equations.currents:
                sums[total].set(value_of(total + term))
        return given | {total: cell.get() for total, cell in sums.items()}

    def _edge_input(
        self,
        old: Copy,
        slot: Val,
        edge: list[Val],
        given: dict[Symbol, Val],
        sums: dict[Symbol, Cell],
        symbol: Symbol,
    ) -> Val:
        source, parameters, delay = edge
        if symbol in sums:
            return sums[symbol].get()
        if symbol in given:
            return given[symbol]
        if not symbol.varies:
            table = self.start["edge_parameters"] + parameters
            return self.code.row(table, self.layout.edge_parameters[symbol])
        if symbol.op == "delayed" and self.scheme.delayed:
            earlier = (slot < delay).select(slot - delay + self.slots, slot - delay)
            old = Copy(delay.equals(0).select(old.ring, self.ring.at(earlier)), 0)
        return self.code.row(self._source_address(old, source, symbol.args[0]))

    def _keep(self, copy: Copy, values: dict[Symbol, Val], observes: bool) -> None:
        for variable, value in values.items():
            self._address(copy, variable).store(value)
            if observes:
                self._observe(variable, value)

    def _observe(self, variable: Symbol, value: Val) -> None:
        if variable in self.traces:
            (self.traces[variable].at(self.node) + self.offset * self.code.row_bytes).store(value)

    def _fire(self, new: Copy, value_of: Expressions, fires: Symbol, held: Val | None) -> None:
        code, equations = self.code, self.equations
        fired = (value_of(fires) if held is None else value_of(fires) & ~held).bits()
        if equations.rearms is not None:
            address = self._armed_address()
            armed = address.load(INDEX)
            fired &= armed
            address.store((armed ^ fired) | value_of(equations.rearms).bits())
        with code.when(fired.differs(0), rare=True):
            self._reset(new, fired.conditions(code.width))
            with code.when(self.step >= self.transient):
                self._list_events(fired)

    def _reset(self, new: Copy, fired: Val) -> None:
        code, equations = self.code, self.equations
        value_of = self._expressions(new, {})
        values = {x: fired.select(value_of(value), value_of(x)) for x, value in equations.reset}
        poison = code.row(self.start["poison"])
        for variable in values:
            poison = value_of(variable).fma(0.0, poison)
        self.start["poison"].store(poison)
        if equations.refractory_steps is not None:
            end = code.time(self.step) + 1.0 + value_of(equations.refractory_steps)
            values[HELD_UNTIL] = fired.select(end, value_of(HELD_UNTIL))
        first = equations.model[0][0]
        shown = values.get(first) or value_of(first)
        if equations.spike_top is not None:
            shown = fired.select(value_of(equations.spike_top), shown)
        self._keep(new, values, observes=True)
        self._observe(first, shown)

    def _list_events(self, fired: Val) -> None:
        code, room = self.code, self.start["room"]
        with code.lanes_in(fired) as lane:
            entry = self.start["events"] + room.load(INDEX) * 16
            entry.store(self.step - self.transient)
            (entry + 8).store((code.block * code.width + lane) * self.size + self.node)
            room.store(room.load(INDEX) + 1)
