"""What the engine says of a batch, before and after running it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from motiflab.api.metric import Axis


class MetricInfo(NamedTuple):
    """How a metric is laid out and labelled."""

    over: Literal["node", "pair", "network"]
    axis: Axis | None
    long_name: str
    units: str
    best: Literal["high", "low"] | None


@dataclass(frozen=True, eq=False)
class Description:
    """Known without running or compiling anything."""

    metrics: dict[str, MetricInfo]
    skipped: dict[str, str]
    """Metrics that can mean nothing for this batch, and why. They get no estimate."""
    variables: dict[str, str]
    """Every variable that can be recorded, with its unit. Others in `record` are ignored."""
    recorded_samples: int
    """Sample j is the state at time (transient_steps + (j + 1)·every)·dt."""
    time_unit: str
    noise_formula: str
    seconds_per_point: float
    """A rough guess for one core, the same on every machine."""
    bytes_per_point: int
    """Memory that a point's per-trial results hold until its batch is done."""
    fingerprints: dict[str, str]
    """By plugin kind, a hash of its equations as traced, helpers and constants included."""
    notes: tuple[str, ...] = ()
    """Sentences for the run's summary."""
    unread_keys: frozenset[str] = frozenset()
    """Dotted fields, without subscripts, that cannot change any number of this batch."""
    edge_variables: frozenset[str] = frozenset()
    """Those of `variables` that are stored over the network's edges instead of its nodes."""
    lanes: int = 16
    """How many runs fill a block. Fewer take as long."""


class Estimate(NamedTuple):
    """Arrays over (point[, node][, axis]); `trials` over (point, trial[, node][, axis])."""

    value: np.ndarray
    se: np.ndarray
    n: np.ndarray
    trials: np.ndarray | None


@dataclass(frozen=True, eq=False)
class Findings:
    """What each run gave, before the trials are pooled. Arrays are over (point, trial, …)."""

    values: dict[str, np.ndarray]
    """Each metric's values, or its statistics if it is pooled. Absent if no run gave any."""
    diverged: np.ndarray
    unstable: np.ndarray
    stable_dt: np.ndarray
    event_times: np.ndarray | None


@dataclass(frozen=True, eq=False)
class Outcome:
    """A batch's estimates, and what went wrong at each point."""

    metrics: dict[str, Estimate]
    diverged: np.ndarray
    """Trials of each point that left the finite numbers."""
    event_times: np.ndarray | None
    """With `record.events`: (point, trial, node, event), padded with NaN, on the traces' clock."""
    unstable: np.ndarray
    """Trials of each point that stayed finite, though their step was unstable."""
    stable_dt: np.ndarray
    """A step that would do for each point's unstable and diverged trials; NaN if none is known."""
    left_out: dict[str, np.ndarray]
    """With `keep_trials`, each pooled metric's estimate without each trial."""


class TracePiece(NamedTuple):
    """Recorded samples of some runs, handed over as soon as they exist."""

    batch: int
    """The batch's position in the call."""
    variable: str
    points: np.ndarray
    trials: np.ndarray
    first_sample: int
    values: np.ndarray
    """(run, node or edge, sample); run r is trial `trials[r]` of point `points[r]`."""


Recorder = Callable[[TracePiece], None]
"""Called from the engine's threads, several at once."""
