"""The one description of a run, which the kernel, the reference and the analyses all read.

It holds no parameter values or wiring. Besides arithmetic, its symbols are:

    parameter                  a field, or a fact of the network; `Parameters` gives the values
    variable, gate, noise      a node's state: its model's, a coupling's, a noise's
    normal, draw               the step's random numbers
    signal(e)                  e, a function of `time` and parameters alone
    total(e)                   the sum of e over the nodes
    gathered(term)             the sum of `term` over one coupling's edges into the node
      source(e), target(e)     within a term: e at either end of the edge
      delayed                  within a term: a variable of the source, one delay ago
"""

from collections.abc import Container, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from motiflab.api.symbols import Symbol, derivative, lift, node, substitute, walk

DT = node("parameter", value=("sim", "dt"))
STEP = node("step")
"""The number of the step that is being taken."""
TIME = node("time", value=0.0)
"""Its value is the share of the step that has passed."""
ELAPSED = node("elapsed")
"""The time since an edge's variables were last brought up to date."""
HELD_UNTIL = node("clock", value="held_until")
"""The variable that holds the step at which a node's refractory time ends."""
ZERO, ONE, TRUE, FALSE = lift(0.0), lift(1.0), lift(True), lift(False)

SUMS = ("gathered", "total")
LINEAR = (*SUMS, "source", "target")
"""A derivative passes through these."""

EDGE = "#edge"
"""Stands for a part's prefix in the parameters that the wiring gives."""
WEIGHT, SHARE, CHANNEL = (
    node("parameter", value=(EDGE, n)) for n in ("weight", "share", "channel")
)
INHIBITORY, MIRRORED, INSTANT = (
    node("parameter", value=(EDGE, name), condition=True)
    for name in ("inhibitory", "mirrored", "instant")
)

Pairs = tuple[tuple[Symbol, Symbol], ...]
"""Variables, each with an expression."""


class Kick(NamedTuple):
    """What one noise adds to one variable in a step."""

    variable: Symbol
    size: Symbol
    normal: Symbol | None
    """The normal to which it is proportional, if it is white noise."""
    is_diffusion: bool
    is_silent: bool
    """Whether its amplitude is 0 at every node and point."""
    culprit: str


class Firing(NamedTuple):
    """When a node has an event, and what follows; all read the state after the step."""

    fires: Symbol
    rearms: Symbol | None
    """None if every node is always armed."""
    reset: Pairs
    top: Symbol | None
    """What traces show of the signal on an event's step, if not its value after the reset."""
    checksum: Symbol
    """Not finite if the reset hides a divergence."""

    @property
    def roots(self) -> list[Symbol]:
        singles = self.fires, self.rearms, self.top, self.checksum
        return [*(x for x in singles if x is not None), *(value for _, value in self.reset)]


class Reaction(NamedTuple):
    """What happens on one edge at an arrival, or at an event of its target."""

    changes: Pairs
    """The edge's own variables afterwards."""
    sends: tuple[tuple[tuple[Symbol, ...], Symbol], ...]
    """Amounts for the target, each with the inbox of every channel."""


class Transmission(NamedTuple):
    """The event-driven side of one synapse."""

    prefix: str
    start: Pairs
    """The variables that are kept for each edge."""
    aged: Pairs
    """Their values after `ELAPSED`."""
    on_arrival: Reaction
    on_event: Reaction

    @property
    def roots(self) -> list[Symbol]:
        reactions = self.on_arrival, self.on_event
        return [value for each in reactions for _, value in (*each.changes, *each.sends)]


