"""From each trial's values to an estimate and its standard error.

Sums run in the order of the trials, so that a point's bits do not depend on its company.
"""

from collections.abc import Callable

import numpy as np

from motiflab.engine.outcome import Estimate

Combine = Callable[[np.ndarray, np.ndarray], np.ndarray]


def _sum(values: np.ndarray) -> np.ndarray:
    """Over axis 1, the trials."""
    if values[:, 0].size < 256:
        return np.cumsum(values, axis=1)[:, -1]
    total = values[:, 0].copy()
    for trial in range(1, values.shape[1]):
        total += values[:, trial]
    return total


def _mean_and_scatter(values: np.ndarray, defined: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mean, and the sum of squared distances from it, where `defined` holds."""
    # Measured from one of the values, equal values have exactly their mean and no scatter.
    base = np.take_along_axis(values, defined.argmax(axis=1, keepdims=True), axis=1)
    shifted = np.where(defined, values - base, 0)
    mean = _sum(shifted) / defined.sum(axis=1)
    return base[:, 0] + mean, _sum(np.where(defined, shifted - mean[:, None], 0) ** 2)


def average(values: np.ndarray, keep_trials: bool) -> Estimate:
    """`values` is over (point, trial, …)."""
    defined = np.isfinite(values)
    n = defined.sum(axis=1)
    mean, scatter = _mean_and_scatter(values, defined)
    error = np.where(n > 1, np.sqrt(scatter / (n * (n - 1.0))), np.nan)
    return Estimate(mean, error, n, np.where(defined, values, np.nan) if keep_trials else None)


def pool(statistics: np.ndarray, per_node: bool, combine: Combine, keep_trials: bool) -> Estimate:
    """`statistics` is over (point, trial[, node], …). The error is the jackknife's."""
    statistics, usable = _usable(statistics, per_node)
    value = combine(_sum(statistics), usable.sum(axis=1))
    kept = usable.reshape(usable.shape[: 2 + per_node] + (1,) * (value.ndim - 1 - per_node))
    kept = np.broadcast_to(kept, (*usable.shape[:2], *value.shape[1:]))
    n = np.where(np.isfinite(value), kept.sum(axis=1), 0)
    scatter = _mean_and_scatter(_without_each(statistics, usable, combine), kept)[1]
    error = np.sqrt(scatter * (n - 1) / n)
    trials = None
    if keep_trials:
        trials = _for_each_trial(statistics, np.ones(usable.shape, int), combine)
        trials = np.where(kept & np.isfinite(trials), trials, np.nan)
    return Estimate(
        np.where(n > 0, value, np.nan),
        np.where((n > 1) & np.isfinite(error), error, np.nan),
        n,
        trials,
    )


def left_out(statistics: np.ndarray, per_node: bool, combine: Combine) -> np.ndarray:
    """The estimate without each trial; NaN for one that does not count."""
    statistics, usable = _usable(statistics, per_node)
    values = _without_each(statistics, usable, combine)
    kept = usable & (usable.sum(axis=1, keepdims=True) > 1)
    kept = kept.reshape(kept.shape[: 2 + per_node] + (1,) * (values.ndim - 2 - per_node))
    return np.where(kept & np.isfinite(values), values, np.nan)


def _usable(statistics: np.ndarray, per_node: bool) -> tuple[np.ndarray, np.ndarray]:
    """The statistics with zeros for the trials that do not count, and which trials do."""
    own_axes = tuple(range(2 + per_node, statistics.ndim))
    usable = np.isfinite(statistics).all(axis=own_axes, keepdims=True)
    return np.where(usable, statistics, 0), usable


def _without_each(statistics: np.ndarray, usable: np.ndarray, combine: Combine) -> np.ndarray:
    others = usable.sum(axis=1, keepdims=True) - usable
    return _for_each_trial(_sum(statistics)[:, None] - statistics, others, combine)


def _for_each_trial(totals: np.ndarray, counts: np.ndarray, combine: Combine) -> np.ndarray:
    rows = combine(totals.reshape(-1, *totals.shape[2:]), counts.reshape(-1, *counts.shape[2:]))
    return rows.reshape(*totals.shape[:2], *rows.shape[1:])
