"""Events as ticks along time."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.cbook import normalize_kwargs
from matplotlib.colors import to_hex
from matplotlib.lines import Line2D

from motiflab.errors import UserError
from motiflab.plot import marks, scales
from motiflab.plot.panels import Drawn, Panels, Style, Target, note_if_empty
from motiflab.plot.view import View
from motiflab.results.coordinates import range_ends
from motiflab.results.populations import NO_GROUP
from motiflab.results.selection import EVENT_TIME, Data, require_events

_MOST_VECTOR_TICKS = 20_000


def raster(
    data: Data,
    *,
    y: str | None = None,
    row: str | None = None,
    col: str | None = None,
    groups: Sequence[str] = (),
    ax: Target = None,
    style: Style = None,
    **selection: Any,
) -> Drawn:
    """A tick per recorded event, one line of ticks per value of `y`.

    `y` is the node, or the trial if one node is selected. Otherwise the first trial is drawn,
    unless `trial` is placed or selected. `time=slice(a, b)` narrows the span. Ticks are coloured
    by the node's type, or by its group if `groups` names those.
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
    if groups and "node_group" not in view.selected:
        raise UserError("The nodes of these results have no groups. Leave out `groups`.")
    lines = view.coordinate("y") if "y" in view.dims else xr.DataArray([""], name="")

    panels = Panels(view, ax)
    look = {"linestyle": "", "marker": "|", **_tick_size(lines.size, panels)}
    for panel, part in panels:
        times = part[view.name].transpose(..., "event").values.reshape(lines.size, -1)
        shown = (times >= start) & (times <= stop)
        look["rasterized"] = shown.sum() > _MOST_VECTOR_TICKS
        for label, colour, where in _kinds(view, part, groups):
            if (chosen := np.broadcast_to(where, lines.size)).any():
                place, event = np.nonzero(shown & chosen[:, None])
                own = {"color": colour, "label": label, "gid": "ticks"}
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


def _kinds(view: View, part: xr.Dataset, groups: Sequence[str]) -> list[tuple[str, str, Any]]:
    """The name and colour of each kind of node, and which lines of ticks are of it."""
    if not groups:
        typed = "node_type" in view.selected
        inhibitory = view.companion("node_type", part).values == "I" if typed else np.False_
        kinds = {"excitatory": ~inhibitory, "inhibitory": inhibitory}
    else:
        labels = view.companion("node_group", part).values
        kinds = {name or NO_GROUP: labels == name for name in groups}
        kinds[NO_GROUP] = ~np.isin(labels, [name for name in groups if name])
    return [
        (scales.literal(name), colour, where)
        for (name, where), colour in zip(kinds.items(), cycle(scales.COLOURS))
    ]


def _explain(panels: Panels) -> None:
    keys, names = marks.legend_entries(panels.axes)
    drawn = (line for ax in panels.axes for line in ax.lines if line.get_gid() == "ticks")
    colours = {line.get_label(): to_hex(line.get_color()) for line in drawn}
    if len(set(colours.values())) > 1 or [*colours] == ["inhibitory"]:
        ticks = [Line2D([], [], ls="", marker="|", mew=2, color=each) for each in colours.values()]
        keys, names = [*ticks, *keys], [*map(str, colours), *names]
    if keys:
        panels.legend(keys, names)