class Equations(NamedTuple):
    """The terms of every population, coupling, stimulus and noise, for one node."""

    slopes: Pairs
    """The derivative of each variable of the models and couplings. The signal comes first."""
    late: tuple[Symbol, ...]
    """Gates that advance from the models' new values."""
    updates: Pairs
    """Next values, on the nodes where `is_map` holds."""
    is_map: Symbol
    kicks: tuple[Kick, ...]
    memory: Pairs
    """The noises' own variables, one step later."""
    inboxes: Pairs
    """Variables, each with one that gathers what arrives for it during a step."""
    bounds: tuple[tuple[Symbol, Symbol, Symbol], ...]
    is_held: Symbol
    """Whether the signal is held, in a refractory time."""
    firing: Firing | None
    transmissions: tuple[Transmission, ...]
    in_use: Pairs
    """Variables that mean something only on some nodes, each with that condition."""

    @property
    def moving(self) -> list[Symbol]:
        """The variables that have an equation. Any other only keeps count, as of turns."""
        changes = [*self.slopes, *self.updates, *((k.variable, k.size) for k in self.kicks)]
        return list(dict.fromkeys(x for x, change in changes if change is not ZERO))


def where(condition: Symbol, then: Any, otherwise: Any) -> Symbol:
    then, otherwise = lift(then), lift(otherwise)
    return then if then is otherwise else lift(np.where(condition, then, otherwise))


def total_of(terms: Iterable[Symbol]) -> Symbol:
    return lift(sum(terms, ZERO))


def of_op(op: str, roots: Iterable[Symbol]) -> list[Symbol]:
    return [symbol for symbol in walk(roots) if symbol.op == op]


def reads(roots: Iterable[Symbol], leaves: Iterable[Symbol]) -> bool:
    return not set(leaves).isdisjoint(walk(roots))


def delayed(variable: Symbol, steps_later: int = 0) -> Symbol:
    """A leaf, so that a scheme's trial states cannot reach into the past."""
    return node("delayed", value=(variable.op, variable.value, steps_later))


def undelayed(leaf: Symbol) -> Symbol:
    return node(leaf.value[0], value=leaf.value[1])


def is_end(symbol: Symbol) -> bool:
    return symbol.op in ("source", "target")


def ends_in(terms: Iterable[Symbol]) -> list[Symbol]:
    return [symbol for symbol in walk(terms, is_end) if is_end(symbol)]


def at_nodes(roots: Iterable[Symbol], stop: Container[Symbol] = ()) -> list[Symbol]:
    """The symbols under `roots` that have a value at a node, arguments first.

    What does not vary counts as one leaf, and so does a `signal`.
    """
    found: dict[Symbol, None] = {}

    def is_closed(symbol: Symbol) -> bool:
        known = symbol in found or symbol in stop or not symbol.varies
        return known or symbol.op in ("gathered", "signal")

    def visit(roots: Iterable[Symbol]) -> None:
        for symbol in walk(roots, is_closed):
            if symbol.op == "gathered" and symbol not in found and symbol not in stop:
                visit([end.args[0] for end in ends_in(symbol.args)])
            found[symbol] = None

    visit(roots)
    return list(found)


def slopes_along(
    roots: Iterable[Symbol], tangents: Mapping[Symbol, Symbol], through: Container[str] = LINEAR
) -> list[Symbol]:
    """The derivative, passing through the ends and sums that `through` names."""
    found = derivative(roots, tangents, through)
    plain = (end for end in walk(found) if is_end(end) and end.args[0].op == "constant")
    return substitute(found, {end: end.args[0] for end in plain})


def local_slopes(roots: Iterable[Symbol], tangents: Mapping[Symbol, Symbol]) -> list[Symbol]:
    """The derivative when a node's own variables change, and those of the others do not."""
    return slopes_along(roots, tangents, ("gathered", "target"))


def vanishes(expression: Symbol, variables: Iterable[Symbol]) -> bool:
    """Whether it is 0 by its form wherever the variables are."""
    zeros = set(variables)

    def is_zero(symbol: Symbol) -> bool:
        if symbol in zeros or symbol is ZERO:
            return True
        if symbol.op in ("add", "subtract", "negative"):
            return all(map(is_zero, symbol.args))
        if symbol.op == "where":
            return all(map(is_zero, symbol.args[1:]))
        if symbol.op == "multiply":
            return any(map(is_zero, symbol.args))
        return symbol.op == "divide" and is_zero(symbol.args[0])

    return is_zero(expression)
