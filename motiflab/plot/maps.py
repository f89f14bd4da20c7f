"""A metric over two dimensions: heat maps, contour maps and surfaces."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib import ticker
from matplotlib.colors import LogNorm

from motiflab.errors import UserError
from motiflab.plot import marks, scales
from motiflab.plot.colouring import colours, overflow
from motiflab.plot.panels import Drawn, Panels, Style, Target, note_if_empty
from motiflab.plot.view import View
from motiflab.results.coordinates import is_quantity
from motiflab.results.selection import (
    Data,
    find_dimension,
    find_variable,
    select,
    table_keys,
    varying_keys,
)
from motiflab.results.tables_of_points import ROW_IN_CELL, fills_grid

_UNDEFINED = "0.85"
_MOST_NAMED_CELLS = 4


def heatmap(
    data: Data,
    metric: str | None = None,
    *,
    x: str | None = None,
    y: str | None = None,
    row: str | None = None,
    col: str | None = None,
    ax: Target = None,
    style: Style = None,
    **selection: Any,
) -> Drawn:
    """One cell per point, grey where the metric is undefined. Panels share one colour scale.

    An optimum on the edge of its grid is crossed. Unstable and diverged points are marked, and
    do not stretch the scale. The rows of a table that lie on no grid are drawn as dots.
    """
    view = _view(data, metric, {"x": x, "y": y, "row": row, "col": col}, selection, dots=True)
    look = colours(view, style)
    panels = Panels(view, ax)
    if ROW_IN_CELL in view.data.dims:
        return _finish(panels, _dots(panels, look))
    edges = [_edges(view.coordinate(role)) for role in "xy"]
    for panel, part in panels:
        values = _table(view, part)
        mesh = panel.pcolormesh(*edges, values, **{"rasterized": values.size > 2500, **look})
        _frame(panel, view, values)
        for axis, coordinate in (
            (panel.xaxis, view.coordinate("x")),
            (panel.yaxis, view.coordinate("y")),
        ):
            if is_quantity(coordinate) and coordinate.size <= _MOST_NAMED_CELLS:
                axis.set_ticks(coordinate.values, scales.names_of(coordinate))
                axis.set_minor_locator(ticker.NullLocator())
        if (cells := np.nonzero(view.on_edge(part, "x", "y")))[0].size:
            at = [
                scales.positions_of(view.coordinate(r))[i] for r, i in zip("xy", cells, strict=True)
            ]
            panel.plot(*at, "X", color="white", mec="black", mew=0.5, markersize=5, gid="on_edge")
        _mark(panel, view, part)
        panel.set(xlim=edges[0][[0, -1]], ylim=edges[1][[0, -1]])
    return _finish(panels, mesh)


def contour(
    data: Data,
    metric: str | None = None,
    *,
    x: str | None = None,
    y: str | None = None,
    row: str | None = None,
    col: str | None = None,
    ax: Target = None,
    style: Style = None,
    **selection: Any,
) -> Drawn:
    """Filled contours, interpolated between the points. Panels share their levels."""
    view = _view(data, metric, {"x": x, "y": y, "row": row, "col": col}, selection)
    _require_number_lines(view, "contour map")
    look = colours(view, style)
    norm, levels = look["norm"], look.get("levels", 12)
    if np.ndim(levels) == 0 and isinstance(norm, LogNorm):
        ends = ticker.LogLocator().nonsingular(look["norm"].vmin, look["norm"].vmax)
        levels = np.geomspace(*ends, levels + 1)
    elif np.ndim(levels) == 0:
        levels = ticker.MaxNLocator(levels).tick_values(norm.vmin, norm.vmax)
    below, above = bool((view.array < levels[0]).any()), bool((view.array > levels[-1]).any())
    look.setdefault("extend", ("neither", "min", "max", "both")[below + 2 * above])
    panels = Panels(view, ax)
    at = [view.coordinate(role).values for role in "xy"]
    for panel, part in panels:
        values = _table(view, part)
        filled = panel.contourf(*at, values, **{**look, "levels": levels})
        _frame(panel, view, values)
        _mark(panel, view, part)
        panel.set(xlim=at[0][[0, -1]], ylim=at[1][[0, -1]])
    return _finish(panels, filled)


def surface(
    data: Data,
    metric: str | None = None,
    *,
    x: str | None = None,
    y: str | None = None,
    row: str | None = None,
    col: str | None = None,
    ax: Target = None,
    style: Style = None,
    **selection: Any,
) -> Drawn:
    """The metric as height. Axes passed as `ax` need `projection="3d"`."""
    view = _view(data, metric, {"x": x, "y": y, "row": row, "col": col}, selection)
    _require_number_lines(view, "surface")
    look = {"rstride": 1, "cstride": 1, "linewidth": 0, **colours(view, style, sound_only=False)}
    panels = Panels(view, ax, sharex=False, sharey=False, projection="3d")
    for panel, part in panels:
        if panel.name != "3d":
            raise UserError("A surface needs axes made with projection='3d', or an empty figure.")
        at = [_set_flat_axis(getattr(panel, f"{r}axis"), view.coordinate(r)) for r in "xy"]
        places, heights = np.meshgrid(*at), _table(view, part)
        panel.plot_surface(*places, heights.filled(np.nan), **look)
        for fault, where in view.faults(part, "y", "x").items():
            floored = heights.filled(look["norm"].vmin)
            marks.mark(panel, fault, *(array[where] for array in (*places, floored)))
        if look["norm"].vmin < look["norm"].vmax:
            panel.set_zlim(look["norm"].vmin, look["norm"].vmax)
        panel.set_zlabel(scales.label_of(view.array))
        panel.set_box_aspect(None, zoom=0.85)
    panels.explain_marks()
    return panels.result()


def _view(
    data: Data,
    metric: str | None,
    roles: dict[str, Any],
    selection: dict[str, Any],
    dots: bool = False,
) -> View:
    whole, name = find_variable(data, metric)
    if table_keys(whole[name]):
        rows = select(whole, selection)
        if not (roles["x"] or roles["y"]) and len(keys := varying_keys(rows)) == 2:
            roles = roles | dict(zip("xy", keys, strict=True))
        among = [*whole[name].dims, *table_keys(whole)]
        axes = [find_dimension(whole, roles[r], among, name) for r in "xy" if roles[r]]
        numbers = [key for key in axes if key in table_keys(rows) and is_quantity(rows[key])]
        if len(numbers) == 2 and not fills_grid(rows, numbers):
            if not dots:
                raise UserError(f"The points lie on no grid of {' and '.join(axes)}. Use heatmap.")
            view = View(data, metric, roles, selection, loose=("x", "y"))
            view.finish(("x", "y"), inner=(ROW_IN_CELL,))
            return view
    view = View(data, metric, roles, selection)
    free = [dim for dim in view.unplaced() if view.data.sizes[dim] > 1]
    missing = [role for role in "xy" if role not in view.dims]
    if len(free) == len(missing):
        view.dims.update(zip(missing, free, strict=True))
    view.finish(("x", "y"))
    if "x" not in view.dims or "y" not in view.dims:
        raise UserError(
            f"A map needs two dimensions, x and y, and {view.name} has fewer. Use curve."
        )
    view.sort("x", "y")
    errors = [view.name + end for end in ("_se", "_n", "_low", "_high")]
    view.data = view.data.drop_vars(errors, errors="ignore").compute()
    return view


def _dots(panels: Panels, look: dict[str, Any]) -> Any:
    view = panels.view
    for panel, part in panels:
        there = view.present(part, ROW_IN_CELL)
        x, y, values = (
            part[name].values[there] for name in (view.dims["x"], view.dims["y"], view.name)
        )
        size = {"s": float(np.clip(6000 / max(x.size, 1), 3, 70)), "linewidths": 0}
        defined = np.isfinite(values)
        panel.scatter(x[~defined], y[~defined], color=_UNDEFINED, **size)
        dots = panel.scatter(x[defined], y[defined], c=values[defined], **{**size, **look})
        for fault, where in view.faults(part, ROW_IN_CELL).items():
            marks.mark(panel, fault, x[where[there]], y[where[there]], size=0.9 * size["s"] ** 0.5)
        for axis, role in ((panel.xaxis, "x"), (panel.yaxis, "y")):
            values = view.coordinate(role).values
            scales.set_dimension(axis, xr.DataArray(np.unique(values[np.isfinite(values)])))
    return dots


def _mark(panel: Any, view: View, part: xr.Dataset) -> None:
    at = (scales.positions_of(view.coordinate(role)) for role in "xy")
    marks.mark_cells(panel, view.faults(part, "y", "x"), *at)


def _require_number_lines(view: View, what: str) -> None:
    for role in "xy":
        if not is_quantity(view.coordinate(role)) or view.coordinate(role).size < 2:
            raise UserError(
                f"A {what} needs two or more numbers along {view.dims[role]}. Use heatmap."
            )


def _table(view: View, part: xr.Dataset) -> np.ma.MaskedArray:
    values = part[view.name].transpose(view.dims["y"], view.dims["x"]).values
    return np.ma.masked_invalid(values.astype(float))


def _edges(coordinate: xr.DataArray) -> np.ndarray:
    """Cell borders, midway between the values on the axis's own scale."""
    at = scales.positions_of(coordinate)
    if at.size == 1:
        return at + np.array([-0.5, 0.5]) * (abs(at[0]) or 1)
    transform = scales.transform_of(coordinate)
    flat = np.pad(transform.transform(at), 1, mode="reflect", reflect_type="odd")
    return transform.inverted().transform((flat[:-1] + flat[1:]) / 2)


