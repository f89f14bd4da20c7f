"""Finding variables, dimensions and values in a dataset by the names that users type."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
import xarray as xr

from motiflab.errors import UserError, suggest

Data = xr.Dataset | xr.DataArray

EVENT_TIME = "event_time"
_COMPANIONS = ("_se", "_n", "_low", "_high")
_SHORTEST_DIGITS = 4
_TYPED_DIGITS = 8
_MOST_COMPARED = 40


def metric_names(ds: xr.Dataset) -> list[str]:
    listed = [name.strip() for name in str(ds.attrs.get("metrics", "")).split(",")]
    return [name for name in listed if name in ds.data_vars]


def swept_dimensions(data: Data) -> list[str]:
    return [str(dim) for dim in data.dims if "key" in data[dim].attrs]


def tunable_dimensions(data: Data) -> list[str]:
    """The swept keys along which an optimum means something: numbers, but not the solver's."""
    return [
        dim
        for dim in swept_dimensions(data)
        if is_quantity(data[dim]) and data.sizes[dim] > 1 and not dim.startswith("sim_")
    ]


def recorded_names(ds: xr.Dataset) -> list[str]:
    measured = {name + end for name in metric_names(ds) for end in ("", "_trials", *_COMPANIONS)}
    return [str(name) for name in ds if "time" in ds[name].dims and name not in measured]


def own_axis(array: xr.DataArray) -> str | None:
    """The dimension along which a metric is a spectrum or a histogram, if there is one."""
    known = {*swept_dimensions(array), "trial", "node", "event", "edge"}
    if "trial" in array.coords:
        known.add("time")
    return next((str(dim) for dim in reversed(array.dims) if dim not in known), None)


def key_of(data: Data, dim: str) -> str:
    """A dimension's name as it was typed on the command line."""
    return str(data[dim].attrs.get("key", dim))


def is_quantity(coordinate: xr.DataArray) -> bool:
    """Whether values lie on a number line. Nodes, trials and seeds are only numbered."""
    name = str(coordinate.name)
    numbered = name in ("node", "trial", "motif_input", "motif_output") or name.endswith("_seed")
    return (
        coordinate.dtype.kind in "iuf"
        and not numbered
        and bool(np.isfinite(coordinate.values).all())
    )


def value_texts(values: Iterable[Any]) -> list[str]:
    """Values as text, which `select` accepts.

    Short numbers stand as typed. Long ones, as logspace makes, get the digits that tell them apart.
    """
    array = np.asarray(values)
    if array.dtype.kind != "f":
        return [str(value) for value in array.tolist()]
    distinct = len(np.unique(array))
    for digits in range(_SHORTEST_DIGITS, 18):
        texts = [_rounded_text(value, digits) for value in array.tolist()]
        if len(set(texts)) >= distinct:
            break
    return texts


def _rounded_text(value: float, digits: int) -> str:
    if float(typed := f"{value:.{_TYPED_DIGITS}g}") == value:
        return typed
    return f"{float(f'{value:.{digits}g}'):.{max(digits, _TYPED_DIGITS)}g}"


def preview(coordinate: xr.DataArray) -> str:
    """A dimension's values, or the first few and the last."""
    values = coordinate.values
    if values.size <= 16:
        return ", ".join(value_texts(values))
    texts = value_texts(values[[*range(7), -2, -1]])
    return ", ".join([*texts[:7], "…", texts[-1]])


