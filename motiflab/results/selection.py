"""Finding variables, dimensions and values in a dataset by the names that users type."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from motiflab.errors import UserError, suggest
from motiflab.results.coordinates import is_quantity, position_of, positions_between, value_texts

Data = xr.Dataset | xr.DataArray

EVENT_TIME = "event_time"
POINT = "point"
"""The dimension of a table's rows. Each of its keys is a coordinate on it."""
TRIALS, LEFT_OUT = "_trials", "_jackknife"
"""Suffixes: a metric in each trial, and a pooled one without each trial."""
_COMPANIONS = ("_se", "_n", "_low", "_high")


def metric_names(ds: xr.Dataset) -> list[str]:
    listed = [name.strip() for name in str(ds.attrs.get("metrics", "")).split(",")]
    return [name for name in listed if name in ds.data_vars]


def swept_dimensions(data: Data) -> list[str]:
    return [
        str(dim)
        for dim in data.dims
        if "key" in data[dim].attrs or (dim == POINT and table_keys(data))
    ]


def table_keys(data: Data) -> list[str]:
    """The coordinates that a table of points sets."""
    return [
        str(name)
        for name, coordinate in data.coords.items()
        if coordinate.dims == (POINT,) and name != POINT and "key" in coordinate.attrs
    ]


def varying_keys(data: Data) -> list[str]:
    """The keys of a table of points in which its rows differ."""
    return [key for key in table_keys(data) if np.unique(data[key].values).size > 1]


def tunable_dimensions(data: Data) -> list[str]:
    """The swept keys along which an optimum means something: numbers, but not the solver's."""

    def tunable(name: str) -> bool:
        if name == POINT:
            return any(map(tunable, varying_keys(data)))
        return is_quantity(data[name]) and data[name].size > 1 and not name.startswith("sim_")

    return [dim for dim in swept_dimensions(data) if tunable(dim)]


def recorded_names(ds: xr.Dataset) -> list[str]:
    """The variables over time, and those that were recorded for each edge."""
    ends = ("", TRIALS, LEFT_OUT, *_COMPANIONS)
    measured = {name + end for name in metric_names(ds) for end in ends}
    return [
        str(name)
        for name, array in ds.data_vars.items()
        if name not in measured
        and ("time" in array.dims or name in str(ds.attrs.get("recorded", "")).split(","))
    ]


def own_axis(array: xr.DataArray) -> str | None:
    """The dimension along which a metric is a spectrum or a histogram, if there is one."""
    known = {*swept_dimensions(array), "trial", "node", "event", "edge"}
    if "trial" in array.coords:
        known.add("time")
    return next((str(dim) for dim in reversed(array.dims) if dim not in known), None)


def key_of(data: Data, dim: str) -> str:
    """A dimension's name as it was typed on the command line."""
    return POINT if dim == POINT else str(data[dim].attrs.get("key", dim))


def fixed_values(data: Data) -> list[str]:
    """`key = value` for each dimension that has been narrowed to one value."""
    return [
        f"{key_of(data, str(name))} = {value_texts([coordinate.item()])[0]}"
        for name, coordinate in data.coords.items()
        if coordinate.ndim == 0 and name not in ("node_type", "node_group")
    ]


def find_dimension(data: Data, name: str, among: Iterable[Any], owner: str) -> str:
    """The dimension called `name`, as `noise_D` or as `noise.D`."""
    dims = [str(dim) for dim in among]
    for dim in dims:
        if name == dim or name == key_of(data, dim) or str(name).replace(".", "_") == dim:
            return dim
    raise UserError(f"{owner} has no dimension '{name}'. {suggest(name, dims)}")


def find_variable(data: Data, name: str | None) -> tuple[xr.Dataset, str]:
    """`data` as a dataset, and the name of the variable that is meant."""
    if isinstance(data, xr.DataArray):
        name = str(name or data.name or "value")
        if name in data.coords:
            name += " "
        return data.to_dataset(name=name), name
    if not isinstance(data, xr.Dataset):
        raise UserError(
            f"Expected a dataset, not {type(data).__name__}. Open results with motiflab.load(path)."
        )
    names = [str(variable) for variable in data.data_vars]
    main = [
        v for v in names if not any(v.removesuffix(end) in set(names) - {v} for end in _COMPANIONS)
    ]
    if name is None:
        candidates = metric_names(data) or main
        if len(candidates) != 1:
            raise UserError(f"Name the variable to use. Choices: {', '.join(main) or 'none'}")
        return data, candidates[0]
    for spelling in (name, str(name).replace(".", "_")):
        if spelling in names:
            return data, spelling
    raise UserError(f"The results have no variable '{name}'. {suggest(name, main)}")


