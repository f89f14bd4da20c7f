"""The terms of couplings that act at events.

A variable that `current` reads is kept as one sum over the edges into a node, or one for each
*channel*: the edges whose variables obey the same equations. A variable that a reaction reads is
kept for each edge, and brought up to date exactly when an event needs it.
"""

from typing import Any

import numpy as np

from motiflab.api.plugin import State
from motiflab.api.symbols import Symbol, derivative, node, substitute, walk
from motiflab.engine.tracing.calls import wrong_result
from motiflab.engine.tracing.couplings import acted_on, add_drive, as_one, edge_of, refuse_draws
from motiflab.engine.tracing.draft import Draft, starting_values
from motiflab.engine.tracing.equations import (
    DT,
    ELAPSED,
    ONE,
    ZERO,
    Reaction,
    Transmission,
    of_op,
    reads,
    total_of,
    vanishes,
    where,
)
from motiflab.engine.tracing.parameters import Classes
from motiflab.engine.tracing.populations import Populations
from motiflab.errors import AuthorError, UserError, suggest
from motiflab.sweep.batch import Part

_MOST_SHARED_CHANNELS = 4
_MOST_CHANNELS = 64
_V = node("target", node("variable", value="#v"))


def add_synapse(draft: Draft, populations: Populations, part: Part[Any]) -> None:
    _Synapse(draft, populations, part).add()


