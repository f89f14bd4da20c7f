"""Euler and Heun straight from the plugins' methods on arrays, with no tracing at all.

It knows one part of each kind, and so checks the traced description from outside.
"""

from collections.abc import Callable, Mapping, Sequence
from itertools import count
from typing import Any, NamedTuple, TypeVar

import numpy as np

from motiflab.api.coupling import Edge
from motiflab.api.plugin import Plugin, State, Value
from motiflab.errors import AuthorError, blame
from motiflab.graphs.network import Network
from motiflab.sweep.batch import Batch, Part
from motiflab.sweep.subscripts import Subscript, parse_subscript


class Wiring(NamedTuple):
    """The edges that carry current, sorted by target: the network's, and any ways back."""

    source: np.ndarray
    target: np.ndarray
    weight: np.ndarray
    """Without its sign."""
    inhibitory: np.ndarray
    mirrored: np.ndarray

    @property
    def as_given(self) -> tuple[np.ndarray, np.ndarray]:
        """The ends by which subscripts find each edge: a way back follows its original."""
        return (
            np.where(self.mirrored, self.target, self.source),
            np.where(self.mirrored, self.source, self.target),
        )


def wire(batch: Batch) -> Wiring:
    network = batch.network
    source, target, weight = network.source, network.target, network.weight
    if batch.coupling.plugin.both_ways:
        one_way = ~np.isin(target * network.size + source, source * network.size + target)
        source, target = np.r_[source, target[one_way]], np.r_[target, source[one_way]]
        weight = np.r_[weight, weight[one_way]]
    mirrored = np.arange(len(source)) >= len(network.source)
    inhibitory = network.inhibitory[source] | (weight < 0)
    order = np.argsort(target, kind="stable")
    return Wiring(*(array[order] for array in (source, target, abs(weight), inhibitory, mirrored)))


def assignments(part: Part[Any], network: Network) -> list[tuple[Subscript, Any]]:
    """Every value of a plugin with the places it goes to, the weakest first."""
    values = {name: field.default for name, field in part.plugin.fields.items()} | dict(part.values)
    parsed = [(parse_subscript(part.plugin, key, network), value) for key, value in values.items()]
    return sorted(parsed, key=lambda pair: pair[0].rank)


def spread(part: Part[Any], network: Network, *ends: np.ndarray) -> dict[str, Any]:
    """The fields' values at the given nodes, or at the given (sources, targets).

    Floats, and whole numbers with a subscript, become arrays over (place, point), where the
    point axis has length 1 unless the value is swept. Other fields stay as they are. With nodes
    alone, subscripts that name a target are ignored.
    """
    values: dict[str, Any] = {}
    for subscript, value in assignments(part, network):
        name = subscript.field
        if not subscript.selectors:
            is_float = isinstance(value, float | np.ndarray)
            is_float |= part.plugin.fields[name].types == (float,)
            values[name] = (
                np.tile(np.asarray(value, float), (len(ends[0]), 1)) if is_float else value
            )
        elif len(subscript.selectors) <= len(ends):
            covered = subscript.covers(network, *ends)[:, None]
            values[name] = np.where(covered, np.asarray(value, float), values[name])
    return values


def driven_nodes(batch: Batch) -> np.ndarray:
    """Whether the stimulus reaches each node."""
    network, stimulus = batch.network, batch.stimulus
    nodes = np.arange(network.size)
    driven = (nodes == network.input) | (
        stimulus.values.get("target", stimulus.plugin.target) == "all"
    )
    for subscript, _ in assignments(stimulus, network):
        if subscript.selectors:
            driven |= subscript.covers(network, nodes)
    return driven


def time_scale(batch: Batch) -> float:
    """Seconds per time unit of the model, or 1 if it has none."""
    return 1e-3 if batch.model.plugin.time_unit == "ms" else 1.0


P = TypeVar("P", bound=Plugin)


def stacked(values: Value, names: Sequence[str], shape: tuple[int, ...]) -> np.ndarray:
    """What a method returned for each variable, as one array over (variable, *shape)."""
    values = values if isinstance(values, tuple | list) else (values,)
    if len(values) != len(names):
        raise AuthorError(f"expected one value for each of {', '.join(names)}, not {len(values)}")
    result = np.empty((len(names), *shape))
    for row, value in zip(result, values, strict=True):
        row[...] = value
    return result


