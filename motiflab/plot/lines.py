"""Draws a view as lines in bands, or along names as points with bars."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cbook import normalize_kwargs
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.lines import Line2D

from motiflab.errors import UserError
from motiflab.plot import marks, scales
from motiflab.plot.panels import Panels, Style, Target, note_if_empty
from motiflab.plot.view import View
from motiflab.results.coordinates import is_quantity
from motiflab.results.selection import key_of
from motiflab.results.tables_of_points import is_path, riding_keys

MOST_IN_LEGEND = 16
_MOST_LINES = 2000
_MOST_MARKERS = 40
_MOST_SAMPLES = 40_000
_STRETCHES = 5000
_MOST_BAND_POINTS = 1500
_MARKERS = "os^Dv<>P"
_DASHES = ("-", "--", ":", "-.")
_PADDED_AXES = ("time", "frequency", "interval", "phase", "lag", "time_bin")


def draw_lines(
    view: View,
    target: Target,
    defaults: dict[str, Any],
    style: Style,
    *,
    log_x: bool = False,
    sharey: bool = True,
) -> Panels:
    if "x" in view.dims:
        view.default("hue")
    view.finish(("x", "hue"))
    view.sort("x", "hue")
    x = view.coordinate("x") if "x" in view.dims else xr.DataArray([""], name="")
    hue = view.coordinate("hue") if "hue" in view.dims else None
    if hue is not None and hue.size > _MOST_LINES:
        raise UserError(
            f"hue={hue.name} makes {hue.size} lines. Select some values, or draw a heatmap."
        )
    panels = Panels(view, target, sharey=sharey)
    order = [view.dims[role] for role in ("hue", "x") if role in view.dims]
    style = normalize_kwargs(dict(style or {}), Line2D)
    if is_quantity(x) and not is_path(view.data, str(x.name)):
        # Other keys of a table jump from row to row, so a line between rows would mean nothing.
        style = {"linestyle": "none", "marker": ".", **style}
    for ax, part in panels:
        earlier = ax.has_data()
        if log_x:
            scales.set_logarithmic(ax.xaxis, x.values)
        elif ax.get_xscale() == "linear":
            scales.set_dimension(ax.xaxis, x)
        looks = _looks(hue, sum(line.get_gid() == "curve" for line in ax.lines))
        values, low, high = (
            np.asarray(array.transpose(*order), float).reshape(-1, x.size)
            for array in _with_band(part, view.name)
        )
        on_edge = view.on_edge(part, "hue", "x").reshape(values.shape)
        present = view.present(part, "hue", "x").reshape(values.shape)
        faults = {f: at.reshape(values.shape) for f, at in view.faults(part, "hue", "x").items()}
        for line, look in enumerate(looks):
            look = {**look, **({"marker": ""} if x.size > _MOST_MARKERS else {}), **defaults}
            own = dict(style)
            if "label" in own and "label" in look:
                own["label"] = f"{own['label']}, {look['label']}"
            at = scales.positions_of(x)
            if is_quantity(x):
                rows = slice(None) if present[line].all() else present[line]
                band = (array[line, rows] for array in (values, low, high))
                drawn = _line(ax, x[rows], *band, look={**look, **own})
            else:
                at = at + 0.5 * ((line + 0.5) / len(looks) - 0.5)
                drawn = _points(ax, at, values[line], low[line], high[line], look, own)
            _hollow(drawn, at[on_edge[line]], values[line, on_edge[line]])
            marks.mark_line(ax, {f: where[line] for f, where in faults.items()}, at, values[line])
        if "difference" in view.array.attrs:
            zero_line(ax)
        if not earlier:
            note_if_empty(ax, values)
        if scales.is_logarithmic_location(view.array):
            scales.set_logarithmic(ax.yaxis, view.array.attrs["grid"])
    if riders := [key_of(view.data, key) for key in riding_keys(view.data, str(x.name))]:
        names = ", ".join(riders[:3]) + ", …" * (len(riders) > 3)
        x = x.assign_attrs(remark=f"{names} {'change' if riders[1:] else 'changes'} too")
    panels.label(x, view.array)
    _explain_lines(panels, hue)
    return panels


def zero_line(ax: Axes) -> None:
    ax.axhline(0, color="0.6", linewidth=0.7, zorder=0)


def _with_band(part: xr.Dataset, name: str) -> tuple[xr.Variable, xr.Variable, xr.Variable]:
    value = part[name].variable.load()
    if f"{name}_se" in part:
        error = part[f"{name}_se"].variable
        return value, value - error, value + error
    if f"{name}_low" in part and f"{name}_high" in part:
        return value, part[f"{name}_low"].variable, part[f"{name}_high"].variable
    none = value.copy(data=np.broadcast_to(np.nan, value.shape))
    return value, none, none


def _looks(hue: xr.DataArray | None, earlier: int) -> list[dict[str, Any]]:
    """Lines differ in marker or dashes as well as in colour."""
    count = 1 if hue is None else hue.size
    graded = hue is not None and (count > MOST_IN_LEGEND or (is_quantity(hue) and count > 4))
    looks = []
    for line in range(count):
        cycle, colour = divmod(line + earlier, len(scales.COLOURS))
        look: dict[str, Any] = {"gid": "curve", "markersize": 4, "linewidth": 1.4}
        look["marker"] = _MARKERS[(line + earlier) % 8] if count <= MOST_IN_LEGEND else ""
        look["color"] = (
            scales.ORDERED_COLOURS(line / (count - 1)) if graded else scales.COLOURS[colour]
        )
        look["linestyle"] = "-" if graded else _DASHES[cycle % len(_DASHES)]
        looks.append(look)
    if hue is not None and count <= MOST_IN_LEGEND:
        for look, name in zip(looks, scales.names_of(hue), strict=True):
            look["label"] = name
    return looks


def _line(
    ax: Axes,
    x: xr.DataArray,
    y: np.ndarray,
    low: np.ndarray,
    high: np.ndarray,
    *,
    look: dict[str, Any],
) -> Line2D:
    at = scales.positions_of(x)
    # An undefined point of a sweep is a gap. But points whose times or frequencies differ share
    # one axis, padded with NaN.
    if x.name in _PADDED_AXES:
        at, y, low, high = (array[np.isfinite(y)] for array in (at, y, low, high))
    elif at.size:
        ax.update_datalim(np.column_stack([at[[0, -1]], [0, 0]]), updatey=False)
    drawn = _extremes(y, _stretches(ax, at, _STRETCHES)) if y.size > _MOST_SAMPLES else slice(None)
    alone = _isolated(np.isfinite(y[drawn]))
    if not look["marker"] and alone.any():
        look = {**look, "marker": ".", "markevery": alone.tolist()}
    (line,) = ax.plot(at[drawn], y[drawn], **look)
    if line.get_linestyle() == "None" and look.get("marker") == ".":
        ax.vlines(at, low, high, color=line.get_color(), linewidth=0.8, alpha=0.35)
        return line
    if at.size > _MOST_BAND_POINTS:
        starts = _stretches(ax, at, _MOST_BAND_POINTS)
        at, low, high = at[starts], np.fmin.reduceat(low, starts), np.fmax.reduceat(high, starts)
    banded = np.isfinite(low) & np.isfinite(high)
    if banded.any():
        step: Any = "mid" if line.get_drawstyle() == "steps-mid" else None
        ax.fill_between(at, low, high, color=line.get_color(), alpha=0.22, linewidth=0, step=step)
    if (alone := _isolated(banded)).any():
        ax.vlines(at[alone], low[alone], high[alone], color=line.get_color(), linewidth=1)
    return line


def _points(
    ax: Axes,
    at: np.ndarray,
    y: np.ndarray,
    low: np.ndarray,
    high: np.ndarray,
    look: dict[str, Any],
    style: dict[str, Any],
) -> Line2D:
    size = 5 if y.size <= _MOST_MARKERS else 3 if y.size <= 1000 else 1.5
    look = {**look, "marker": look["marker"] or "o", "markersize": size, "linestyle": "", **style}
    (line,) = ax.plot(at, y, **look)
    # One broken line draws far faster than a collection with a bar per point.
    bars = np.column_stack([low, high, np.full(y.size, np.nan)]).ravel()
    alpha = 1 if y.size <= _MOST_MARKERS else 0.35
    ax.plot(at.repeat(3), bars, color=line.get_color(), linewidth=size / 4, alpha=alpha, zorder=1)
    margin = max(0.5, 0.02 * y.size)
    ax.set_xlim(-margin, y.size - 1 + margin)
    return line


def _hollow(line: Any, at: np.ndarray, y: np.ndarray) -> None:
    if at.size:
        look = {"marker": line.get_marker() or "o", "markersize": 6, "color": line.get_color()}
        line.axes.plot(at, y, linestyle="", markerfacecolor="white", gid="on_edge", **look)


def _isolated(defined: np.ndarray) -> np.ndarray:
    padded = np.pad(defined, 1)
    return defined & ~padded[:-2] & ~padded[2:]


def _stretches(ax: Axes, at: np.ndarray, count: int) -> np.ndarray:
    """The first positions of about `count` stretches that are equally wide on the axis."""
    along = ax.xaxis.get_transform().transform(at)
    borders = np.linspace(along[0], along[-1], count, endpoint=False)
    return np.unique(np.searchsorted(along, borders))


def _extremes(y: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """The lowest and highest sample of each stretch, so that no spike is lost."""
    lengths = np.diff(starts, append=y.size)
    kept = [np.array([0, y.size - 1])]
    for extreme in (np.fmin, np.fmax):
        hits = np.flatnonzero(y == extreme.reduceat(y, starts).repeat(lengths))
        kept.append(
            hits[np.searchsorted(hits, starts).clip(max=hits.size - 1)] if hits.size else hits
        )
    return np.unique(np.concatenate(kept))


def _explain_lines(panels: Panels, hue: xr.DataArray | None) -> None:
    if hue is not None and hue.size > MOST_IN_LEGEND:
        colours = ScalarMappable(Normalize(0, hue.size - 1), scales.ORDERED_COLOURS)
        bar = panels.colorbar(colours, scales.label_of(hue))
        shown = np.linspace(0, hue.size - 1, 6).round().astype(int)
        bar.set_ticks(shown, labels=np.array(scales.names_of(hue))[shown])
        panels.explain_marks(bar)
        return
    keys, names = panels.grid[0, -1].get_legend_handles_labels()
    if any(line.get_gid() == "on_edge" for ax in panels.axes for line in ax.lines):
        keys.append(Line2D([], [], linestyle="", marker="o", color="0.3", markerfacecolor="white"))
        names.append("on the grid's edge")
    fault_keys, fault_names = marks.legend_entries(panels.axes)
    keys, names = [*keys, *fault_keys], [*names, *fault_names]
    if keys:
        panels.legend(keys, names, None if hue is None else scales.label_of(hue))
