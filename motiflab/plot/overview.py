"""Pictures that need no instructions: one for each metric, recorded variable and the events."""

import math
import re
import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from motiflab.errors import UserError
from motiflab.plot.curves import curve, density, spectrum, traces
from motiflab.plot.maps import heatmap
from motiflab.plot.panels import figure_size
from motiflab.plot.rasters import raster
from motiflab.plot.wiring import WIRING, motif, require_whole_network, with_wiring
from motiflab.results.selection import (
    EVENT_TIME,
    at_end_node,
    is_quantity,
    key_of,
    metric_names,
    own_axis,
    recorded_names,
    require_events,
    require_numbers,
    select,
)
from motiflab.results.writing import atomically

_DPI = 130
_MOST_LINES = 8
_MOST_SPECTRA = 5
_MOST_NODES = 6
_MOST_PANELS = 12
_USUAL_SAMPLES = 20_000
_MOST_SAMPLES = 400_000
_MOST_EVENTS = 200_000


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
    if figure.axes and (place := figure.axes[0].get_subplotspec()):
        figure.set_size_inches(figure_size(*place.get_topmost_subplotspec().get_geometry()[:2]))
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
    if name == EVENT_TIME:
        require_events(ds)
        span = selection.pop("time", None)
        layout = _Layout(select(ds, selection), name)
        _arrange_events(layout, span)
        raster(layout.ds, ax=figure, **layout.roles, **layout.options)
    elif name == WIRING:
        require_whole_network(selection)
        layout = _Layout(with_wiring(select(ds, selection)), name)
        layout.consumed.add("edge")
        layout.spread_over_panels(16)
        motif(layout.ds, ax=figure, **layout.roles)
    else:
        require_numbers(ds[name])
        layout = _Layout(select(ds, selection), name)
        if name in recorded_names(layout.ds):
            draw = _arrange_traces(layout, whole_span="time" in selection)
        elif axis := own_axis(layout.ds[name]):
            draw = _arrange_histograms(layout, axis)
        else:
            draw = _arrange_numbers(layout)
        draw(layout.ds, name, ax=figure, **layout.roles, **layout.options)
    if layout.omissions:
        text = "Shown: " + "; ".join(layout.omissions) + "."
        figure.supxlabel(text, fontsize="x-small", color="0.35", wrap=True, parse_math=False)
    return layout.omissions


