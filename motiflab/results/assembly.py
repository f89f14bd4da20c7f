"""Puts the chunks' numbers in their places in the layout, an empty results file."""

import math
import shutil
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from motiflab.results.chunks import (
    EXTRA,
    STATISTICS,
    Block,
    DamagedChunk,
    Piece,
    chunk_path,
    read_chunk,
    stored_spans,
)
from motiflab.results.layout import EVENT_TIME, Layout, listed
from motiflab.results.netcdf import NETCDF, netcdf_file
from motiflab.results.reading import open_netcdf
from motiflab.results.statistics import StatisticsWriter
from motiflab.results.traces import OnDisk
from motiflab.results.writing import atomically, write_netcdf

if TYPE_CHECKING:
    import netCDF4

_VALUES_AT_ONCE = 2**20
_TRACE_BYTES_IN_MEMORY = 2 * 10**9
_NOT_WATCHED = -1


def write_layout(layout: Layout, path: Path, known: Iterable[tuple[str, np.ndarray]] = ()) -> None:
    """Declare every variable, and fill the `known`. NetCDF gives the others no space so far."""
    with atomically(path) as partial, NETCDF:
        write_netcdf(layout.fixed, partial)
        with netcdf_file(partial, "a") as file:
            for name, variable in layout.variables.items():
                for dim in set(variable.dims) - set(file.dimensions):
                    file.createDimension(dim, layout.sizes[dim])
                _declare(file, name, variable.dims, variable.dtype, variable.attrs)
            for name, values in known:
                file[name][...] = values


def write_results(layout: Path, chunks: Path, path: Path, attrs: Mapping[str, str]) -> None:
    """Metrics are gathered in memory; traces and events go from file to file."""
    with NETCDF, open_netcdf(layout) as empty, atomically(path) as partial:
        grid = _Grid(empty)
        # HDF5 shares one state among the handles on a file, so write to a copy.
        shutil.copyfile(layout, partial)
        with netcdf_file(partial, "a") as file:
            file.set_auto_maskandscale(False)
            file.setncatts(dict(attrs))
            arrays = {name: _blank(empty[name], empty[name].dtype) for name in grid.gathered}
            if "unstable" in grid.extras:
                arrays["unstable"][...] = _NOT_WATCHED
            streams = {name: file[name] for name in grid.traces}
            if grid.has_events:
                file.createDimension("event", _most_events(_pieces(chunks, check_traces=False)))
                streams[EVENT_TIME] = _declare(file, EVENT_TIME, *grid.events())
            statistics = StatisticsWriter(file, math.prod(grid.shape))
            for piece in _pieces(chunks):
                grid.place(piece, arrays, streams)
                for name, (values, _) in piece.blocks.items():
                    if name.startswith(STATISTICS) and isinstance(values, np.ndarray):
                        statistics.add(name[1:], values, piece.rows, piece.positions)
            statistics.close()
            if "unstable" in grid.extras and (arrays["unstable"] == _NOT_WATCHED).any():
                file["unstable"].missing_value = np.int32(_NOT_WATCHED)
            for name, values in arrays.items():
                file[name][...] = values


def read_unfinished(layout: Path, chunks: Path) -> tuple[xr.Dataset, list[str]]:
    """What there is so far, and the traces left out for their size. In gaps counts too are NaN."""
    with open_netcdf(layout) as empty:
        grid = _Grid(empty)
        too_large = sum(empty[name].nbytes for name in grid.traces) > _TRACE_BYTES_IN_MEMORY
        left_out = grid.traces if too_large else []
        dataset = empty.drop_vars([*grid.gathered, *grid.traces]).load()
        pieces = list(_pieces(chunks, skip_damaged=True))
        for name in [*grid.gathered, *([] if too_large else grid.traces)]:
            dataset[name] = empty[name].dims, _blank(empty[name], float), empty[name].attrs
        if grid.has_events:
            dims, _, attrs = grid.events()
            shape = [*(empty.sizes[dim] for dim in dims[:-1]), _most_events(iter(pieces))]
            dataset[EVENT_TIME] = dims, np.full(shape, np.nan), attrs
        arrays = {str(name): dataset[name].values for name in dataset.data_vars}
        streams = {name: arrays.pop(name) for name in (*grid.traces, EVENT_TIME) if name in arrays}
        for piece in pieces:
            grid.place(piece, arrays, streams)
    dataset.attrs["missing_points"] = int(dataset["diverged"].isnull().sum())
    dataset.attrs["recorded"] = "" if too_large else dataset.attrs["recorded"]
    return dataset, left_out


