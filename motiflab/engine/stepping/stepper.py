"""The kernel that advances a block of runs."""

from functools import cache

from motiflab.api.symbols import Symbol
from motiflab.api.vectors.code import INDEX, Cell, Val
from motiflab.engine.compiler.expressions import Expressions
from motiflab.engine.compiler.kernel import Kernel, KernelCode
from motiflab.engine.compiler.native import doubles_in_registers
from motiflab.engine.stepping.blueprint import Blueprint
from motiflab.engine.stepping.deliveries import Deliveries
from motiflab.engine.stepping.motif_code import MOST_NODES, MotifCode, Shape
from motiflab.engine.stepping.node_code import AcrossNodes, NodeCode
from motiflab.engine.tracing.equations import Firing


def node_code(blueprint: Blueprint) -> NodeCode:
    return (AcrossNodes if blueprint.across_nodes else NodeCode)(
        blueprint, KernelCode(blueprint.lanes)
    )


@cache
def step_kernel(blueprint: Blueprint) -> Kernel:
    nodes = node_code(blueprint)
    code, stepper = nodes.code, _Stepper(nodes)
    slot = Cell(code.first % nodes.slots)
    with code.loop(code.count) as nodes.offset:
        nodes.now = slot.get()
        later = (nodes.now + 1).equals(nodes.slots).select(0, nodes.now + 1)
        stepper.step(later)
        slot.set(later)
    return code.finish()


@cache
def motif_kernel(blueprint: Blueprint, shape: Shape) -> Kernel:
    """It takes a strip of the lanes through all steps, then the next, so as to fit in registers."""
    strip = doubles_in_registers() // 16 * 2 ** (MOST_NODES - shape.size)
    code = KernelCode(min(blueprint.lanes, strip))
    with code.loop(code.index(blueprint.lanes), step=code.width) as first_lane:
        nodes = MotifCode(blueprint, code, first_lane, shape)
        stepper = _Stepper(nodes)
        nodes.now, later = code.first % nodes.slots, (code.first + code.count) % nodes.slots
        addresses = [stepper.armed + 8 * node for node in range(shape.size)]
        stepper.armed_cells = [Cell(address.load(INDEX) >> first_lane) for address in addresses]
        with nodes.in_registers(later), code.loop(code.count) as nodes.offset:
            stepper.step(later)
            nodes.turn_ring(later)
        own = code.index(2**code.width - 1) << first_lane
        for address, cell in zip(addresses, stepper.armed_cells, strict=True):
            address.store((address.load(INDEX) & ~own) | ((cell.get() << first_lane) & own))
    return code.finish()


class _Stepper:
    def __init__(self, nodes: NodeCode) -> None:
        self.nodes, self.code, self.arrangement = nodes, nodes.code, nodes.arrangement
        code, blueprint = nodes.code, nodes.blueprint
        self.armed, self.events, self.room = (
            code.array(n).start for n in ("armed", "events", "room")
        )
        self.poison = nodes.rows("poison")
        self.armed_cells: list[Cell] = []
        self.transient = code.number("transient")
        self.traces = {
            x: nodes.in_lanes(code.timeline(f"trace {i}")) for i, x in enumerate(blueprint.observed)
        }
        synapses = zip(self.arrangement.step.transmissions, blueprint.by_source, strict=True)
        self.deliveries = [Deliveries(nodes, each, *by_source) for each, by_source in synapses]

    def step(self, later: Val) -> None:
        nodes, step, last = self.nodes, self.arrangement.step, self.arrangement.last
        for deliveries in self.deliveries:
            deliveries.arrive()
        nodes.run_rounds(self.arrangement.rounds)
        for _ in nodes.each_place():
            value_of = nodes.prepared(last)
            # All are computed before any is stored, since they change in place.
            values = [value_of(root) for root in last]
            advanced = dict(zip((x for x, _ in step.advanced), values, strict=False))
            self._keep(advanced, later)
            for (leaf, _), value in zip(step.shown, values[len(advanced) :], strict=True):
                self._observe(leaf, value)
            if step.firing is not None:
                self._fire(step.firing, nodes.expressions(later, advanced), later)

    def _keep(self, values: dict[Symbol, Val], slot: Val) -> None:
        for variable, value in values.items():
            self.nodes.address(variable, slot).store(value)
            self._observe(variable, value)

    def _observe(self, leaf: Symbol, value: Val) -> None:
        nodes = self.nodes
        if leaf not in self.traces:
            return
        if nodes.blueprint.across_nodes:
            address = self.traces[leaf].at(nodes.place * self.code.width, nodes.offset)
        else:
            address = self.traces[leaf].at(nodes.place) + nodes.offset * self.code.row_bytes
        address.store(value)

    def _fire(self, firing: Firing, value_of: Expressions, slot: Val) -> None:
        code, nodes = self.code, self.nodes
        fired = value_of(firing.fires).bits()
        if firing.rearms is not None:
            cells = self.armed_cells
            address = (
                cells[int(nodes.place.name)].address if cells else self.armed + nodes.place * 8
            )
            armed = address.load(INDEX)
            fired &= armed
            address.store((armed ^ fired) | value_of(firing.rearms).bits())
        with code.when(fired.differs(0), rare=True):
            if present := nodes.present():
                fired &= present.bits()
            if self.deliveries:
                with code.lanes_in(fired) as lane:
                    for deliveries in self.deliveries:
                        deliveries.fire(*self._node_and_lane(lane), slot)
            self._reset(firing, fired.conditions(code.width), slot)
            with code.when(nodes.step >= self.transient):
                self._list_events(fired)

    def _node_and_lane(self, lane: Val) -> tuple[Val, Val]:
        """The node in a lane of the current place, and its run's place in the block."""
        if self.nodes.blueprint.across_nodes:
            return self.nodes.place * self.code.width + lane, self.code.index(0)
        return self.nodes.place, self.nodes.first_lane + lane

    def _reset(self, firing: Firing, fired: Val, slot: Val) -> None:
        value_of, signal = self.nodes.expressions(slot, {}), self.arrangement.step.advanced[0][0]
        values = {x: fired.select(value_of(value), value_of(x)) for x, value in firing.reset}
        checksum = fired.select(value_of(firing.checksum), 0.0)
        self.poison.store(checksum.fma(0.0, self.code.row(self.poison)))
        shown = values.get(signal) or value_of(signal)
        if firing.top is not None:
            shown = fired.select(value_of(firing.top), shown)
        self._keep(values, slot)
        self._observe(signal, shown)

    def _list_events(self, fired: Val) -> None:
        code, room = self.code, self.room
        runs = 1 if self.nodes.blueprint.across_nodes else self.nodes.blueprint.lanes
        with code.lanes_in(fired) as lane:
            node, run = self._node_and_lane(lane)
            entry = self.events + room.load(INDEX) * 16
            entry.store(self.nodes.step - self.transient)
            (entry + 8).store((code.block * runs + run) * self.nodes.size + node)
            room.store(room.load(INDEX) + 1)
