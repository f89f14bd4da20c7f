"""A batch's plugins, called once on symbols: the equations that the compiler works from."""

from collections.abc import Iterable
from functools import cached_property
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from motiflab.api.coupling import Edge
from motiflab.api.plugin import Plugin, State, Value
from motiflab.api.symbols import Symbol, digest, is_constant, lift, node, walk
from motiflab.engine.tracing.calls import wrong_result
from motiflab.engine.tracing.parameters import assignments, driven_nodes, spread, time_scale
from motiflab.engine.tracing.regrouping import regrouped
from motiflab.errors import AuthorError, UserError, blame, suggest
from motiflab.sweep.batch import Batch, Part

DT = node("parameter", value=("sim", "dt"))
TIME = node("time")
STIMULUS = node("stimulus")

Pairs = tuple[tuple[Symbol, Symbol], ...]
"""Variables, each with an expression."""


class Equations(NamedTuple):
    """One step of one node. It holds no parameter values or wiring, so it names a kernel."""

    model: Pairs
    """The model's variables after one Euler step, noise included."""
    gates: Pairs
    """The same for the coupling's variables."""
    noise: Pairs
    """The noise's variables one step later."""
    currents: Pairs
    """For each sum over incoming edges that `model` reads, one edge's term."""
    fires: Symbol | None
    rearms: Symbol | None
    """None if the model is always armed."""
    reset: Pairs
    refractory_steps: Symbol | None
    spike_top: Symbol | None

    @property
    def of_node(self) -> list[Symbol]:
        pairs = (*self.model, *self.gates, *self.noise, *self.reset)
        singles = (self.fires, self.rearms, self.refractory_steps, self.spike_top)
        return [value for _, value in pairs] + [s for s in singles if s is not None]

    @property
    def of_edge(self) -> list[Symbol]:
        return [term for _, term in self.currents]


