"""From what a family's runs gave to a piece of a chunk, and back where trials were stored apart."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from motiflab.engine.measuring.observation import Observation
from motiflab.engine.measuring.tally import pool_trials
from motiflab.engine.outcome import Findings
from motiflab.results.chunks import EXTRA, STATISTICS, Block, Piece
from motiflab.results.layout import EVENT_TIME, Member, tidy
from motiflab.results.traces import OnDisk, TraceFile

UNSTABLE, STABLE_DT = f"{EXTRA}unstable", f"{EXTRA}stable_dt"

# What the statistics of a pooled metric may add to the results, without and with output.trials.
_STATISTICS_BYTES = {False: 20 * 10**6, True: 10**9}


@dataclass(frozen=True, eq=False)
class Harvest:
    """What some runs of one family gave. Every array is over the same points."""

    points: np.ndarray
    """Their numbers in the schedule, rising."""
    positions: np.ndarray
    member: Member
    observation: Observation
    findings: Findings
    traces: dict[str, OnDisk]

    def among(self, points: range) -> "Harvest":
        start, stop = map(int, np.searchsorted(self.points, [points.start, points.stop]))
        rows, found = slice(start, stop), self.findings
        findings = Findings(
            {name: values[rows] for name, values in found.values.items()},
            found.diverged[rows],
            found.unstable[rows],
            found.stable_dt[rows],
            None if found.event_times is None else found.event_times[rows],
        )
        traces = {name: place.points(start, stop) for name, place in self.traces.items()}
        numbers, positions = self.points[rows], self.positions[rows]
        return Harvest(numbers, positions, self.member, self.observation, findings, traces)

    def pooled(self, keep_trials: bool, points_in_all: int) -> Piece:
        """As the results hold them. All the trials must be here."""
        outcome = pool_trials(self.observation, self.findings, keep_trials)
        nodes = {"node": np.array(self.observation.system.batch.network.labels)}
        blocks = {
            "diverged": Block(outcome.diverged, {}),
            **health(outcome.unstable, outcome.stable_dt),
        }
        for name, info in self.member.metrics.items():
            coords = nodes | ({info.axis.name: tidy(info.axis.values)} if info.axis else {})
            for end, values in zip(
                ("", "_se", "_n", "_trials"), outcome.metrics[name], strict=True
            ):
                if values is not None:
                    blocks[name + end] = Block(values, coords)
            if name in outcome.left_out:
                blocks[f"{EXTRA}{name}_jackknife"] = Block(outcome.left_out[name], coords)
            statistics = self.findings.values.get(name) if name in self.member.pooled else None
            room = _STATISTICS_BYTES[keep_trials] / points_in_all
            if statistics is not None and statistics[0].nbytes <= room:
                blocks[STATISTICS + name] = Block(statistics, {})
        if outcome.event_times is not None:
            blocks[EVENT_TIME] = Block(tidy(outcome.event_times), nodes)
        if self.traces:
            coords = nodes | {"time": self.member.clock.times()}
            blocks |= {name: Block(place, coords) for name, place in self.traces.items()}
        return piece_at(self.positions, blocks)

    def apart(self) -> Piece:
        """Each trial on its own, for `joined` to read."""
        found = self.findings
        arrays = {"diverged": found.diverged, EVENT_TIME: found.event_times, **self.traces}
        arrays |= {STATISTICS + name: values for name, values in found.values.items()}
        blocks = {name: Block(each, {}) for name, each in arrays.items() if each is not None}
        return piece_at(self.positions, blocks | health(found.unstable, found.stable_dt))


def health(unstable: np.ndarray, stable_dt: np.ndarray) -> dict[str, Block]:
    """Nothing, unless all of these runs were watched."""
    blocks = {UNSTABLE: Block(unstable, {}), STABLE_DT: Block(stable_dt, {})}
    return {} if np.isnan(unstable).any() else blocks


def piece_at(positions: np.ndarray, blocks: dict[str, Block]) -> Piece:
    """`positions` is over (point, repeat)."""
    points, repeats = positions.shape
    return Piece(np.repeat(np.arange(points), repeats), positions.ravel(), blocks)


def joined(
    sources: Sequence[tuple[Piece, slice, range]], trials: int, file: TraceFile
) -> tuple[Findings, dict[str, OnDisk]]:
    """All the trials of some points. Each source is a piece, their rows in it, and its trials."""
    arrays: dict[str, np.ndarray] = {}
    traces: dict[str, OnDisk] = {}
    rows = sources[0][1]
    runs = rows.stop - rows.start, trials
    events = [
        p.blocks[EVENT_TIME].values.shape[2:] for p, _, _ in sources if EVENT_TIME in p.blocks
    ]
    if events:
        arrays[EVENT_TIME] = np.full((*runs, *max(events)), np.nan)
    for piece, rows, own, new in _without_overlap(sources):
        for name, (values, _) in piece.blocks.items():
            inner = values.shape[2:]
            if isinstance(values, OnDisk):
                if name not in traces:
                    traces[name] = file.place(*runs, *inner)
                for point in range(runs[0]):
                    start, to = (rows.start + point, own.start, 0, 0), (point, new.start, 0, 0)
                    count = (new.stop - new.start) * math.prod(inner)
                    file.copy(values, start, traces[name], to, count)
            else:
                if name not in arrays:
                    arrays[name] = np.full((*runs, *inner), np.nan)
                extent = map(slice, inner) if name == EVENT_TIME else ()
                arrays[name][(slice(None), new, *extent)] = values[rows, own]
    unknown = np.full(runs, np.nan)
    findings = Findings(
        {name[1:]: values for name, values in arrays.items() if name.startswith(STATISTICS)},
        arrays["diverged"] > 0,
        arrays.get(UNSTABLE, unknown),
        arrays.get(STABLE_DT, unknown),
        arrays.get(EVENT_TIME),
    )
    return findings, traces


def _without_overlap(
    sources: Sequence[tuple[Piece, slice, range]],
) -> Iterator[tuple[Piece, slice, slice, slice]]:
    """With the trials that each adds, as it counts them and as the point does."""
    done = 0
    for piece, rows, trials in sorted(sources, key=lambda source: source[2].start):
        if trials.stop > done:
            yield piece, rows, slice(done - trials.start, None), slice(done, trials.stop)
            done = trials.stop
