"""What each node does over time, above what the population does."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import FigureBase

from motiflab.errors import UserError
from motiflab.plot.curves import traces
from motiflab.plot.images import is_angle, spacetime
from motiflab.plot.panels import Drawn, Style, Target, pyplot_figure
from motiflab.plot.populations import find_subject, population
from motiflab.plot.rasters import raster
from motiflab.plot.view import View, only
from motiflab.results.populations import member_dimension, populations
from motiflab.results.selection import EVENT_TIME, Data, recorded_names, select

MOST_RASTER_LINES = 300
_MOST_COLUMNS = 8


def activity(
    data: Data,
    variable: str | None = None,
    *,
    by: str | None = None,
    col: str | None = None,
    ax: Target = None,
    style: Style = None,
    **selection: Any,
) -> Drawn:
    """A raster above the rate, or a space-time image above the mean and spread of the nodes.

    `variable` is "events", the default if they were recorded, or a recorded variable. The raster
    shows an even sample of up to 300 nodes, and the rate counts all. Below angles stands their
    order parameter. `style` goes to the upper plot. The result, like `ax`, has two rows of Axes.
    """
    if variable is None and isinstance(data, xr.Dataset):
        variable = next(iter(recorded_names(data) * (EVENT_TIME not in data)), "events")
    whole, name = find_subject(data, variable)
    span = {"time": selection.pop("time")} if name == EVENT_TIME and "time" in selection else {}
    chosen = select(only(whole, name), selection)
    members = member_dimension(chosen[name])
    view = View(chosen, name, {"col": col}, {})
    view.first_trial()
    view.finish((), inner=(members, "time", "event"))
    upper, lower = _two_rows(ax, view.coordinate("col").size if col else 1)
    if name == EVENT_TIME:
        stride = -(-chosen.sizes[members] // MOST_RASTER_LINES)
        some = chosen.isel({members: slice(None, None, stride)})
        groups = _groups(chosen, by)
        raster(some, y=members, col=col, groups=groups, ax=upper, style=style, **span)
    else:
        spacetime(chosen, name, col=col, ax=upper, style=style)
    if is_angle(chosen[name]):
        traces(_order_parameter(view, members), "order", col=col, ax=lower)
        lower[0].set_ylim(0, 1.02)
    else:
        population(chosen, name, by=by, col=col, ax=lower, **span)
    for above, below in zip(upper, lower, strict=True):
        above.set_xlabel("")
        below.set_title("")
    for legend in filter(None, (upper[-1].get_legend(), lower[-1].get_legend())):
        legend.set(loc="upper left", bbox_to_anchor=(1.01, 1), frame_on=False)
    return np.array([upper, lower])


def _groups(ds: xr.Dataset, by: str | None) -> list[str]:
    """Those that get a line of their own below, in its order, so that the colours agree."""
    if "node_group" not in ds:
        return []
    shown = list(populations(ds, "node", by))
    return shown if shown == list(populations(ds, "node", "group")) else []


def _two_rows(target: Target, columns: int) -> np.ndarray:
    if columns > _MOST_COLUMNS:
        raise UserError(
            f"col makes {columns} columns, and {_MOST_COLUMNS} is the most. Select some."
        )
    if target is None or isinstance(target, FigureBase):
        figure = pyplot_figure(2, columns) if target is None else target
        return figure.subplots(
            2, columns, squeeze=False, sharex=True, sharey="row", height_ratios=(2, 1)
        )
    if np.size(grid := np.array(target, dtype=object)) != 2 * columns:
        raise UserError(
            f"The plot has 2 × {columns} panels. Pass as many Axes, or an empty figure."
        )
    return grid.reshape(2, columns)


def _order_parameter(view: View, members: str) -> xr.Dataset:
    angles: Any = view.array.compute()
    order = np.hypot(np.cos(angles).mean(members), np.sin(angles).mean(members))
    order.attrs = {"long_name": "order parameter"}
    return view.data.drop_dims(members).assign(order=order)
