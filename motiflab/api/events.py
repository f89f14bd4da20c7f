"""Event times of a batch of trials."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike


@dataclass(frozen=True, eq=False)
class Events:
    """One train per trial and node, stored end to end in that order."""

    count: np.ndarray
    """Events in each train, shaped (trial, node)."""
    step: np.ndarray
    """Each event's index among the measured samples, from 0."""
    dt: float
    height: np.ndarray | None = None
    """The signal at each event, if the events are peaks."""
    transient_steps: int = 0

    @property
    def time_in_span(self) -> np.ndarray:
        """Each event's time since the start of the measured span."""
        return (self.step + 1) * self.dt

    time = time_in_span

    @property
    def time_in_run(self) -> np.ndarray:
        """Each event's time with the transient: the clock of `event_time` and a stimulus's t."""
        return (self.transient_steps + self.step + 1) * self.dt

    @cached_property
    def train(self) -> np.ndarray:
        """Each event's train, as an index into `count.ravel()`."""
        return np.repeat(np.arange(self.count.size), self.count.ravel())

    @cached_property
    def gap(self) -> np.ndarray:
        """Steps since the previous event of the same train; 0 for a train's first."""
        gap = np.diff(self.step, prepend=0)
        gap[np.diff(self.train, prepend=-1) > 0] = 0
        return gap

    def total(self, values: ArrayLike) -> np.ndarray:
        """The sum over each train of one value per event, shaped (trial, node)."""
        if np.iscomplexobj(values):
            return self.total(np.real(values)) + 1j * self.total(np.imag(values))
        sums = np.bincount(self.train, np.asarray(values, float), self.count.size)
        return sums.astype(float).reshape(self.count.shape)

    def binned(self, index: np.ndarray, bins: int) -> np.ndarray:
        """Counts shaped (trial, node, bin) from each event's bin; other indices are dropped."""
        inside = (index >= 0) & (index < bins)
        flat = self.train[inside] * bins + index[inside]
        return np.bincount(flat, minlength=self.count.size * bins).reshape(*self.count.shape, bins)

    def apply(
        self, function: Callable[[np.ndarray], ArrayLike], clock: Literal["span", "run"] = "span"
    ) -> np.ndarray:
        """`function(times)` for each train, shaped (trial, node, …). Simple, but a Python loop."""
        times = {"span": self.time_in_span, "run": self.time_in_run}[clock]
        results = [function(t) for t in np.split(times, np.cumsum(self.count.ravel())[:-1])]
        values = np.array(results, complex if any(map(np.iscomplexobj, results)) else float)
        return values.reshape(*self.count.shape, *values.shape[1:])


class Binning(NamedTuple):
    """How `Run.event_counts` sorts events. `width` and `start` are in steps."""

    bins: int
    width: float
    fold: bool
    start: float
    of_mean_field: bool

    def bin_of(self, step: np.ndarray) -> np.ndarray:
        index = np.floor((step - self.start) / self.width).astype(np.int64)
        return index % self.bins if self.fold else index
