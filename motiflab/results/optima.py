"""Where a metric is best, and how sure that is."""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
import xarray as xr

from motiflab.errors import UserError
from motiflab.results.coordinates import is_quantity
from motiflab.results.faults import fault_names, is_faulty
from motiflab.results.pairing import stored_terms, student, trial_variables
from motiflab.results.selection import (
    POINT,
    Data,
    find_dimension,
    find_variable,
    in_order,
    require_numbers,
    select,
    table_keys,
    tunable_dimensions,
    varying_keys,
    with_errors,
)
from motiflab.results.tables_of_points import as_grid, in_table

_TAIL = 0.025
_RIVAL_ERRORS = 2.0


def optimum(
    data: Data,
    metric: str | None = None,
    over: str | Sequence[str] | None = None,
    *,
    best: Literal["high", "low"] | None = None,
    paired: bool = False,
    **selection: Any,
) -> xr.Dataset:
    """The best value of a metric on the grid, and where it lies along the dimensions `over`.

    `over` defaults to the swept numeric keys, and `best` to what the metric declares.
    `dim=value` selects first. Points with unstable or diverged trials are never chosen. With
    `paired`, which needs `output.trials=true`, points are compared trial by trial, so that the
    noise they share cancels. For metric X and each dimension D of `over`, the result holds, over
    the remaining dimensions:

    X, X_se, X_n   the best point's estimate, standard error and number of trials
    X_low, X_high  a 95% interval, widened because the best of several near-ties was picked
    D              where the best point lies; for a table of points, its row and each of its keys
    D_low, D_high  the grid values that enclose every point within two standard errors of the
                   best (if paired, not worse at the 5% level); at an end of the grid the
                   interval is open
    on_edge        whether the best point lacks a usable neighbour, so that a better one may lie
                   beyond it
    left_out       the points passed over as unstable or diverged, if there are any

    Intervals are NaN without standard errors. A slice with no usable value gives NaN throughout.
    """
    whole, name = find_variable(data, metric)
    result, rivals = search(select(whole, selection), name, over, best, paired)
    value, error = result[name], result[f"{name}_se"]
    trials = result.get(f"{name}_n", xr.DataArray(np.inf))
    sign = 1 if value.attrs["best"] == "high" else -1
    # Picking the best of k near-ties flatters it, so the bound on that side is Bonferroni's.
    worse = value - sign * error * student(_TAIL / rivals.clip(min=1), trials)
    better = value + sign * error * student(_TAIL, trials)
    low, high = (worse, better)[::sign]
    return result.assign(
        {f"{name}_low": low.drop_attrs(deep=False), f"{name}_high": high.drop_attrs(deep=False)}
    )


def search(
    ds: xr.Dataset,
    name: str,
    over: str | Sequence[str] | None,
    best: str | None = None,
    paired: bool = False,
) -> tuple[xr.Dataset, xr.DataArray]:
    """The best point, and how many points are within reach of it, itself among them."""
    ds = ds[[*with_errors(ds, name), *fault_names(ds), *trial_variables(ds, name) * paired]]
    require_numbers(ds[name])
    if not ds[name].size:
        raise UserError(f"{name} is empty, so it has no optimum.")
    direction = best or ds[name].attrs.get("best")
    if direction not in ("high", "low"):
        raise UserError(f"Say which end of {name} is good: best='high' or best='low'.")
    ds, dims = _searched(ds, name, over)
    grid = _Grid(ds[name], dims)

    sign = 1.0 if direction == "high" else -1.0
    values, errors = grid.table(ds[name]), grid.table(ds.get(f"{name}_se", np.nan))
    faulty = grid.table(is_faulty(ds, name))
    score = np.where(np.isfinite(values) & ~faulty, sign * values, -np.inf)
    rows, winner = np.arange(len(score)), score.argmax(axis=1)
    found = np.isfinite(score[rows, winner])
    value = np.where(found, values[rows, winner], np.nan)
    error = np.where(found, errors[rows, winner], np.nan)
    trials = grid.table(ds.get(f"{name}_n", np.inf))[rows, winner]

    # A point that has no error of its own is taken to be as uncertain as the best one.
    reach = np.hypot(error[:, None], np.where(np.isfinite(errors), errors, error[:, None]))
    reach *= _RIVAL_ERRORS
    if paired:
        terms = grid.table(stored_terms(ds, name), "trial")
        together = np.sqrt(((terms - terms[rows, winner][:, None]) ** 2).sum(axis=-1))
        # A one-sided test: the only question is whether a point is worse than the best.
        together *= student(2 * _TAIL, trials)[:, None]
        reach = np.where(np.isfinite(together), together, reach)
    rivals = score >= (sign * value)[:, None] - reach

    result = xr.Dataset(coords=ds[[name]].drop_dims(dims).coords, attrs={"metrics": name})

    def put(variable: Any, flat: np.ndarray, attrs: dict[str, Any]) -> None:
        result[variable] = (grid.kept, flat.reshape([ds.sizes[dim] for dim in grid.kept]), attrs)

    put(name, value, {**ds[name].attrs, "best": direction})
    put(f"{name}_se", error, {})
    if f"{name}_n" in ds:
        put(f"{name}_n", np.where(found & np.isfinite(trials), trials, 0).astype(int), {})
    riding = [key for key, along in ds[name].coords.items() if {*along.dims} & {*dims}]
    for key in dict.fromkeys([*dims, *riding]):
        attrs = {**ds[key].attrs, "long_name": f"best {ds[key].attrs.get('long_name', key)}"}
        if key in dims and is_quantity(ds[key]):
            attrs["grid"] = ds[key].values
        at = grid.table(ds[key])[rows, winner]
        missing: Any = np.nan if at.dtype.kind in "iuf" else ""
        put(key, at if found.all() else np.where(found, at, missing), attrs)

    on_edge, present = np.zeros(len(score), bool), grid.table(in_table(ds))
    for dim in (dim for dim in dims if is_quantity(ds[dim])):
        low, high = grid.enclosing(dim, rivals, present)
        put(f"{dim}_low", low, {})
        put(f"{dim}_high", high, {})
        for neighbour in grid.neighbours(dim, winner, present):
            on_edge |= (neighbour == winner) | np.isinf(score[rows, neighbour])
    put("on_edge", on_edge & found, {"long_name": "the optimum is on the edge of the grid"})
    if faulty.any():
        put("left_out", faulty.sum(axis=1), {"long_name": "unstable or diverged points"})
    return result, xr.DataArray(rivals.sum(axis=1).reshape(result[name].shape), dims=grid.kept)


