"""The state of runs that outlast a chunk's seconds, so that an interruption loses little."""

import json
import threading
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from motiflab.execution.identity import digest
from motiflab.results.traces import VALUES_AT_ONCE, OnDisk, TraceFile
from motiflab.results.writing import atomically
from motiflab.sweep.batch import Batch

if TYPE_CHECKING:
    from motiflab.engine.stepping.integrator import Wave

LEAST_SECONDS = 3.0
_PATTERN = "*.checkpoint"
_TRACES = "recorded so far"
# So that writing a large state takes a small share of the time.
_WORK_PER_WRITE = 20

Arrays = dict[str, np.ndarray]


class Checkpoints:
    """Those of one chunk. A wave finds its own again if it holds the same runs in the same lanes.

    `before` is called before each is written.
    """

    def __init__(self, file: TraceFile, seconds: float, before: Callable[[], None]) -> None:
        self.file, self.seconds, self.before = file, max(seconds, LEAST_SECONDS), before
        self.existing = set(file.path.parent.glob(_PATTERN))
        self.used: set[Path] = set()
        self.thread = threading.local()

    def discard(self) -> None:
        for path in self.used:
            with suppress(OSError):
                path.unlink()


@dataclass(frozen=True, eq=False)
class BatchCheckpoints:
    """What the engine is given for one batch, whose points have the numbers `points`."""

    all: Checkpoints
    batch: Batch
    points: np.ndarray
    traces: dict[str, OnDisk]

    def load(self, wave: "Wave") -> Arrays | None:
        self.all.thread.due = time.monotonic() + self.all.seconds
        if not self.all.existing or (path := self._path(wave)) not in self.all.existing:
            return None
        self.all.used.add(path)
        if not (arrays := _read(path)):
            return None
        old = json.loads(arrays.pop(_TRACES).tobytes())
        places = {
            name: OnDisk(path.with_name(Path(old["file"]).name), offset, tuple(shape))
            for name, (offset, shape) in old["places"].items()
        }
        try:
            if _checksum(places, old["runs"], old["samples"]) != old["checksum"]:
                return None
        except OSError:
            return None
        for name, place in places.items():
            for there, here in zip(old["runs"], self._runs(wave), strict=True):
                for node in range(place.shape[2]):
                    start, to = (*there, node, 0), (*here, node, 0)
                    self.all.file.copy(place, start, self.traces[name], to, old["samples"])
        return arrays

    def offer(self, wave: "Wave", snapshot: Callable[[], Arrays]) -> None:
        if (started := time.monotonic()) < self.all.thread.due:
            return
        self.all.before()
        arrays, runs, file = snapshot(), self._runs(wave), self.all.file
        measured = max(int(arrays["step"][0]) - self.batch.sim.transient_steps, 0)
        samples = measured // self.batch.record.every
        file.keep()
        recorded = {
            "file": file.path.name,
            "places": {name: place[1:] for name, place in self.traces.items()},
            "runs": runs,
            "samples": samples,
            "checksum": _checksum(self.traces, runs, samples),
        }
        arrays = arrays | {_TRACES: np.frombuffer(json.dumps(recorded).encode(), np.uint8)}
        with atomically(path := self._path(wave)) as partial, partial.open("wb") as stream:
            np.savez(stream, **arrays)  # type: ignore[arg-type]
        self.all.used.add(path)
        now = time.monotonic()
        self.all.thread.due = now + max(self.all.seconds, _WORK_PER_WRITE * (now - started))

    def _path(self, wave: "Wave") -> Path:
        points = np.where(wave.points >= 0, self.points[wave.points], -1)
        name = digest(points.tolist(), wave.trials.tolist())
        return self.all.file.path.with_name(_PATTERN.replace("*", name))

    def _runs(self, wave: "Wave") -> list[Any]:
        """Each one's point and trial, as the traces count them."""
        runs = np.stack([wave.points, wave.trials - self.batch.trials.start], axis=1)
        return runs[wave.points >= 0].tolist()


def traces_in_use(chunks: Path) -> Iterator[Path]:
    """The files that hold the first samples of unfinished runs."""
    for path in chunks.glob(_PATTERN):
        if arrays := _read(path, _TRACES):
            yield chunks / json.loads(arrays[_TRACES].tobytes())["file"]


def _read(path: Path, *names: str) -> Arrays | None:
    """None if it is damaged, which can raise nearly anything."""
    with suppress(Exception), path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
        return {name: stored[name] for name in names or {*stored, _TRACES}}
    return None


def _checksum(places: dict[str, OnDisk], runs: list[Any], samples: int) -> int:
    total = 0
    for place in places.values():
        for start in ((*run, node, 0) for run in runs for node in range(place.shape[2])):
            for done in range(0, samples, VALUES_AT_ONCE):
                values = place.read(start, min(VALUES_AT_ONCE, samples - done), done)
                total = zlib.crc32(values.data, total)
    return total
