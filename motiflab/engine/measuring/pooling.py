"""From each trial's values to an estimate and its standard error.

Sums run in the order of the trials, so that a point's bits do not depend on its company.
"""

from collections.abc import Callable

import numpy as np

from motiflab.engine.outcome import Estimate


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


def pool(
    statistics: np.ndarray,
    per_node: bool,
    combine: Callable[[np.ndarray, np.ndarray], np.ndarray],
    keep_trials: bool,
) -> Estimate:
    """`statistics` is over (point, trial[, node], …). The error is the jackknife's."""
    own_axes = tuple(range(2 + per_node, statistics.ndim))
    usable = np.isfinite(statistics).all(axis=own_axes, keepdims=True)
    statistics = np.where(usable, statistics, 0)
    total, count = _sum(statistics), usable.sum(axis=1)

    def for_each_trial(totals: np.ndarray, counts: np.ndarray) -> np.ndarray:
        counts = np.broadcast_to(counts, usable.shape)
        rows = combine(totals.reshape(-1, *total.shape[1:]), counts.reshape(-1, *count.shape[1:]))
        return rows.reshape(*usable.shape[:2], *rows.shape[1:])

    value = combine(total, count)
    kept = usable.reshape(usable.shape[: 2 + per_node] + (1,) * (value.ndim - 1 - per_node))
    kept = np.broadcast_to(kept, (*usable.shape[:2], *value.shape[1:]))
    n = np.where(np.isfinite(value), kept.sum(axis=1), 0)
    without_each = for_each_trial(total[:, None] - statistics, count[:, None] - 1)
    error = np.sqrt(_mean_and_scatter(without_each, kept)[1] * (n - 1) / n)
    trials = None
    if keep_trials:
        trials = for_each_trial(statistics, np.ones(1, int))
        trials = np.where(kept & np.isfinite(trials), trials, np.nan)
    return Estimate(
        np.where(n > 0, value, np.nan),
        np.where((n > 1) & np.isfinite(error), error, np.nan),
        n,
        trials,
    )