class _Grid:
    """Lays variables out as (slice, point), where the points are those that are searched."""

    def __init__(self, like: xr.DataArray, dims: list[str]) -> None:
        self.kept = [dim for dim in like.dims if dim not in dims]
        self._like, self._dims = like, dims
        self._shape = tuple(like.sizes[dim] for dim in dims)

    def table(self, values: Any, *inner: str) -> np.ndarray:
        variable = getattr(values, "variable", values)
        variable = variable if isinstance(variable, xr.Variable) else xr.Variable((), variable)
        sizes = {dim: self._like.sizes[dim] for dim in (*self.kept, *self._dims)}
        last = {dim: variable.sizes[dim] for dim in inner}
        array = variable.set_dims(sizes | last).values
        return array.reshape(-1, np.prod(self._shape), *last.values())

    def enclosing(self, dim: str, held: np.ndarray, present: np.ndarray) -> list[np.ndarray]:
        """For each slice, the values of `dim` just below and just above the points in `held`."""
        held, ticks = self._along(dim, held), self._like[dim].values
        first, last = held.argmax(axis=1), ticks.size - 1 - held[:, ::-1].argmax(axis=1)
        ends = _next_outside(self._along(dim, present), first, last)
        return [np.where(held.any(axis=1), ticks[end], np.nan) for end in ends]

    def neighbours(self, dim: str, point: np.ndarray, present: np.ndarray) -> list[np.ndarray]:
        """The points before and after each slice's `point` along `dim`, or at an end itself."""
        axis = self._dims.index(dim)
        at, stride = np.unravel_index(point, self._shape)[axis], np.prod(self._shape[axis + 1 :])
        ends = _next_outside(self._along(dim, present), at, at)
        return [point + (end - at) * int(stride) for end in ends]

    def _along(self, dim: str, flags: np.ndarray) -> np.ndarray:
        others = tuple(1 + axis for axis, other in enumerate(self._dims) if other != dim)
        return np.asarray(flags.reshape(-1, *self._shape).any(axis=others))


def _next_outside(present: np.ndarray, first: np.ndarray, last: np.ndarray) -> list[np.ndarray]:
    """The nearest present position before `first` and after `last`, or else those themselves."""
    size = present.shape[1]
    before = np.where(present & (np.arange(size) < first[:, None]), np.arange(size), -1).max(1)
    after = np.where(present & (np.arange(size) > last[:, None]), np.arange(size), size).min(1)
    return [np.where(before < 0, first, before), np.where(after == size, last, after)]


def _searched(
    ds: xr.Dataset, name: str, over: str | Sequence[str] | None
) -> tuple[xr.Dataset, list[str]]:
    """The dimensions to search, and the dataset in order along them."""
    if over is None:
        over = tunable_dimensions(ds[name]) or list(map(str, ds[name].dims)) * (ds[name].ndim == 1)
    names = [over] if isinstance(over, str) else over
    keys = table_keys(ds[name])
    if not names:
        choices = ", ".join([*map(str, ds[name].dims), *keys]) or "none"
        raise UserError(f"Name the dimensions to search with over=…. Choices: {choices}")
    dims = list(dict.fromkeys(find_dimension(ds, d, [*ds[name].dims, *keys], name) for d in names))
    if POINT in dims and keys:
        # Rows that differ in one key lie on its number line, and get a range along it.
        varying = varying_keys(ds[name])
        stand_in = varying[0] if len(varying) == 1 else POINT
        dims = [stand_in if dim == POINT else dim for dim in dims if dim not in keys]
    if named := [dim for dim in dims if dim in keys]:
        ds = as_grid(ds, named)
    for dim in dims:
        ds = in_order(ds, dim) if is_quantity(ds[dim]) else ds
    return ds, dims
