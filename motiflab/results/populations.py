"""The mean and the spread over many nodes or edges, by group or type."""

import numpy as np
import xarray as xr

from motiflab.errors import UserError
from motiflab.results.faults import fault_names
from motiflab.results.selection import EVENT_TIME

POPULATION = "population"
NO_GROUP = "no group"
MANY_NODES = 30
"""With more than this, summaries and default pictures show populations."""
SPREAD = (0.1, 0.9)
"""The quantiles between which the spread is shown."""
_MOST_POPULATIONS = 12
_MOST_TIME_BINS = 500
_EVENTS_PER_BIN = 20
_NO_NODE = "\n"


def member_dimension(array: xr.DataArray) -> str:
    for dim in ("node", "edge"):
        if dim in array.dims:
            return dim
    raise UserError(f"{array.name} has no values for several nodes or edges. Use curve or traces.")


def populations(ds: xr.Dataset, dim: str = "node", by: str | None = None) -> dict[str, xr.Variable]:
    """By name, which nodes or edges belong to each population.

    `by` is "group", "type" or "all"; by default the first of these that divides the nodes.
    """
    if by not in (None, "group", "type", "all"):
        raise UserError(f"by={by}: give group, type or all.")
    if by in ("group", "type") and (dim != "node" or f"node_{by}" not in ds):
        raise UserError(f"by={by}: the {dim}s of these results have no {by}.")
    for kind in ("group", "type"):
        if dim == "node" and by in (None, kind) and f"node_{kind}" in ds:
            labels = ds[f"node_{kind}"].variable.compute()
            in_use = labels.where(_exists(ds), _NO_NODE).values.ravel().tolist()
            names = [name for name in dict.fromkeys(in_use) if name != _NO_NODE]
            # E before I, whichever the first node is, so that each keeps its colour.
            names = sorted(names) if kind == "type" else names
            if by or 1 < len(names) <= _MOST_POPULATIONS:
                return {str(n) or NO_GROUP: (labels == n) & _exists(ds) for n in names}
    return {"all": _exists(ds) if dim == "node" else xr.Variable((), True)}


def over_members(ds: xr.Dataset, name: str, by: str | None = None) -> xr.Dataset:
    """X, X_low and X_high: the mean and the spread, with `population` in place of the members.

    Members whose value is undefined are left out.
    """
    array = ds[name]
    dim = member_dimension(array)
    members = populations(ds, dim, by)
    variable = array.variable.transpose(..., dim).compute()
    found = [_mean_and_spread(_of_members(variable, where)) for where in members.values()]
    dims = (*variable.dims[:-1], POPULATION)
    result = _like(ds, name, list(members))
    for end, values in zip(("", "_low", "_high"), zip(*found, strict=True), strict=True):
        result[name + end] = (dims, np.stack(values, axis=-1), {} if end else array.attrs)
    return result


def event_rates(ds: xr.Dataset, by: str | None, start: float, stop: float) -> xr.Dataset:
    """`event_time` as events per node and time, over `population` and bins of `time`."""
    times = ds[EVENT_TIME].variable.transpose(..., "node", "event").compute()
    times = times.where((times >= start) & (times <= stop))
    borders = _time_bins(times.values[np.isfinite(times.values)])
    unit = ds[EVENT_TIME].attrs.get("units", "")
    per_bin = (1000 if unit == "ms" else 1) / (borders[1] - borders[0])
    members = populations(ds, "node", by)
    rates = np.full((*times.shape[:-2], len(members), borders.size - 1), np.nan)
    span = (borders[0], borders[-1])
    for which, where in enumerate(members.values()):
        belongs = where.set_dims(dict(zip(times.dims[:-1], times.shape[:-1], strict=True))).values
        for point in np.ndindex(*times.shape[:-2]):
            if len(own := times.values[point][belongs[point]]):
                counts = np.histogram(own[np.isfinite(own)], borders.size - 1, span)[0]
                rates[(*point, which)] = counts * per_bin / len(own)
    result = _like(ds, EVENT_TIME, list(members))
    result.coords["time"] = ("time", (borders[1:] + borders[:-1]) / 2, {"units": unit})
    attrs = {"long_name": "rate", "units": "Hz" if unit in ("ms", "s") else ""}
    return result.assign({EVENT_TIME: ((*times.dims[:-2], POPULATION, "time"), rates, attrs)})


def _time_bins(times: np.ndarray) -> np.ndarray:
    """Events fall on steps, and each bin must hold as many of those."""
    distinct = np.unique(times)
    if distinct.size < 2:
        return (distinct[0] if distinct.size else 0.0) + np.array([-0.5, 0.5])
    step, reach = np.diff(distinct).min(), np.ptp(distinct)
    bins = np.clip(times.size // _EVENTS_PER_BIN, 10, _MOST_TIME_BINS)
    width = step * np.ceil(reach / bins / step)
    return distinct[0] - step / 2 + width * np.arange(int((reach + 1.001 * step) / width) + 1)


def _like(ds: xr.Dataset, name: str, labels: list[str]) -> xr.Dataset:
    """The coordinates and faults of a variable, with populations in place of its members."""
    gone = {"node", "edge", "event"}
    coords = {key: c.variable for key, c in ds[name].coords.items() if gone.isdisjoint(c.dims)}
    faults = {fault: ds[fault].variable for fault in fault_names(ds)}
    return xr.Dataset(faults, coords | {POPULATION: labels}, ds.attrs | {"metrics": name})


def _exists(ds: xr.Dataset) -> xr.Variable:
    """Swept motifs may lack some of the nodes."""
    return ds["node_type"].variable != "" if "node_type" in ds else xr.Variable((), True)


def _of_members(variable: xr.Variable, where: xr.Variable) -> np.ndarray:
    if where.dims == variable.dims[-1:]:
        return variable.values[..., where.values]
    return variable.where(where).transpose(*variable.dims).values


def _mean_and_spread(values: np.ndarray) -> tuple[np.ndarray, ...]:
    """Along the last axis. Sorting is far quicker than NumPy's quantiles that skip NaN."""
    defined = np.isfinite(values)
    count = defined.sum(-1)
    if not values.shape[-1]:
        return (np.full(count.shape, np.nan),) * 3
    ordered = np.sort(np.where(defined, values, np.nan))
    ends = (np.rint(share * (count - 1).clip(min=0)).astype(int)[..., None] for share in SPREAD)
    with np.errstate(invalid="ignore"):
        mean = values.sum(-1, where=defined) / count
    return mean, *(np.take_along_axis(ordered, end, -1)[..., 0] for end in ends)
