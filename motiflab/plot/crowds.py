"""The automatic picture of each kind of variable, for many nodes or edges."""

import math
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from motiflab.plot.activity import MOST_RASTER_LINES, activity
from motiflab.plot.arrangement import MOST_LINES, Arrangement
from motiflab.plot.arranging import MOST_SPECTRA, USUAL_SAMPLES
from motiflab.plot.curves import curve
from motiflab.plot.images import MOST_ROWS, lattice_shape, snapshot
from motiflab.plot.maps import heatmap
from motiflab.plot.populations import population
from motiflab.results.populations import MANY_NODES, POPULATION, member_dimension, over_members
from motiflab.results.selection import EVENT_TIME

_MOST_VALUES = 10_000_000
"""That a picture reads."""
_MOST_DOTS = 2000
_MOST_TICKS = 25_000
_MOST_COLUMNS = 3


def is_crowd(layout: Arrangement) -> bool:
    return layout.size("node") > MANY_NODES or layout.size("edge") > MOST_LINES


def draw_metric(layout: Arrangement, figure: Figure, axis: str | None) -> None:
    """The populations along the swept keys; for one point, each node beside their histogram."""
    members = member_dimension(layout.ds[layout.name])
    layout.first_trial_only()
    layout.consumed |= {members, axis or members}
    keys = layout.free()
    if not keys and not axis:
        _draw_one_point(layout, figure, members)
        return
    _thin_to_fit(layout, members)
    long = [dim for dim in keys[1:] if layout.size(dim) > MOST_LINES and not axis]
    if axis and keys:
        layout.place("hue", keys[0], MOST_SPECTRA)
    elif not axis:
        layout.place("x", keys[0])
    if long:
        layout.place("y", long[0])
        layout.ds = over_members(layout.ds, layout.name)
        layout.ds[POPULATION].attrs["key"] = "population (mean)"
    elif len(keys) > 2 and not axis:
        layout.place("hue", keys[1])
    layout.spread_over_panels(9)
    (heatmap if long else population)(layout.ds, layout.name, ax=figure, **layout.roles)


def draw_traces(layout: Arrangement, figure: Figure, whole_span: bool) -> None:
    """A space-time image, or on a lattice snapshots, above the mean and the spread."""
    members = member_dimension(layout.ds[layout.name])
    layout.consumed |= {members, "time"}
    _one_row_of_points(layout)
    shape = _lattice(layout)
    whole = layout.ds
    if not whole_span and not shape:
        most = _MOST_VALUES // (min(layout.size(members), MOST_ROWS) * _columns(layout))
        layout.cut("time", min(most, USUAL_SAMPLES), "samples")
    _thin_to_fit(layout, members)
    if not shape:
        activity(layout.ds, layout.name, ax=figure, **layout.roles)
        return
    upper, lower = figure.subfigures(2, 1, squeeze=False, height_ratios=(3, 2)).flat
    if layout.roles:
        snapshot(whole, layout.name, shape=shape, ax=upper, **layout.roles)
    else:
        times = np.unique(np.linspace(0, whole.sizes["time"] - 1, 4).round().astype(int)[1:])
        snapshot(whole.isel(time=times), layout.name, shape=shape, col="time", ax=upper)
    lines = population(layout.ds, layout.name, ax=lower, **layout.roles)
    lower.suptitle("")
    for ax in np.ravel(lines):
        ax.set_title("")


def draw_events(layout: Arrangement, figure: Figure, span: Any) -> None:
    """A raster above the rate, for as long as its ticks can be told apart."""
    layout.consumed.add("node")
    _one_row_of_points(layout)
    _thin_to_fit(layout, "node")
    layout.ds = layout.ds.compute()
    stride = -(-layout.size("node") // MOST_RASTER_LINES)
    drawn = layout.ds[EVENT_TIME].isel(node=slice(None, None, stride))
    if stride > 1:
        layout.omissions.append(f"{drawn.sizes['node']:,} nodes in the raster")
    times = drawn.values[np.isfinite(drawn.values)]
    if span is None and times.size > _MOST_TICKS:
        span = slice(None, float(np.partition(times, _MOST_TICKS)[_MOST_TICKS]))
        layout.omissions.append(f"events up to time {span.stop:g}")
    chosen = {} if span is None else {"time": span}
    activity(layout.ds, EVENT_TIME, ax=figure, **layout.roles, **chosen)


def _draw_one_point(layout: Arrangement, figure: Figure, members: str) -> None:
    left, right = figure.subfigures(1, 2, squeeze=False).flat
    population(layout.ds, layout.name, ax=right)
    if shape := _lattice(layout):
        snapshot(layout.ds, layout.name, shape=shape, ax=left)
    else:
        before = len(layout.omissions)
        layout.thin(members, _MOST_DOTS)
        layout.omissions[before:] = [f"{text} on the left" for text in layout.omissions[before:]]
        curve(layout.ds, layout.name, x=members, ax=left, style={"color": "0.3"})


def _one_row_of_points(layout: Arrangement) -> None:
    layout.first_trial_only()
    if free := layout.free():
        layout.place("col", free[0], _MOST_COLUMNS)
    layout.hold_the_rest()


def _columns(layout: Arrangement) -> int:
    return math.prod(layout.size(dim) for dim in layout.roles.values())


def _thin_to_fit(layout: Arrangement, members: str) -> None:
    each = max(layout.ds[layout.name].size // layout.size(members), 1)
    layout.thin(members, max(_MOST_VALUES // each, MOST_RASTER_LINES))


def _lattice(layout: Arrangement) -> tuple[int, int] | None:
    """Of swept motifs, only some may be lattices."""
    shape = None if "motif" in layout.ds.coords else lattice_shape(layout.ds)
    return shape if shape and min(shape) > 1 and math.prod(shape) == layout.size("node") else None
