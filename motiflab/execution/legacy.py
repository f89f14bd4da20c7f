"""Earlier results as chunks of a larger sweep, which then computes only the rest."""

import json
from collections import deque
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from motiflab.errors import counted
from motiflab.execution import data_files
from motiflab.execution.pieces import health, piece_at
from motiflab.execution.store import Store
from motiflab.execution.survey import Survey
from motiflab.results.chunks import (
    EXTRA,
    STATISTICS,
    Block,
    Piece,
    Span,
    chunk_path,
    stored_spans,
    write_chunk,
)
from motiflab.results.layout import EVENT_TIME, Member, listed, tidy
from motiflab.results.statistics import read_statistics
from motiflab.results.traces import VALUES_AT_ONCE, OnDisk, TraceFile
from motiflab.results.wiring import node_places
from motiflab.sweep.plan import Family, Sweep

_POINTS_AT_ONCE = 2**16


class Legacy:
    """The results of a sweep that differs from the new one only in swept values and in trials.

    `places` gives, for each dimension of the new sweep, each value's offset in the old grid,
    flattened; −1 if it is new. `trials` has the count at each old position, if it was raised.
    """

    def __init__(
        self, dataset: xr.Dataset, places: list[np.ndarray], trials: np.ndarray | None, folder: Path
    ) -> None:
        self._old, self._places, self._trials, self._folder = dataset, places, trials, folder
        self._loaded: dict[str, np.ndarray] = {}
        self._grid = dataset["diverged"].shape
        self._statistics = read_statistics(Path(dataset.encoding["source"]))

    def describe(self, runs: int) -> str:
        return f"{counted(runs, 'run')} from {self._folder}"

    def spans(self, sweep: Sweep, survey: Survey) -> list[Span]:
        """What can be taken."""
        found: list[Span] = []
        for index, (family, member) in enumerate(zip(sweep.families, survey.members, strict=True)):
            for first in range(0, family.size, _POINTS_AT_ONCE):
                old = self._positions(family, slice(first, first + _POINTS_AT_ONCE))
                usable, trials = old >= 0, self._some_trials(member, old)
                # Nothing short of each trial's statistics gives the jackknife's error.
                for name in set(member.pooled) & member.metrics.keys() if trials else ():
                    usable &= self._statistics[name].has(old) if name in self._statistics else False
                ends = np.flatnonzero(np.diff(usable, prepend=False, append=False))
                for start, stop in (ends + survey.schedule.start_of(index) + first).reshape(-1, 2):
                    if found and (found[-1].points.stop, found[-1].trials) == (start, trials):
                        start = found.pop().points.start
                    found.append(Span(range(start, stop), trials))
        return found

    def copy(self, sweep: Sweep, survey: Survey, store: Store) -> int:
        """Returns the number of runs."""
        schedule, spans = survey.schedule, self.spans(sweep, survey)
        read = json.loads(self._old.attrs.get(data_files.ATTRIBUTE, "{}"))
        data_files.DataFiles(store.chunks).add(read)
        # An interrupted command has copied some already, in the same cuts.
        there = set(stored_spans(store.chunks))
        queue = deque(spans)
        while queue:
            for span in schedule.take(queue, seconds=1e12, threads=1):
                if span in there:
                    continue
                with TraceFile(store.chunks) as file:
                    pieces = [
                        self._piece(sweep.families[index], survey.members[index], own, file)
                        for index, own in schedule.families(span.points)
                    ]
                    file.flush()
                    write_chunk(chunk_path(store.chunks, span), pieces)
        return schedule.runs(spans)

    def _some_trials(self, member: Member, old: np.ndarray) -> range | None:
        """Those that a family's old points have, unless that is all of them."""
        count = member.trials if self._trials is None else int(self._trials[old.max()])
        return range(count) if count < member.trials else None

    def _positions(self, family: Family, points: slice) -> np.ndarray:
        """Each point's flat position in the old grid, or −1."""
        new = family.positions(points)
        old, is_old = np.zeros(new.shape, np.int64), np.ones(new.shape, bool)
        indices = np.unravel_index(new, family.sweep.shape) if self._places else ()
        for offsets, index in zip(self._places, indices, strict=True):
            old += offsets[index]
            is_old &= offsets[index] >= 0
        return np.where(is_old, old, -1).max(axis=1)

    def _piece(self, family: Family, member: Member, points: range, file: TraceFile) -> Piece:
        chosen = slice(points.start, points.stop)
        old = self._positions(family, chosen)
        trials = self._some_trials(member, old)
        blocks = (
            self._apart(family, member, old, len(trials), file)
            if trials
            else self._whole(old, file)
        )
        return piece_at(family.positions(chosen), blocks)

    def _whole(self, old: np.ndarray, file: TraceFile) -> dict[str, Block]:
        """The points as they stand, with the padding that they have."""
        ds, extras = self._old, listed(self._old, "extras")
        ends = ("", "_se", "_n", "_trials")
        names = ["diverged", *(metric + end for metric in listed(ds, "metrics") for end in ends)]
        names += [name for name in extras if name.endswith("_jackknife")]
        blocks = {
            EXTRA * (name in extras) + name: Block(self._at(name, old), self._coords(name))
            for name in names
            if name in ds
        }
        for name, statistics in self._statistics.items():
            if statistics.has(old).all():
                blocks[STATISTICS + name] = Block(statistics.at(old), {})
        if ds.attrs["events"]:
            blocks[EVENT_TIME] = Block(self._events(old), self._coords(EVENT_TIME))
        for name in listed(ds, "recorded"):
            everything = [np.arange(size) for size in ds[name].shape[-3:]]
            blocks[name] = Block(self._traces(name, old, everything, file), self._coords(name))
        return blocks | health(*self._stability(old))

    def _apart(
        self, family: Family, member: Member, old: np.ndarray, trials: int, file: TraceFile
    ) -> dict[str, Block]:
        """Each trial on its own. Where only their sum is known, stand-ins have the same sum."""
        ds, network, rank = self._old, family.network, np.arange(trials)
        nodes = node_places(network.labels, _plain(ds["node"].values))
        arrays: dict[str, np.ndarray | OnDisk] = {
            "diverged": rank < self._at("diverged", old)[:, None]
        }
        for name, info in member.metrics.items():
            inner = [nodes] if info.over == "node" else []
            inner += [self._find(info.axis.name, tidy(info.axis.values))] if info.axis else []
            own: Any = (..., *np.ix_(*inner))
            if name in member.pooled:
                values = self._statistics[name].at(old)
            elif f"{name}_trials" in ds:
                values = self._at(f"{name}_trials", old)[own][:, :trials]
            else:
                mean, error, n = (self._at(name + end, old)[own] for end in ("", "_se", "_n"))
                values = stand_ins(mean, error, n, trials)
            arrays[STATISTICS + name] = values
        if member.events:
            arrays[EVENT_TIME] = self._events(old)[:, :trials][:, :, nodes]
        for name in member.recorded:
            where = np.arange(network.edge_count) if name in member.on_edges else nodes
            times = self._find("time", member.clock.times())
            arrays[name] = self._traces(name, old, [rank, where, times], file)
        count, step = (each[:, None] for each in self._stability(old))
        unstable = np.where(np.isnan(count), np.nan, rank < count)
        blocks = {name: Block(values, {}) for name, values in arrays.items()}
        return blocks | health(unstable, np.repeat(step, trials, axis=1))

    def _stability(self, old: np.ndarray) -> list[np.ndarray]:
        names, extras = ("unstable", "stable_dt"), listed(self._old, "extras")
        return [self._at(n, old) if n in extras else np.full(len(old), np.nan) for n in names]

    def _at(self, name: str, old: np.ndarray) -> np.ndarray:
        if name not in self._loaded:
            self._loaded[name] = self._old[name].values
        values = self._loaded[name]
        return values.reshape(-1, *values.shape[len(self._grid) :])[old]

    def _points(self, name: str, old: np.ndarray) -> Iterator[xr.Variable]:
        """For variables that stay on the disk."""
        variable = self._old[name].variable
        return (variable[np.unravel_index(position, self._grid)] for position in old)

    def _events(self, old: np.ndarray) -> np.ndarray:
        return np.stack([point.values for point in self._points(EVENT_TIME, old)])

    def _traces(self, name: str, old: np.ndarray, own: list[np.ndarray], file: TraceFile) -> OnDisk:
        trials, nodes, times = own
        place = file.place(len(old), *map(len, own))
        for point, stored in enumerate(self._points(name, old)):
            if stored.size <= VALUES_AT_ONCE:
                file.write(place, (point, 0, 0, 0), stored.values[np.ix_(*own)])
                continue
            step = max(1, VALUES_AT_ONCE // stored.shape[1])
            for trial in trials:
                for first in range(0, len(times), step):
                    some = times[first : first + step]
                    values = stored[trial, :, some[0] : some[-1] + 1].values
                    file.write_run(
                        place, point, trial, first, values[np.ix_(nodes, some - some[0])]
                    )
        return place

    def _coords(self, name: str) -> dict[str, np.ndarray]:
        inner = self._old[name].dims[len(self._grid) :]
        labelled = (str(dim) for dim in inner if dim not in ("trial", "edge", "event"))
        return {dim: _plain(self._old[dim].values) for dim in labelled}

    def _find(self, dim: str, values: np.ndarray) -> np.ndarray:
        return self._old.indexes[dim].get_indexer(values)


def stand_ins(mean: np.ndarray, error: np.ndarray, n: np.ndarray, trials: int) -> np.ndarray:
    """Values over (point, trial, …) of which `n` are defined, with this mean and its error."""
    rank = np.arange(trials).reshape(-1, *[1] * (mean.ndim - 1))
    distance = np.where(n > 1, error, 0) * np.sqrt(n * (n - 1.0) / 2)
    values = mean[:, None] + distance[:, None] * ((rank == 0) * 1.0 - (rank == 1))
    return np.where(rank < n[:, None], values, np.nan)


def _plain(values: np.ndarray) -> np.ndarray:
    return values.astype(str) if values.dtype.kind == "O" else values
