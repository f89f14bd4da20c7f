"""Each metric's optimum, or its value, in a line for the terminal."""

import math
import re
from contextlib import suppress
from itertools import islice

import numpy as np
import xarray as xr

from motiflab.errors import UserError, counted
from motiflab.results.coordinates import value_texts
from motiflab.results.faults import fault_names, faults_of, is_faulty
from motiflab.results.optima import search
from motiflab.results.populations import MANY_NODES, POPULATION, over_members
from motiflab.results.selection import (
    POINT,
    at_end_node,
    fixed_values,
    key_of,
    metric_names,
    own_axis,
    swept_dimensions,
    tunable_dimensions,
    varying_keys,
    with_errors,
)
from motiflab.results.tables_of_points import in_table

_TRIALS_IN_CONFIG = re.compile(r"^sim:\n(?:  .*\n)*?  trials: (\d+)$", re.MULTILINE)
_MOST_KEYS = 6


def optimum_title(ds: xr.Dataset) -> str:
    """What the terminal calls `optimum_lines`."""
    return "optimum" if tunable_dimensions(ds) else "values"


def optimum_lines(ds: xr.Dataset, most: int = 8, search_numbers: bool = True) -> list[str]:
    """Each metric's optimum, or its value if no number was swept, in `most` lines at the most.

    A metric of the nodes is read at the output node; of many nodes, it is each population's mean.
    Without `search_numbers` every point gets a line.
    """
    lines = []
    for name in metric_names(ds):
        if own_axis(ds[name]):
            continue
        part = at_telling_nodes(ds, name, most)
        over = tunable_dimensions(part[name]) * search_numbers
        kept = [str(dim) for dim in part[name].dims if dim not in over]
        shape = [part.sizes[dim] for dim in kept]
        names = {dim: _place_names(part, dim) for dim in kept}
        indices = (dict(zip(kept, index, strict=True)) for index in np.ndindex(*shape))
        places = (place for place in indices if in_table(part.isel(place)).any())
        for place in islice(places, most):
            where = [names[dim][i] for dim, i in place.items()]
            title = ", ".join([name, *where, *fixed_values(part)])
            lines.append(f"{title}: {_verdict(part.isel(place), name, over)}")
        if (more := math.prod(shape) - most) > 0:
            lines.append(f"{name}: and {more:,} more, over {', '.join(kept)}")
    return lines


def at_telling_nodes(ds: xr.Dataset, name: str, most: int) -> xr.Dataset:
    """A metric at the output node, unless it is one point of a few; of many nodes, their means."""
    facts = [fact for fact in ("output_node", "node_type", "node_group") if fact in ds.data_vars]
    part = ds[[*with_errors(ds, name), *fault_names(ds), *facts]]
    nodes = part[name].sizes.get("node", 0)
    if nodes > MANY_NODES:
        part = over_members(part, name)
    elif nodes and (nodes > most or any(ds.sizes[d] > 1 for d in swept_dimensions(ds[name]))):
        # A selection of nodes may have left it out.
        with suppress(UserError):
            part = at_end_node(part, "output")
    idle = {"node"} - {*ds[name].coords}
    return part[[*with_errors(part, name), *fault_names(part)]].drop_vars(idle, errors="ignore")


def _place_names(part: xr.Dataset, dim: str) -> list[str]:
    texts = value_texts(part[dim].values)
    if dim == POPULATION:
        return [f"mean of {'all' if text == 'all' else f'the {text}'} nodes" for text in texts]
    keys = varying_keys(part) if dim == POINT else []
    return [
        f"{key_of(part, dim)} = {text}" + (_row_text(part.isel({dim: i}), keys) if keys else "")
        for i, text in enumerate(texts[:100] if keys else texts)
    ]


def _row_text(row: xr.Dataset, keys: list[str]) -> str:
    parts = [f"{key_of(row, key)} = {value_texts([row[key].item()])[0]}" for key in keys]
    return f" ({', '.join(parts[:_MOST_KEYS])}{', …' * (len(parts) > _MOST_KEYS)})"


