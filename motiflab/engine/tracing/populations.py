"""The models of a batch, as one set of equations that branches by a node's population."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from motiflab.api import hooks
from motiflab.api.general import START
from motiflab.api.plugin import State
from motiflab.api.symbols import Symbol, lift, node, substitute, walk
from motiflab.engine.tracing import equations
from motiflab.engine.tracing.calls import settled_starts, wrong_result
from motiflab.engine.tracing.draft import Draft, starting_values
from motiflab.engine.tracing.equations import (
    DT,
    FALSE,
    HELD_UNTIL,
    TRUE,
    ZERO,
    Firing,
    Kick,
    Pairs,
    total_of,
    where,
)
from motiflab.engine.tracing.regrouping import regrouped
from motiflab.errors import AuthorError, UserError, suggest
from motiflab.sweep.batch import Part


class Population:
    """The nodes that share a model."""

    def __init__(self, draft: Draft, part: Part[Any], nodes: np.ndarray, signal: str) -> None:
        self.part, self.nodes, self.caller = part, nodes, draft.caller(part)
        self.model = model = self.caller.plugin
        self.is_member = draft.parameters.fact(part.prefix, "member", nodes)
        first, *others = self._named("start", model.start)
        # Variables of one name share their storage, and every model's first is the signal.
        stored = {first: signal} | {n: f"{part.prefix}_{n}" if n == signal else n for n in others}
        self.variables = {name: node("variable", value=key) for name, key in stored.items()}
        self.state = State(self.variables)
        self.noisy = [self.variables[n] for n in self._named("noisy", model.noisy or first)]
        self.coupled = [self.variables[n] for n in self._named("coupled", model.coupled or first)]
        self.is_map = hooks.is_map(part.plugin)
        draft.notes += hooks.passed_over(part.plugin)

    def _named(self, setting: str, names: Iterable[str]) -> tuple[str, ...]:
        names = (names,) if isinstance(names, str) else tuple(names)
        if not names or not isinstance(self.model.start, dict):
            raise UserError(
                f"{self.model.culprit()} needs its variables and their starting values, "
                'as in `start = {"v": 0.0}`.'
            )
        for name in set(names) - self.model.start.keys():
            raise UserError(
                f"{self.model.culprit()}: `{setting}` names '{name}', which is no variable. "
                + suggest(name, self.model.start)
            )
        return names

    def each(self, method: str, *args: Any, optional: bool = False) -> dict[Symbol, Symbol]:
        """A method's result for each variable."""
        values = self.caller.call(method, len(self.variables), *args, optional=optional)
        return dict(zip(self.variables.values(), values, strict=False))

    def single(self, method: str, *args: Any) -> Symbol | None:
        return next(iter(self.caller.call(method, 1, *args, optional=True)), None)

    def start(self, draft: Draft) -> dict[Symbol, Symbol]:
        values = starting_values(self.caller, self.caller.initial())
        for name in values:
            if START + name in draft.parameters.assigned[self.part.prefix]:
                given = node("parameter", value=(self.part.prefix, START + name))
                values[name] = where(given == given, given, values[name])
        return {self.variables[name]: value for name, value in settled_starts(values).items()}

    def right_side(self, draft: Draft) -> dict[Symbol, Symbol]:
        """The derivatives, or a map's next values, with all that drives them."""
        method = "update" if self.is_map else "drift"
        leaves = {name: node("drive", value=name) for name in self.variables}
        values = self.each(method, self.state, State(leaves))
        read, drives = set(walk(values.values())), {}
        for name, x in self.variables.items():
            drives[leaves[name]] = drive = total_of(draft.drives.get(x, ()))
            if leaves[name] not in read:
                if x in draft.must_drive and (draft.must_drive[x] & self.nodes).any():
                    problem = f"it never uses drive.{name}, so couplings do nothing"
                    function = getattr(self.model, method)
                    raise wrong_result(self.model, function, AuthorError(problem))
                values[x] = values[x] + drive
        driven = substitute(values.values(), drives)
        return dict(zip(values, driven if self.is_map else regrouped(driven), strict=True))

    def diffusion(self, draft: Draft) -> list[Kick]:
        if not hooks.has_diffusion(self.part.plugin):
            return []
        kicks, culprit = [], f"the diffusion of {self.model.culprit()}"
        for index, (x, amplitude) in enumerate(self.each("diffusion", self.state).items()):
            if amplitude is not ZERO:
                z = node("draw", value=("normal", self.part.prefix, index, "#diffusion"))
                size = where(self.is_member, amplitude * np.sqrt(DT) * z, 0.0)
                kicks.append(Kick(x, size, z, True, draft.parameters.is_zero(size), culprit))
        return kicks

    def bounds(self) -> dict[Symbol, tuple[float, float]]:
        bounds = {}
        for name, (low, high) in hooks.bounds_of(self.part.plugin).items():
            self._named("bounds", name)
            ends = (-np.inf if low is None else low), (np.inf if high is None else high)
            if not ends[0] <= ends[1]:
                raise UserError(f"{self.model.culprit()}: give the lower bound of {name} first.")
            bounds[self.variables[name]] = ends
        return bounds

    def events(self) -> dict[str, Any]:
        """What the model's methods on events return, for those that it has."""
        found = {name: self.single(name, self.state) for name in ("fires", "rearms")}
        found |= {name: self.single(name) for name in ("refractory", "spike_top")}
        given: dict[str, Any] = {name: x for name, x in found.items() if x is not None}
        if reset := self.each("reset", self.state, optional=True):
            given["reset"] = reset
        if given and "fires" not in given:
            raise UserError(
                f"{self.model.culprit()} says what follows an event, but not when there is one. "
                "Give it a method fires(self, s) that returns the condition."
            )
        if given and not reset:
            given.setdefault("rearms", ~given["fires"])
        return given


