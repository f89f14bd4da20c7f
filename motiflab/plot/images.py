"""Every node as a pixel: along time, or in its place on a lattice."""

from typing import Any

import numpy as np
import xarray as xr
import yaml
from matplotlib import colormaps, ticker

from motiflab.errors import UserError
from motiflab.plot import marks, scales
from motiflab.plot.colouring import colours, overflow
from motiflab.plot.panels import Drawn, Panels, Style, Target, note_if_empty
from motiflab.plot.view import View
from motiflab.results.populations import member_dimension
from motiflab.results.selection import Data, own_axis, recorded_names

MOST_ROWS = 1000
_MOST_COLUMNS = 1000
_UNDEFINED = "0.85"


def spacetime(
    data: Data,
    variable: str | None = None,
    *,
    row: str | None = None,
    col: str | None = None,
    ax: Target = None,
    style: Style = None,
    **selection: Any,
) -> Drawn:
    """A recorded variable in colour, with time along x and a row of pixels per node or edge.

    Past 1000 nodes an even sample is drawn, and past 1000 samples a pixel is the mean of several.
    Angles are wrapped. A metric with an axis of its own has that along x.
    """
    view = View(data, variable or _first_recorded(data), {"row": row, "col": col}, selection)
    members = member_dimension(view.array)
    axis = "time" if "time" in view.array.dims else own_axis(view.array)
    if axis is None:
        raise UserError(f"{view.name} has no course over time. Use population or snapshot.")
    view.first_trial()
    view.finish((), inner=(members, axis))
    shown = view.data.assign_coords({members: view.data[members]})
    shown = shown.isel({members: slice(None, None, -(-shown.sizes[members] // MOST_ROWS))})
    if (width := -(-shown.sizes[axis] // _MOST_COLUMNS)) > 1 and is_angle(view.array):
        shown = shown.isel({axis: slice(None, None, width)})
    elif width > 1:
        shown = shown.coarsen({axis: width}, boundary="trim").mean(keep_attrs=True)
    view.data = shown.compute()
    look = _look(view, style)
    panels = Panels(view, ax)
    for panel, part in panels:
        values = part[view.name].transpose(members, axis).values
        # Swept options with other times share one axis, padded with NaN.
        used = np.isfinite(values).any(axis=0) | ~np.isfinite(values).any()
        at = scales.positions_of(part[axis])[used]
        half = (at[-1] - at[0]) / (2 * at.size - 2) if at.size > 1 else 0.5
        extent = (at[0] - half, at[-1] + half, -0.5, len(values) - 0.5)
        image = panel.imshow(
            values[:, used], **{"aspect": "auto", "origin": "lower", "extent": extent, **look}
        )
        panel.xaxis.set_major_locator(scales.RoomyLocator())
        scales.name_ticks(panel.yaxis, part[members])
        _annotate(panel, view, part)
    panels.label(view.data[axis], view.data[members])
    return _finish(panels, image)


def snapshot(
    data: Data,
    variable: str | None = None,
    *,
    shape: tuple[int, int] | None = None,
    row: str | None = None,
    col: str | None = None,
    ax: Target = None,
    style: Style = None,
    **selection: Any,
) -> Drawn:
    """A metric, or a recorded variable at one time, on a lattice whose nodes count row by row.

    The time is the last, unless `time` is placed or selected. `shape` is (rows, columns), by
    default the motif's.
    """
    view = View(data, variable or _first_recorded(data), {"row": row, "col": col}, selection)
    if "node" not in view.unplaced():
        raise UserError(
            f"A snapshot needs {view.name} at every node: neither select nor place them."
        )
    view.first_trial()
    if "time" in view.unplaced():
        view.data = view.data.isel(time=-1)
    view.finish((), inner=("node",))
    view.data = view.data.compute()
    look = _look(view, style)
    panels = Panels(view, ax)
    for panel, part in panels:
        values = part[view.name].values
        if "node_type" in view.selected:
            values = values[view.companion("node_type", part).values != ""]
        rows, columns = shape or lattice_shape(part) or (0, 0)
        if rows * columns != values.size:
            raise UserError(
                f"A snapshot needs all the nodes of a lattice, and these are {values.size:,}. For "
                "a motif without rows and columns, give shape=(rows, columns) in Python."
            )
        extent = (0.5, columns + 0.5, rows + 0.5, 0.5)
        aspect = "equal" if 0.2 < rows / columns < 5 else "auto"
        image = panel.imshow(
            values.reshape(rows, columns), **{"extent": extent, "aspect": aspect, **look}
        )
        for axis in (panel.xaxis, panel.yaxis):
            axis.set_major_locator(ticker.MaxNLocator(4, integer=True))
        _annotate(panel, view, part)
    panels.label(xr.DataArray(name="column"), xr.DataArray(name="row"))
    return _finish(panels, image)


def lattice_shape(ds: xr.Dataset) -> tuple[int, int] | None:
    """The motif's `rows` and `columns`, if it has one value of each."""
    try:
        keys = dict(yaml.safe_load(ds.attrs["config"])["motif"])
    except (KeyError, TypeError, ValueError, yaml.YAMLError):
        return None
    for key in ("rows", "columns"):
        if (swept := ds.coords.get(f"motif_{key}")) is not None:
            keys[key] = None if swept.ndim else swept.item()
    rows, columns = keys.get("rows"), keys.get("columns")
    return (rows, columns) if isinstance(rows, int) and isinstance(columns, int) else None


def is_angle(array: xr.DataArray) -> bool:
    """A recorded variable in radians, whose whole turns say nothing about a pattern."""
    return array.attrs.get("units") == "rad" and "time" in array.coords


def _first_recorded(data: Data) -> str | None:
    return next(iter(recorded_names(data)), None) if isinstance(data, xr.Dataset) else None


def _look(view: View, style: Style) -> dict[str, Any]:
    if is_angle(view.array):
        view.data[view.name] = view.array.copy(data=view.array.values % (2 * np.pi))
        style = {"cmap": colormaps["twilight"], "vmin": 0, "vmax": 2 * np.pi, **(style or {})}
        style["interpolation"] = style.get("interpolation", "nearest")
    elif "time" in view.array.dims and not {"norm", "vmin", "vmax"} & {*(style or {})}:
        # Brief spikes would leave all the rest one colour.
        values = view.array.values[np.isfinite(view.array.values)]
        low, high = np.quantile(values, (0.002, 0.99)) if values.size else (0, 0)
        style = {"vmin": low, "vmax": high, **(style or {})} if low < high else style
    return colours(view, style)


def _annotate(panel: Any, view: View, part: xr.Dataset) -> None:
    panel.set_facecolor(_UNDEFINED)
    note_if_empty(panel, part[view.name].values)
    marks.mark_panel(panel, view.faults(part))


def _finish(panels: Panels, image: Any) -> Drawn:
    array = panels.view.array
    if np.isfinite(array.values).any():
        more: dict[str, Any] = overflow(array.values, image.norm)
        if len(panels.grid) == 1:
            # As high as the image, and beside it whatever stands below.
            beside = panels.axes[-1].inset_axes((1.03, 0, 0.035, 1))
            panels.figure.colorbar(image, cax=beside, label=scales.label_of(array), **more)
        else:
            panels.colorbar(image, scales.label_of(array), **more)
    return panels.result()