class VectorField:
    """The deterministic equations of a batch's network."""

    def __init__(self, batch: Batch) -> None:
        self.batch = batch
        self.nodes = np.arange(batch.network.size)
        self.wiring = wiring = wire(batch)
        self.model = self.on_nodes(batch.model)
        self.stimulus = self.on_nodes(batch.stimulus)
        vars(self.stimulus)["time_scale"] = time_scale(batch)
        self.driven = driven_nodes(batch)[:, None]
        self.at_sources = self.on_nodes(batch.coupling)
        self.on_edges = batch.coupling.plugin(
            **spread(batch.coupling, batch.network, *wiring.as_given)
        )
        self.edge = Edge(
            strength=self.on_edges.g * wiring.weight[:, None],
            weight=wiring.weight[:, None],
            inhibitory=wiring.inhibitory[:, None],
            mirrored=wiring.mirrored[:, None],
        )
        self.model_variables = list(self.model.start)
        self.coupling_variables = list(self.on_edges.start)
        self.variables = self.model_variables + self.coupling_variables
        coupled = self.model.coupled or self.model_variables[:1]
        acted_on = coupled if self.on_edges.every_variable else coupled[:1]
        self.coupled = [self.model_variables.index(name) for name in acted_on]

    def on_nodes(self, part: Part[P]) -> P:
        """The plugin with its float fields as arrays over (node, point)."""
        return part.plugin(**spread(part, self.batch.network, self.nodes))

    def start(self, normal: Callable[[], Value]) -> np.ndarray:
        """The state at t = 0, with one column per point."""
        with blame(self.model.culprit()):
            values = [*(self.model.start | self.model.initial(normal)).values()]
            values += self.on_edges.start.values()
            return stacked(values, self.variables, (len(self.nodes), self.batch.size))

    def model_state(self, state: np.ndarray) -> State:
        return State(dict(zip(self.model_variables, state, strict=False)))

    def __call__(
        self, state: np.ndarray, t: float = 0.0, delayed: np.ndarray | None = None
    ) -> np.ndarray:
        """The time derivative of `state`.

        `delayed` is each edge's source one delay ago, over (variable, edge, column).
        """
        shape = state.shape[1:]
        drive = self._currents(state, delayed)
        with blame(self.stimulus.culprit()):
            drive[0] += np.where(self.driven, self.stimulus.signal(t), 0.0)
        with blame(self.model.culprit()):
            rates = self.model.drift(self.model_state(state), self.model_state(drive))
            of_model = stacked(rates, self.model_variables, shape)
        if not self.coupling_variables:
            return of_model
        with blame(self.at_sources.culprit()):
            rates = self.at_sources.drift(State(self._seen_by_coupling(state, self.coupled[0])))
            return np.concatenate([of_model, stacked(rates, self.coupling_variables, shape)])

    def gates_after_event(self, state: np.ndarray) -> np.ndarray:
        """The coupling's variables, had every node just fired."""
        values = self.at_sources.reset(State(self._seen_by_coupling(state, self.coupled[0])))
        if values is None:
            return state[len(self.model_variables) :]
        return stacked(values, self.coupling_variables, state.shape[1:])

    def _seen_by_coupling(self, state: np.ndarray, variable: int) -> Mapping[str, Any]:
        own = state[len(self.model_variables) :]
        return {"v": state[variable], **dict(zip(self.coupling_variables, own, strict=True))}

    def _currents(self, state: np.ndarray, delayed: np.ndarray | None) -> np.ndarray:
        drive = np.zeros((len(self.model_variables), *state.shape[1:]))
        if not len(self.wiring.source):
            return drive
        now = state[:, self.wiring.source]
        delayed = now if delayed is None else delayed
        for variable in self.coupled:
            present = State(self._seen_by_coupling(now, variable))
            source = State({**self._seen_by_coupling(delayed, variable), "now": present})
            target = State({"v": state[variable, self.wiring.target]})
            with blame(self.on_edges.culprit()):
                currents = stacked(
                    self.on_edges.current(source, target, self.edge), ["the current"], now.shape[1:]
                )
            np.add.at(drive[variable], self.wiring.target, currents[0])
        return drive


StartNormal = Callable[[tuple[str, int, int]], np.ndarray]
"""Normals over nodes for ("model" or "noise", the noisy variable's index, the call's number)."""


class Trajectory(NamedTuple):
    """One run over (step, node), the transient included."""

    traces: dict[str, np.ndarray]
    """The model's and the coupling's variables after each step and any reset."""
    fired: np.ndarray


