"""Events as ticks along time."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.cbook import normalize_kwargs
from matplotlib.lines import Line2D

from motiflab.errors import UserError
from motiflab.plot import marks, scales
from motiflab.plot.panels import Drawn, Panels, Style, Target, note_if_empty
from motiflab.plot.view import View
from motiflab.results.coordinates import range_ends
from motiflab.results.selection import EVENT_TIME, Data, require_events

_MOST_VECTOR_TICKS = 20_000


def raster(
    data: Data,
    *,
    y: str | None = None,
    row: str | None = None,
    col: str | None = None,
    ax: Target = None,
    style: Style = None,
    **selection: Any,
) -> Drawn:
    """A tick per recorded event, one line of ticks per value of `y`.

    `y` is the node, or the trial if one node is selected. Otherwise the first trial is drawn,
    unless `trial` is placed or selected. `time=slice(a, b)` narrows the span.
    """
    if isinstance(data, xr.Dataset):
        require_events(data)
    span = selection.pop("time", slice(None))
    if not isinstance(span, slice):
        raise UserError(f"time={span} is one instant. A raster needs a range, from and to.")
    start, stop = range_ends("time", span)
    name = EVENT_TIME if isinstance(data, xr.Dataset) else None
    view = View(data, name, {"y": y, "row": row, "col": col}, selection)
    if "event" not in view.unplaced():
        raise UserError("A raster needs the dimension event: neither select nor place it.")
    view.default("y", "node", "trial")
    view.first_trial()
    view.finish(("y",), inner=("event",))
    view.sort("y")
    lines = view.coordinate("y") if "y" in view.dims else xr.DataArray([""], name="")

    panels = Panels(view, ax)
    look = {"linestyle": "", "marker": "|", **_tick_size(lines.size, panels)}
    for panel, part in panels:
        times = part[view.name].transpose(..., "event").values.reshape(lines.size, -1)
        shown = (times >= start) & (times <= stop)
        inhibitory = _inhibitory(view, part, lines.size)
        look["rasterized"] = shown.sum() > _MOST_VECTOR_TICKS
        for kind, label in enumerate(("excitatory", "inhibitory")):
            if (chosen := inhibitory == kind).any():
                place, event = np.nonzero(shown & chosen[:, None])
                own = {"color": scales.COLOURS[kind], "label": label}
                own |= normalize_kwargs(dict(style or {}), Line2D)
                panel.plot(times[place, event], place, **{**look, **own})
        scales.name_ticks(panel.yaxis, lines)
        panel.set_ylim(-0.6, lines.size - 0.4)
        note_if_empty(panel, times[shown], "no events")
        _mark(panel, view.faults(part, "y"))
    for panel in panels.axes:
        panel.xaxis.set_major_locator(scales.RoomyLocator())
        panel.set_xlim(*(end if np.isfinite(end) else None for end in (start, stop)))
    panels.label(xr.DataArray(name="time", attrs={"units": view.array.attrs.get("units")}), lines)
    _explain(panels)
    return panels.result()


def _mark(panel: Any, faults: marks.Faults) -> None:
    """Lines of ticks that are points of their own are marked at their end."""
    marks.mark_panel(panel, {fault: where for fault, where in faults.items() if where.all()})
    for fault, where in faults.items():
        lines = np.flatnonzero(where & ~where.all())
        edge = {"transform": panel.get_yaxis_transform(), "scalex": False}
        marks.mark(panel, fault, np.full(lines.size, 0.98), lines, **edge)


def _tick_size(lines: int, panels: Panels) -> dict[str, float]:
    points = 0.7 * panels.axes[0].bbox.height / panels.figure.dpi * 72 / lines
    return {"markersize": float(np.clip(points, 1.6, 14)), "markeredgewidth": 0.8}


def _inhibitory(view: View, part: xr.Dataset, lines: int) -> np.ndarray:
    if "node_type" not in view.selected:
        return np.zeros(lines, bool)
    types = view.companion("node_type", part)
    return np.broadcast_to(types.values == "I", lines)


def _explain(panels: Panels) -> None:
    keys, names = marks.legend_entries(panels.axes)
    colours = {line.get_label(): line.get_color() for ax in panels.axes for line in ax.lines}
    if colours.get("inhibitory", "") != colours.get("excitatory", "") and "inhibitory" in colours:
        kinds = [kind for kind in ("excitatory", "inhibitory") if kind in colours]
        ticks = [Line2D([], [], ls="", marker="|", mew=2, color=colours[kind]) for kind in kinds]
        keys, names = [*ticks, *keys], [*kinds, *names]
    if keys:
        panels.legend(keys, names)
