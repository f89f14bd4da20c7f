"""One whole step of one node: the scheme's formula, and all that is applied around it."""

from functools import cache
from typing import Any, NamedTuple

from motiflab.api.symbols import Symbol, substitute, walk
from motiflab.engine.tracing.equations import (
    DT,
    ZERO,
    Equations,
    Firing,
    Pairs,
    Transmission,
    total_of,
    where,
)
from motiflab.engine.tracing.terms import TracedTerms, Vector


class Step(NamedTuple):
    """In order: what is due arrives, the variables advance, events are tested for and reset."""

    advanced: Pairs
    """Each variable before any reset, from the state at the start. The signal comes first."""
    shown: Pairs
    """Leaves that are observed like variables, from the state at the start."""
    firing: Firing | None
    transmissions: tuple[Transmission, ...]
    start: Pairs = ()
    """Of the variables that the step adds to the description's."""

    @property
    def roots(self) -> list[Symbol]:
        return [value for _, value in (*self.advanced, *self.shown)]


@cache
def step_of(
    equations: Equations,
    scheme: Any,
    observed_gates: tuple[Symbol, ...],
    sums: tuple[tuple[Symbol, tuple[Symbol, ...]], ...],
) -> Step:
    """`sums` are leaves to show, each with the variables that it adds up."""
    terms = TracedTerms(equations)
    new = dict(zip(terms.variables, terms.apply(scheme), strict=True))
    kicks = terms.noise(Vector(terms.variables)).entries
    for (x, update), kick in zip(equations.updates, kicks, strict=False):
        new[x] = where(equations.is_map, update + kick, new[x])
    for x, arrived in equations.inboxes:
        new[x] = new[x] + arrived
    new = dict(zip(new, terms.constrained(list(new.values())), strict=True))

    slopes, of_models = dict(equations.slopes), {x: new[x] for x in new if x.op == "variable"}
    for gate in equations.late:
        new[gate] = gate + DT * substitute([slopes[gate]], of_models)[0]
    for gate, is_read in equations.in_use:
        # A gate that no edge reads and nobody looks at need not move.
        if gate.op == "gate" and not observed_gates:
            new[gate] = where(is_read, new[gate], gate)
    new |= equations.memory
    new |= {x: ZERO for x in walk(inbox for _, inbox in equations.inboxes) if x.op == "inbox"}
    shown = tuple((leaf, total_of(new[x] for x in parts)) for leaf, parts in sums)
    return Step(tuple(new.items()), shown, equations.firing, equations.transmissions)