def integrate(
    batch: Batch, point: int, normals: np.ndarray, start_normal: StartNormal
) -> Trajectory:
    """One run of one point. `normals` is over (step, noisy variable, node), before mixing."""
    field = VectorField(batch.select(slice(point, point + 1)))
    dt, steps = batch.sim.dt, batch.sim.steps
    noise, events = _Noise(field, start_normal), _Events(field)
    lags = _whole_steps(field.on_edges.delay, dt)[:, 0]
    # history[k] is the state at the start of step k.
    start = field.start(_drawing(start_normal, "model", 0))
    history = np.empty((steps + 1, *start.shape))
    history[0] = start
    shown = np.empty((steps, *start.shape))
    fired = np.zeros((steps, *start.shape[1:]), bool)

    def change(k: int, z: np.ndarray) -> np.ndarray:
        delayed = history[np.maximum(k - lags, 0), :, field.wiring.source].swapaxes(0, 1)
        return dt * field(history[k], k * dt, delayed) + noise.kicks(history[k], z)

    with np.errstate(all="ignore"):
        for k in range(steps):
            before, z = history[k], noise.mix(normals[k])
            after = events.hold(before, before + change(k, z))
            noise.advance(before, z)
            if batch.sim.method == "heun":
                history[k + 1] = after
                after = events.hold(before, (before + after + change(k + 1, z)) / 2)
            fired[k], history[k + 1] = events.fire(after)
            shown[k] = events.show(history[k + 1], fired[k])
    traces = {name: shown[:, index, :, 0] for index, name in enumerate(field.variables)}
    return Trajectory(traces, fired[..., 0])


def _drawing(start_normal: StartNormal, kind: str, index: int) -> Callable[[], Value]:
    calls = count()
    return lambda: np.asarray(start_normal((kind, index, next(calls))))[:, None]


def _whole_steps(time: Value, dt: float) -> np.ndarray:
    return np.rint(np.asarray(time) / dt).astype(int)


class _Noise:
    """The kicks, and one set of the noise's own variables for each noisy variable."""

    def __init__(self, field: VectorField, start_normal: StartNormal) -> None:
        batch, names = field.batch, field.model_variables
        self.plugin = plugin = field.on_nodes(batch.noise)
        self.dt = batch.sim.dt
        self.enters = [names.index(name) for name in field.model.noisy or names[:1]]
        self.own = [
            plugin.start | plugin.initial(_drawing(start_normal, "noise", index))
            for index in range(len(self.enters))
        ]
        fields = spread(batch.noise, batch.network, field.nodes)
        flat = {name: v[:, 0] if isinstance(v, np.ndarray) else v for name, v in fields.items()}
        self.mixing = batch.noise.plugin(**flat).mixing(batch.network.size)

    def mix(self, normals: np.ndarray) -> np.ndarray:
        mixed = normals if self.mixing is None else np.asarray(self.mixing @ normals.T).T
        return mixed[..., None]

    def kicks(self, state: np.ndarray, z: np.ndarray) -> np.ndarray:
        kicks = np.zeros_like(state)
        for variable, own, normal in zip(self.enters, self.own, z, strict=True):
            seen = State({"v": state[variable], **own})
            kicks[variable] = self.plugin.kick(seen, normal, self.dt)
        return kicks

    def advance(self, state: np.ndarray, z: np.ndarray) -> None:
        for variable, own, normal in zip(self.enters, self.own, z, strict=True):
            values = self.plugin.advance(State({"v": state[variable], **own}), normal, self.dt)
            own.update(zip(list(own), stacked(values, list(own), normal.shape), strict=True))


class _Events:
    """Thresholds, re-arming, resets and the refractory time."""

    def __init__(self, field: VectorField) -> None:
        self.field, self.model = field, field.model
        refractory = self.model.refractory()
        self.pause = _whole_steps(0 if refractory is None else refractory, field.batch.sim.dt)
        self.armed = np.ones((len(field.nodes), 1), bool)
        self.steps_held = np.zeros(self.armed.shape, int)

    def hold(self, before: np.ndarray, after: np.ndarray) -> np.ndarray:
        after[0] = np.where(self.steps_held > 0, before[0], after[0])
        return after

    def fire(self, state: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Which nodes fire after a step, and the state once they are reset."""
        s, names = self.field.model_state(state), self.field.model_variables
        fires, reset, rearms = self.model.fires(s), self.model.reset(s), self.model.rearms(s)
        if fires is None:
            return np.zeros_like(self.armed), state
        if rearms is None:
            rearms = True if reset is not None else np.logical_not(fires)
        fired = np.logical_and(fires, self.armed & (self.steps_held == 0))
        self.armed = np.logical_or(self.armed & ~fired, rearms)
        self.steps_held = np.where(fired, self.pause, np.maximum(self.steps_held - 1, 0))
        gates = self.field.gates_after_event(state)
        state[len(names) :] = np.where(fired, gates, state[len(names) :])
        if reset is not None:
            own = state[: len(names)]
            own[...] = np.where(fired, stacked(reset, names, fired.shape), own)
        return fired, state

    def show(self, state: np.ndarray, fired: np.ndarray) -> np.ndarray:
        top, shown = self.model.spike_top(), state.copy()
        if top is not None:
            shown[0] = np.where(fired, top, state[0])
        return shown
