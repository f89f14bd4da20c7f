"""The list that a kernel fills with events in the order of time, and its sorting into trains."""

from dataclasses import replace

import numpy as np

from motiflab.api.events import Binning, Events


class EventList:
    """Rows begin with the step and the train. `room` holds the count and the level to drain at."""

    def __init__(self, columns: int, dtype: type, most_per_segment: int) -> None:
        level = max(most_per_segment, 2**14)
        self.rows: np.ndarray = np.empty((1, level + most_per_segment, columns), dtype)
        self.room = np.array([[0, level]], np.int64)
        self._drained: list[np.ndarray] = []

    @property
    def fresh(self) -> np.ndarray:
        """The rows since the last `drain`."""
        return self.rows[0, : self.room[0, 0]]

    def drain(self, keep: bool = True) -> None:
        if keep and self.room[0, 0]:
            self._drained.append(self.fresh.copy())
        self.room[0, 0] = 0

    def kept(self) -> np.ndarray:
        """The rows that were drained so far."""
        return np.concatenate([self.rows[0, :0], *self._drained])

    def restore(self, kept: np.ndarray) -> None:
        self._drained = [kept]

    def take(self, trains: int) -> np.ndarray:
        """Empties the list, and gives its rows train by train."""
        self.drain()
        rows, self._drained = self.kept(), []
        # NumPy sorts 16-bit keys in linear time.
        keys = rows[:, 1].astype(np.uint16 if trains <= 2**16 else np.int64)
        return rows.take(np.argsort(keys, kind="stable"), axis=0)


def as_events(rows: np.ndarray, runs: int, nodes: int, dt: float) -> Events:
    """From sorted rows of the step kernel, or of the peak kernel."""
    height = None
    if rows.shape[1] > 2:
        if not rows[:, 3].all():
            rows = rows[_confirmed(rows)]
        height = rows[:, 2].copy()
    count = np.bincount(rows[:, 1].astype(np.int64), minlength=runs * nodes)
    return Events(count.reshape(runs, nodes), rows[:, 0].astype(np.int64), dt, height)


def _confirmed(peaks: np.ndarray) -> np.ndarray:
    sure = np.flatnonzero(peaks[:, 3])
    if not len(sure):
        return sure
    following = sure[np.searchsorted(sure, np.arange(sure[-1] + 1))]
    return np.flatnonzero((peaks[following, 1:3] == peaks[: sure[-1] + 1, 1:3]).all(axis=1))


def add_counts(counts: np.ndarray, binning: Binning, step: np.ndarray, train: np.ndarray) -> None:
    """Adds events to `counts`, over (run, node, bin)."""
    index = binning.bin_of(step)
    inside = (index >= 0) & (index < binning.bins)
    np.add.at(counts.reshape(-1), (train * binning.bins + index)[inside], 1)


def of_runs(reading: Events | np.ndarray, chosen: np.ndarray) -> Events | np.ndarray:
    """The events, or the rows, of the runs for which `chosen` is true."""
    if not isinstance(reading, Events):
        return reading[chosen]
    kept = np.repeat(chosen, reading.count.sum(axis=1))
    height = None if reading.height is None else reading.height[kept]
    return replace(reading, count=reading.count[chosen], step=reading.step[kept], height=height)


def joined(parts: list[Events]) -> Events:
    heights = [part.height for part in parts if part.height is not None]
    return replace(
        parts[0],
        count=np.concatenate([part.count for part in parts]),
        step=np.concatenate([part.step for part in parts]),
        height=np.concatenate(heights) if heights else None,
    )
