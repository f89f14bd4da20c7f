"""One option against another, with the error that their shared noise allows."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from motiflab.errors import UserError
from motiflab.results.faults import fault_names
from motiflab.results.pairing import stored_terms, student, trial_variables
from motiflab.results.selection import (
    POINT,
    find_dimension,
    find_variable,
    key_of,
    require_numbers,
    select,
    table_keys,
    with_errors,
)
from motiflab.results.tables_of_points import as_grid, in_table

_TAIL = 0.025
_NODE_FACTS = ("input_node", "output_node", "node_type", "node_group")


def difference(ds: xr.Dataset, metric: str | None = None, /, **selection: Any) -> xr.Dataset:
    """A metric at one value of a key minus the metric at another, with the paired error.

    `key=(first, second)`, a tuple, says what is compared. Several tuples change several keys at
    once, and any other `dim=value` selects. The sweep needs `output.trials=true`. For metric X
    the result holds, over the remaining dimensions:

    X, X_se        first minus second, and its standard error
    X_n            the trials on the side that has fewer
    X_low, X_high  a 95% Student interval, of each point on its own
    unstable, diverged  the larger count of the two sides
    """
    if not isinstance(ds, xr.Dataset):
        raise UserError("difference needs the whole dataset, which holds the trials.")
    whole, name = find_variable(ds, selection.pop("metric", metric))
    require_numbers(whole[name])
    pairs = _pairs(whole, name, selection)
    facts = [fact for fact in _NODE_FACTS if fact in whole.data_vars]
    kept = [*with_errors(whole, name), *trial_variables(whole, name), *fault_names(whole), *facts]
    # Each side may have an output node of its own, so nodes are selected last.
    last = {"node": selection.pop("node")} if "node" in selection else {}
    chosen = select(whole[kept], selection)
    if keys := [key for key in pairs if key in table_keys(chosen)]:
        chosen = select(chosen, {key: list(pairs[key]) for key in keys})
        chosen = as_grid(chosen, keys)
    first, second = (
        select(chosen, {dim: pair[side] for dim, pair in pairs.items()} | last) for side in (0, 1)
    )
    if not (in_table(first) & in_table(second)).any():
        raise UserError(f"No two points of the table differ in {' and '.join(pairs)} alone.")
    sides = [", ".join(str(pair[side]) for pair in pairs.values()) for side in (0, 1)]
    sides = [f"({side})" if len(pairs) > 1 else side for side in sides]
    compared = f"{', '.join(key_of(whole, dim) for dim in pairs)}: {' − '.join(sides)}"
    return _subtract(first, second, name, compared)


def _pairs(ds: xr.Dataset, name: str, selection: dict[str, Any]) -> dict[str, Any]:
    """Takes the compared keys out of `selection`."""
    given = [key for key, value in selection.items() if isinstance(value, tuple)]
    lists = [key for key, value in selection.items() if isinstance(value, list)]
    given = given or (lists if len(lists) == 1 else [])
    if not given:
        raise UserError(
            'Say what to compare as a tuple of two values, such as motif=("ffl_t1", "ffl_t2").'
        )
    pairs = {}
    for key in given:
        dim = find_dimension(ds, key, [*ds[name].dims, *table_keys(ds)], name)
        pairs[dim] = selection.pop(key)
        if len(pairs[dim]) != 2 or any(np.ndim(v) or isinstance(v, slice) for v in pairs[dim]):
            raise UserError(f"A difference takes two values of {key}: the first minus the second.")
    return pairs


def _subtract(first: xr.Dataset, second: xr.Dataset, name: str, compared: str) -> xr.Dataset:
    value = first[name].variable - second[name].variable
    terms = stored_terms(first, name) - stored_terms(second, name)
    error = ((terms**2).sum("trial", skipna=False) ** 0.5).where(value.notnull())
    trials: Any = np.minimum(first[f"{name}_n"].variable, second[f"{name}_n"].variable)
    reach = error * xr.Variable(trials.dims, student(_TAIL, trials.values))
    attrs = first[name].attrs
    title = f"difference in {attrs.get('long_name') or name}"
    result = xr.Dataset(
        {
            name: (value.dims, value.values, attrs | {"long_name": title, "difference": compared}),
            f"{name}_se": (error.dims, error.values),
            f"{name}_n": (trials.dims, trials.values),
            f"{name}_low": (value.dims, (value - reach).values),
            f"{name}_high": (value.dims, (value + reach).values),
        },
        coords=_agreed(first[name].coords, second[name].coords),
        attrs={key: text for key, text in first.attrs.items() if key in _NODE_FACTS}
        | {"metrics": name},
    )
    if POINT not in result.dims and (present := in_table(first) & in_table(second)).ndim:
        result.coords[POINT] = first[POINT].variable.where(present, -1)
    for fault in fault_names(first):
        result[fault] = np.maximum(first[fault].variable, second[fault].variable)
    facts = [{f: side[f] for f in _NODE_FACTS if f in side.data_vars} for side in (first, second)]
    if "node" in result.dims:
        result.update(_agreed(*facts))
        result.coords["node"] = first["node"].variable
    return result


def _agreed(first: Mapping[Any, Any], second: Mapping[Any, Any]) -> dict[Any, xr.Variable]:
    """What is the same on both sides."""
    return {
        name: array.variable
        for name, array in first.items()
        if name in second and array.variable.equals(second[name].variable)
    }
