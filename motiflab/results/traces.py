"""Recorded traces while a sweep is unfinished: raw little-endian float64, in files of their own."""

import math
import os
import uuid
import zlib
from pathlib import Path
from threading import Lock
from typing import BinaryIO, NamedTuple, Self

import numpy as np

from motiflab.results.writing import writing

SAMPLE = np.dtype("<f8")
VALUES_AT_ONCE = 2**20


class OnDisk(NamedTuple):
    """Traces over (point, trial, node or edge, time), `offset` bytes into a file."""

    path: Path
    offset: int
    shape: tuple[int, ...]

    @property
    def end(self) -> int:
        return self.offset + math.prod(self.shape) * SAMPLE.itemsize

    def byte(self, *index: int) -> int:
        return self.offset + int(np.ravel_multi_index(index, self.shape)) * SAMPLE.itemsize

    def read(self, first: tuple[int, ...], count: int, skip: int = 0) -> np.ndarray:
        offset = self.byte(*first) + skip * SAMPLE.itemsize
        return np.fromfile(self.path, SAMPLE, count, offset=offset)

    def points(self, start: int, stop: int) -> "OnDisk":
        each = math.prod(self.shape[1:]) * SAMPLE.itemsize
        return OnDisk(self.path, self.offset + start * each, (stop - start, *self.shape[1:]))

    def checksum(self) -> int:
        total, step = 0, VALUES_AT_ONCE
        with self.path.open("rb") as file:
            file.seek(self.offset)
            for start in range(self.offset, self.end, step):
                total = zlib.crc32(file.read(min(step, self.end - start)), total)
        return total


class TraceFile:
    """A new file among the chunks, which threads fill in any order. It is made at the first use."""

    def __init__(self, chunks: Path) -> None:
        self.path = chunks / f"{uuid.uuid4().hex}.traces"
        self._size = self._written = 0
        self._file: BinaryIO | None = None
        self._is_needed = False
        self._lock = Lock()

    def __enter__(self) -> Self:
        return self

    def place(self, *shape: int) -> OnDisk:
        if self._file is None:
            with writing(self.path):
                self._file = self.path.open("wb")
        place = OnDisk(self.path, self._size, shape)
        self._size = place.end
        return place

    def write(
        self, place: OnDisk, first: tuple[int, ...], values: np.ndarray, skip: int = 0
    ) -> None:
        """`values` follow each other in the file, from `skip` values after the index `first`."""
        if self._file and values.size:
            data = np.ascontiguousarray(values, SAMPLE).data
            with self._lock, writing(self.path):
                self._file.seek(place.byte(*first) + skip * SAMPLE.itemsize)
                self._written += self._file.write(data)

    def write_run(self, place: OnDisk, point: int, trial: int, first: int, run: np.ndarray) -> None:
        """Samples over (node, sample), from sample `first` on."""
        for node, samples in enumerate([run] if run.shape[1] == place.shape[3] else run):
            self.write(place, (point, trial, node, first), samples)

    def copy(
        self, source: OnDisk, start: tuple[int, ...], place: OnDisk, to: tuple[int, ...], count: int
    ) -> None:
        for done in range(0, count, VALUES_AT_ONCE):
            self.write(place, to, source.read(start, min(VALUES_AT_ONCE, count - done), done), done)

    def keep(self) -> None:
        """What has been written is needed, even if the rest never comes."""
        self._is_needed = True
        self._sync()

    def flush(self) -> None:
        # A hole in the file would read as zeros.
        if self._written < self._size:
            raise RuntimeError(f"{self._written} of {self._size} bytes of traces were recorded")
        self._sync()

    def _sync(self) -> None:
        if self._file:
            with self._lock, writing(self.path):
                self._file.flush()
                os.fsync(self._file.fileno())

    def __exit__(self, failed: type | None, *_: object) -> None:
        if self._file is None:
            return
        try:
            with writing(self.path):
                self._file.close()
        finally:
            # After Ctrl-C the chunk may be stored already, so the file stays until the next start.
            if failed and issubclass(failed, Exception) and not self._is_needed:
                self.path.unlink(missing_ok=True)
