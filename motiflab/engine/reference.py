"""A slow integrator in plain NumPy, against which the compiled engine is tested step for step."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from motiflab.api.symbols import Symbol, compute, inputs_of, walk
from motiflab.engine.tracing.equations import (
    CHANNEL,
    ELAPSED,
    STEP,
    Reaction,
    Transmission,
    of_op,
    undelayed,
)
from motiflab.engine.tracing.evaluation import Evaluator
from motiflab.engine.tracing.parameters import Runs
from motiflab.engine.tracing.system import System

Numbers = Callable[[Symbol], np.ndarray]
"""A random leaf's numbers: over (step, node), or over the nodes for a starting value."""


class Trajectory(NamedTuple):
    """One run over (step, node), the transient included."""

    traces: dict[Symbol, np.ndarray]
    """What can be observed, after each step and any reset."""
    fired: np.ndarray
    on_edges: dict[tuple[str, Symbol], np.ndarray]
    """Each synapse's variables at the end."""


def integrate(
    system: System, run: Runs, at_start: Numbers, in_steps: Numbers, observed: tuple[Symbol, ...]
) -> Trajectory:
    """One run. Normals come as the kernel reads them, after any mixing."""
    step, parameters, steps = system.step(observed), system.parameters, system.batch.sim.steps
    evaluator, firing = Evaluator(parameters, run), step.firing

    def evaluate(roots: list[Symbol], known: dict[Symbol, Any], **more: Any) -> list[np.ndarray]:
        return [evaluator.on_all_nodes(value) for value in evaluator(roots, known, **more)]

    start = system.start | dict(step.start)
    drawn = {x: at_start(x)[:, None] for x in _random(list(start.values()))}
    history = [dict(zip(start, evaluate(list(start.values()), drawn), strict=True))]
    numbers = {x: in_steps(x) for x in _random(step.roots + (firing.roots if firing else []))}
    synapses = [_Synapse(system, evaluator, each) for each in step.transmissions]
    fired = np.zeros((steps, parameters.network.size), bool)
    traces, armed = {x: np.empty(fired.shape) for x in observed}, np.ones((fired.shape[1], 1), bool)

    for k in range(steps):
        now = {STEP: k} | {leaf: values[k, :, None] for leaf, values in numbers.items()}
        state = {x: np.array(value, float) for x, value in history[k].items()}
        for synapse in synapses:
            synapse.arrive(state, fired, k)
        values = evaluate(step.roots, state | now, delayed=_past(system, step.roots, history))
        shown = dict(zip((x for x, _ in (*step.advanced, *step.shown)), values, strict=True))
        state |= {x: np.array(shown[x], float) for x, _ in step.advanced}
        if firing is not None:
            (fires,) = evaluate([firing.fires], state | now)
            if firing.rearms is not None:
                fires = fires & armed
                armed = (armed & ~fires) | evaluate([firing.rearms], state | now)[0]
            fired[k] = fires[:, 0]
            for synapse in synapses:
                synapse.react(synapse.transmission.on_event, fired[k, synapse.target], state, k)
            results = dict(zip(firing.roots, evaluate(firing.roots, state | now), strict=True))
            state |= {x: np.where(fires, results[value], state[x]) for x, value in firing.reset}
            shown |= state
            if firing.top is not None:
                signal = step.advanced[0][0]
                shown[signal] = np.where(fires, results[firing.top], state[signal])
        history.append(state)
        for x, trace in traces.items():
            trace[k] = shown[x][:, 0]
    ends = {(s.transmission.prefix, x): v for s in synapses for x, v in s.final(steps).items()}
    return Trajectory(traces, fired, ends)


def _random(roots: list[Symbol]) -> list[Symbol]:
    return [symbol for symbol in walk(roots) if symbol.op in ("normal", "draw", "start_normal")]


def _past(system: System, roots: list[Symbol], history: list[dict[Symbol, np.ndarray]]) -> Any:
    """Before the start, every variable had its starting value."""
    past = {}
    for total in of_op("gathered", roots) if system.parameters.has_delays else ():
        wiring = system.parameters.wirings[total.value]
        lags = system.parameters.delays_at(total.value, np.arange(wiring.count))
        for leaf in of_op("delayed", [total]):
            steps = np.clip(len(history) - 1 - lags + leaf.value[2], 0, len(history) - 1)
            pairs = zip(steps, wiring.source, strict=True)
            past[total.value, leaf] = np.array([history[k][undelayed(leaf)][j] for k, j in pairs])
    return past


class _Synapse:
    def __init__(self, system: System, evaluator: Evaluator, transmission: Transmission) -> None:
        self.transmission, self._evaluator, self._dt = transmission, evaluator, system.batch.sim.dt
        wiring = system.parameters.wirings[transmission.prefix]
        self.source, self.target = wiring.source, wiring.target
        lags = system.parameters.delays_at(transmission.prefix, np.arange(wiring.count))
        self._lags, self._last = np.maximum(lags, 1), np.full(wiring.count, -1)
        self._state = {x: self._steady(value).astype(float) for x, value in transmission.start}

    def _steady(self, symbol: Symbol) -> np.ndarray:
        value = self._evaluator.steady(symbol, self.transmission.prefix)
        return np.broadcast_to(value, (len(self.source), 1))[:, 0]

    def _values(self, roots: list[Symbol], state: dict[Symbol, np.ndarray], k: int) -> list[Any]:
        known = self._state | {ELAPSED: (k - self._last) * self._dt}
        known |= {end: state[end.args[0]][self.target, 0] for end in of_op("target", roots)}
        return compute(
            roots, known | {x: self._steady(x) for x in inputs_of(roots) if not x.varies}
        )

    def arrive(self, state: dict[Symbol, np.ndarray], fired: np.ndarray, k: int) -> None:
        due = (k >= self._lags) & fired[np.maximum(k - self._lags, 0), self.source]
        self.react(self.transmission.on_arrival, due, state, k)

    def react(
        self, reaction: Reaction, edges: np.ndarray, state: dict[Symbol, np.ndarray], k: int
    ) -> None:
        if not edges.any():
            return
        amounts = self._values([amount for _, amount in reaction.sends], state, k)
        changes = self._values([value for _, value in reaction.changes], state, k)
        for (inboxes, _), amount in zip(reaction.sends, amounts, strict=True):
            channels = self._steady(CHANNEL) if len(inboxes) > 1 else 0
            for channel, inbox in enumerate(inboxes):
                sent = np.where(edges & (channels == channel), amount, 0.0)
                np.add.at(state[inbox][:, 0], self.target, sent)
        for (x, _), value in zip(reaction.changes, changes, strict=True):
            self._state[x] = np.where(edges, value, self._state[x])
            self._last = np.where(edges, k, self._last)

    def final(self, steps: int) -> dict[Symbol, np.ndarray]:
        aged = dict(self.transmission.aged)
        return dict(zip(aged, self._values(list(aged.values()), {}, steps - 1), strict=True))
