"""Standard errors of sums and differences of estimates that share their trials.

An estimate's variance is a sum of squares with one term per trial. The terms of a weighted sum of
estimates are the weighted sum of their terms, so whatever the trials share cancels in a difference.
This is the jackknife; for means it is the usual error of paired samples.
"""

from typing import Any

import numpy as np
import xarray as xr

from motiflab.errors import UserError
from motiflab.results.selection import LEFT_OUT, TRIALS


def error_terms(values: np.ndarray, axis: int, left_out: bool) -> np.ndarray:
    """From the value in each trial, or with `left_out` without each, along `axis`.

    A trial that is undefined gets 0. With fewer than two defined ones, all get NaN.
    """
    defined = np.isfinite(values)
    n = defined.sum(axis, keepdims=True).astype(float)
    # Measured from one of the values, equal values have exactly no scatter.
    base = np.take_along_axis(values, defined.argmax(axis, keepdims=True), axis)
    with np.errstate(all="ignore"):
        shifted = np.where(defined, values - base, 0)
        deviations = np.where(defined, shifted - shifted.sum(axis, keepdims=True) / n, 0)
        factor = -np.sqrt((n - 1) / n) if left_out else 1 / np.sqrt(n * (n - 1))
        return np.where(n > 1, deviations * factor, np.nan)


def trial_variables(ds: xr.Dataset, name: str) -> list[str]:
    """What `stored_terms` reads, as far as it is there."""
    return [name + end for end in (TRIALS, LEFT_OUT) if name + end in ds.data_vars]


def stored_terms(ds: xr.Dataset, name: str) -> xr.Variable:
    """A metric's error terms, over its dimensions and then `trial`."""
    stored = trial_variables(ds, name)
    if not stored or "trial" not in ds[stored[0]].dims:
        raise UserError(
            f"A paired error needs {name} of every trial, which these results lack. Run the sweep "
            "again with output.trials=true, and select no trial."
        )
    dims = (*ds[name].dims, "trial")
    own = ds[f"{name}_se"].values if f"{name}_se" in ds else None
    terms = None
    # Swept options may pool a metric at some points only.
    for variable in stored:
        values = ds[variable].transpose(*dims).values.astype(float)
        found = error_terms(values, -1, left_out=variable == name + LEFT_OUT)
        terms = found if terms is None else np.where(np.isfinite(found), found, terms)
    assert terms is not None
    if own is not None:
        rounding = 1e-9 * abs(np.nan_to_num(ds[name].values))
        error = np.sqrt((terms**2).sum(-1))
        if (np.isfinite(own) & ~np.isclose(error, own, rtol=1e-6, atol=rounding)).any():
            raise UserError(_why_not(name, pooled_in_format_1=name + LEFT_OUT not in stored))
        terms = np.where(np.isfinite(own)[..., None], terms, np.nan)
    return xr.Variable(dims, terms)


def student(tail: Any, trials: Any) -> Any:
    """How many standard errors a mean of `trials` values exceeds with probability `tail`."""
    from scipy.special import stdtrit

    return -stdtrit((trials - 1).clip(1, 1e9), tail)


def _why_not(name: str, pooled_in_format_1: bool) -> str:
    start = f"The stored trials of {name} do not give {name}_se, nor any paired error."
    if not pooled_in_format_1:
        return f"{start} Use the results with all their trials."
    return (
        f"{start} A pooled metric needs its value without each trial, {name}{LEFT_OUT}, which "
        "files of format 1 lack: run the sweep again with output.trials=true. (Or some trials "
        "have been dropped from the dataset.)"
    )
