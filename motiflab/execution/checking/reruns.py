"""Runs a point at its own step and at two smaller ones, on the same Brownian paths."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from motiflab.engine.describe import describe
from motiflab.engine.measuring.observation import Observation
from motiflab.engine.outcome import Description, Outcome
from motiflab.engine.simulate import simulate
from motiflab.engine.stepping.costs import Costs
from motiflab.engine.tracing.system import System
from motiflab.execution.checking.sites import Site
from motiflab.results.pairing import error_terms
from motiflab.sweep.batch import Batch, Record, Sim

Divisors = tuple[int, int, int]
"""Of the step: 1, then two that rise, and the last a multiple of the second."""

_BYTES_AT_ONCE = 300_000_000


class Measured(NamedTuple):
    """A metric over (step, node, axis), with its error's `terms` over trials too."""

    value: np.ndarray
    terms: np.ndarray
    n: np.ndarray
    axis: np.ndarray | None
    axis_name: str
    of_nodes: bool


@dataclass(frozen=True, eq=False)
class Rerun:
    """What a point gave at each of the steps."""

    site: Site
    batch: Batch
    steps: np.ndarray
    trials: int
    metrics: dict[str, Measured]
    unstable: np.ndarray
    diverged: np.ndarray
    stable_dt: np.ndarray


@dataclass(frozen=True)
class Runner:
    """Runs sites with a number of trials. Each `series` has noise of its own."""

    threads: int
    trials: int
    series: int = 0
    progress: Callable[[float], None] = lambda _: None
    """Told how many more runs are done."""

    def run(
        self, sites: Sequence[Site], divisors: Divisors, only: Collection[str] | None = None
    ) -> Iterator[Rerun]:
        """`only` names the metrics to measure."""
        for group in self._groups(sites, divisors):
            whole = group[0].family.batch(np.array([site.number for site in group]))
            batches = [self.batch(whole, divisors, divisor, only) for divisor in divisors]
            # The longest first, so that the others fill the threads at its end.
            outcomes = simulate(
                batches[::-1], threads=self.threads, keep_trials=True, progress=self.progress
            )[::-1]
            described = [describe(batch.select(slice(1))) for batch in batches]
            names = [n for n in whole.metrics if all(n in d.metrics for d in described)]
            for point, site in enumerate(group):
                yield Rerun(
                    site=site,
                    batch=whole,
                    steps=whole.sim.dt / np.array(divisors),
                    trials=self.trials,
                    metrics={n: _measured(n, point, described, outcomes) for n in names},
                    unstable=np.array([outcome.unstable[point] for outcome in outcomes]),
                    diverged=np.array([outcome.diverged[point] for outcome in outcomes]),
                    stable_dt=np.array([outcome.stable_dt[point] for outcome in outcomes]),
                )

    def batch(
        self, batch: Batch, divisors: Divisors, divisor: int, only: Collection[str] | None = None
    ) -> Batch:
        """The spans stay as the stored step rounded them, so that the paths line up.

        Delays and the like stay as they were typed: their rounding is part of the step's effect.
        """
        sim = batch.sim
        changed = {
            "dt": sim.dt / divisor,
            "transient": sim.transient_steps * sim.dt,
            "duration": sim.measured_steps * sim.dt,
            "trials": self.trials,
            "seed": sim.seed ^ self.series,
        }
        return replace(
            batch,
            sim=Sim(**{name: getattr(sim, name) for name in Sim.fields} | changed),
            record=Record(),
            metrics={n: m for n, m in batch.metrics.items() if only is None or n in only},
            draws_per_step=divisors[-1] // divisor,
        )

    def finest(self, site: Site, divisors: Divisors) -> Description:
        return describe(self.batch(site.family.batch(slice(1)), divisors, divisors[-1]))

    def _groups(self, sites: Sequence[Site], divisors: Divisors) -> Iterator[list[Site]]:
        """The sites of a family share their draws, as far as their results fit in memory."""
        for _, found in groupby(sorted(sites, key=_family_of), _family_of):
            group = list(found)
            size = max(_BYTES_AT_ONCE // max(self.finest(group[0], divisors).bytes_per_point, 1), 1)
            yield from (group[start : start + size] for start in range(0, len(group), size))


def draws_uniforms(site: Site) -> bool:
    """Sums of normals are normal, but no sum of uniform numbers serves a coarser step."""
    costs = Costs(Observation(System(site.family.batch(slice(1)))))
    return any(law == "uniform" for law, *_ in costs.arrangement.streams)


def _family_of(site: Site) -> list[tuple[str, int]]:
    return sorted(site.family.at.items())


def _measured(
    name: str, point: int, described: list[Description], outcomes: list[Outcome]
) -> Measured:
    info = described[0].metrics[name]
    axes = [np.asarray(axis.values) for d in described if (axis := d.metrics[name].axis)]
    common = _common_axis(axes) if axes else None
    values, terms, counts = [], [], []
    for level, outcome in enumerate(outcomes):
        estimate, left_out = outcome.metrics[name], outcome.left_out.get(name)
        by_trial = estimate.trials if left_out is None else left_out
        assert by_trial is not None
        arrays = [estimate.value[point], by_trial[point], estimate.n[point]]
        if common is None:
            arrays = [array[..., None] for array in arrays]
        else:
            arrays = [_onto(common, axes[level], array) for array in arrays]
        value, each, n = (a if info.over == "node" else a[..., None, :] for a in arrays)
        values.append(value)
        terms.append(np.moveaxis(error_terms(each, 0, left_out is not None), 0, -1))
        counts.append(n)
    return Measured(
        value=np.stack(values),
        terms=np.stack(terms),
        n=np.stack(counts),
        axis=common,
        axis_name=info.axis.name if info.axis else "",
        of_nodes=info.over == "node",
    )


def _common_axis(axes: list[np.ndarray]) -> np.ndarray:
    """A finer step may give an axis more values, or other ones."""
    first = axes[0]
    if first.dtype.kind not in "iuf":
        return first[np.all([np.isin(first, axis) for axis in axes], axis=0)]
    slack = 1e-9 * np.ptp(first)
    low, high = max(axis.min() for axis in axes), min(axis.max() for axis in axes)
    return np.sort(first[(first >= low - slack) & (first <= high + slack)])


def _onto(wanted: np.ndarray, axis: np.ndarray, array: np.ndarray) -> np.ndarray:
    """`array`, whose last dimension is `axis`, interpolated at the `wanted` values."""
    order = np.argsort(axis)
    if axis.dtype.kind not in "iuf":
        return array[..., order[np.searchsorted(axis, wanted, sorter=order)]]
    place = np.interp(wanted, axis[order], np.arange(axis.size)).round(6)
    below, above = order[np.floor(place).astype(int)], order[np.ceil(place).astype(int)]
    return array[..., below] + (array[..., above] - array[..., below]) * (place % 1)