class System:
    def __init__(self, batch: Batch) -> None:
        self.batch = batch
        self.time_scale = time_scale(batch)
        self.model, self.coupling, self.noise, self._stimulus = (
            self._symbolic(part)
            for part in (batch.model, batch.coupling, batch.noise, batch.stimulus)
        )
        self._stimulus.time_scale = self.time_scale
        self._traced: dict[str, list[Symbol]] = {}

        self.model_variables = self._named("start", self.model.start)
        self.noisy = self._named("noisy", self.model.noisy or self.model_variables[:1])
        coupled = self._named("coupled", self.model.coupled or self.model_variables[:1])
        self._variables = {name: node("variable", value=name) for name in self.model_variables}
        self._gates = {name: node("gate", value=name) for name in self.coupling.start}
        self.recordable = self._variables | {
            name: gate for name, gate in self._gates.items() if name not in self._variables
        }
        self.start: dict[Symbol, Symbol] = {}
        self._begin(self.model, self._variables, 0)
        self._begin(self.coupling, self._gates, 0)

        (self.stimulus,) = self._trace(self._stimulus, "signal", 1, TIME)
        reached = coupled if self.coupling.every_variable else coupled[:1]
        currents = tuple((node("current", value=name), self._current(name)) for name in reached)
        kicks, noise = self._kicks()
        gates, gate_reset = self._gate_step(self._variables[coupled[0]])
        self.equations = Equations(
            self._model_step(currents, kicks), gates, noise, currents, *self._events(gate_reset)
        )
        self.fires = self.equations.fires

    def _symbolic(self, part: Part[Any]) -> Any:
        """The plugin with a symbol for every field that may differ between nodes or points."""
        ends = [np.zeros(1, int)] * (2 if part.plugin.kind == "coupling" else 1)
        values = spread(part.select(slice(1)), self.batch.network, *ends)
        for name, value in values.items():
            if isinstance(value, np.ndarray):
                values[name] = node("parameter", value=(part.plugin.kind, name))
        with blame(part.plugin.culprit()):
            return part.plugin(**values)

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

    def _trace(
        self, plugin: Plugin, method: str, expected: int, *args: Any, optional: bool = False
    ) -> list[Symbol]:
        """The method's results, counted; none if it is optional and returns None."""
        function = getattr(plugin, method)
        with blame(plugin.culprit()):
            result = function(*args)
            if result is None and optional:
                return []
            several = isinstance(result, tuple | list | State)
            values = [] if result is None else list(result) if several else [result]
            try:
                if isinstance(result, dict):
                    raise AuthorError("it returns a dict: give the values in the order of `start`")
                if len(values) != expected:
                    raise AuthorError(f"it returns {len(values)} where {expected} are needed")
                symbols = [lift(value) for value in values]
                if method in ("fires", "rearms") and not symbols[0].is_condition:
                    raise AuthorError("it must return a condition, such as s.v > 0, not a number")
            except AuthorError as error:
                raise wrong_result(plugin, function, error) from None
        self._traced.setdefault(plugin.kind, []).extend(symbols)
        return [
            s.as_condition() if method in ("fires", "rearms") else s.as_number() for s in symbols
        ]

    def _begin(self, plugin: Any, variables: dict[str, Symbol], copy: int) -> None:
        calls = count()

        def normal() -> Symbol:
            return node("start_normal", value=(plugin.kind, copy, next(calls)))

        with blame(plugin.culprit()):
            given = plugin.initial(normal) if hasattr(plugin, "initial") else {}
            for name in given.keys() - variables.keys():
                problem = AuthorError(f"'{name}' is no variable. {suggest(name, variables)}")
                raise wrong_result(plugin, plugin.initial, problem)
            values = {variables[n]: lift(v).as_number() for n, v in (plugin.start | given).items()}
        self._traced.setdefault(plugin.kind, []).extend(values.values())
        self.start |= values

    def _current(self, name: str) -> Symbol:
        own = {"v": self._variables[name]} | self._gates
        now = State({key: node("source", variable) for key, variable in own.items()})
        source = State({key: node("delayed", variable) for key, variable in own.items()})
        vars(source)["now"] = now
        weight = node("parameter", value=("edge", "weight"))
        inhibitory, mirrored = (
            node("parameter", value=("edge", flag), condition=True)
            for flag in ("inhibitory", "mirrored")
        )
        edge = Edge(self.coupling.g * weight, weight, inhibitory, mirrored)
        return self._trace(self.coupling, "current", 1, source, State({"v": own["v"]}), edge)[0]

    def _kicks(self) -> tuple[dict[str, Symbol], Pairs]:
        kicks: dict[str, Symbol] = {}
        advanced: list[tuple[Symbol, Symbol]] = []
        for copy, name in enumerate(self.noisy):
            own = {key: node("noise", value=(copy, key)) for key in self.noise.start}
            self._begin(self.noise, own, copy)
            args = State({"v": self._variables[name]} | own), node("normal", value=copy), DT
            (kicks[name],) = self._trace(self.noise, "kick", 1, *args)
            values = self._trace(self.noise, "advance", len(own), *args)
            advanced += zip(own.values(), values, strict=True)
        return kicks, tuple(advanced)

    def _model_step(self, currents: Pairs, kicks: dict[str, Symbol]) -> Pairs:
        drive: dict[str, Value] = dict.fromkeys(self._variables, lift(0.0))
        drive |= {total.value: total for total, _ in currents}
        inputs = {total: total.value for total, _ in currents if len(self.batch.network.source)}
        if not is_constant(self.stimulus, 0):
            drive[self.model_variables[0]] += STIMULUS
            inputs[STIMULUS] = self.model_variables[0]
        state = State(self._variables)
        slopes = self._trace(self.model, "drift", len(drive), state, State(drive))
        for ignored in inputs.keys() - set(walk(slopes)):
            problem = f"it never uses drive.{inputs[ignored]}, so couplings and stimuli do nothing"
            raise wrong_result(self.model, self.model.drift, AuthorError(problem))
        return tuple(
            (x, x + kicks.get(name, 0.0) + DT * slope)
            for (name, x), slope in zip(self._variables.items(), regrouped(slopes), strict=True)
        )

    def _gate_step(self, voltage: Symbol) -> tuple[Pairs, Pairs]:
        """The coupling's variables after a step, and after an event."""
        state = State({"v": voltage} | self._gates)
        slopes = self._trace(self.coupling, "drift", len(self._gates), state)
        reset = self._trace(self.coupling, "reset", len(self._gates), state, optional=True)
        used = {s.value[1] for s in walk(slopes + reset) if s.op == "parameter"}
        for subscript, _ in assignments(self.batch.coupling, self.batch.network):
            if len(subscript.selectors) == 2 and subscript.field in used:
                raise UserError(
                    f"coupling.{subscript.field} belongs to the source node, whose edges share it. "
                    f"Give it one subscript, as in coupling.{subscript.field}_1."
                )
        stepped = tuple((x, x + DT * f) for x, f in zip(self._gates.values(), slopes, strict=True))
        return stepped, tuple(zip(self._gates.values(), reset, strict=False))

    def _events(
        self, gate_reset: Pairs
    ) -> tuple[Symbol | None, Symbol | None, Pairs, Symbol | None, Symbol | None]:
        def single(method: str, *args: Any) -> Symbol | None:
            return next(iter(self._trace(self.model, method, 1, *args, optional=True)), None)

        state = State(self._variables)
        fires, rearms = single("fires", state), single("rearms", state)
        reset = self._trace(self.model, "reset", len(self._variables), state, optional=True)
        pause, top = single("refractory"), single("spike_top")
        if fires is None and (reset or any(s is not None for s in (rearms, pause, top))):
            raise UserError(
                f"{self.model.culprit()} says what follows an event, but not when there is one. "
                "Give it a method fires(self, s) that returns the condition."
            )
        if fires is not None and rearms is None and not reset:
            rearms = ~fires
        steps = None if pause is None else lift(np.rint(pause / DT))
        pairs = tuple(zip(self._variables.values(), reset, strict=False))
        return fires, rearms, pairs + (() if fires is None else gate_reset), steps, top

    def phase_of(self, state: State) -> Symbol | None:
        with blame(self.model.culprit()):
            phase = self.model.phase(state)
        if phase is None:
            return None
        phase = lift(phase)
        return phase if phase.op == "arctan2" else phase - 2 * np.pi * np.rint(phase / (2 * np.pi))

    def _per_node(self, part: Part[Any], field: str) -> np.ndarray:
        network = self.batch.network
        return np.ravel(spread(part.select(slice(1)), network, np.arange(network.size))[field])

    @cached_property
    def smoothing(self) -> np.ndarray:
        """One width for all nodes, or one for each."""
        widths = self._per_node(self.batch.model, "smoothing")
        return widths[:1] if (widths == widths[0]).all() else widths

    @cached_property
    def frequency(self) -> float | None:
        """That of the stimulus on the input node, if it is periodic."""
        if "frequency" not in self._stimulus.fields:
            return None
        frequencies = self._per_node(self.batch.stimulus, "frequency")
        return float(frequencies[self.batch.network.input % len(frequencies)] or 0)

    @cached_property
    def driven(self) -> np.ndarray:
        return driven_nodes(self.batch)

    @property
    def fingerprints(self) -> dict[str, str]:
        return {kind: digest(symbols) for kind, symbols in self._traced.items()}