def _verdict(part: xr.Dataset, name: str, over: list[str]) -> str:
    units = part[name].attrs.get("units", "")
    units = f" {units}" if units else ""
    faults = " or ".join(faults_of(part, name))
    if not over:
        return _value_text(part, name, units) + (f" ({faults})" if faults else "")
    faulty = is_faulty(part, name)
    if faulty.all():
        return f"no value holds, since every point is {faults}"
    values = part[name].variable.where(~faulty).values
    text = _best_text(part, name, over, values[np.isfinite(values)], units)
    return text + (f"; {counted(int(faulty.sum()), f'{faults} point')} left out" if faults else "")


def _value_text(point: xr.Dataset, name: str, units: str) -> str:
    if not np.isfinite(point[name]):
        return "undefined"
    text = _estimate_text(point, name, units, _trials_run(point, name))
    if POPULATION not in point.coords and "difference" not in point[name].attrs:
        return text
    low, high = (float(point.get(name + end, np.nan)) for end in ("_low", "_high"))
    what = "80% of them from" if POPULATION in point.coords else "95% interval"
    return f"{text} ({what} {low:.3g} to {high:.3g})" if np.isfinite(low) else text


def _best_text(part: xr.Dataset, name: str, over: list[str], values: np.ndarray, units: str) -> str:
    if not values.size:
        return "undefined at every point"
    if values.min() == values.max() and values.size > 1:
        return f"{values[0]:.4g}{units} wherever it is defined"
    if part[name].attrs.get("best") not in ("high", "low"):
        return f"from {values.min():.4g} to {values.max():.4g}{units}"
    best, _ = search(part, name, over)
    keys = varying_keys(part)
    ranged = [dim for dim in (*over, *keys) if f"{dim}_low" in best]
    places = [_range_text(part[dim].values, best, dim) for dim in ranged]
    if POINT in over and not {*keys} & {*ranged}:
        places.append(f"{POINT} = {int(best[POINT])}{_row_text(best, keys)}")
    edge = ""
    if best["on_edge"]:
        at_an_end = any(best[dim] in (part[dim].min(), part[dim].max()) for dim in ranged)
        beside = "an unusable" if "left_out" in best else "an undefined"
        edge = ", on the edge of the grid" if at_an_end else f", beside {beside} point"
    estimate = _estimate_text(best, name, units, _trials_run(part, name))
    return f"{best[name].attrs['best']}est {estimate} at {', '.join(places)}{edge}"


def _range_text(ticks: np.ndarray, best: xr.Dataset, dim: str) -> str:
    ends = np.array([best[dim + end].item() for end in ("", "_low", "_high")], float)
    # With its neighbours, so that the digits tell it from them.
    near = np.unique(ticks)
    near = near[max(np.searchsorted(near, ends[0]) - 1, 0) :][:3]
    at, low, high = value_texts([*ends, *near])[:3]
    return f"{key_of(best, dim)} = {at}" + (f" ({low} to {high})" if np.isfinite(ends[1]) else "")


def _trials_run(part: xr.Dataset, name: str) -> float:
    """At each point of one slice. Where swept models differ in it, the largest count must do."""
    if "sim_trials" in part.coords:
        return float(part["sim_trials"])
    if stated := _TRIALS_IN_CONFIG.search(str(part.attrs.get("config", ""))):
        return float(stated[1])
    return float(part[f"{name}_n"].max()) if f"{name}_n" in part else 0


def _estimate_text(point: xr.Dataset, name: str, units: str, trials_run: float) -> str:
    text = with_error(float(point[name]), float(point.get(f"{name}_se", np.nan))) + units
    if (trials := float(point.get(f"{name}_n", np.inf))) < trials_run:
        text += f" (defined in only {trials:.0f} trial{'s' * (trials != 1)})"
    return text


def with_error(value: float, error: float) -> str:
    """The error to two digits, and the value to match."""
    if not (np.isfinite(error) and error > 1e-12 * abs(value)):
        return f"{value:.4g}"
    decimals = 1 - math.floor(math.log10(error))
    if -4 <= decimals <= 7:
        shown = max(decimals, 0)
        return f"{round(value, decimals):.{shown}f} ± {round(error, decimals):.{shown}f}"
    digits = decimals + math.floor(math.log10(max(abs(value), error)))
    return f"{value:.{digits}e} ± {error:.1e}"
