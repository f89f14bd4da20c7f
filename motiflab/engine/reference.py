"""A slow integrator in plain NumPy, against which the compiled engine is tested step for step."""

from collections.abc import Callable
from itertools import count
from typing import NamedTuple

import numpy as np

from motiflab.api.plugin import State, Value
from motiflab.engine.field import VectorField, stacked
from motiflab.engine.tracing.parameters import spread
from motiflab.sweep.batch import Batch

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