class _Layout:
    """Gives each dimension of a variable a place, or narrows it to what fits."""

    def __init__(self, ds: xr.Dataset, name: str) -> None:
        self.ds, self.name = ds, name
        self.roles: dict[str, Any] = {}
        self.options: dict[str, Any] = {}
        self.omissions: list[str] = []
        self.consumed = {"event"}

    def size(self, dim: str) -> int:
        return self.ds[self.name].sizes.get(dim, 1)

    def free(self) -> list[str]:
        """Number lines first, and longer dimensions before shorter ones."""
        taken = {*self.roles.values(), *self.consumed}
        dims = [str(d) for d in self.ds[self.name].dims if d not in taken and self.size(str(d)) > 1]
        return sorted(dims, key=lambda dim: (not is_quantity(self.ds[dim]), -self.size(dim)))

    def place(self, role: str, dim: str, most: int | None = None) -> None:
        self.roles[role] = dim
        if most is None or self.size(dim) <= most:
            return
        values = self.ds[dim].values
        order = np.argsort(values) if is_quantity(self.ds[dim]) else np.arange(values.size)
        self.omissions.append(f"{most} of {values.size:,} values of {key_of(self.ds, dim)}")
        self.ds = self.ds.isel(
            {dim: order[np.linspace(0, values.size - 1, most).round().astype(int)]}
        )

    def output_node_only(self) -> None:
        """Unless a selection of nodes has left it out."""
        if "node" in self.free():
            with suppress(UserError):
                nodes, self.ds = self.size("node"), at_end_node(self.ds, "output")
                self.omissions.append(f"the output node, of {nodes:,}")

    def first_trial_only(self) -> None:
        if "trial" in self.free():
            self.omissions.append(f"1 of {self.size('trial'):,} trials")
            self.ds = self.ds.isel(trial=0)

    def cut(self, dim: str, most: int, what: str) -> None:
        if self.size(dim) > most:
            self.omissions.append(f"the first {most:,} of {self.size(dim):,} {what}")
            self.ds = self.ds.isel({dim: slice(most)})

    def spread_over_panels(self, most: int = _MOST_PANELS) -> None:
        """Columns, then rows, and one value of each dimension that is still left."""
        free = sorted(self.free(), key=lambda dim: -self.size(dim))
        if len(free) == 1 and "row" not in self.roles:
            self.place("col", free[0], most - most % 4 if most > 4 else most)
        elif free:
            if "row" not in self.roles:
                self.place("row", free[1], 3)
            self.place("col", free[0], most // self.size(self.roles["row"]))
        for dim, position in self._showpiece().items():
            self.omissions.append(f"1 of {self.size(dim):,} values of {key_of(self.ds, dim)}")
            self.ds = self.ds.isel({dim: position})

    def _showpiece(self) -> dict[str, int]:
        """Along the free dimensions, the position of the metric's best point, or a middle one."""
        array, free = self.ds[self.name], self.free()
        sign = {"high": 1, "low": -1}.get(array.attrs.get("best", ""))
        if free and sign and np.isfinite(values := array.values).any():
            best = np.where(np.isfinite(values), sign * values, -np.inf).argmax()
            place = dict(zip(array.dims, np.unravel_index(best, values.shape), strict=True))
            return {dim: int(place[dim]) for dim in free}
        middle = {dim: self.size(dim) // 2 for dim in free}
        # Only some of the swept options may have this variable.
        named = [dim for dim in free if not is_quantity(self.ds[dim])]
        others = [{**middle, d: i} for d in named for i in range(min(self.size(d), _MOST_LINES))]
        sample = array.isel({dim: slice(_MOST_SAMPLES) for dim in self.consumed & {*array.dims}})
        defined = (place for place in (middle, *others) if sample.isel(place).notnull().any())
        return next(defined, middle) if others else middle

    def output_is_dwarfed(self) -> bool:
        """Whether the output node would look flat on a scale shared with the driven one."""
        if "node" not in self.free():
            return False
        with suppress(UserError):
            output, every = at_end_node(self.ds, "output")[self.name], self.ds[self.name]
            return bool(output.max() - output.min() < 0.25 * (every.max() - every.min()))
        return False


def _arrange_numbers(layout: _Layout) -> Callable[..., Any]:
    keys = [dim for dim in layout.free() if dim != "node"]
    if not keys:
        if "node" in layout.free():
            layout.place("x", "node")
        return curve
    layout.place("x", keys[0])
    if layout.size("node") > _MOST_LINES and len(keys) == 1:
        layout.place("y", "node")
        return heatmap
    long = [dim for dim in keys[1:] if layout.size(dim) > _MOST_LINES]
    others = [dim for dim in keys[1:] if dim not in long[:1]] if long else keys[2:]
    panels = math.prod(layout.size(dim) for dim in (*others, "node"))
    dwarfed = layout.output_is_dwarfed()
    crowded = layout.size("node") > _MOST_NODES or panels > _MOST_PANELS or len(others) > 1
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


def _arrange_histograms(layout: _Layout, axis: str) -> Callable[..., Any]:
    layout.consumed.add(axis)
    layout.first_trial_only()
    keys = [dim for dim in layout.free() if dim != "node"]
    if len(keys) > 1 or layout.size("node") > (3 if keys else _MOST_SPECTRA):
        layout.output_node_only()
    if layout.free():
        layout.place("hue", keys[0] if keys else "node", _MOST_SPECTRA)
    layout.spread_over_panels(9)
    return spectrum if axis == "frequency" else density


def _arrange_traces(layout: _Layout, whole_span: bool) -> Callable[..., Any]:
    layout.consumed.add("time")
    layout.first_trial_only()
    if "node" in layout.free():
        layout.place("row", "node", 4)
    layout.spread_over_panels(3 * layout.size("node"))
    if not whole_span and layout.size("time") > _USUAL_SAMPLES:
        # Swept options may start at different times.
        start = layout.ds[layout.name].isel(time=slice(_USUAL_SAMPLES))
        together = start.notnull().any("time").all()
        layout.cut("time", _USUAL_SAMPLES if together else _MOST_SAMPLES, "samples")
    return traces


def _arrange_events(layout: _Layout, span: Any) -> None:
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
