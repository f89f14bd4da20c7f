"""Each trial's statistics of the pooled metrics, by which trials can be added later.

They stand in a group of the results file, out of the dataset's sight. A metric has the `values`
of all points end to end, and for each point `places`: where they start, and which shape they have.
"""

import json
import math
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from motiflab.results.netcdf import NETCDF, netcdf_file

if TYPE_CHECKING:
    import netCDF4

_GROUP = "statistics"
_NUMBERS_IN_A_BLOCK = 1024


class StatisticsWriter:
    """Appends to a file that the caller holds open."""

    def __init__(self, file: "netCDF4.Dataset", points: int) -> None:
        self._file, self._points = file, points
        self._places: dict[str, np.ndarray] = {}
        self._shapes: dict[str, dict[tuple[int, ...], int]] = {}

    def add(self, metric: str, values: np.ndarray, rows: np.ndarray, positions: np.ndarray) -> None:
        """`values` is over (point, trial, …), and row `rows[i]` belongs to `positions[i]`."""
        group = self._file.createGroup(f"{_GROUP}/{metric}")
        if metric not in self._places:
            self._places[metric], self._shapes[metric] = np.full((self._points, 2), -1), {}
            group.createDimension("number", None)
            group.createVariable("values", float, ("number",), chunksizes=(_NUMBERS_IN_A_BLOCK,))
        start, shapes = len(group["values"]), self._shapes[metric]
        group["values"][start : start + values.size] = values.ravel()
        self._places[metric][positions, 0] = start + rows * values[0].size
        self._places[metric][positions, 1] = shapes.setdefault(values.shape[1:], len(shapes))

    def close(self) -> None:
        for metric, places in self._places.items():
            group = self._file.groups[_GROUP].groups[metric]
            group.createDimension("position", self._points)
            group.createDimension("column", 2)
            group.createVariable("places", np.int64, ("position", "column"))[...] = places
            group.shapes = json.dumps(list(self._shapes[metric]))


class Statistics:
    """One metric's, as stored."""

    def __init__(self, values: np.ndarray, places: np.ndarray, shapes: list[list[int]]) -> None:
        self._values, self._places, self._shapes = values, places, shapes

    def has(self, positions: np.ndarray) -> np.ndarray:
        return self._places[positions, 0] >= 0

    def at(self, positions: np.ndarray) -> np.ndarray:
        """Over (point, trial, …), for points of one family."""
        shape = self._shapes[self._places[positions[0], 1]]
        index = self._places[positions, :1] + np.arange(math.prod(shape))
        return self._values[index].reshape(len(positions), *shape)


def read_statistics(path: Path) -> dict[str, Statistics]:
    with NETCDF, netcdf_file(path) as file:
        file.set_auto_maskandscale(False)
        groups = file.groups[_GROUP].groups if _GROUP in file.groups else {}
        return {
            metric: Statistics(group["values"][:], group["places"][:], json.loads(group.shapes))
            for metric, group in groups.items()
        }