def require_events(ds: xr.Dataset) -> None:
    if EVENT_TIME not in ds:
        raise UserError("The results hold no events. Run again with record.events=true.")


def require_numbers(array: xr.DataArray) -> None:
    if array.dtype.kind not in "biuf":
        raise UserError(f"{array.name} holds names, not numbers. Print or export it instead.")


def with_errors(ds: xr.Dataset, name: str) -> xr.Dataset:
    """One variable with its errors and counts."""
    return ds[[name, *(name + end for end in _COMPANIONS if name + end in ds.data_vars)]]


def in_order(ds: xr.Dataset, dim: str) -> xr.Dataset:
    values = ds[dim].values
    return ds.isel({dim: np.argsort(values)}) if (values[1:] < values[:-1]).any() else ds


def select(ds: xr.Dataset, choices: Mapping[str, Any]) -> xr.Dataset:
    """Narrow each named dimension to a value, a list of values, or a slice of a number line.

    A key of a table of points narrows `point` to the rows that match.
    """
    scalars = [name for name, coordinate in ds.coords.items() if coordinate.ndim == 0]
    keys = table_keys(ds)
    end = choices.get("node")
    if _names_an_end(ds, end):
        others = {name: wanted for name, wanted in choices.items() if name != "node"}
        return at_end_node(select(ds, others), str(end))
    wishes: dict[str, Any] = {}
    for name, wanted in choices.items():
        dim = find_dimension(ds, name, [*ds.dims, *keys, *scalars], "The dataset")
        if dim in wishes:
            raise UserError(
                f"{dim} is selected twice. Give it once, with a list for several values."
            )
        wishes[dim] = wanted.values.tolist() if isinstance(wanted, xr.DataArray) else wanted
    if not wishes.keys().isdisjoint(keys):
        ds = _matching_rows(ds, {key: wishes.pop(key) for key in (POINT, *keys) if key in wishes})
    positions = {dim: _positions(ds[dim], wanted) for dim, wanted in wishes.items()}
    return ds.isel({dim: where for dim, where in positions.items() if dim in ds.dims})


def _positions(coordinate: xr.DataArray, wanted: Any) -> Any:
    if not coordinate.size:
        raise UserError(f"{coordinate.name} has no values at all. Leave it out.")
    if isinstance(wanted, slice):
        return positions_between(coordinate, wanted)
    if not np.ndim(wanted):
        return position_of(coordinate, wanted)
    if not len(wanted):
        raise UserError(f"{coordinate.name}=[] selects nothing. Give at least one value.")
    return list(dict.fromkeys(position_of(coordinate, value) for value in wanted))


def _matching_rows(ds: xr.Dataset, wishes: Mapping[str, Any]) -> xr.Dataset:
    matches, single = np.ones(ds.sizes[POINT], bool), []
    for key, wanted in wishes.items():
        values, codes = np.unique(ds[key].values, return_inverse=True)
        where = _positions(xr.DataArray(values, name=key), wanted)
        matches &= np.isin(codes, np.arange(values.size)[where])
        single += [key] * isinstance(where, int)
    rows = np.flatnonzero(matches)
    if not rows.size:
        given = " and ".join(f"{key}={wanted}" for key, wanted in wishes.items())
        raise UserError(f"No point has {given}. motiflab export lists the points.")
    if rows.size == 1 and len(single) == len(wishes):
        return ds.isel({POINT: rows[0]})
    ds = ds.isel({POINT: rows})
    return ds.assign_coords({key: ds[key].variable[0] for key in single if key != POINT})


def at_end_node(ds: xr.Dataset, end: str) -> xr.Dataset:
    """Narrow `node` to the "input" or the "output" node, which swept options may differ in."""
    fact, nodes = f"{end}_node", ds.indexes["node"]
    labels = ds[fact] if fact in ds else xr.DataArray(ds.attrs.get(fact, nodes[-(end == "output")]))
    where = nodes.get_indexer(labels.values.ravel()).reshape(labels.shape)
    if (where < 0).any():
        raise UserError(f"The {end} node is not among the nodes that are selected.")
    if where.min() == where.max():
        return ds.isel(node=where.min())
    # Reading the few nodes first spares a file on disk the far slower pointwise read.
    used, among = np.unique(where, return_inverse=True)
    pointwise = xr.Variable(labels.dims, among.reshape(labels.shape))
    return ds.isel(node=used).isel(node=pointwise).assign_coords(node=end)


def _names_an_end(ds: xr.Dataset, wanted: Any) -> bool:
    """A node that is itself labelled "input" or "output" comes first."""
    if not isinstance(wanted, str) or wanted not in ("input", "output") or "node" not in ds.indexes:
        return False
    known = f"{wanted}_node" in ds or f"{wanted}_node" in ds.attrs
    return known and wanted not in ds.indexes["node"]
