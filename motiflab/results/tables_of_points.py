"""Turns the rows of a table of points into a grid, so that its keys serve as dimensions.

In the grid `point` is a coordinate that holds each cell's row, or −1 where the table has none.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import xarray as xr

from motiflab.errors import UserError
from motiflab.results.coordinates import is_quantity
from motiflab.results.selection import POINT, table_keys, varying_keys

ROW_IN_CELL = "row in cell"
_MOST_CELLS = 4_000_000
_BLANKS: dict[str, Any] = {"f": np.nan, "U": "", "O": "", "b": False}


def as_grid(ds: xr.Dataset, keys: Sequence[str]) -> xr.Dataset:
    """`keys` become dimensions, and so do the other keys that divide the rows into groups."""
    return spread(ds, [*keys, *_grouping_keys(ds, keys)])


def spread(ds: xr.Dataset, keys: Sequence[str], keep_rest: bool = False) -> xr.Dataset:
    """Just `keys` become dimensions. With `keep_rest`, a cell's rows lie along `ROW_IN_CELL`."""
    ticks = {key: _distinct(ds[key]) for key in keys}
    places = [codes for _, codes in ticks.values()]
    if keep_rest:
        cell = _cells(places, ds.sizes[POINT])
        order = np.argsort(cell, kind="stable")
        places.append(np.empty_like(cell))
        places[-1][order] = np.arange(cell.size) - np.searchsorted(cell[order], cell[order])
    shape = [int(codes.max()) + 1 for codes in places]
    if math.prod(shape) > max(_MOST_CELLS, ds.sizes[POINT]):
        raise UserError(
            f"The table's rows lie on no grid of {' and '.join(keys)}. Use {POINT} in their place."
        )
    rows = np.full(shape, -1)
    rows[tuple(places)] = np.arange(ds.sizes[POINT])
    index = xr.Variable([*keys, *[ROW_IN_CELL] * keep_rest], rows)
    constant = {*table_keys(ds)} - {*varying_keys(ds), *keys}
    flat = ds.assign_coords({key: ds[key].variable[0] for key in constant})
    grid = flat.drop_vars(keys).drop_indexes(POINT, errors="ignore").compute()
    grid = grid.isel({POINT: index.clip(min=0)})
    if (rows < 0).any():
        for name, variable in list(grid.variables.items()):
            if set(index.dims) <= set(variable.dims):
                blank = -1 if name == POINT else _BLANKS.get(variable.dtype.kind, 0)
                filled = variable.where(index >= 0, blank).transpose(*variable.dims)
                grid[name] = variable.copy(data=filled.values)
    return grid.assign_coords({key: (key, ticks[key][0], ds[key].attrs) for key in keys})


def in_table(data: xr.Dataset | xr.DataArray) -> xr.Variable:
    """False at the cells of such a grid for which the table has no row."""
    if POINT in data.coords and POINT not in data.dims and data[POINT].dtype.kind == "i":
        return data[POINT].variable >= 0
    return xr.Variable((), True)


def fills_grid(ds: xr.Dataset, keys: Iterable[str]) -> bool:
    """Whether the rows fill a third of the grid of `keys`, or more."""
    ticks = [_distinct(ds[key]) for key in keys]
    filled = _cells([codes for _, codes in ticks], ds.sizes[POINT]).max() + 1
    return bool(3 * filled >= math.prod(values.size for values, _ in ticks))


def riding_keys(grid: xr.Dataset, dim: str) -> list[str]:
    """The table's other keys that change along a dimension of a grid."""
    along = (name for name, key in grid.coords.items() if dim in key.dims and "key" in key.attrs)
    keys = [str(name) for name in along if name not in (dim, POINT) and dim != POINT]
    return [key for key in keys if any(steps.any() for steps in _steps(grid, key, dim))]


def is_path(grid: xr.Dataset, dim: str) -> bool:
    """Whether each of those keys only rises or only falls."""
    lines = (steps for key in riding_keys(grid, dim) for steps in _steps(grid, key, dim))
    return not any((steps > 0).any() and (steps < 0).any() for steps in lines)


def _steps(grid: xr.Dataset, key: str, dim: str) -> Iterator[np.ndarray]:
    """For each line of the grid along `dim`, by how many of its values a key moves at each row."""
    variable = grid[key].variable.transpose(..., dim)
    ranks = np.unique(variable.values, return_inverse=True)[1].reshape(-1, grid.sizes[dim])
    present = in_table(grid).set_dims(variable.sizes).values.reshape(ranks.shape)
    order = np.argsort(grid[dim].values)
    for line, there in zip(ranks[:, order], present[:, order], strict=True):
        yield np.diff(line[there])


def _grouping_keys(ds: xr.Dataset, named: Sequence[str]) -> list[str]:
    """Those needed to tell the rows apart, or with few values, unless they follow another key."""
    rows = ds.sizes[POINT]
    codes = {key: _distinct(ds[key])[1] for key in {*varying_keys(ds), *named}}

    def cells(*keys: str) -> int:
        return int(_cells([codes[key] for key in keys], rows).max()) + 1

    added: list[str] = []
    for key in sorted((key for key in varying_keys(ds) if key not in named), key=cells):
        chosen = [*named, *added]
        groups = [other for other in chosen if 2 * cells(other) <= rows]
        follows = any(cells(key, other) == cells(key) == cells(other) for other in chosen)
        follows |= cells(key, *groups) == cells(*groups)
        if cells(key, *chosen) > cells(*chosen) or (2 * cells(key) <= rows and not follows):
            added.append(key)
    return added


def _distinct(key: xr.DataArray) -> tuple[np.ndarray, np.ndarray]:
    """A key's values, numbers in order and names as they come, and each row's place among them."""
    values, first, codes = np.unique(key.values, return_index=True, return_inverse=True)
    if is_quantity(key):
        return values, codes
    order = np.argsort(first)
    return values[order], np.argsort(order)[codes]


def _cells(places: Sequence[np.ndarray], rows: int) -> np.ndarray:
    """Numbers the distinct combinations of places."""
    cell = np.zeros(rows, np.int64)
    for codes in places:
        cell = np.unique(cell * (codes.max() + 1) + codes, return_inverse=True)[1]
    return cell
