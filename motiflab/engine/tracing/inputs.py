"""The terms of stimuli and noises."""

from typing import Any

import numpy as np

from motiflab.api.plugin import State
from motiflab.api.stimulus import Stimulus
from motiflab.api.symbols import Symbol, derivative, node
from motiflab.engine.tracing.draft import Draft, starting_values
from motiflab.engine.tracing.equations import (
    DT,
    ONE,
    TIME,
    ZERO,
    Kick,
    of_op,
    reads,
    vanishes,
    where,
)
from motiflab.engine.tracing.parameters import Parameters
from motiflab.engine.tracing.populations import Populations
from motiflab.sweep.batch import Part


def driven_nodes(parameters: Parameters, part: Part[Any]) -> np.ndarray:
    """A stimulus's target, and the nodes that its subscripts name."""
    network, field = parameters.network, part.plugin.fields["target"]
    target = part.values.get("target", field.default)
    if field.doc != Stimulus.fields["target"].doc:  # the plugin's own parameter of that name
        target = "all" if isinstance(target, str) and target == "all" else "input"
    driven = network.nodes_named(target, f"{part.prefix}.target")
    for given in parameters.assigned[part.prefix].values():
        for subscript, _ in given:
            if subscript.selectors:
                driven = driven | subscript.covers(network, np.arange(network.size))
    return driven


def add_stimulus(draft: Draft, populations: Populations, part: Part[Any]) -> Symbol:
    """Returns what it gives each node, as a function of time."""
    (signal,) = draft.caller(part).call("signal", 1, TIME)
    if signal is ZERO:
        return signal
    nodes = driven_nodes(draft.parameters, part)
    is_driven = draft.parameters.fact(part.prefix, "target", nodes)
    first = [next(iter(each.variables.values())) for each in populations]
    for x, is_entered in populations.by_variable(populations.named(part, nodes) or first):
        draft.drives[x].append(tabulated(where(is_driven & is_entered, signal, 0.0)))
    return where(is_driven, signal, 0.0)


def tabulated(signal: Symbol) -> Symbol:
    return node("signal", signal) if signal.varies else signal


def add_noise(draft: Draft, populations: Populations, part: Part[Any]) -> None:
    caller, prefix, network = draft.caller(part), part.prefix, draft.batch.network
    target = part.general("target")
    nodes = network.nodes_named("all" if target is None else target, f"{prefix}.target")
    is_target = draft.parameters.fact(prefix, "target", nodes)
    named = populations.named(part, nodes)
    entered = [each.noisy for each in populations]
    if named is not None:
        entered = [[] if x is None else [x] for x in named]

    # Each variable that the noise enters has a copy of it, with normals of its own.
    for copy in range(max(map(len, entered))):
        own = {key: node("noise", value=(prefix, copy, key)) for key in caller.plugin.start}
        start = starting_values(caller, caller.initial(copy))
        draft.start |= {own[key]: value for key, value in start.items()}
        z, later = node("normal", value=(prefix, copy)), []
        for population, variables in zip(populations, entered, strict=True):
            if copy >= len(variables):
                later.append(list(own.values()))
                continue
            x, is_hit = variables[copy], is_target & population.is_member
            s = State({"v": x} | own | ({} if "model" in own else {"model": population.state}))
            (size,) = caller.call("kick", 1, s, z, DT, copy=copy)
            later.append(caller.call("advance", len(own), s, z, DT, copy=copy))
            slope = None if reads([size], own.values()) else _white_slope(size, z)
            if size.op == "multiply" and size.args[1] is z and not size.args[0].varies:
                size = where(is_hit, size.args[0], 0.0) * z
            else:
                size = where(is_hit, size, 0.0)
            is_silent = draft.parameters.is_zero(size)
            normal = None if slope is None else z
            draft.kicks.append(Kick(x, size, normal, False, is_silent, caller.plugin.culprit()))
        for key, values in zip(own.values(), zip(*later, strict=True), strict=True):
            draft.memory[key] = populations.merge(values)


def _white_slope(size: Symbol, z: Symbol) -> Symbol | None:
    """Its factor, if the kick is proportional to z and draws nothing else."""
    (slope,) = derivative([size], {z: ONE})
    if slope is ZERO or reads([slope], [z]) or of_op("draw", [size]):
        return None
    return slope if vanishes(size, [z]) else None
