"""Computes missing runs and stores them chunk by chunk, here or in a launcher's job."""

import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from threading import Lock
from typing import NamedTuple

import numpy as np

from motiflab.engine.measuring.observation import Observation
from motiflab.engine.outcome import TracePiece
from motiflab.engine.tracing.system import System
from motiflab.errors import UserError
from motiflab.execution import schedule
from motiflab.execution.checkpoints import BatchCheckpoints, Checkpoints
from motiflab.execution.data_files import DataFiles
from motiflab.execution.failures import Failure, record_failure
from motiflab.execution.gathering import discard_pooled, source
from motiflab.execution.identity import OtherSweep, digest
from motiflab.execution.pieces import Harvest, joined
from motiflab.execution.schedule import Schedule, unpooled
from motiflab.execution.survey import first_point, member_of
from motiflab.results.chunks import (
    DamagedChunk,
    Span,
    chunk_path,
    gaps,
    read_chunk,
    stored_spans,
    write_chunk,
)
from motiflab.results.layout import Member
from motiflab.results.traces import OnDisk, TraceFile
from motiflab.results.writing import WriteError
from motiflab.sweep.batch import Batch
from motiflab.sweep.plan import Sweep

# What one chunk may spend on finding its failing points: further tries, and time.
_RETRIES = 200
_RETRY_SECONDS = 10.0
_RETRY_FACTOR = 4


class _Unwanted(Exception):
    """The command that launched this job has called it off."""


class _Share(NamedTuple):
    """One family's part of a chunk."""

    points: np.ndarray
    positions: np.ndarray
    member: Member
    batch: Batch


def _ignore(*_: object) -> None:
    pass


