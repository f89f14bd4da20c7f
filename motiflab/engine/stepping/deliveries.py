"""The code of a synapse, which walks only the edges of nodes that have had an event.

Its arrays, after the block axis, each under its name and the coupling's prefix:

    starts, targets      where each source's edges begin, sorted by delay; and their targets
    classes, delays      by edge, or by source where that decides them
    table                (class, parameter, run)
    state                (run, edge, variable), then the step to which they are up to date
    in starts, in edges  the edges into each target; `sources` gives their other ends
    flight               (event, Flight): events on their way, oldest first; `flying` counts them

Amounts reach a target in the order of the events, so their sum has the same bits in any layout.
"""

from enum import IntEnum

from motiflab.api.symbols import Symbol
from motiflab.api.vectors.code import INDEX, REAL, Cell, Val
from motiflab.engine.compiler.expressions import Expressions
from motiflab.engine.stepping.blueprint import positions, transmission_parameters
from motiflab.engine.stepping.node_code import WORD, NodeCode, word
from motiflab.engine.tracing.equations import CHANNEL, DT, ELAPSED, Reaction, Transmission

_ARRAYS = ("starts", "targets", "classes", "delays", "table", "flight", "flying")
_AT_ONCE = 8
_INWARD = ("in starts", "in edges", "sources")


class Flight(IntEnum):
    """The columns of `flight`, in 32 bits."""

    SOURCE = 0
    RUN = 1
    AGE = 2
    NEXT_EDGE = 3


def reacts_to_targets(transmission: Transmission) -> bool:
    return any(transmission.on_event)


class Deliveries:
    """Writes one transmission's part of the step kernel."""

    def __init__(
        self,
        nodes: NodeCode,
        transmission: Transmission,
        classes_by_source: bool,
        delays_by_source: bool,
    ) -> None:
        self.nodes, self.code, self.transmission = nodes, nodes.code, transmission
        self.classes_by_source, self.delays_by_source = classes_by_source, delays_by_source
        names = _ARRAYS + _INWARD * reacts_to_targets(transmission)
        self.start = {n: self.code.array(f"{n} {transmission.prefix}").start for n in names}
        self.state = self.code.array(f"state {transmission.prefix}", 1)
        self.parameters = transmission_parameters(transmission)
        self.variables = positions(x for x, _ in transmission.start)
        self.runs = 1 if nodes.blueprint.across_nodes else self.code.width

    def _entry(self, name: str, index: Val) -> Val:
        return word(self.start[name] + index * 4)

    def _set_flight(self, index: Val, values: tuple[Val, ...]) -> None:
        for column, value in zip(Flight, values, strict=True):
            (self.start["flight"] + (index * len(Flight) + column) * 4).store(
                value.cast(WORD, "trunc")
            )

    def fire(self, node: Val, run: Val, slot: Val) -> None:
        code, flying = self.code, self.start["flying"]
        if reacts_to_targets(self.transmission):
            with code.loop(
                self._entry("in starts", node + 1), self._entry("in starts", node)
            ) as index:
                edge = self._entry("in edges", index)
                owner = self._entry("sources", edge) if self.classes_by_source else edge
                self._react(
                    self.transmission.on_event, self._load(owner, run), edge, node, run, slot
                )
        first = self._entry("starts", node)
        with code.when(first < self._entry("starts", node + 1)):
            self._set_flight(flying.load(INDEX), (node, run, code.index(0), first))
            flying.store(flying.load(INDEX) + 1)

    def arrive(self) -> None:
        """Serves the edges whose delay is over, and keeps the events that have others left."""
        code, kept = self.code, Cell(self.code.index(0))
        with code.loop(count := self.start["flying"].load(INDEX)) as index:
            source, run, age, first = (
                self._entry("flight", index * len(Flight) + column) for column in Flight
            )
            age, end = age + 1, self._entry("starts", source + 1)
            stop = self._due(source, age, first, end)
            with code.when(first < stop):
                following = (index + 1).call("smin", count - 1) * len(Flight) + Flight.NEXT_EDGE
                self._serve(source, run, first, stop, self._entry("flight", following) - first)
            with code.when(stop < end):
                self._set_flight(kept.get(), (source, run, age, stop))
                kept.set(kept.get() + 1)
        self.start["flying"].store(kept.get())

    def _serve(self, source: Val, run: Val, first: Val, stop: Val, ahead: Val) -> None:
        """Meanwhile fetches the next event's targets, which lie `ahead` edges further on."""
        shared = self._load(source, run) if self.classes_by_source else None
        middle, arrival = stop - (stop - first) % _AT_ONCE, self.transmission.on_arrival
        for begin, end, several in (first, middle, _AT_ONCE), (middle, stop, 1):
            with self.code.loop(end, begin, several) as edge:
                (self.start["targets"] + (edge + ahead) * 4).prefetch()
                edges = [edge + i for i in range(several)]
                for each, target in [(each, self._entry("targets", each)) for each in edges]:
                    parameters = self._load(each, run) if shared is None else shared
                    self._react(arrival, parameters, each, target, run, self.nodes.now)

    def _due(self, source: Val, age: Val, first: Val, end: Val) -> Val:
        """The first edge whose delay is not over."""
        if self.delays_by_source:
            return (self._entry("delays", source) <= age).select(end, first)
        stop, done = Cell(first), Cell(self._entry("delays", first) > age)
        with self.code.until(done):
            stop.set(stop.get() + 1)
            following = self._entry("delays", stop.get().call("smin", end - 1))
            done.set((stop.get() >= end) | (following > age))
        return stop.get()

    def _load(self, owner: Val, run: Val) -> dict[Symbol, Val]:
        """The parameters of an edge, or of a source's edges."""
        rows = self._entry("classes", owner) * (len(self.parameters) * self.runs) + run
        return {
            symbol: (self.start["table"] + (rows + row * self.runs) * 8).load(REAL)
            for symbol, row in self.parameters.items()
        }

    def _react(
        self,
        reaction: Reaction,
        parameters: dict[Symbol, Val],
        edge: Val,
        target: Val,
        run: Val,
        slot: Val,
    ) -> None:
        nodes, count = self.nodes, len(self.variables)
        own, step = self.state.at(run) + edge * (8 * (count + 1)), nodes.step.cast(REAL, "sitofp")

        def load(symbol: Symbol) -> Val:
            if symbol is ELAPSED:
                return ((step - (own + 8 * count).load(REAL)) * parameters[DT]).splat(1)
            if symbol.op == "target":
                return nodes.cell(symbol.args[0], slot, target, run).load(REAL).splat(1)
            return (parameters.get(symbol) or (own + 8 * self.variables[symbol]).load(REAL)).splat(
                1
            )

        value_of = Expressions(self.code, load, 1)
        amounts = [value_of(amount).lane(0) for _, amount in reaction.sends]
        changes = {x: value_of(value).lane(0) for x, value in reaction.changes}
        for (inboxes, _), amount in zip(reaction.sends, amounts, strict=True):
            inbox = nodes.cell(inboxes[0], slot, target, run)
            if len(inboxes) > 1:
                inbox += parameters[CHANNEL].cast(INDEX, "fptosi") * nodes.row_bytes()
            inbox.store(inbox.load(REAL) + amount)
        for x, value in changes.items():
            (own + 8 * self.variables[x]).store(value)
        if changes:
            (own + 8 * count).store(step)
