"""The automatic picture of each kind of variable, for a few nodes."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
import xarray as xr

from motiflab.errors import UserError
from motiflab.plot.arrangement import MOST_LINES, MOST_PANELS, MOST_SAMPLES, Arrangement
from motiflab.plot.curves import curve, density, spectrum, traces
from motiflab.plot.maps import heatmap
from motiflab.results.coordinates import is_quantity, value_texts
from motiflab.results.selection import EVENT_TIME, POINT, varying_keys
from motiflab.results.tables_of_points import as_grid, in_table, is_path

MOST_SPECTRA = 5
USUAL_SAMPLES = 20_000
_MOST_NODES = 6
_LEAST_FILLED = 0.2
_MOST_EVENTS = 200_000


def arrange_table(layout: Arrangement) -> None:
    """A table's keys take the place of `point` if its rows lie on a grid or along paths."""
    ds = layout.ds
    keys = varying_keys(ds[layout.name])
    if numbers := [key for key in keys if is_quantity(ds[key])]:
        x = max(numbers, key=lambda key: np.unique(ds[key].values).size)
        with suppress(UserError):
            grid = as_grid(xr.Dataset(coords=ds[POINT].coords), [x])
            if is_path(grid, x) and in_table(grid).mean() > _LEAST_FILLED:
                layout.ds = as_grid(ds, [x])


def arrange_numbers(layout: Arrangement) -> Callable[..., Any]:
    keys = [dim for dim in layout.free() if dim != "node"]
    scattered = varying_keys(layout.ds) if POINT in keys else []
    if len(scattered) == 2 and all(is_quantity(layout.ds[key]) for key in scattered):
        layout.roles |= dict(zip("xy", scattered, strict=True))
        layout.consumed.add(POINT)
        if len(keys) > 1 or layout.size("node") > _MOST_NODES or layout.output_is_dwarfed():
            layout.output_node_only()
        layout.spread_over_panels()
        return heatmap
    if not keys:
        if "node" in layout.free():
            layout.place("x", "node")
        return curve
    layout.place("x", keys[0])
    if layout.size("node") > MOST_LINES and len(keys) == 1:
        layout.place("y", "node")
        return heatmap
    long = [dim for dim in keys[1:] if layout.size(dim) > MOST_LINES]
    others = [dim for dim in keys[1:] if dim not in long[:1]] if long else keys[2:]
    panels = math.prod(layout.size(dim) for dim in (*others, "node"))
    dwarfed = layout.output_is_dwarfed()
    crowded = layout.size("node") > _MOST_NODES or panels > MOST_PANELS or len(others) > 1
    if len(keys) > 1 and (crowded or (dwarfed and long)):
        layout.output_node_only()
    if long:
        layout.place("y", long[0])
    elif len(keys) > 1:
        layout.place("hue", keys[1])
    elif "node" in layout.free() and not dwarfed:
        layout.place("hue", "node")
    if dwarfed and not long and "node" in layout.free():
        layout.options["sharey"] = False
    layout.spread_over_panels()
    return heatmap if long else curve


def arrange_histograms(layout: Arrangement, axis: str) -> Callable[..., Any]:
    layout.consumed.add(axis)
    layout.first_trial_only()
    keys = [dim for dim in layout.free() if dim != "node"]
    if len(keys) > 1 or layout.size("node") > (3 if keys else MOST_SPECTRA):
        layout.output_node_only()
    if layout.free():
        layout.place("hue", keys[0] if keys else "node", MOST_SPECTRA)
    layout.spread_over_panels(9)
    return spectrum if axis == "frequency" else density


def arrange_traces(layout: Arrangement, whole_span: bool) -> Callable[..., Any]:
    layout.consumed.add("time")
    layout.first_trial_only()
    if "node" in layout.free():
        layout.place("row", "node", 4)
    elif "edge" in layout.free():
        layout.place("hue", "edge")
        layout.ds = _with_edges_named(layout.ds)
    layout.spread_over_panels(3 * layout.size("node"))
    if not whole_span and layout.size("time") > USUAL_SAMPLES:
        # Swept options may start at different times.
        start = layout.ds[layout.name].isel(time=slice(USUAL_SAMPLES))
        together = start.notnull().any("time").all()
        layout.cut("time", USUAL_SAMPLES if together else MOST_SAMPLES, "samples")
    return traces


def _with_edges_named(ds: xr.Dataset) -> xr.Dataset:
    """By their ends, unless those differ between the points or do not tell them apart."""
    if "edge_source" not in ds or ds["edge_source"].dims != ("edge",):
        return ds
    ends = (value_texts(ds[end].values) for end in ("edge_source", "edge_target"))
    names = [f"{source} → {target}" for source, target in zip(*ends, strict=True)]
    return ds.assign_coords(edge=names) if len(set(names)) == len(names) else ds


def arrange_events(layout: Arrangement, span: Any) -> None:
    if "node" in layout.free():
        layout.place("y", "node")
        layout.first_trial_only()
    elif "trial" in layout.free():
        layout.place("y", "trial")
    layout.spread_over_panels(9)
    # By time, not by count: otherwise the busiest nodes would seem to fall silent.
    lines = math.prod(layout.size(dim) for dim in layout.roles.values())
    if span is not None:
        layout.options["time"] = span
    elif layout.size("event") > (most := max(_MOST_EVENTS // lines, 10)):
        end = float(layout.ds[EVENT_TIME].isel(event=most - 1).fillna(np.inf).min())
        if np.isfinite(end):
            layout.ds = layout.ds.isel(event=slice(most))
            layout.options["time"] = slice(None, end)
            layout.omissions.append(f"events up to time {end:g}")