class Populations(list[Population]):
    """The unnamed model takes the nodes that no named one does."""

    def __init__(self, draft: Draft) -> None:
        self._draft, batch = draft, draft.batch
        unnamed, *named = batch.parts("model")
        if unnamed.general("target") is not None:
            raise UserError(
                "model.target: the unnamed model takes the nodes that no other does. Add another "
                "with a name, as in model@relay=lif relay.target=2."
            )
        owner = np.zeros(batch.network.size, int)
        for index, part in enumerate(named, 1):
            if (target := part.general("target")) is None:
                raise UserError(f"{part.prefix}.target: say which nodes take this model.")
            nodes = batch.network.nodes_named(target, f"{part.prefix}.target")
            if owner[nodes].any():
                other = named[owner[nodes].max() - 1].prefix
                raise UserError(f"{part.prefix}.target and {other}.target share a node. Part them.")
            owner[nodes] = index
        signal = next(iter(unnamed.plugin.start or "v"))
        super().__init__(
            Population(draft, part, owner == index, signal)
            for index, part in enumerate([unnamed, *named])
        )
        self.variables = {x.value: x for each in self for x in each.variables.values()}
        draft.recordable |= self.variables
        starts = [each.start(draft) for each in self]
        for x in self.variables.values():
            draft.start[x] = self.merge([start.get(x, np.nan) for start in starts])
            if (is_there := self.having(x)) is not TRUE:
                draft.in_use[x] = is_there
        draft.kicks += [kick for each in self for kick in each.diffusion(draft)]

    def merge(self, values: Sequence[Any]) -> Symbol:
        """One value for each population, as one expression."""
        merged = lift(values[0])
        for population, value in zip(self[1:], values[1:], strict=True):
            merged = where(population.is_member, value, merged)
        return merged

    def having(self, variable: Symbol) -> Symbol:
        return self.merge([variable in set(each.variables.values()) for each in self])

    def named(self, part: Part[Any], nodes: np.ndarray) -> list[Symbol | None] | None:
        """Each population's variable that the part's `variable` names, if it has that key."""
        if (name := part.general("variable")) is None:
            return None
        reached = [each for each in self if (each.nodes & nodes).any()] or list(self)
        if not any(name in each.variables for each in reached):
            choices = dict.fromkeys(name for each in reached for name in each.variables)
            raise UserError(
                f"{part.prefix}.variable={name}: {reached[0].model.culprit()} lacks it. "
                + suggest(name, choices)
            )
        return [each.variables.get(name) for each in self]

    def by_variable(self, chosen: Sequence[Symbol | None]) -> Pairs:
        """From each population's variable to each variable's nodes, as a condition."""
        distinct = dict.fromkeys(x for x in chosen if x is not None)
        return tuple((x, self.merge([other is x for other in chosen])) for x in distinct)

    def right_sides(self) -> tuple[Pairs, Pairs, Symbol]:
        """The slopes, the updates, and where the updates count."""
        sides = [(each.is_map, each.right_side(self._draft)) for each in self]
        slopes, updates = (
            tuple(
                (x, self.merge([s.get(x, ZERO) if kind == is_map else ZERO for kind, s in sides]))
                for x in self.variables.values()
            )
            for is_map in (False, True)
        )
        is_map = self.merge([each.is_map for each in self])
        return slopes, () if is_map is FALSE else updates, is_map

    def bounds(self) -> tuple[tuple[Symbol, Symbol, Symbol], ...]:
        given = [each.bounds() for each in self]
        merged = []
        for x in dict.fromkeys(x for bounds in given for x in bounds):
            lows, highs = zip(*(each.get(x, (-np.inf, np.inf)) for each in given), strict=True)
            merged.append((x, self.merge(lows), self.merge(highs)))
        return tuple(merged)

    @cached_property
    def _events(self) -> list[dict[str, Any]]:
        return [each.events() for each in self]

    @cached_property
    def pause(self) -> Symbol | None:
        """The refractory time."""
        return self._merged("refractory", ZERO)

    def _merged(self, method: str, otherwise: Symbol) -> Symbol | None:
        if not any(method in given for given in self._events):
            return None
        return self.merge([given.get(method, otherwise) for given in self._events])

    @property
    def is_held(self) -> Symbol:
        return FALSE if self.pause is None else equations.STEP < HELD_UNTIL

    @property
    def fire(self) -> bool:
        return any(self._events)

    def firing(self, gate_resets: Mapping[Symbol, Symbol]) -> Firing | None:
        if (fires := self._merged("fires", FALSE)) is None:
            return None
        for population, given in zip(self, self._events, strict=True):
            if not given and population.nodes.any():
                self._draft.notes.append(
                    f"The {population.model.culprit()} has no fires(), so beside a model that "
                    "has one its nodes have no events."
                )
        resets = [given.get("reset", {}) for given in self._events]
        reset = {
            x: self.merge([each.get(x, x) for each in resets])
            for x in self.variables.values()
            if any(x in each for each in resets)
        } | dict(gate_resets)
        in_use = self._draft.in_use
        checksum = total_of(where(in_use.get(x, TRUE), x, 0.0) for x in reset)
        if self.pause is not None:
            reset[HELD_UNTIL] = equations.STEP + 1 + np.rint(self.pause / DT)
            fires &= ~self.is_held
        signal = next(iter(self.variables.values()))
        top = self._merged("spike_top", reset.get(signal, signal))
        return Firing(fires, self._merged("rearms", TRUE), tuple(reset.items()), top, checksum)

    @cached_property
    def phase(self) -> Symbol | None:
        """The natural phase in [−π, π], if every model has one."""
        phases = [each.single("phase", each.state) for each in self]
        wrapped = [
            x if x.op == "arctan2" else x - 2 * np.pi * np.rint(x / (2 * np.pi))
            for x in phases
            if x is not None
        ]
        return self.merge(wrapped) if len(wrapped) == len(self) else None