def fixed_values(data: Data) -> list[str]:
    """`key = value` for each dimension that has been narrowed to one value."""
    return [
        f"{key_of(data, str(name))} = {value_texts([coordinate.item()])[0]}"
        for name, coordinate in data.coords.items()
        if coordinate.ndim == 0 and name != "node_type"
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
    """Narrow each named dimension to a value, a list of values, or a slice of a number line."""
    scalars = [name for name, coordinate in ds.coords.items() if coordinate.ndim == 0]
    positions: dict[str, Any] = {}
    end = choices.get("node")
    if _names_an_end(ds, end):
        others = {name: wanted for name, wanted in choices.items() if name != "node"}
        return at_end_node(select(ds, others), str(end))
    for name, wanted in choices.items():
        dim = find_dimension(ds, name, [*ds.dims, *scalars], "The dataset")
        if dim in positions:
            raise UserError(
                f"{dim} is selected twice. Give it once, with a list for several values."
            )
        if not ds[dim].size:
            raise UserError(f"{dim} has no values at all. Leave it out.")
        if isinstance(wanted, xr.DataArray):
            wanted = wanted.values.tolist()
        if isinstance(wanted, slice):
            positions[dim] = _positions_between(ds[dim], wanted)
        elif np.ndim(wanted):
            if not len(wanted):
                raise UserError(f"{dim}=[] selects nothing. Give at least one value.")
            positions[dim] = list(dict.fromkeys(_position(ds[dim], value) for value in wanted))
        else:
            positions[dim] = _position(ds[dim], wanted)
    return ds.isel({dim: where for dim, where in positions.items() if dim in ds.dims})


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


def range_ends(name: Any, span: slice) -> tuple[float, float]:
    low = -np.inf if span.start is None else _as_number(span.start)
    high = np.inf if span.stop is None else _as_number(span.stop)
    if not low <= high or span.step is not None:
        raise UserError(f"A range of {name} needs two numbers, the lower first, and no step.")
    return low, high


def _position(coordinate: xr.DataArray, wanted: Any) -> int:
    values = np.atleast_1d(coordinate.values)
    numeric = values.dtype.kind in "iuf"
    for matches in (_number_matches if numeric else _text_matches)(values, wanted):
        if len(matches) == 1:
            return int(matches[0])
    number = _as_number(wanted)
    if not numeric:
        hint = suggest(wanted, value_texts(values))
    elif values.size > _MOST_COMPARED:
        hint = f"Choices: {preview(coordinate)}"
    else:
        hint = f"Choices: {', '.join(value_texts(values))}"
    if is_quantity(coordinate) and np.isfinite(number):
        hint = f"The nearest is {value_texts(values[_nearest(values, number)])[0]}. {hint}"
    raise UserError(f"{coordinate.name} has no value '{wanted}'. {hint}")


def _number_matches(values: np.ndarray, wanted: Any) -> Iterator[Sequence[int]]:
    """Exact matches, then those of a value that was typed as titles print it, rounded."""
    number = _as_number(wanted)
    # A large seed does not survive as a float.
    whole = values.dtype.kind != "f" and str(wanted).isdecimal()
    yield np.flatnonzero(values == (int(wanted) if whole else number)).tolist()
    if values.dtype.kind == "f" and np.isfinite(number):
        near = _nearest(values, number)
        for digits in range(17, _SHORTEST_DIGITS - 1, -1):
            yield [i for i in near if float(_rounded_text(float(values[i]), digits)) == number]


def _text_matches(values: np.ndarray, wanted: Any) -> Iterator[Sequence[int]]:
    texts = dict(enumerate(value_texts(values)))
    yield [i for i, text in texts.items() if text == str(wanted)]
    if (truth := str(wanted).lower()) in ("true", "false"):
        yield [i for i, text in texts.items() if text.lower() == truth]
    if wanted is None:
        yield [i for i, text in texts.items() if text == "null"]
    if isinstance(wanted, Real):
        yield [i for i, text in texts.items() if _as_number(text) == wanted]


def _nearest(values: np.ndarray, number: float) -> list[int]:
    return np.argsort(abs(values - number))[:_MOST_COMPARED].tolist()


def _positions_between(coordinate: xr.DataArray, span: slice) -> slice | np.ndarray:
    values = np.atleast_1d(coordinate.values)
    if values.dtype.kind not in "iuf":
        raise UserError(f"{coordinate.name} holds names, so it has no range. List the values.")
    low, high = range_ends(coordinate.name, span)
    inside = np.flatnonzero((values >= low) & (values <= high))
    if not inside.size:
        raise UserError(
            f"{coordinate.name} has no value from {low:g} to {high:g}. "
            f"It runs from {values.min():g} to {values.max():g}."
        )
    # A slice reads far faster from disk than a list of positions.
    return slice(inside[0], inside[-1] + 1) if np.ptp(inside) == inside.size - 1 else inside


def _as_number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        return np.nan