def _frame(panel: Any, view: View, values: np.ma.MaskedArray) -> None:
    scales.set_dimension(panel.xaxis, view.coordinate("x"))
    scales.set_dimension(panel.yaxis, view.coordinate("y"))
    panel.set_facecolor(_UNDEFINED)
    note_if_empty(panel, values.filled(np.nan))


def _finish(panels: Panels, mappable: Any) -> Drawn:
    view = panels.view
    panels.label(view.coordinate("x"), view.coordinate("y"))
    bar = None
    if np.isfinite(view.array.values).any():
        beyond = {} if hasattr(mappable, "extend") else overflow(view.array.values, mappable.norm)
        bar = panels.colorbar(mappable, scales.label_of(view.array), **beyond)
        if isinstance(norm := mappable.norm, LogNorm):
            bar.set_ticks(ticker.LogLocator())
            scales.label_logarithmic(bar.ax.yaxis, np.log10(bar.vmax / (norm.vmin or bar.vmax)))
    panels.explain_marks(bar)
    return panels.result()


def _set_flat_axis(axis: Any, coordinate: xr.DataArray) -> np.ndarray:
    """Positions along a 3-D axis. These have no log scale, so the ticks stand in for one."""
    axis.set_label_text(scales.label_of(coordinate))
    axis.labelpad = 10
    values, transform = scales.positions_of(coordinate), scales.transform_of(coordinate)
    if scales.is_logarithmic(coordinate):
        sizes = abs(values[values != 0])
        powers = 10.0 ** np.arange(np.ceil(np.log10(sizes.min())), np.log10(sizes.max()) + 1e-9)
        ticks = np.sign(values.sum()) * powers if powers.size > 1 else values[[0, -1]]
        ticks = np.union1d(ticks, values[values == 0])
        axis.set_ticks(transform.transform(ticks), [scales.number_text(tick) for tick in ticks])
    else:
        axis.set_major_locator(ticker.MaxNLocator(5))
    return transform.transform(values)