class _Grid:
    """Finds where a piece's points, nodes and axis values lie in the whole."""

    def __init__(self, empty: xr.Dataset) -> None:
        self.empty = empty
        self.swept = empty["diverged"].dims
        self.shape = empty["diverged"].shape
        self.dims = {name: variable.dims for name, variable in empty.variables.items()}
        self.dims[EVENT_TIME] = (*self.swept, "trial", "node", "event")
        self.traces = listed(empty, "recorded")
        self.has_events = bool(empty.attrs["events"])
        self.extras = listed(empty, "extras")
        ends = ("", "_se", "_n", "_trials")
        estimates = [metric + end for metric in listed(empty, "metrics") for end in ends]
        self.gathered = [name for name in ("diverged", *estimates, *self.extras) if name in empty]
        self._latest: dict[str, tuple[np.ndarray, np.ndarray]] = {}

    def events(self) -> tuple[tuple[Any, ...], type, dict[str, str]]:
        attrs = {"long_name": "event time", "units": self.empty.attrs.get("time_unit", "")}
        return self.dims[EVENT_TIME], float, attrs

    def place(self, piece: Piece, arrays: Mapping[str, Any], streams: Mapping[str, Any]) -> None:
        for name, block in piece.blocks.items():
            if name.startswith(EXTRA) and name[1:] in self.extras:
                name = name[1:]
            if name not in self.dims:
                continue
            places = self._places(name, block)
            if name in arrays:
                assert isinstance(block.values, np.ndarray)
                inner = arrays[name].shape[len(self.shape) :]
                flat = arrays[name].reshape(math.prod(self.shape), *inner)
                flat[np.ix_(piece.positions, *places)] = block.values[piece.rows]
            elif name in streams and all(block.values.shape):
                for row, position in zip(piece.rows, piece.positions, strict=True):
                    point = np.unravel_index(position, self.shape) if self.shape else ()
                    _stream(block.values, row, streams[name], point, places[1], places[2])

    def _places(self, name: str, block: Block) -> list[np.ndarray]:
        inner = zip(self.dims[name][len(self.shape) :], block.values.shape[1:], strict=True)
        return [
            self._find(str(dim), block.coords[str(dim)]) if dim in block.coords else np.arange(size)
            for dim, size in inner
        ]

    def _find(self, dim: str, values: np.ndarray) -> np.ndarray:
        if dim not in self._latest or self._latest[dim][0] is not values:
            index = self.empty.indexes[dim]
            # Node labels are text if those of any swept motif are.
            wanted = values if index.dtype.kind in "iuf" else values.astype(str)
            self._latest[dim] = values, index.get_indexer(wanted)
            if (self._latest[dim][1] < 0).any():
                raise DamagedChunk(f"a chunk has values of '{dim}' that the sweep has not")
        return self._latest[dim][1]


def _stream(
    source: np.ndarray | OnDisk,
    row: int,
    target: Any,
    point: tuple[Any, ...],
    nodes: np.ndarray,
    samples: np.ndarray,
) -> None:
    """Copy one point's (trial, node, sample) values, a bounded number at a time."""
    trials, width = source.shape[1], samples[-1] + 1
    per_trial = len(nodes) * len(samples)

    def read(first: tuple[int, int, int], count: int) -> np.ndarray:
        if isinstance(source, OnDisk):
            return source.read((row, *first), count)
        return source[row].ravel()[np.ravel_multi_index(first, source.shape[1:]) :][:count]

    if step := _VALUES_AT_ONCE // (target.shape[-2] * width):
        for first in range(0, trials, step):
            count = min(step, trials - first)
            values = read((first, 0, 0), count * per_trial).reshape(count, len(nodes), -1)
            if values.shape[1:] != (target.shape[-2], width) or (np.diff(nodes) != 1).any():
                padded = np.full((count, target.shape[-2], width), np.nan)
                padded[:, nodes[:, None], samples] = values
                values = padded
            target[(*point, slice(first, first + count), slice(None), slice(width))] = values
        return
    for trial, node in np.ndindex(trials, len(nodes)):
        for first in range(0, len(samples), _VALUES_AT_ONCE):
            part = samples[first : first + _VALUES_AT_ONCE]
            padded = np.full(part[-1] - part[0] + 1, np.nan)
            padded[part - part[0]] = read((trial, node, first), len(part))
            target[(*point, trial, nodes[node], slice(part[0], part[-1] + 1))] = padded


def _pieces(chunks: Path, skip_damaged: bool = False, check_traces: bool = True) -> Iterator[Piece]:
    for span in (span for span in stored_spans(chunks) if span.trials is None):
        try:
            yield from read_chunk(chunk_path(chunks, span), check_traces)
        except DamagedChunk:
            if not skip_damaged:
                raise


def _most_events(pieces: Iterator[Piece]) -> int:
    """At least 1, since to NetCDF a length of 0 means unlimited."""
    blocks = (piece.blocks[EVENT_TIME] for piece in pieces if EVENT_TIME in piece.blocks)
    return max([1, *(block.values.shape[-1] for block in blocks)])


def _blank(like: xr.DataArray, dtype: Any) -> np.ndarray:
    return np.full(like.shape, np.nan if np.dtype(dtype).kind == "f" else 0, dtype)


def _declare(
    file: "netCDF4.Dataset", name: str, dims: tuple[Any, ...], dtype: Any, attrs: Mapping[str, str]
) -> Any:
    fill = np.nan if np.dtype(dtype).kind == "f" else None
    variable = file.createVariable(name, dtype, dims, fill_value=fill)
    variable.setncatts(dict(attrs))
    return variable
