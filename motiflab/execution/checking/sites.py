"""The points at which results are checked: optima, corners, and those that the user selects."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice, product
from typing import Any

import numpy as np
import xarray as xr

from motiflab.errors import UserError
from motiflab.results.coordinates import is_quantity
from motiflab.results.optima import search
from motiflab.results.selection import (
    POINT,
    fixed_values,
    metric_names,
    own_axis,
    select,
    tunable_dimensions,
    varying_keys,
)
from motiflab.results.summary import at_telling_nodes
from motiflab.sweep.plan import Family, Sweep

_POSITION = "position in the sweep"
_MOST_CANDIDATES = 256
_KEPT_FOR_CORNERS = 2


@dataclass(eq=False)
class Site:
    """A point that is checked."""

    label: str
    reasons: list[str]
    family: Family
    number: int
    """Within its family."""
    notes: list[str] = field(default_factory=list)


def choose_sites(
    ds: xr.Dataset, sweep: Sweep, selection: Mapping[str, Any], most: int
) -> tuple[list[Site], int]:
    """Up to `most` points, and how many telling ones that leaves out."""
    ds = select(ds.assign_coords({_POSITION: _positions(ds, sweep)}), selection)
    grid = ds[_POSITION].drop_vars([_POSITION, "node"], errors="ignore")
    reasons: dict[int, list[str]] = {}
    if grid.size == 1 or (grid.size <= most and selection.keys() - {"node"}):
        reasons = {int(position): [] for position in grid.values.ravel()}
    else:
        for position, reason in (*_optima(ds), *_corners(grid)):
            reasons.setdefault(position, [])
            reasons[position] += [reason] * (reason not in reasons[position])
    places = {
        int(grid.values[tuple(index)]): dict(zip(grid.dims, index, strict=True))
        for index in np.argwhere(np.isin(grid.values, list(reasons)))
    }
    chosen = _most_varied(grid, places, reasons, most)
    sites = [
        Site(", ".join(fixed_values(grid.isel(places[at]))), reasons[at], family, number)
        for at, family, number in sorted(_located(sweep, chosen), key=lambda found: found[0])
    ]
    return sites, len(reasons) - len(chosen)


def _positions(ds: xr.Dataset, sweep: Sweep) -> xr.Variable:
    """Of the dataset's points in the sweep's flat grid. The dataset may be a part of the sweep."""
    position = xr.Variable((), 0)
    for dimension in sweep.dimensions:
        index = {value: i for i, value in enumerate(dimension.values.tolist())}
        coordinate = ds.coords.get(dimension.name)
        found = [] if coordinate is None else coordinate.values.ravel().tolist()
        if coordinate is None or not found or not all(value in index for value in found):
            raise UserError(
                f"The dataset's {dimension.name} is not as it was swept. Check the stored results, "
                "and select points with dim=value."
            )
        places = np.reshape([index[value] for value in found], coordinate.shape)
        position = position * len(dimension) + xr.Variable(coordinate.dims, places)
    return position


def _optima(ds: xr.Dataset) -> Iterator[tuple[int, str]]:
    for name in metric_names(ds):
        if ds[name].attrs.get("best") in ("high", "low") and not own_axis(ds[name]):
            part = at_telling_nodes(ds, name, 1)
            values = part[name].values[np.isfinite(part[name].values)]
            if (over := tunable_dimensions(part[name])) and values.size and np.ptp(values):
                found = search(part, name, over)[0][_POSITION].values.ravel().astype(float)
                for position in found[np.isfinite(found)][:_MOST_CANDIDATES]:
                    yield int(position), f"best {name}"


def _corners(grid: xr.DataArray) -> Iterator[tuple[int, str]]:
    """Both ends of each number line, with each option that has a name."""
    ends = [_ends(grid, str(dim)) for dim in grid.dims]
    reason = "corner" if any(is_quantity(grid[d]) or d == POINT for d in grid.dims) else "option"
    # The diagonal comes first, so that every value is there even where corners are too many.
    longest = min(max(map(len, ends)), _MOST_CANDIDATES)
    diagonal = (tuple(each[i % len(each)] for each in ends) for i in range(longest))
    for index in (*diagonal, *islice(product(*ends), _MOST_CANDIDATES)):
        yield int(grid.values[index]), reason


def _ends(grid: xr.DataArray, dim: str) -> list[int]:
    keys = varying_keys(grid) if dim == POINT else [dim]
    ends: list[int] = []
    for key in (grid[name] for name in keys):
        if is_quantity(key):
            ends += [int(key.values.argmax()), int(key.values.argmin())]
        elif not str(key.name).endswith("_seed"):
            ends += sorted(np.unique(key.values, return_index=True)[1].tolist())
    return list(dict.fromkeys(ends)) or [0]


def _most_varied(
    grid: xr.DataArray, places: dict[int, dict[Any, int]], reasons: dict[int, list[str]], most: int
) -> list[int]:
    """Options that are not yet among the chosen come first, then optima, then new values."""
    named = {dim for dim in grid.dims if grid[dim].dtype.kind not in "iuf"}
    chosen: list[int] = []
    seen: set[tuple[Any, int]] = set()

    def merit(position: int) -> tuple[int, bool, int]:
        new = {*places[position].items()} - seen
        best = any(reason.startswith("best") for reason in reasons[position])
        room = len(chosen) < max(most - _KEPT_FOR_CORNERS, math.ceil(most / 2))
        return sum(dim in named for dim, _ in new), best == room, len(new)

    while len(chosen) < min(most, len(reasons)):
        chosen.append(max((at for at in reasons if at not in chosen), key=merit))
        seen |= {*places[chosen[-1]].items()}
    return chosen


def _located(sweep: Sweep, positions: list[int]) -> Iterator[tuple[int, Family, int]]:
    """Positions that repeat one computed point, along a key that it lacks, count once."""
    left = len(positions)
    for family in sweep.families:
        filled = family.positions()
        wanted = np.isin(filled, positions)
        for number in np.flatnonzero(wanted.any(axis=1)):
            yield int(filled[number][wanted[number]][0]), family, int(number)
        if not (left := left - int(wanted.sum())):
            return
