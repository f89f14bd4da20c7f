"""Errors of derived quantities, by repeating their computation on resampled data.

An array over `draw` holds the estimate first and its replicas after it. Whatever is computed from
it along other dimensions, such as a maximum or a difference, carries its own replicas.
"""

import warnings
from collections.abc import Callable
from typing import Any, Literal

import numpy as np
import xarray as xr

DRAW = "draw"
REPLICAS = 400
GRAPH = "motif_seed"
_FLAT = 0.1

Best = Literal["high", "low"]


def draws(ds: xr.Dataset, metric: str, **selection: Any) -> xr.DataArray:
    """A metric over `draw`: resampled by graph, or else by trial, or else from its error."""
    ds = ds.sel(selection)
    if GRAPH in ds[metric].dims:
        return resample(ds[metric], GRAPH)
    if f"{metric}_trials" in ds and ds[f"{metric}_trials"].notnull().any():
        return resample(ds[f"{metric}_trials"], "trial")
    # A pooled metric has no trials to resample. Points that share their noise are treated as
    # independent here, which overstates the error of a difference between them.
    shifts = np.random.default_rng(0).standard_normal((REPLICAS + 1, *ds[metric].shape))
    shifted = ds[metric] + ds[f"{metric}_se"] * xr.DataArray(shifts, dims=(DRAW, *ds[metric].dims))
    shifted[{DRAW: 0}] = ds[metric]
    return shifted


def resample(samples: xr.DataArray, dim: str) -> xr.DataArray:
    """The mean over `dim` and its bootstrap replicas; NaN where most samples are undefined.

    Every array of one length is resampled alike, so points that share their noise stay paired.
    """
    size = samples.sizes[dim]
    counts = np.random.default_rng(0).multinomial(size, np.full(size, 1 / size), REPLICAS)
    weights = xr.DataArray(np.vstack([np.ones(size), counts]), dims=(DRAW, dim))
    defined = xr.dot(samples.notnull().astype(float), weights, dim=dim, optimize=True)
    means = xr.dot(samples.fillna(0), weights, dim=dim, optimize=True) / defined.where(defined > 0)
    mean = estimate(means)
    # The bootstrap's spread is too small by this factor, which matters for a few graphs.
    widening = np.sqrt(size / (size - 1)) if size > 1 else np.nan
    means = mean + (means - mean) * widening
    means[{DRAW: 0}] = mean
    return means.where(estimate(defined) > size / 2)


def estimate(quantity: xr.DataArray) -> xr.DataArray:
    """The value itself, without its replicas."""
    return quantity.isel({DRAW: 0}, missing_dims="ignore")


def standard_error(quantity: xr.DataArray) -> xr.DataArray:
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        return quantity.isel({DRAW: slice(1, None)}).std(DRAW, ddof=1)


def along(quantity: xr.DataArray, dim: str, reduce: Callable[..., np.ndarray]) -> xr.DataArray:
    """`reduce(values, grid)`, where the last axis of `values` runs along the sorted grid."""
    quantity = quantity.sortby(dim)
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        return xr.apply_ufunc(
            lambda values: reduce(values, quantity[dim].values), quantity, input_core_dims=[[dim]]
        )


def position(quantity: xr.DataArray, dim: str, best: Best) -> xr.DataArray:
    """Where the optimum lies: the vertex, in log(dim), of a parabola through the best 3 points.

    An optimum at the end of the grid stays there.
    """

    def vertex(values: np.ndarray, grid: np.ndarray) -> np.ndarray:
        top, logs = _top(values), np.log(grid)
        near = np.clip(top + np.array([-1, 0, 1]), 0, len(grid) - 1)
        x0, x1, x2 = np.moveaxis(logs[near], -1, 0)
        y0, y1, y2 = np.moveaxis(np.take_along_axis(values, near, -1), -1, 0)
        rise, fall = (y1 - y0) / (x1 - x0), (y2 - y1) / (x2 - x1)
        refined = (x0 + x1) / 2 + rise / (rise - fall) * (x2 - x0) / 2
        found = np.where(np.isfinite(refined), np.exp(refined), grid[top[..., 0]])
        return np.where(np.isnan(y1), np.nan, found)

    return along(quantity if best == "high" else -quantity, dim, vertex)


def contrast(quantity: xr.DataArray, dim: str, best: Best) -> xr.DataArray:
    """How much worse a curve gets on the flatter side of its optimum, relative to the optimum.

    It is 0 for an optimum at the end of the grid.
    """

    def relative_drop(values: np.ndarray, grid: np.ndarray) -> np.ndarray:
        top, index = _top(values), np.arange(len(grid))
        left = np.nanmin(np.where(index <= top, values, np.nan), -1)
        right = np.nanmin(np.where(index >= top, values, np.nan), -1)
        peak = np.nanmax(values, -1)
        return (peak - np.maximum(left, right)) / abs(peak)

    return along(quantity if best == "high" else -quantity, dim, relative_drop)


def flatness(quantity: xr.DataArray, dim: str, best: Best, published: float) -> str:
    """For a claim's `remark`: how much worse the curve is at the published place of its optimum.

    Between grid points it is taken as linear in log(dim). Of several cases the worst counts.
    """
    curve = estimate(quantity)
    there = curve.assign_coords({dim: np.log(curve[dim])}).interp({dim: np.log(published)})
    optimum = curve.max(dim) if best == "high" else curve.min(dim)
    shortfall = float(abs((there - optimum) / optimum).max(skipna=False))
    if np.isnan(shortfall):
        return ""
    verdict = "The optimum is flat: at" if shortfall < _FLAT else "At"
    return f"{verdict} the published {published:g} the value is {shortfall:.1%} from its best."


def half_height(quantity: xr.DataArray, dim: str, side: Literal["left", "right"]) -> xr.DataArray:
    """The outermost place on one side where a curve is at half its maximum, or the grid's end."""

    def crossing(values: np.ndarray, grid: np.ndarray) -> np.ndarray:
        if side == "right":
            values, grid = values[..., ::-1], grid[::-1]
        excess = values - np.nanmax(values, -1, keepdims=True) / 2
        first = np.argmax(excess >= 0, -1)
        pair = np.stack([np.maximum(first - 1, 0), first], -1)
        under, over = np.moveaxis(np.take_along_axis(excess, pair, -1), -1, 0)
        share = np.where(first > 0, under / (under - over), 0)
        return grid[pair[..., 0]] + share * (grid[first] - grid[pair[..., 0]])

    return along(quantity, dim, crossing)


def slope(quantity: xr.DataArray, dim: str, *, per_decade: bool = False) -> xr.DataArray:
    """The least-squares slope along a dimension."""

    def fit(values: np.ndarray, grid: np.ndarray) -> np.ndarray:
        x = np.log10(grid) if per_decade else grid
        centred = x - x.mean()
        return values @ centred / (centred @ centred)

    return along(quantity, dim, fit)


def difference(quantity: xr.DataArray, dim: str, first: Any, second: Any) -> xr.DataArray:
    """The quantity at `first` (a label, or a list of cases) less that at `second`."""
    return quantity.sel({dim: first}) - quantity.sel({dim: second}, drop=True)


def ratio(quantity: xr.DataArray, dim: str, first: Any, second: Any) -> xr.DataArray:
    """The quantity at `first` (a label, or a list of cases) over that at `second`."""
    return quantity.sel({dim: first}) / quantity.sel({dim: second}, drop=True)


def _top(values: np.ndarray) -> np.ndarray:
    return np.argmax(np.where(np.isnan(values), -np.inf, values), -1, keepdims=True)
