"""Looks at every family of a sweep before any runs: what it yields, costs, and is refused for."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from motiflab.engine.describe import describe
from motiflab.engine.outcome import Description
from motiflab.errors import UserError, suggest
from motiflab.execution.drawn import drawn_dimensions, drawn_keys
from motiflab.execution.identity import CODE, WIRING, Identity, code_of, digest, keys_of
from motiflab.execution.notes import Notes
from motiflab.execution.schedule import Cost, Schedule
from motiflab.execution.spread import Distinct, Graphs
from motiflab.results.layout import Clock, Layout, Member, lay_out
from motiflab.results.wiring import Graph, Outline
from motiflab.sweep.batch import Batch
from motiflab.sweep.plan import Family, Sweep

# Where each trial has its own wiring: what it takes to set one up, and how many points share that.
_SECONDS_PER_WIRING = 0.005
_POINTS_PER_WIRING = 64


@dataclass(frozen=True, eq=False)
class Survey:
    """All that is known of a sweep before it runs."""

    layout: Layout
    schedule: Schedule
    members: list[Member]
    """One for each family."""
    identity: Identity
    formulas: list[str]
    networks: list[Graph]
    notes: list[str]
    seconds: float
    """That finding all this took."""


def survey(sweep: Sweep, progress: Callable[[int], None] = lambda _: None) -> Survey:
    """`progress` is told how many families have been looked at."""
    started = time.perf_counter()
    members: Distinct[Member] = Distinct(sweep)
    graphs, notes = Graphs(sweep), Notes(sweep)
    costs: list[Cost] = []
    by_family: list[Member] = []
    wanted: dict[str, None] = {}
    variables: dict[str, str] = {}
    equations: dict[str, set[str]] = {}
    drawn: dict[str, tuple[str, ...]] = {}
    for family in sweep.families:
        batch, description = first_point(family)
        member = member_of(batch, description)
        by_family.append(members.add(family, _member_key(member), member))
        graphs.add(family, batch.network)
        notes.add(family, batch, description)
        costs.append(_cost(family, batch, description))
        progress(len(costs))
        drawn |= drawn_keys(family, batch)
        wanted |= dict.fromkeys(batch.record.variables)
        variables |= description.variables
        for kind, fingerprint in description.fingerprints.items():
            plugin = family.variant.plugins.get(kind)
            equations.setdefault(f"{kind} '{plugin}'" if plugin else kind, set()).add(fingerprint)
        del batch  # before the next graph is built

    for name in wanted:
        if name not in variables:
            raise UserError(
                f"record.variables: there is no variable '{name}'. {suggest(name, variables)}"
            )
    wiring = graphs.spread(max(member.trials for member in members.options))
    # Without the graph of each trial, its number of edges is not known.
    no_edges = isinstance(wiring.options[0], Outline) and "motif.seed" in drawn
    drawn_dims = {
        key: (*drawn_dimensions(sweep, key), "trial", *over)
        for key, over in drawn.items()
        if not (no_edges and "edge" in over)
    }
    layout = lay_out(sweep, members.spread(), wiring, drawn_dims)
    traced = {f"the equations of {n}{CODE}": digest(sorted(x)) for n, x in equations.items()}
    return Survey(
        layout=layout,
        schedule=Schedule(costs),
        members=by_family,
        identity=keys_of(sweep) | {WIRING: digest(list(graphs.digests))} | traced | code_of(sweep),
        formulas=list(dict.fromkeys(member.noise_formula for member in members.options)),
        networks=wiring.options,
        notes=notes.sentences(members.options, layout, list(drawn)),
        seconds=time.perf_counter() - started,
    )


def first_point(family: Family) -> tuple[Batch, Description]:
    """One point stands for its family, so that a million cost no more to describe."""
    batch = family.batch(slice(1))
    return batch, describe(batch)


def member_of(batch: Batch, description: Description) -> Member:
    sim, record = batch.sim, batch.record
    on_edges = tuple(name for name in record.variables if name in description.edge_variables)
    if on_edges and batch.network_of_trial:
        raise UserError(
            f"record.variables: '{on_edges[0]}' belongs to the edges, which differ between the "
            "trials with motif.seed=trial. Sweep motif.seed instead."
        )
    return Member(
        metrics={n: i for n, i in description.metrics.items() if n not in description.skipped},
        pooled=tuple(name for name, metric in batch.metrics.items() if metric.pooled),
        recorded={
            n: description.variables[n] for n in record.variables if n in description.variables
        },
        on_edges=on_edges,
        events=record.events,
        clock=Clock(sim.dt, sim.transient_steps, record.every, description.recorded_samples),
        trials=sim.trials,
        time_unit=description.time_unit,
        noise_formula=description.noise_formula,
    )


def _cost(family: Family, batch: Batch, description: Description) -> Cost:
    wirings = len(batch.by_wiring())
    together = min(family.size, _POINTS_PER_WIRING) if wirings > 1 else 1
    return Cost(
        family.size,
        batch.sim.trials,
        float(description.seconds_per_point) + (wirings - 1) * _SECONDS_PER_WIRING / together,
        int(description.bytes_per_point),
        batch.network.digest,
        digest(description.fingerprints),
        description.lanes if wirings == 1 else 1,
        together,
    )


def _member_key(member: Member) -> str:
    def axis_key(axis: Any) -> Any:
        return axis and [axis.name, axis.units, digest(np.asarray(axis.values).tobytes())]

    metrics = [(n, *info._replace(axis=axis_key(info.axis))) for n, info in member.metrics.items()]
    return repr(vars(member) | {"metrics": metrics})