@dataclass
class Worker:
    """One process's work at a sweep. A failure is recorded and the rest goes on."""

    sweep: Sweep
    schedule: Schedule
    chunks: Path
    threads: int
    on_compile: Callable[[], None] = _ignore
    chunk_seconds: float = field(default_factory=lambda: schedule.CHUNK_SECONDS)
    wanted: Callable[[], bool] = lambda: True
    """Asked every second; the work ends as soon as it says no."""
    has_time: Callable[[], bool] = lambda: True
    """Asked before each chunk."""
    members: Sequence[Member] = ()
    """By family, if this process has surveyed the sweep: it saves tracing each one again."""

    def __post_init__(self) -> None:
        self._next_question = 0.0
        self._confirmed: set[str] = set()
        self._pace = 16.0
        """Seconds of one core per second that the engine guessed. The first chunk is cautious."""
        self._runs_done = 0
        self._failed: list[range] = []
        self._data = DataFiles(self.chunks)

    def work(self, spans: list[Span], on_runs: Callable[[float], None] = _ignore) -> None:
        """`on_runs` is told how many runs are done, as a running total."""
        queue, seconds = deque(spans), self.chunk_seconds * self.threads
        with suppress(_Unwanted):
            while queue and self.has_time():
                chunk = self.schedule.take(queue, seconds / self._pace, self.threads)
                if trials := chunk[0].trials:
                    chunk = [Span(ok, trials) for s in chunk for ok in gaps(s.points, self._failed)]
                self._salvage(chunk, lambda spans: self._compute(spans, on_runs))
                on_runs(self._runs_done)
                if trials and chunk:
                    # Another job may be pooling the same points, and taking their chunks away.
                    with suppress(DamagedChunk):
                        starts, stops = zip(*((p.start, p.stop) for p, _ in chunk), strict=True)
                        self.pool(range(min(starts), max(stops)))

    def pool(self, points: range) -> None:
        """Give a whole chunk to those of the points whose trials are all stored, but apart."""
        read = lru_cache(maxsize=2)(lambda span: read_chunk(chunk_path(self.chunks, span)))
        used: set[Span] = set()
        for some, parts in unpooled(points, stored_spans(self.chunks)):
            trials = self.schedule.trials(Span(some))
            if gaps(trials, map(self.schedule.trials, parts)):
                continue
            with TraceFile(self.chunks) as file:
                every = []
                for share in self._shares([Span(some)]):
                    sources = [
                        source(self.schedule, share.points, part, read(part)) for part in parts
                    ]
                    observation = Observation(System(share.batch))
                    every.append(
                        Harvest(*share[:3], observation, *joined(sources, len(trials), file))
                    )
                file.flush()
                self._write(every, [Span(some)])
            used.update(parts)
        discard_pooled(self.chunks, used)

    def _salvage(self, chunk: list[Span], attempt: Callable[[list[Span]], None]) -> None:
        """If the attempt fails, halving parts as much as it can from the failure."""
        queue, retries = deque([chunk] if chunk else []), _RETRIES
        started, allowed = time.monotonic(), 0.0
        while queue:
            spans = queue.popleft()
            try:
                attempt(spans)
            except (WriteError, OtherSweep, _Unwanted):
                raise
            except Exception as error:
                spent = time.monotonic() - started
                allowed = allowed or _RETRY_SECONDS + _RETRY_FACTOR * spent
                if retries > 0 and spent < allowed and (halves := _halves(spans)):
                    queue += halves
                    retries -= 2
                else:
                    for span in spans:
                        self._fail(span.points, error)

    def _fail(self, points: range, error: Exception) -> None:
        self._failed.append(points)
        record_failure(self.chunks, Failure.of(points, error))

    def _compute(self, spans: list[Span], on_runs: Callable[[float], None]) -> None:
        from motiflab.engine.simulate import run_trials

        started, compiled, runs, counting = time.monotonic(), False, 0.0, Lock()

        def on_compile() -> None:
            nonlocal compiled
            compiled = True
            self.on_compile()

        def progress(more: float) -> None:
            nonlocal runs
            with counting:
                self._stop_if_unwanted()
                runs += more
                on_runs(self._runs_done + runs)

        def record(piece: TracePiece) -> None:
            place = places[piece.batch][piece.variable]
            trials = piece.trials - shares[piece.batch].batch.trials.start
            for point, trial, run in zip(piece.points, trials, piece.values, strict=True):
                file.write_run(place, point, trial, piece.first_sample, run)

        shares = self._shares(spans)
        with TraceFile(self.chunks) as file:
            places = [_trace_places(share, file) for share in shares]
            kept = Checkpoints(file, self.chunk_seconds, lambda: self._data.update(self.sweep))
            tallies = run_trials(
                [share.batch for share in shares],
                threads=self.threads,
                forgiving=True,
                checkpoints=[
                    BatchCheckpoints(kept, share.batch, share.points, traces)
                    for share, traces in zip(shares, places, strict=True)
                ],
                recorder=record if any(places) else None,
                progress=progress,
                on_compile=on_compile,
            )
            file.flush()
            every: list[Harvest] = []
            failures: dict[int, UserError] = {}
            for share, tally, traces in zip(shares, tallies, places, strict=True):
                every.append(Harvest(*share[:3], tally.observation, tally.findings(), traces))
                failures |= {int(share.points[i]): error for i, error in tally.failures.items()}
            failed = _stretches(failures)
            for points, error in failed:
                self._fail(points, error)
            bad = [points for points, _ in failed]
            good = [Span(ok, span.trials) for span in spans for ok in gaps(span.points, bad)]
            self._write(every, good)
        kept.discard()
        self._runs_done += self.schedule.runs(good)
        if not compiled and (guess := self.schedule.seconds(spans)):
            # One quick chunk must not make the next a long one.
            self._pace = max((time.monotonic() - started) * self.threads / guess, self._pace / 4)

    def _write(self, every: list[Harvest], spans: list[Span]) -> None:
        """A metric may fail in pooling too."""

        def write(some: list[Span]) -> None:
            for points, trials in some:
                inside = (
                    r for r in every if r.points[0] < points.stop and r.points[-1] >= points.start
                )
                runs = [each.among(points) for each in inside]
                how = self.sweep.output.trials, len(self.schedule.points)
                pieces = [each.apart() if trials else each.pooled(*how) for each in runs]
                self._data.update(self.sweep)
                write_chunk(chunk_path(self.chunks, Span(points, trials)), pieces)

        for span in spans:
            self._salvage([span], write)

    def _stop_if_unwanted(self) -> None:
        if (now := time.monotonic()) >= self._next_question:
            self._next_question = now + 1
            if not self.wanted():
                raise _Unwanted

    def _shares(self, spans: list[Span]) -> list[_Share]:
        chosen: dict[int, list[np.ndarray]] = {}
        for span in spans:
            for family, points in self.schedule.families(span.points):
                chosen.setdefault(family, []).append(np.arange(points.start, points.stop))
        return [
            self._share(family, np.sort(np.concatenate(points)), spans[0].trials)
            for family, points in chosen.items()
        ]

    def _share(self, index: int, points: np.ndarray, trials: range | None) -> _Share:
        family, cost = self.sweep.families[index], self.schedule.costs[index]
        batch = replace(family.batch(points), only_trials=trials)
        if batch.network.digest != cost.wiring:
            raise UserError(
                "The wiring has changed since the sweep began. Undo the edit; or, if a motif "
                "draws random numbers, give it a seed."
            )
        if self.members and cost.equations in self._confirmed:
            member = self.members[index]
        else:
            first, description = first_point(family)
            if digest(description.fingerprints) != cost.equations:
                raise UserError(
                    "The equations have changed since the sweep began. Undo the edit. Equations "
                    "cannot call np.random: randomness belongs in a noise, or in `initial(normal)`."
                )
            self._confirmed.add(cost.equations)
            member = member_of(first, description)
        return _Share(
            self.schedule.start_of(index) + points, family.positions(points), member, batch
        )


def _trace_places(share: _Share, file: TraceFile) -> dict[str, OnDisk]:
    batch, member = share.batch, share.member
    return {
        name: file.place(
            batch.size,
            len(batch.trials),
            batch.network.edge_count if name in member.on_edges else batch.network.size,
            member.clock.samples,
        )
        for name in member.recorded
    }


def _halves(spans: list[Span]) -> list[list[Span]]:
    if len(spans) > 1:
        return [spans[: len(spans) // 2], spans[len(spans) // 2 :]]
    points, trials = spans[0]
    middle = len(points) // 2
    return [[Span(points[:middle], trials)], [Span(points[middle:], trials)]] if middle else []


def _stretches(failures: dict[int, UserError]) -> list[tuple[range, UserError]]:
    """Consecutive points with one cause."""
    found: list[tuple[range, UserError]] = []
    for point, error in sorted(failures.items()):
        goes_on = found and found[-1][0].stop == point and str(found[-1][1]) == str(error)
        found.append((range(found.pop()[0].start if goes_on else point, point + 1), error))
    return found
