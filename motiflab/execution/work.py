"""Computes missing points and stores them chunk by chunk, here or in a launcher's job."""

import os
import time
import uuid
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from threading import Lock

import numpy as np

from motiflab.engine.outcome import Outcome, TracePiece
from motiflab.errors import UserError
from motiflab.execution import schedule
from motiflab.execution.failures import Failure, record_failure
from motiflab.execution.identity import digest, network_digest
from motiflab.execution.schedule import Schedule
from motiflab.execution.survey import first_point, member_of
from motiflab.results.chunks import SAMPLE, Block, OnDisk, Piece, chunk_path, write_chunk
from motiflab.results.layout import EVENT_TIME, Member, tidy
from motiflab.results.writing import WriteError, writing
from motiflab.sweep.batch import Batch
from motiflab.sweep.plan import Sweep

# What one chunk may spend on finding its failing points: calls of the engine, and time.
_RETRIES = 200
_RETRY_SECONDS = 10.0
_RETRY_FACTOR = 4


class _Unwanted(Exception):
    """The command that launched this job has called it off."""


def _ignore(*_: object) -> None:
    pass


@dataclass
class Worker:
    sweep: Sweep
    schedule: Schedule
    chunks: Path
    threads: int
    on_compile: Callable[[], None] = _ignore
    chunk_seconds: float = field(default_factory=lambda: schedule.CHUNK_SECONDS)
    wanted: Callable[[], bool] = lambda: True
    """Asked every second; the work ends as soon as it says no."""
    _next_question: float = 0.0
    members: Sequence[Member] = ()
    """By family, if this process has surveyed the sweep: it saves tracing each one again."""
    _confirmed: set[str] = field(default_factory=set)
    _pace: float = 16.0
    """Seconds of one core per second that the engine guessed. The first chunk is cautious."""
    _runs_stored: int = 0

    def work(self, spans: list[range], on_runs: Callable[[float], None] = _ignore) -> None:
        """A failure is recorded and the rest goes on, unless the disk refuses.

        `on_runs` is told how many runs are done, as a running total.
        """
        seconds = self.chunk_seconds * self.threads
        with suppress(_Unwanted):
            for span in spans:
                while span:
                    chunk = self.schedule.next_chunk(span, seconds / self._pace, self.threads)
                    self._salvage(chunk, on_runs)
                    span = range(chunk.stop, span.stop)

    def _stop_if_unwanted(self) -> None:
        if (now := time.monotonic()) >= self._next_question:
            self._next_question = now + 1
            if not self.wanted():
                raise _Unwanted

    def _salvage(self, chunk: range, on_runs: Callable[[float], None]) -> None:
        """Store the chunk; if it fails, as much of it as halving can part from the failure."""
        queue, retries = deque([chunk]), _RETRIES
        started, allowed = time.monotonic(), 0.0
        while queue:
            span = queue.popleft()
            try:
                self._store(span, on_runs)
            except (WriteError, _Unwanted):
                raise
            except Exception as error:
                spent = time.monotonic() - started
                allowed = allowed or _RETRY_SECONDS + _RETRY_FACTOR * spent
                if len(span) > 1 and retries > 0 and spent < allowed:
                    queue += [span[: len(span) // 2], span[len(span) // 2 :]]
                    retries -= 2
                else:
                    record_failure(self.chunks, Failure.of(span, error))
            else:
                self._runs_stored += self.schedule.runs([span])
            on_runs(self._runs_stored)

    def _store(self, span: range, on_runs: Callable[[float], None]) -> None:
        from motiflab.engine.simulate import simulate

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
                on_runs(self._runs_stored + runs)

        shares = [self._share(*part) for part in self.schedule.families(span)]
        with _Traces(self.chunks / f"{uuid.uuid4().hex}.traces", shares) as traces:
            outcomes = simulate(
                [share.batch for share in shares],
                threads=self.threads,
                keep_trials=self.sweep.output.trials,
                recorder=traces.record if any(traces.places) else None,
                progress=progress,
                on_compile=on_compile,
            )
            traces.flush()
            pieces = list(map(_piece, shares, outcomes, traces.places))
            write_chunk(chunk_path(self.chunks, span), pieces)
        if not compiled and (guess := self.schedule.seconds([span])):
            # One quick chunk must not make the next a long one.
            self._pace = max((time.monotonic() - started) * self.threads / guess, self._pace / 4)

    def _share(self, index: int, points: range) -> "_Share":
        family, cost = self.sweep.families[index], self.schedule.costs[index]
        chosen = slice(points.start, points.stop)
        batch = family.batch(chosen)
        if network_digest(batch.network) != cost.wiring:
            raise UserError(
                "The wiring has changed since the sweep began. Undo the edit; or, if a motif "
                "draws random numbers, give it a seed."
            )
        if self.members and cost.equations in self._confirmed:
            return _Share(batch, family.positions(chosen), self.members[index])
        first, description = first_point(family)
        if digest(description.fingerprints) != cost.equations:
            raise UserError(
                "The equations have changed since the sweep began. Undo the edit. Equations cannot "
                "call np.random: randomness belongs in a noise, or in `initial(normal)`."
            )
        self._confirmed.add(cost.equations)
        return _Share(batch, family.positions(chosen), member_of(first, description))


@dataclass(frozen=True, eq=False)
class _Share:
    """One family's part of a chunk."""

    batch: Batch
    positions: np.ndarray
    member: Member


class _Traces:
    """The file into which a chunk's recorded samples go as the engine hands them over."""

    def __init__(self, path: Path, shares: list[_Share]) -> None:
        self._path, self._lock = path, Lock()
        self.places: list[dict[str, OnDisk]] = []
        self._size = 0
        for share in shares:
            batch, places = share.batch, {}
            shape = (batch.size, batch.sim.trials, batch.network.size, share.member.clock.samples)
            for name in share.member.recorded:
                places[name] = OnDisk(path, self._size, shape)
                self._size = places[name].end
            self.places.append(places)
        self._written = 0

    def __enter__(self) -> "_Traces":
        with writing(self._path):
            self._file = self._path.open("wb") if self._size else None
        return self

    def record(self, piece: TracePiece) -> None:
        assert self._file is not None
        place = self.places[piece.batch][piece.variable]
        whole = piece.values.shape[-1] == place.shape[-1]
        for point, trial, run in zip(piece.points, piece.trials, piece.values, strict=True):
            run = np.ascontiguousarray(run, SAMPLE)
            start = place.byte(point, trial, 0, piece.first_sample)
            with self._lock, writing(self._path):
                for node, samples in enumerate([run] if whole else run):
                    self._file.seek(start + node * place.shape[-1] * SAMPLE.itemsize)
                    self._written += self._file.write(samples.data)

    def flush(self) -> None:
        if self._file is None:
            return
        # A hole in the file would read as zeros.
        if self._written != self._size:
            raise RuntimeError(f"{self._written} of {self._size} bytes of traces were recorded")
        with writing(self._path):
            self._file.flush()
            os.fsync(self._file.fileno())

    def __exit__(self, failed: type | None, *_: object) -> None:
        if self._file is None:
            return
        # After Ctrl-C the chunk may be stored already, so its traces stay until the next start.
        if failed and issubclass(failed, Exception):
            self._path.unlink(missing_ok=True)
        with writing(self._path):
            self._file.close()


def _piece(share: _Share, outcome: Outcome, traces: dict[str, OnDisk]) -> Piece:
    nodes = {"node": np.array(share.batch.network.labels)}
    blocks = {n: Block(getattr(outcome, n), {}) for n in ("diverged", "unstable", "stable_dt")}
    for name, info in share.member.metrics.items():
        coords = nodes | ({info.axis.name: tidy(info.axis.values)} if info.axis else {})
        for suffix, values in zip(("", "_se", "_n", "_trials"), outcome.metrics[name], strict=True):
            if values is not None:
                blocks[name + suffix] = Block(values, coords)
        if name in outcome.left_out:
            blocks[f"{name}_jackknife"] = Block(outcome.left_out[name], coords)
    if outcome.event_times is not None:
        blocks[EVENT_TIME] = Block(tidy(outcome.event_times), nodes)
    if traces:
        coords = nodes | {"time": share.member.clock.times()}
        blocks |= {name: Block(place, coords) for name, place in traces.items()}
    points, repeats = share.positions.shape
    return Piece(np.repeat(np.arange(points), repeats), share.positions.ravel(), blocks)
