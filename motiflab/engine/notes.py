"""What the step rounds away, and which keys cannot matter: told before anything runs."""

import math
from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np

from motiflab.api.hooks import is_map
from motiflab.api.noise import Noise
from motiflab.api.symbols import Symbol, compute, derivative, substitute, walk
from motiflab.engine.tracing import stiffness
from motiflab.engine.tracing.equations import SUMS, TIME, ZERO, Equations, Pairs, of_op
from motiflab.engine.tracing.evaluation import without_chance
from motiflab.engine.tracing.parameters import Runs
from motiflab.engine.tracing.step import Step
from motiflab.engine.tracing.system import System
from motiflab.sweep.batch import Scattered

_NOTICEABLE_ROUNDING = 0.01
_OVERSHOOT = 1.25
POINTS_TRIED, _CLASSES_TRIED = 16, 32


def notes_on(system: System) -> Iterator[str]:
    yield from system.notes
    for caller in system.callers.values():
        yield from caller.notes
    yield from _maps_as_drifts(system)
    yield from _couplings(system)
    with np.errstate(all="ignore"):
        yield from _refractory_time(system)
        yield from _stimuli(system)
        yield from _time_scale(system)


def _sampled(system: System, roots: list[Symbol]) -> list[np.ndarray]:
    """Steady expressions at some of the nodes and points, among them the extreme ones."""
    parameters, batch = system.parameters, system.batch
    points = np.unique(np.linspace(0, batch.size - 1, POINTS_TRIED).astype(int))
    nodes = parameters.node_classes(roots).examples[:_CLASSES_TRIED]
    known = parameters.on_nodes(roots, nodes, Runs(points, np.full(len(points), batch.trials[0])))
    return [np.broadcast_to(x, (len(nodes), len(points))).ravel() for x in compute(roots, known)]


def _rounded(times: Any, dt: float) -> tuple[float, float] | None:
    """The time that whole steps change the most, and what it becomes, if that is noticeable."""
    times = np.ravel(times)
    used = np.rint(times / dt) * dt
    change = np.where(times > 0, abs(used - times) / np.where(times > 0, times, 1), 0)
    worst = change.argmax()
    return (times[worst], used[worst]) if change[worst] > _NOTICEABLE_ROUNDING else None


def _maps_as_drifts(system: System) -> Iterator[str]:
    for model in (part.plugin for part in system.batch.parts("model")):
        if model.defaults.get("sim.dt") == 1 and not model.time_unit and not is_map(model):
            yield (
                f"If {model.culprit()}, with its step of 1, is a map, write it with `update`. Its "
                "`drift` is taken for a differential equation by the stability watch, by motiflab "
                "check and by every scheme but euler."
            )


def _couplings(system: System) -> Iterator[str]:
    dt, parameters = system.batch.sim.dt, system.parameters
    for part in system.batch.parts("coupling"):
        if not parameters.wirings[part.prefix].count and system.batch.network.edge_count:
            yield f"No edge is left for {part.prefix}, so it does nothing."
        for key, delay in part.values.items():
            is_delay = key == "delay" or (
                key.startswith("delay_") and key not in part.plugin.fields
            )
            if is_delay and isinstance(delay, Scattered):
                steps = parameters.delays(part.prefix)[1]
                if len(steps) and np.median(steps) < 5:
                    yield (
                        f"Delays are rounded to whole steps, and half of "
                        f"{part.prefix}.{key} take fewer than 5 at sim.dt={dt:g}."
                    )
            elif is_delay and (rounded := _rounded(delay, dt)):
                yield (
                    f"Delays are rounded to whole steps: {part.prefix}.{key}={rounded[0]:g} "
                    f"acts as {rounded[1]:g} at sim.dt={dt:g}."
                )
                break


def _refractory_time(system: System) -> Iterator[str]:
    pause, dt = system.populations.pause, system.batch.sim.dt
    if (
        pause is not None
        and not pause.varies
        and (rounded := _rounded(_sampled(system, [pause])[0], dt))
    ):
        keys = ", ".join(
            ".".join(s.value) for s in of_op("parameter", [pause]) if s.value[1][0] != "#"
        )
        yield (
            f"The refractory time{f' ({keys})' * bool(keys)} is rounded to whole steps: "
            f"{rounded[0]:g} acts as {rounded[1]:g} at sim.dt={dt:g}."
        )