class _Synapse:
    def __init__(self, draft: Draft, populations: Populations, part: Part[Any]) -> None:
        self.draft, self.populations, self.part = draft, populations, part
        self.caller = caller = draft.caller(part)
        self.variables = {n: node("edge_variable", value=n) for n in caller.plugin.start}
        edge, meanings = edge_of(draft, caller)
        own = State(self.variables)
        slopes = caller.call("drift", len(self.variables), own)
        self.slopes = dict(zip(self.variables.values(), slopes, strict=True))
        (self.current,) = substitute(
            caller.call("current", 1, own, State({"v": _V}), edge), meanings
        )
        self.assigned: dict[str, dict[Symbol, Symbol]] = {}
        for method in ("on_arrival", "on_event"):
            known = {"v": _V} | self.variables
            given = caller.assignments(method, State(known), edge)
            for name in given.keys() - known.keys():
                raise self._mistake(method, f"'{name}' is no variable. {suggest(name, known)}")
            values = substitute(given.values(), meanings)
            self.assigned[method] = dict(zip(map(known.__getitem__, given), values, strict=True))
        self.start = starting_values(caller, caller.assignments("initial"))
        refuse_draws(part, caller.traced)

    def _mistake(self, method: str, problem: str) -> UserError:
        plugin = self.caller.plugin
        return wrong_result(plugin, getattr(plugin, method), AuthorError(problem))

    def add(self) -> None:
        draft, prefix, summed = self.draft, self.part.prefix, self._summed()
        amounts = {
            method: {x: _increase(x, new) for x, new in given.items() if x is _V or x in summed}
            for method, given in self.assigned.items()
        }
        read = set(walk(value for each in amounts.values() for value in each.values()))
        for given in self.assigned.values():
            read |= set(walk(new for x, new in given.items() if x is not _V and x not in summed))
        kept = [x for x in self.variables.values() if x in read or x not in summed]
        aged = {x: self._aged(x) for x in kept}
        if not draft.parameters.wirings[prefix].count:
            return
        if not self.populations.fire:
            raise UserError(
                f"{self.part.plugin.culprit()} acts at events, and "
                f"{self.populations[0].model.culprit()} has no fires(). Choose another {prefix}."
            )
        chosen = acted_on(draft, self.populations, self.part)[0]
        v = as_one(self.populations, chosen)
        inboxes = self._add_channels(summed, chosen, v)
        if any(_V in each for each in amounts.values()):
            inboxes[_V] = (self._inbox("v"),)
            for x, is_there in self.populations.by_variable(chosen):
                draft.inboxes.append((x, where(is_there, inboxes[_V][0], 0.0)))
        if v.args and reads([x for g in self.assigned.values() for x in g.values()], [_V]):
            self._refuse_reading_v(amounts)

        def reaction(method: str) -> Reaction:
            given, now = self.assigned[method], aged | {_V: node("target", v)}
            changed = kept if any(x in aged for x in given) else []
            changes = substitute([given.get(x, x) for x in changed], now)
            sends = substitute(amounts[method].values(), now)
            return Reaction(
                tuple(zip(changed, changes, strict=True)),
                tuple(zip(map(inboxes.__getitem__, amounts[method]), sends, strict=True)),
            )

        start = tuple((x, self.start[x.value]) for x in kept)
        reactions = reaction("on_arrival"), reaction("on_event")
        draft.transmissions.append(Transmission(prefix, start, tuple(aged.items()), *reactions))
        for x in kept:
            if x not in summed:
                draft.edge_variables[draft.free_name(self.part, x.value)] = prefix, x

    def _refuse_reading_v(self, amounts: dict[str, dict[Symbol, Symbol]]) -> None:
        for method, given in self.assigned.items():
            if reads((given | amounts[method]).values(), [_V]):
                raise self._mistake(
                    method,
                    "it reads v, and the models' coupled variables differ. Name one with "
                    f"{self.part.prefix}.variable",
                )

    def _summed(self) -> dict[Symbol, None]:
        """The variables that `current` depends on, once it is sure that their sums will do."""
        summed = dict.fromkeys(of_op("edge_variable", [self.current]))
        for _ in self.variables:
            summed |= dict.fromkeys(of_op("edge_variable", [self.slopes[x] for x in summed]))
        checked = [("current", self.current), *(("drift", self.slopes[x]) for x in summed)]
        for method, value in checked:
            slopes = [derivative([value], {x: ONE})[0] for x in summed]
            if reads(slopes, summed) or not vanishes(value, list(summed)):
                raise self._mistake(
                    method,
                    "the current must be a sum of the edge's variables, each times a factor, and "
                    "so must their derivatives. Multiply by a plastic weight in on_arrival",
                )
        for x in summed:
            if self.start[x.value] is not ZERO:
                raise self._mistake("current", f"it depends on {x.value}, which must start at 0")
        return summed

    def _aged(self, x: Symbol) -> Symbol:
        """The exact solution of x' = a·x + b."""
        slope = self.slopes[x]
        if slope is ZERO:
            return x
        (a,) = derivative([slope], {x: ONE})
        if a.varies or reads([slope], (other for other in self.slopes if other is not x)):
            raise self._mistake(
                "drift", f"{x.value} is kept for each edge, so it must obey x' = a·x + b"
            )
        if vanishes(slope, [x]):
            return x * np.exp(a * ELAPSED)
        return x + slope * where(a == 0, ELAPSED, np.expm1(a * ELAPSED) / a)

    def _inbox(self, *key: object) -> Symbol:
        inbox = node("inbox", value=(self.part.prefix, *key))
        self.draft.start[inbox] = ZERO
        return inbox

    def _add_channels(
        self, summed: dict[Symbol, None], chosen: list[Symbol | None], v: Symbol
    ) -> dict[Symbol, tuple[Symbol, ...]]:
        """Returns each summed variable's inboxes."""
        if not summed:
            return {}
        draft, prefix = self.draft, self.part.prefix
        roots = [self.current, *(self.slopes[x] for x in summed)]
        used = [symbol for symbol in of_op("parameter", roots) if symbol is not DT]
        currents, gates, inboxes = [], [], []
        for channel, edges in enumerate(self._channels(used)):
            own = {x: node("gate", value=(prefix, x.value, channel)) for x in summed}
            at_node = {s: draft.parameters.borrowed(prefix, s, channel, edges) for s in used}
            current, *slopes = substitute(roots, at_node | own | {_V: v})
            currents.append(current)
            gates.append(list(own.values()))
            inboxes.append([self._inbox(x.value, channel) for x in summed])
            draft.start |= dict.fromkeys(own.values(), ZERO)
            draft.gates |= dict(zip(own.values(), slopes, strict=True))
            draft.inboxes += zip(own.values(), inboxes[-1], strict=True)
        add_drive(draft, self.populations, self.part, chosen, total_of(currents))
        for x, parts in zip(summed, zip(*gates, strict=True), strict=True):
            leaf = node("variable", value=f"#{prefix}.{x.value}")
            draft.recordable[draft.free_name(self.part, x.value)] = leaf
            draft.derived[leaf] = list(parts)
        return dict(zip(summed, zip(*inboxes, strict=True), strict=True))

    def _channels(self, used: list[Symbol]) -> list[np.ndarray]:
        """For each channel, an edge that has its parameters: one for all nodes, or for each."""
        parameters, prefix = self.draft.parameters, self.part.prefix
        classes, wiring = parameters.edge_classes(prefix, used), parameters.wirings[prefix]
        count = len(classes.examples)
        if count <= _MOST_SHARED_CHANNELS:
            parameters.channels[prefix] = classes
            return list(classes.examples[:, None])
        # With many kinds of edge, each node numbers those that it has.
        kinds = parameters.classes_at(prefix, classes, np.arange(wiring.count))
        pairs, examples, pair = np.unique(
            wiring.target * np.int64(count) + kinds, return_index=True, return_inverse=True
        )
        targets = pairs // count
        rank = np.arange(len(pairs)) - np.searchsorted(targets, targets)
        if rank.max() >= _MOST_CHANNELS:
            keys = [f"{prefix}.{s.value[1]}" for s in used if len(parameters.given(s))]
            raise UserError(
                f"The edges into one node have {rank.max() + 1:,} different sets of "
                f"{', '.join(keys) or 'weights'}, and each takes a variable of its own. The limit "
                f"is {_MOST_CHANNELS}: give them by type or group, and let the strengths differ."
            )
        table = np.zeros((rank.max() + 1, wiring.size), np.int64)
        table[rank, targets] = examples
        parameters.channels[prefix] = Classes(examples, rank[pair])
        return list(table)


def _increase(x: Symbol, new: Symbol) -> Symbol:
    """`new` less x, in a form that does not read x if it merely adds to it."""
    if new is x:
        return ZERO
    if new.op in ("add", "subtract"):
        first, second = new.args
        if not reads([second], [x]):
            rest = _increase(x, first)
            return rest + second if new.op == "add" else rest - second
        if new.op == "add" and not reads([first], [x]):
            return first + _increase(x, second)
    if new.op == "where":
        return where(new.args[0], *(_increase(x, side) for side in new.args[1:]))
    return new - x
