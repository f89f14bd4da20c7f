"""Pictures that need no instructions: one for each metric, recorded variable and the events."""

import re
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from motiflab.plot import crowds
from motiflab.plot.arrangement import Arrangement
from motiflab.plot.arranging import (
    arrange_events,
    arrange_histograms,
    arrange_numbers,
    arrange_table,
    arrange_traces,
)
from motiflab.plot.panels import figure_size
from motiflab.plot.rasters import raster
from motiflab.plot.view import only
from motiflab.plot.wiring import WIRING, motif, require_whole_network, with_wiring
from motiflab.results.selection import (
    EVENT_TIME,
    metric_names,
    own_axis,
    recorded_names,
    require_events,
    require_numbers,
    select,
)
from motiflab.results.writing import atomically

_DPI = 130


def save_overview(ds: xr.Dataset, folder: str | Path) -> list[Path]:
    """Write NAME.png for each metric and recorded variable, and event_time.png."""
    paths: list[Path] = []
    for name in pictured_names(ds):
        stem = re.sub(r"[^\w-]", "_", name)
        # Some file systems take V.png and v.png for one file.
        while stem.lower() in (path.stem.lower() for path in paths):
            stem += "_"
        figure = new_figure()
        draw_automatically(ds, name, figure, {})
        paths.append(Path(folder) / f"{stem}.png")
        save_figure(figure, paths[-1])
    return paths


def pictured_names(ds: xr.Dataset) -> list[str]:
    return [*metric_names(ds), *recorded_names(ds), *([EVENT_TIME] if EVENT_TIME in ds else [])]


def new_figure() -> Figure:
    """A figure that pyplot does not know: it needs no display, and stays out of notebooks."""
    figure = Figure(
        figsize=figure_size(1, 1), dpi=_DPI, layout=ConstrainedLayoutEngine(w_pad=0.07, h_pad=0.06)
    )
    FigureCanvasAgg(figure)
    return figure


def save_figure(figure: Figure, path: Path) -> bool:
    """Size the figure to its panels and write it, whole or not at all. Was a file replaced?"""
    if figure.subfigs:
        # The parts of a picture of many nodes stand side by side, or one above the other.
        stacked = figure.subfigs[0].bbox_relative.width == 1
        figure.set_size_inches((9.6, 6.0) if stacked else (11.0, 4.2))
    elif figure.axes and (place := figure.axes[0].get_subplotspec()):
        rows, columns = place.get_topmost_subplotspec().get_geometry()[:2]
        width, height = figure_size(rows, columns)
        # The two rows of `activity` differ in height, and show long stretches of time.
        uneven = np.unique(place.get_gridspec().get_height_ratios() or ()).size > 1
        figure.set_size_inches((max(width, 8.5), 5.6) if uneven else (width, height))
    with warnings.catch_warnings(), atomically(path) as partial:
        existed = path.exists()
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        # Laying out here spares savefig the extra drawing that it would make for that.
        if engine := figure.get_layout_engine():
            engine.execute(figure)
            figure.set_layout_engine(None)
        figure.savefig(partial, format=path.suffix[1:].lower(), dpi=_DPI)
    return existed


def draw_automatically(
    ds: xr.Dataset, name: str, figure: Figure, selection: Mapping[str, Any]
) -> list[str]:
    """Choose a plot and places for the dimensions. What does not fit is left out, and said."""
    selection = dict(selection)
    if name == WIRING:
        require_whole_network(selection)
        layout = Arrangement(with_wiring(select(ds, selection)), name)
        layout.consumed.add("edge")
        layout.spread_over_panels(16)
        motif(layout.ds, ax=figure, **layout.roles)
    elif name == EVENT_TIME:
        require_events(ds)
        span = selection.pop("time", None)
        layout = Arrangement(select(only(ds, name), selection), name)
        if crowds.is_crowd(layout):
            crowds.draw_events(layout, figure, span)
        else:
            arrange_events(layout, span)
            raster(layout.ds, ax=figure, **layout.roles, **layout.options)
    else:
        require_numbers(ds[name])
        layout = Arrangement(select(only(ds, name), selection), name)
        _draw_variable(layout, figure, whole_span="time" in selection)
    if layout.omissions:
        text = "Shown: " + "; ".join(layout.omissions) + "."
        figure.supxlabel(text, fontsize="x-small", color="0.35", wrap=True, parse_math=False)
    return layout.omissions


def _draw_variable(layout: Arrangement, figure: Figure, whole_span: bool) -> None:
    array = layout.ds[layout.name]
    over_time = "time" in array.dims and layout.name in recorded_names(layout.ds)
    axis = None if over_time else own_axis(array)
    if not over_time and not axis:
        layout.first_trial_only()
        arrange_table(layout)
    if crowds.is_crowd(layout):
        if over_time:
            crowds.draw_traces(layout, figure, whole_span)
        else:
            crowds.draw_metric(layout, figure, axis)
        return
    if over_time:
        draw = arrange_traces(layout, whole_span)
    else:
        draw = arrange_histograms(layout, axis) if axis else arrange_numbers(layout)
    draw(layout.ds, layout.name, ax=figure, **layout.roles, **layout.options)
