"""The terms of couplings that act at every step."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from motiflab.api.coupling import Edge
from motiflab.api.plugin import State
from motiflab.api.symbols import Symbol, node, substitute
from motiflab.engine.tracing import equations
from motiflab.engine.tracing.calls import Caller
from motiflab.engine.tracing.draft import Draft, starting_values
from motiflab.engine.tracing.equations import ONE, TRUE, ZERO, of_op, where
from motiflab.engine.tracing.mean_field import summed_over_nodes
from motiflab.engine.tracing.populations import Populations
from motiflab.errors import UserError
from motiflab.sweep.batch import Part, Scattered

_V = node("variable", value="#v")
"""What a coupling calls `v`, until it is known which variable that is."""


def edge_of(draft: Draft, caller: Caller) -> tuple[Edge, dict[Symbol, Symbol]]:
    """Leaves to hand to the plugin, and what they stand for."""
    weight = equations.WEIGHT
    if draft.parameters.wirings[caller.prefix].share is not None:
        weight = weight * equations.SHARE
    leaves = [node("parameter", value=("#given", name)) for name in ("strength", "weight")]
    meanings = dict(zip(leaves, [caller.plugin.g * weight, weight], strict=True))
    return Edge(leaves[0], leaves[1], equations.INHIBITORY, equations.MIRRORED), meanings


def acted_on(draft: Draft, populations: Populations, part: Part[Any]) -> list[list[Symbol | None]]:
    """For each variable that the coupling acts on, that variable in each population."""
    if named := populations.named(part, draft.parameters.wirings[part.prefix].in_degree > 0):
        return [named]
    count = max(len(each.coupled) for each in populations) if part.plugin.every_variable else 1
    return [
        [each.coupled[index] if index < len(each.coupled) else None for each in populations]
        for index in range(count)
    ]


def as_one(populations: Populations, chosen: Sequence[Symbol | None]) -> Symbol:
    """Each population's variable as one expression; anything where it has none."""
    some = next(x for x in chosen if x is not None)
    return populations.merge([some if x is None else x for x in chosen])


def add_drive(
    draft: Draft,
    populations: Populations,
    part: Part[Any],
    chosen: Sequence[Symbol | None],
    current: Symbol,
) -> None:
    for x, is_there in populations.by_variable(chosen):
        draft.drives[x].append(where(is_there, current, 0.0))
        if part.general("variable") is None:
            nodes = [p.nodes for p, own in zip(populations, chosen, strict=True) if own is x]
            draft.must_drive[x] = np.any([*nodes, draft.must_drive.get(x, ~nodes[0] & nodes[0])], 0)


def add_coupling(draft: Draft, populations: Populations, part: Part[Any]) -> None:
    caller, wiring = draft.caller(part), draft.parameters.wirings[part.prefix]
    variables = acted_on(draft, populations, part)
    gates = _add_gates(draft, caller, part, as_one(populations, variables[0]))

    own = {"v": _V} | gates
    now = {key: node("source", x) for key, x in own.items()}
    then = {key: equations.delayed(x) for key, x in own.items()}
    edge, meanings = edge_of(draft, caller)
    source, target = State(then | {"now": State(now)}), State({"v": node("target", _V)})
    (traced,) = caller.call("current", 1, source, target, edge)
    refuse_draws(part, caller.traced)
    if not wiring.count:
        return
    for chosen in variables:
        v = as_one(populations, chosen)
        past = {then[key]: _past(draft, part, v if key == "v" else x) for key, x in own.items()}
        (term,) = substitute([traced], meanings | past | {_V: v})
        if (has_it := populations.merge([x is not None for x in chosen])) is not TRUE:
            term = where(node("source", where(has_it, ONE, ZERO)) > 0, term, 0.0)
        current = summed_over_nodes(draft.parameters, part.prefix, term)
        if current is None:
            current = node("gathered", term, value=part.prefix)
        add_drive(draft, populations, part, chosen, current)


def refuse_draws(part: Part[Any], traced: Iterable[Symbol]) -> None:
    if of_op("draw", traced):
        raise UserError(
            f"{part.plugin.culprit()}: a coupling cannot draw random numbers. Give one of its "
            f"parameters a distribution instead, as in {part.prefix}.g=uniform(0,1)."
        )


def _past(draft: Draft, part: Part[Any], x: Symbol) -> Symbol:
    """The source's x, one delay ago."""
    steps = draft.parameters.delays(part.prefix)[1]
    if not steps.any():
        return node("source", x)
    if x.args:
        raise UserError(
            f"{part.prefix}.delay: the models' coupled variables differ, so name one with "
            f"{part.prefix}.variable, or give each a coupling of its own."
        )
    if steps.all():
        return equations.delayed(x)
    return where(equations.INSTANT, node("source", x), equations.delayed(x))


def _add_gates(draft: Draft, caller: Caller, part: Part[Any], v: Symbol) -> dict[str, Symbol]:
    """The variables that the coupling keeps for each source node."""
    prefix = part.prefix
    gates = {name: node("gate", value=(prefix, name)) for name in caller.plugin.start}
    state = State({"v": _V} | gates)
    slopes = substitute(caller.call("drift", len(gates), state), {_V: v})
    resets = substitute(caller.call("reset", len(gates), state, optional=True), {_V: v})
    for symbol in of_op("parameter", slopes + resets):
        given = draft.parameters.given(symbol) if symbol.value[0] == prefix else []
        if any(len(s.selectors) == 2 or isinstance(value, Scattered) for s, value in given):
            key = f"{prefix}.{symbol.value[1]}"
            raise UserError(
                f"{key} belongs to the source node, whose edges share it. "
                f"Give it a number and at most one subscript, as in {key}_1."
            )
    initial = caller.initial() if gates and hasattr(caller.plugin, "initial") else {}
    draft.start |= {gates[name]: x for name, x in starting_values(caller, initial).items()}
    draft.gates |= dict(zip(gates.values(), slopes, strict=True))
    draft.resets |= dict(zip(gates.values(), resets, strict=False))
    if part.general("order") == "after":
        draft.late += gates.values()
    sends = draft.parameters.wirings[prefix].out_degree > 0
    for name, gate in gates.items():
        draft.recordable[draft.free_name(part, name)] = gate
        if (is_read := draft.parameters.fact(prefix, "sends", sends)) is not TRUE:
            draft.in_use[gate] = is_read
    return gates
