"""Everything that shapes the step kernel, and the order of things in its arrays.

The arrays, after the block axis. A *place* is a node, or across the nodes 8 of them.

    ring        (slot, *state)             what edges read; step k starts from slot k % slots
    local       (*state)                   the other variables, and what rounds store
    places      (place, column)            offsets: of its parameters, signals and edges' ends
    parameters  (class, parameter, lane)   and `scattered` (place, parameter, lane)
    edges K     (entry, …)                 and `parameters K`, for the coupling K
    signal K    (class, step, lane)        for this call's steps
    stream K    (step, copy, node, lane)   random numbers, for `kept K` steps
    armed       (place,)                   one bit per lane
    poison      (lane,)                    turns NaN when a reset hides a divergence
    events      (event, 2)                 step and train; `room[0]` counts them
    trace K     Timeline                   the observed leaves

A state is (node, row, lane), or across the nodes (row, node), with rows `plane` bytes apart.
"""

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from motiflab.api.symbols import Symbol, inputs_of, walk
from motiflab.engine.stepping.rounds import in_rounds
from motiflab.engine.tracing.equations import (
    CHANNEL,
    DT,
    HELD_UNTIL,
    Transmission,
    at_nodes,
    of_op,
    undelayed,
)
from motiflab.engine.tracing.step import Step

StreamKey = tuple[object, ...]
"""The law, "normal" or "uniform", and whose numbers they are."""


def stream_of(leaf: Symbol) -> tuple[StreamKey, int]:
    """The stream that a `normal` or a `draw` comes from, and which of its copies it is."""
    if leaf.op == "normal":
        return ("normal", leaf.value[0]), leaf.value[1]
    return leaf.value, 0


def positions(ordered: Iterable[Symbol]) -> dict[Symbol, int]:
    return {symbol: position for position, symbol in enumerate(dict.fromkeys(ordered))}


def steady_inputs(roots: Iterable[Symbol]) -> list[Symbol]:
    return [symbol for symbol in inputs_of(roots) if not symbol.varies]


def transmission_parameters(transmission: Transmission) -> dict[Symbol, int]:
    sends = (*transmission.on_arrival.sends, *transmission.on_event.sends)
    has_channels = any(len(inboxes) > 1 for inboxes, _ in sends)
    return positions([DT, *steady_inputs(transmission.roots), *[CHANNEL] * has_channels])


class Storage:
    """The rows and columns that a step, and the screen that watches it, need."""

    def __init__(self, step: Step, screen: Symbol | None) -> None:
        self.step, self.screen = step, screen
        self.rounds, self.last = in_rounds(step.roots)
        self.screen_rounds, self.screen_last = in_rounds([] if screen is None else [screen])
        every = [*self.rounds, *self.screen_rounds]
        roots = [*(x for each in every for x in each.roots), *self.last, *self.screen_last]
        roots += step.firing.roots if step.firing else []
        nodal = at_nodes(roots)

        terms: dict[str, list[Symbol]] = {}
        for gathered in (symbol for symbol in nodal if symbol.op == "gathered"):
            terms.setdefault(gathered.value, []).append(gathered.args[0])
        self.edge_parameters = {key: positions(steady_inputs(each)) for key, each in terms.items()}
        self.delayed = {key for key, each in terms.items() if of_op("delayed", each)}
        read = {end.args[0] for end in of_op("source", roots)}
        read |= set(map(undelayed, of_op("delayed", roots)))

        variables = [x for x, _ in step.advanced]
        variables += [HELD_UNTIL] * (HELD_UNTIL in set(walk(roots)))
        # A synapse finds the inbox of a channel by counting from the first.
        variables.sort(key=lambda x: (1, *x.value) if x.op == "inbox" else (0,))
        self.ring = positions(x for x in variables if x in read)
        self.lasting = positions(x for x in variables if x not in read)
        self.local = positions([*self.lasting, *(x for each in every for x, _ in each.stored)])
        self.node_parameters = [s for s in nodal if not s.varies and s.op != "constant"]
        self.signals = positions(symbol for symbol in nodal if symbol.op == "signal")
        self.streams: dict[StreamKey, int] = {}
        """Each with the number of its copies."""
        for key, copy in (stream_of(s) for s in nodal if s.op in ("normal", "draw")):
            self.streams[key] = max(copy + 1, self.streams.get(key, 0))

    @property
    def has_totals(self) -> bool:
        return any(each.summed for each in self.rounds)

    def column(self, of: Symbol | str) -> int:
        """In `places`, of a signal or a coupling. The first is that of the parameters."""
        if isinstance(of, str):
            return 1 + len(self.signals) + list(self.edge_parameters).index(of)
        return 1 + self.signals[of]


arrangement_of = cache(Storage)


class Blueprint(NamedTuple):
    """It holds no parameter values or wiring, so it names a kernel."""

    arrangement: Storage
    lanes: int
    across_nodes: bool
    observed: tuple[Symbol, ...]
    scattered: tuple[Symbol, ...]
    """The parameters that have a value for each node, and so no class."""
    by_source: tuple[tuple[bool, bool], ...]
    """For each transmission: whether the source decides an edge's parameters, and its delay."""
    noise_lanes: int
    """1 if all lanes hold one trial, and so read the same random numbers; otherwise `lanes`."""
    common: tuple[tuple[str, tuple[Symbol, ...]], ...] = ()
    """By table, the parameters with one value in a whole block, which one register holds."""
    silent: tuple[StreamKey, ...] = ()
    """The streams that are not read, since their numbers would be multiplied by 0."""

    @property
    def classed(self) -> dict[Symbol, int]:
        scattered = set(self.scattered)
        return positions(x for x in self.arrangement.node_parameters if x not in scattered)
