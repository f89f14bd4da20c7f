"""Looks at every family of a sweep before any runs: what it yields, costs, and is refused for."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

import numpy as np
import xarray as xr

from motiflab import limits, registry
from motiflab.engine.describe import describe
from motiflab.engine.outcome import Description
from motiflab.errors import UserError, suggest
from motiflab.execution.identity import (
    CODE,
    Identity,
    as_text,
    digest,
    network_digest,
)
from motiflab.execution.schedule import Cost, Schedule
from motiflab.graphs.network import Network
from motiflab.results.layout import Clock, Layout, Member, in_bytes, lay_out
from motiflab.results.wiring import Spread
from motiflab.sweep.batch import Batch
from motiflab.sweep.plan import Family, Sweep
from motiflab.sweep.subscripts import base_fields

T = TypeVar("T")

_BYTES_PER_EDGE = 24
_NOTICEABLE_ROUNDING = 0.01


@dataclass(frozen=True, eq=False)
class Survey:
    layout: Layout
    schedule: Schedule
    members: list[Member]
    """One for each family."""
    identity: Identity
    formulas: list[str]
    networks: list[Network]
    notes: list[str]


def survey(sweep: Sweep, progress: Callable[[int], None] = lambda _: None) -> Survey:
    """`progress` is told how many families have been looked at."""
    members: _Distinct[Member] = _Distinct(sweep)
    graphs: _Distinct[Network] = _Distinct(sweep)
    costs: list[Cost] = []
    by_family: list[Member] = []
    skipped: dict[str, str] = {}
    wanted: dict[str, None] = {}
    variables: dict[str, str] = {}
    equations: dict[str, set[str]] = {}
    rounded: list[str] = []
    notes: dict[str, None] = {}
    edges = 0
    for family in sweep.families:
        batch, description = first_point(family)
        member = member_of(batch, description)
        by_family.append(members.add(family, _member_key(member), member))
        wiring = network_digest(batch.network)
        # A copy, without the graph and the look-up table that the original caches.
        graphs.add(family, wiring, replace(batch.network))
        edges = max(edges, len(batch.network.source))
        _check_wiring_size(len(graphs.options), edges)
        costs.append(
            Cost(
                family.size,
                batch.sim.trials,
                float(description.seconds_per_point),
                int(description.bytes_per_point),
                wiring,
                digest(description.fingerprints),
            )
        )
        progress(len(costs))
        skipped = description.skipped | skipped
        rounded = rounded or _rounded_delay_notes(batch)
        notes |= dict.fromkeys(description.notes)
        wanted |= dict.fromkeys(batch.record.variables)
        variables |= description.variables
        for kind, fingerprint in description.fingerprints.items():
            plugin = family.variant.plugins.get(kind)
            equations.setdefault(f"{kind} '{plugin}'" if plugin else kind, set()).add(fingerprint)

    for name in wanted:
        if name not in variables:
            raise UserError(
                f"record.variables: there is no variable '{name}'. {suggest(name, variables)}"
            )
    first_notes = [*_skipped_notes(sweep, skipped, members.options), *_unmeasured_notes(sweep)]
    identity = {
        key: as_text(value)
        for key, value in (sweep.identity() | {"output.trials": sweep.output.trials}).items()
        if key != "graph"
    }
    code = {
        "the wiring": digest(list(graphs.keys)),
        **{f"the equations of {name}": digest(sorted(each)) for name, each in equations.items()},
        **source_digests(sweep),
    }
    return Survey(
        layout=lay_out(sweep, members.spread(), graphs.spread()),
        schedule=Schedule(costs),
        members=by_family,
        identity=identity | {name + CODE: value for name, value in code.items()},
        formulas=list(dict.fromkeys(member.noise_formula for member in members.options)),
        networks=graphs.options,
        notes=[*first_notes, *rounded, *list(notes)[:8]],
    )


def first_point(family: Family) -> tuple[Batch, Description]:
    """One point stands for its family, so that a million cost no more to describe."""
    batch = family.batch(slice(1))
    return batch, describe(batch)


def member_of(batch: Batch, description: Description) -> Member:
    sim, record = batch.sim, batch.record
    return Member(
        metrics={n: i for n, i in description.metrics.items() if n not in description.skipped},
        pooled=tuple(name for name, metric in batch.metrics.items() if metric.pooled),
        recorded={
            n: description.variables[n] for n in record.variables if n in description.variables
        },
        events=record.events,
        clock=Clock(sim.dt, sim.transient_steps, record.every, description.recorded_samples),
        trials=sim.trials,
        time_unit=description.time_unit,
        noise_formula=description.noise_formula,
    )


def plugins_used(sweep: Sweep) -> list[tuple[str, str]]:
    """By kind and name."""
    used = {pair for variant in sweep.variants for pair in variant.plugins.items()}
    used |= {("metric", name) for variant in sweep.variants for name in variant.metrics}
    return sorted(used)


def source_digests(sweep: Sweep) -> dict[str, str]:
    found = registry.source_digests([registry.lookup(*pair) for pair in plugins_used(sweep)])
    return {f"the code of {name}": value for name, value in found.items()}


def _check_wiring_size(graphs: int, edges: int) -> None:
    """As the graphs pile up, since they are all kept for the results."""
    if (size := graphs * edges * _BYTES_PER_EDGE) > limits.RESULT_BYTES:
        raise UserError(
            f"motif: {graphs:,} graphs of up to {edges:,} edges would take {in_bytes(size)} in the "
            f"results, past the limit of {in_bytes(limits.RESULT_BYTES)}. Sweep fewer at a time."
        )


def _skipped_notes(sweep: Sweep, skipped: dict[str, str], members: list[Member]) -> list[str]:
    notes = []
    for name, reason in skipped.items():
        reason = reason.rstrip(".")
        if any(name in member.metrics for member in members):
            notes.append(f"Metric '{name}' is NaN at some points: {reason}.")
        elif name in sweep.named_metrics:
            raise UserError(
                f"metrics: '{name}' can mean nothing here: {reason}.\n"
                "Change that, or take the metric out of the list."
            )
        else:
            notes.append(f"Metric '{name}' is left out: {reason}.")
    return notes


def _unmeasured_notes(sweep: Sweep) -> list[str]:
    """Swept models bring their own metrics, and a gap would pass for an undefined value."""
    every = dict.fromkeys(name for variant in sweep.variants for name in variant.metrics)
    lacking = {
        variant.plugins["model"]: names
        for variant in sweep.variants
        if (names := [n for n in every if n not in (*variant.metrics, *sweep.named_metrics)])
    }
    return [
        f"model={model} measures its own default metrics, which leaves NaN in {', '.join(names)}. "
        "Give metrics=[…] to measure the same for all."
        for model, names in lacking.items()
    ]


def _rounded_delay_notes(batch: Batch) -> list[str]:
    """For the first delay that the step changes noticeably: the results are labelled as typed."""
    coupling, dt = batch.coupling, batch.sim.dt
    for key, delay in coupling.values.items():
        if base_fields(coupling.plugin, key) == ["delay"]:
            used = float(np.rint(delay / dt)) * dt
            if abs(used - delay) > _NOTICEABLE_ROUNDING * delay:
                return [
                    f"Delays are rounded to whole steps: coupling.{key}={delay:g} acts as "
                    f"{used:g} at sim.dt={dt:g}."
                ]
    return []


def _member_key(member: Member) -> str:
    def axis_key(axis: Any) -> Any:
        return axis and [axis.name, axis.units, digest(np.asarray(axis.values).tobytes())]

    metrics = [(n, *info._replace(axis=axis_key(info.axis))) for n, info in member.metrics.items()]
    return repr(vars(member) | {"metrics": metrics})


class _Distinct(Generic[T]):
    """Keeps each of the families' things once, and which one each point has."""

    def __init__(self, sweep: Sweep) -> None:
        self.keys: dict[Hashable, int] = {}
        self.options: list[T] = []
        self._sweep = sweep
        # Only along these can two families differ.
        dividing = {key for variant in sweep.variants for key in (*variant.at, *variant.split)}
        shape = [len(d) if d.key in dividing else 1 for d in sweep.dimensions]
        self._index = np.zeros(shape, np.int32)

    def add(self, family: Family, key: Hashable, option: T) -> T:
        """Returns the one that is kept."""
        if key not in self.keys:
            self.keys[key] = len(self.options)
            self.options.append(option)
        place = tuple(family.at.get(d.key, slice(None)) for d in self._sweep.dimensions)
        self._index[place] = self.keys[key]
        return self.options[self.keys[key]]

    def spread(self) -> Spread[T]:
        dims = [dimension.name for dimension in self._sweep.dimensions]
        return Spread(self.options, xr.Variable(dims, self._index))
