"""Where a metric is best, and how sure that is."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from typing import Any, Literal

import numpy as np
import xarray as xr

from motiflab.errors import UserError
from motiflab.results.selection import (
    Data,
    at_end_node,
    find_dimension,
    find_variable,
    fixed_values,
    in_order,
    is_quantity,
    key_of,
    metric_names,
    own_axis,
    require_numbers,
    select,
    swept_dimensions,
    tunable_dimensions,
    value_texts,
    with_errors,
)

_TAIL = 0.025
_RIVAL_ERRORS = 2.0
_TRIALS_IN_CONFIG = re.compile(r"^sim:\n(?:  .*\n)*?  trials: (\d+)$", re.MULTILINE)


def optimum(
    data: Data,
    metric: str | None = None,
    over: str | Sequence[str] | None = None,
    *,
    best: Literal["high", "low"] | None = None,
    **selection: Any,
) -> xr.Dataset:
    """The best value of a metric on the grid, and where it lies along the dimensions `over`.

    `over` defaults to the swept numeric keys, and `best` to what the metric declares.
    `dim=value` selects first. For metric X and each dimension D of `over`, the result holds,
    over the remaining dimensions:

    X, X_se, X_n   the best point's estimate, standard error and number of trials
    X_low, X_high  a 95% interval, widened because the best of several near-ties was picked
    D              where the best point lies
    D_low, D_high  the grid values that enclose every point within two standard errors of the
                   best; an interval that reaches the end of the grid is open there
    on_edge        whether the best point lacks a defined neighbour, so that a better one may lie
                   beyond it

    Intervals are NaN without standard errors. A slice with no defined value gives NaN throughout.
    """
    whole, name = find_variable(data, metric)
    result, rivals = _search(select(whole, selection), name, over, best)
    value, error = result[name], result[f"{name}_se"]
    trials = result.get(f"{name}_n", xr.DataArray(np.inf))
    sign = 1 if value.attrs["best"] == "high" else -1
    # Picking the best of k near-ties flatters it, so the bound on that side is Bonferroni's.
    worse = value - sign * error * _student(_TAIL / rivals.clip(min=1), trials)
    better = value + sign * error * _student(_TAIL, trials)
    low, high = (worse, better)[::sign]
    return result.assign(
        {f"{name}_low": low.drop_attrs(deep=False), f"{name}_high": high.drop_attrs(deep=False)}
    )


def _search(
    ds: xr.Dataset, name: str, over: str | Sequence[str] | None, best: str | None
) -> tuple[xr.Dataset, xr.DataArray]:
    """The best point, and how many points are within reach of it, itself among them."""
    ds = with_errors(ds, name)
    require_numbers(ds[name])
    if not ds[name].size:
        raise UserError(f"{name} is empty, so it has no optimum.")
    direction = best or ds[name].attrs.get("best")
    if direction not in ("high", "low"):
        raise UserError(f"Say which end of {name} is good: best='high' or best='low'.")
    dims = _dimensions(ds, name, over)
    for dim in dims:
        ds = in_order(ds, dim) if is_quantity(ds[dim]) else ds
    kept = [dim for dim in ds[name].dims if dim not in dims]
    grid = tuple(ds.sizes[dim] for dim in dims)

    def table(variable: str, missing: float) -> np.ndarray:
        """Shaped (slice, point)."""
        array = ds[variable] if variable in ds else xr.DataArray(missing)
        array = array.broadcast_like(ds[name]).transpose(*kept, *dims)
        return np.asarray(array, float).reshape(-1, np.prod(grid))

    sign = 1.0 if direction == "high" else -1.0
    values, errors = table(name, np.nan), table(f"{name}_se", np.nan)
    score = np.where(np.isfinite(values), sign * values, -np.inf)
    rows, winner = np.arange(len(score)), score.argmax(axis=1)
    found = np.isfinite(score[rows, winner])
    value = np.where(found, values[rows, winner], np.nan)
    error = np.where(found, errors[rows, winner], np.nan)
    trials = table(f"{name}_n", np.inf)[rows, winner]

    # A point that has no error of its own is taken to be as uncertain as the best one.
    spread = np.hypot(error[:, None], np.where(np.isfinite(errors), errors, error[:, None]))
    rivals = score >= (sign * value)[:, None] - _RIVAL_ERRORS * spread

    result = xr.Dataset(coords=ds.drop_dims(dims).coords, attrs={"metrics": name})

    def put(variable: str, flat: np.ndarray, attrs: dict[str, Any]) -> None:
        result[variable] = (kept, flat.reshape([ds.sizes[dim] for dim in kept]), attrs)

    put(name, value, {**ds[name].attrs, "best": direction})
    put(f"{name}_se", error, {})
    if f"{name}_n" in ds:
        put(f"{name}_n", np.where(found & np.isfinite(trials), trials, 0).astype(int), {})

    on_edge = np.zeros(len(score), bool)
    for axis, (dim, position) in enumerate(zip(dims, np.unravel_index(winner, grid), strict=True)):
        ticks, last = ds[dim].values, grid[axis] - 1
        attrs = {**ds[dim].attrs, "long_name": f"best {ds[dim].attrs.get('long_name', dim)}"}
        if is_quantity(ds[dim]):
            attrs["grid"] = ticks
        missing: Any = np.nan if ticks.dtype.kind in "iuf" else ""
        put(
            dim,
            ticks[position] if found.all() else np.where(found, ticks[position], missing),
            attrs,
        )
        if not is_quantity(ds[dim]):
            continue
        others = tuple(1 + other for other in range(len(grid)) if other != axis)
        held = rivals.reshape(-1, *grid).sum(axis=others) > 0
        below = np.maximum(held.argmax(axis=1) - 1, 0)
        above = np.minimum(last - held[:, ::-1].argmax(axis=1) + 1, last)
        put(f"{dim}_low", np.where(held.any(axis=1), ticks[below], np.nan), {})
        put(f"{dim}_high", np.where(held.any(axis=1), ticks[above], np.nan), {})
        stride = int(np.prod(grid[axis + 1 :]))
        neighbours = np.clip(winner + np.array([[-stride], [stride]]), 0, score.shape[1] - 1)
        on_edge |= (
            (position == 0) | (position == last) | np.isinf(score[rows, neighbours]).any(axis=0)
        )
    put("on_edge", on_edge & found, {"long_name": "the optimum is on the edge of the grid"})
    return result, xr.DataArray(rivals.sum(axis=1).reshape(result[name].shape), dims=kept)


def optimum_title(ds: xr.Dataset) -> str:
    """What the terminal calls `optimum_lines`."""
    return "optimum" if tunable_dimensions(ds) else "values"


def optimum_lines(ds: xr.Dataset, most: int = 8) -> list[str]:
    """For the terminal: each metric's optimum, or its value if no number was swept.

    A metric of the nodes is read at the output node. Each metric gets `most` lines at the most.
    """
    lines = []
    for name in metric_names(ds):
        if own_axis(ds[name]):
            continue
        part = ds[[*with_errors(ds, name), *(["output_node"] if "output_node" in ds else [])]]
        swept = any(ds.sizes[dim] > 1 for dim in swept_dimensions(ds[name]))
        if "node" in part.dims and (swept or part.sizes["node"] > most):
            # A selection of nodes may have left it out.
            with suppress(UserError):
                part = at_end_node(part, "output")
        part = with_errors(part, name)
        over = tunable_dimensions(part[name])
        kept = [dim for dim in part[name].dims if dim not in over]
        shape = [part.sizes[dim] for dim in kept]
        names = {dim: value_texts(part[dim].values) for dim in kept}
        for index in islice(np.ndindex(*shape), most):
            place = dict(zip(kept, index, strict=True))
            where = [f"{key_of(part, str(dim))} = {names[dim][i]}" for dim, i in place.items()]
            title = ", ".join([name, *where, *fixed_values(part)])
            lines.append(f"{title}: {_verdict(part.isel(place), name, over)}")
        if (more := math.prod(shape) - most) > 0:
            lines.append(f"{name}: and {more:,} more, over {', '.join(map(str, kept))}")
    return lines


def _verdict(part: xr.Dataset, name: str, over: list[str]) -> str:
    values = part[name].values[np.isfinite(part[name].values)]
    units = part[name].attrs.get("units", "")
    units = f" {units}" if units else ""
    if not values.size:
        return "undefined at every point" if over else "undefined"
    if not over:
        return _estimate_text(part, name, units, _trials_run(part, name))
    if values.min() == values.max() and values.size > 1:
        return f"{values[0]:.4g}{units} wherever it is defined"
    if part[name].attrs.get("best") not in ("high", "low"):
        return f"from {values.min():.4g} to {values.max():.4g}{units}"
    best, _ = _search(part, name, over, None)
    places = []
    for dim in over:
        ends = np.array([best[dim + end].item() for end in ("", "_low", "_high")], float)
        # With its neighbours, so that the digits tell it from them.
        near = np.sort(part[dim].values)
        near = near[max(np.searchsorted(near, ends[0]) - 1, 0) :][:3]
        at, low, high = value_texts([*ends, *near])[:3]
        places.append(
            f"{key_of(part, dim)} = {at}" + (f" ({low} to {high})" if np.isfinite(ends[1]) else "")
        )
    edge = ""
    if best["on_edge"]:
        at_an_end = any(best[dim] in (part[dim].min(), part[dim].max()) for dim in over)
        edge = ", on the edge of the grid" if at_an_end else ", beside an undefined point"
    estimate = _estimate_text(best, name, units, _trials_run(part, name))
    return f"{best[name].attrs['best']}est {estimate} at {', '.join(places)}{edge}"


def _trials_run(part: xr.Dataset, name: str) -> float:
    """At each point of one slice. Where swept models differ in it, the largest count must do."""
    if "sim_trials" in part.coords:
        return float(part["sim_trials"])
    if stated := _TRIALS_IN_CONFIG.search(str(part.attrs.get("config", ""))):
        return float(stated[1])
    return float(part[f"{name}_n"].max()) if f"{name}_n" in part else 0


def _estimate_text(point: xr.Dataset, name: str, units: str, trials_run: float) -> str:
    """The error to two digits, and the value to match."""
    value, error = float(point[name]), float(point.get(f"{name}_se", np.nan))
    text = f"{value:.4g}{units}"
    if np.isfinite(error) and error > 1e-12 * abs(value):
        decimals = 1 - math.floor(math.log10(error))
        if -4 <= decimals <= 7:
            shown = max(decimals, 0)
            text = f"{round(value, decimals):.{shown}f} ± {round(error, decimals):.{shown}f}{units}"
        else:
            digits = decimals + math.floor(math.log10(max(abs(value), error)))
            text = f"{value:.{digits}e} ± {error:.1e}{units}"
    if (trials := float(point.get(f"{name}_n", np.inf))) < trials_run:
        text += f" (defined in only {trials:.0f} trial{'s' * (trials != 1)})"
    return text


def _dimensions(ds: xr.Dataset, name: str, over: str | Sequence[str] | None) -> list[str]:
    if over is None:
        over = tunable_dimensions(ds[name]) or (
            list(map(str, ds.dims)) if len(ds.dims) == 1 else []
        )
    names = [over] if isinstance(over, str) else over
    if not names:
        choices = ", ".join(map(str, ds[name].dims)) or "none"
        raise UserError(f"Name the dimensions to search with over=…. Choices: {choices}")
    return list(dict.fromkeys(find_dimension(ds, dim, ds[name].dims, name) for dim in names))


def _student(tail: float | xr.DataArray, trials: xr.DataArray) -> xr.DataArray:
    """How many standard errors a mean of `trials` values exceeds with probability `tail`."""
    from scipy.special import stdtrit

    return -stdtrit((trials - 1).clip(1, 1e9), tail)