def _stimuli(system: System) -> Iterator[str]:
    """Whether a stimulus holds anything that falls between the steps."""
    sim = system.batch.sim
    parts = {part.prefix: part for part in system.batch.parts("stimulus")}
    for prefix, signal in system.stimuli.items():
        frequencies = {
            name: float(np.max(value))
            for name, value in system.parameters.fields(parts[prefix]).items()
            if parts[prefix].plugin.fields[name].units == "{frequency}" and value is not None
        } | {"frequency": system.frequencies[prefix] or 0}
        name, frequency = max(frequencies.items(), key=lambda item: item[1])
        if frequency * system.time_scale * sim.dt >= 0.5:
            yield (
                f"{prefix}.{name}={frequency:g} is at or above half the sampling rate, "
                f"{0.5 / (system.time_scale * sim.dt):g} at sim.dt={sim.dt:g}, so it acts as a "
                "lower one. Lower sim.dt."
            )
        elif (
            (gap := _shortest_interval(system, signal)) is not None
            and _rounded(gap, sim.dt)
            and gap < 10 * sim.dt
        ):
            yield (
                f"The {prefix} lasts {gap:g} at some level, and is only read once a step, "
                f"sim.dt={sim.dt:g}: that acts as a whole number of steps, or is missed."
            )


def _shortest_interval(system: System, signal: Symbol) -> float | None:
    """Between two times at which the signal switches: its tests of something linear in time."""
    edges: dict[Symbol, list[Symbol]] = {}
    for test in (s for s in walk([signal]) if s.op.startswith(("less", "greater")) and s.varies):
        clock, level = test.args if test.args[0].varies else test.args[::-1]
        if not level.varies:
            # A clock that starts again, such as t % period, switches there too.
            edges.setdefault(clock, [ZERO] * bool(of_op("remainder", [clock]))).append(level)
    gaps = []
    for clock, levels in edges.items():
        (speed,) = derivative([clock], {TIME: 1.0})
        if len(levels) > 1 and not speed.varies and speed is not ZERO:
            times = np.sort(_sampled(system, [level / speed for level in levels]), axis=0)
            gaps += [gap for gap in np.diff(times, axis=0).ravel() if gap > 0]
    return min(gaps, default=None)


def _time_scale(system: System) -> Iterator[str]:
    """From each node's own Jacobian at its start, without what its edges bring."""
    equations, scheme, dt = system.equations, system.scheme, system.batch.sim.dt
    if stiffness.screen(equations, scheme) is None:
        return
    entries = _jacobian_at_start(equations, scheme, tuple(system.start.items()))
    size = math.isqrt(len(entries))
    matrices = np.nan_to_num(np.transpose(_sampled(system, entries)), posinf=0, neginf=0)
    z = np.linalg.eigvals(matrices.reshape(-1, size, size)).astype(complex)
    if (-z.real).max() > _OVERSHOOT or stiffness.is_unstable(scheme, z).any():
        yield (
            f"sim.dt={dt:g} is too long for the model, whose fastest time scale at the start is "
            f"{dt / abs(z).max():.2g}. Take a tenth of that, or check the results."
        )


@cache
def _jacobian_at_start(equations: Equations, scheme: Any, start: Pairs) -> list[Symbol]:
    rows = stiffness.local_jacobian(stiffness.increments(equations, scheme))
    entries = [entry for row in rows for entry in row]
    inputs = {symbol: ZERO for symbol in walk(entries) if symbol.op in (*SUMS, "signal")}
    return without_chance(substitute(entries, dict(start) | inputs))


def unread_keys(system: System, step: Step) -> frozenset[str]:
    """The fields that a part's equations could read, and do not."""
    roots = [*step.roots, *system.start.values(), *(step.firing.roots if step.firing else ())]
    for each in step.transmissions:
        roots += [*each.roots, *(value for _, value in each.start)]
    roots += [] if system.populations.phase is None else [system.populations.phase]
    read = {
        s.value[1] if isinstance(s.value[1], tuple) else s.value for s in of_op("parameter", roots)
    }
    unread = set()
    for part in system.batch.parts("model", "coupling", "noise", "stimulus"):
        fields = {n for n, v in system.parameters.fields(part).items() if isinstance(v, np.ndarray)}
        if part.plugin.kind == "coupling":
            has_edges = system.parameters.wirings[part.prefix].count
            if not has_edges and not system.batch.record.variables:
                unread |= {f"{part.prefix}.{name}" for name in part.plugin.fields}
            fields -= {"delay"}
        elif part.plugin.kind == "noise" and part.plugin.mixing is not Noise.mixing:
            fields &= {"D"}
        fields -= {"smoothing", "frequency"}
        unread |= {f"{part.prefix}.{name}" for name in fields if (part.prefix, name) not in read}
    return frozenset(unread)
