"""Bifurcation diagrams in one parameter and in two."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cbook import normalize_kwargs
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from motiflab.bifurcation.report import is_diagram, stretches, with_branches
from motiflab.errors import UserError
from motiflab.plot.panels import Drawn, Panels, Style, Target, note_if_empty
from motiflab.plot.scales import COLOURS, RoomyLocator, label_of, literal, set_dimension
from motiflab.plot.view import View
from motiflab.results.coordinates import is_quantity, value_texts
from motiflab.results.selection import key_of, select, swept_dimensions

_LINES = {"stable": "-", "neutral": ":", "unstable": "--"}
_BRANCH_COLOURS = {"equilibrium": "black", "orbit": COLOURS[0]}
_POINTS = {
    "hopf": ("Hopf", "o", COLOURS[1]),
    "fold": ("fold", "s", COLOURS[2]),
    "branch_point": ("branch point", "D", COLOURS[3]),
    "threshold": ("threshold", "^", COLOURS[4]),
    "orbit_fold": ("fold of orbits", "v", COLOURS[2]),
    "orbit_branch_point": ("branch point of orbits", "d", COLOURS[3]),
    "period_doubling": ("period doubling", "P", COLOURS[4]),
    "torus": ("torus", "*", COLOURS[5]),
}
_CUT: dict[str, Any] = {"marker": "X", "color": "#B00020", "markersize": 9, "linestyle": ""}
_SHADE = "0.9"
# Points further apart than this share of the range are not taken for one curve.
_LONGEST_LINK = 0.35
_MOST_ROWS, _MOST_COLUMNS = 6, 8

Legend = dict[str, Any]


def bifurcation(
    data: xr.Dataset,
    *,
    y: str | None = None,
    row: str | None = None,
    col: str | None = None,
    ax: Target = None,
    style: Style = None,
    **selection: Any,
) -> Drawn:
    """The result of `motiflab.bifurcate`, against its parameter.

    Equilibria, and each orbit's extremes, are solid where stable and dashed where unstable. They
    are those of the first variable unless `state` selects another, with a row for each node
    unless `node` is selected or placed. With `y`, a swept number, it is the two-parameter diagram
    of the special points; a single swept number that has no other place is taken for `y`.
    """
    if not isinstance(data, xr.Dataset) or not is_diagram(data):
        raise UserError("This is no bifurcation diagram. Give the dataset of motiflab.bifurcate.")
    for dim in ("step", "special"):
        if dim in (*selection, y, row, col):
            raise UserError(f"A diagram cannot be cut along {dim}. Select branch, state or node.")
    if y is None:
        placed = [name.replace(".", "_") for name in (row, col) if name]
        free = [dim for dim in _second_parameters(select(data, selection)) if dim not in placed]
        y = free[0] if len(free) == 1 else None
    view = View(
        data, "special_value" if y else "maximum", {"y": y, "row": row, "col": col}, selection
    )
    legend: Legend = {}
    style = normalize_kwargs(dict(style or {}), Line2D)
    panels = (_plane_panels if y else _branch_panels)(view, ax, style, legend)
    low, high = data.attrs["range"]
    for axes in panels.axes:
        axes.xaxis.set_major_locator(RoomyLocator())
        axes.set_xlim(low - 0.02 * (high - low), high + 0.02 * (high - low))
    if legend:
        panels.legend(list(legend.values()), list(legend))
    return panels.result()


def _parts(view: View, panels: Panels) -> Iterator[tuple[Axes, xr.Dataset]]:
    """Each panel with all variables at its place; a view itself holds only one."""
    whole = with_branches(view.selected)
    for axes, part in panels:
        kept = [dim for dim in whole.indexes if dim in part.coords and dim != "branch"]
        yield axes, whole.sel({dim: part[dim].values for dim in kept})


def _branch_panels(view: View, ax: Target, style: Mapping[str, Any], legend: Legend) -> Panels:
    if view.data.sizes.get("node", 1) > 1:
        view.default("col" if "row" in view.dims else "row", "node")
    view.finish([], inner=["branch", "step", "state"])
    if "branch" in view.dims.values():
        raise UserError("Branches share a panel. To draw only some, select them: branch=0.")
    # The vertical axis names the variable, so the title need not.
    if "state" not in view.dims.values():
        view.data = view.data.drop_vars("state")
    alike = not {"model", "state"} & set(view.dims.values())
    panels = Panels(view, ax, sharey=alike)
    panels.label(view.selected["parameter"], view.array)
    for axes, part in _parts(view, panels):
        if "state" in part.dims:
            known = part["maximum"].notnull().any(["branch", "step"])
            part = part.isel(state=int(known.values.argmax()))
        _draw_branches(axes, part, style, legend)
        if axes.get_ylabel() or not alike:
            name = xr.DataArray(0, name=part["state"].item())
            axes.set_ylabel(label_of(name.assign_attrs(units=part["state_units"].item())))
    return panels


def _plane_panels(view: View, ax: Target, style: Mapping[str, Any], legend: Legend) -> Panels:
    if not is_quantity(view.coordinate("y")):
        raise UserError(f"y={view.dims['y']} is not a swept number. Place it with row= or col=.")
    view.finish(["y"], inner=["special"])
    view.sort("y")
    panels = Panels(view, ax)
    panels.label(view.selected["parameter"], view.coordinate("y"))
    for axes, part in _parts(view, panels):
        _draw_plane(axes, part, view.dims["y"], style, legend)
    return panels


def draw_overview(ds: xr.Dataset, figure: Figure, selection: Mapping[str, Any]) -> list[str]:
    """Choose places for the dimensions. What does not fit is left out, and said."""
    ds, omissions = select(ds, selection), []
    numbers = _second_parameters(ds)
    roles = {"y": max(numbers, key=lambda dim: ds.sizes[dim])} if numbers else {}
    others = [
        dim for dim in swept_dimensions(ds) if dim not in roles.values() and ds.sizes[dim] > 1
    ]
    if not roles and ds.sizes.get("node", 1) > 1:
        others.insert(min(1, len(others)), "node")
    places = (
        {"row": _MOST_ROWS} if others == ["node"] else {"col": _MOST_COLUMNS, "row": _MOST_ROWS}
    )
    for dim, role in zip(others, [*places, *[""] * len(others)], strict=False):
        most = places.get(role, 1)
        if ds.sizes[dim] > most:
            shown = ", ".join(value_texts(ds[dim].values)[:most])
            omissions.append(f"{key_of(ds, dim)} = {shown} of {ds.sizes[dim]} values")
            ds = ds.isel({dim: slice(most) if role else 0})
        roles |= {role: dim} if role else {}
    bifurcation(ds, y=roles.get("y"), row=roles.get("row"), col=roles.get("col"), ax=figure)
    words = [f"Shown: {'; '.join(omissions)}."] if omissions else []
    words += [
        note for note in ds.attrs["notes"].splitlines() if "equilibria only" in note and not numbers
    ]
    if (ds["warning"] != "").any():
        words.append("Incomplete or doubtful: see the variable 'warning'.")
    if words:
        figure.supxlabel(
            " ".join(words), fontsize="x-small", color="0.35", wrap=True, parse_math=False
        )
    return omissions


def _second_parameters(ds: xr.Dataset) -> list[str]:
    return [
        dim
        for dim in swept_dimensions(ds)
        if ds.sizes[dim] > 1 and ds[dim].dtype.kind == "f" and is_quantity(ds[dim])
    ]


def _draw_branches(ax: Axes, ds: xr.Dataset, style: Mapping[str, Any], legend: Legend) -> None:
    values, lowest, highest = (ds[name].values for name in ("parameter", "minimum", "maximum"))
    for index, kind in enumerate(ds["branch_kind"].values):
        curves = [highest[index], lowest[index]] if kind == "orbit" else [highest[index]]
        for run, word in stretches(ds["stable"].values[index], ds["growth_rate"].values[index]):
            look: dict[str, Any] = {"color": _BRANCH_COLOURS[kind], "linestyle": _LINES[word]}
            # Branches often coincide on a node. Opaque gaps keep their dashes from adding up to
            # a solid line, and the more stable one lies on top.
            height = 2.5 - 0.2 * list(_LINES).index(word) + 0.1 * (kind == "equilibrium")
            look |= {"gapcolor": ax.get_facecolor(), "zorder": height}
            look |= {"linewidth": 1.8 if word == "stable" else 1.3, **style}
            for curve in curves:
                (legend[f"{word} {kind}"],) = ax.plot(values[index, run], curve[run], **look)
    rows = {number: index for index, number in enumerate(ds["branch"].values)}
    specials = (ds[f"special_{name}"].values for name in ("kind", "branch", "step"))
    for kind, branch, step in zip(*specials, strict=True):
        if branch in rows:
            at = rows[branch], step
            _mark(ax, kind, [values[at]] * 2, [lowest[at], highest[at]], legend)
    if (cut := ds["cut_here"].values).any():
        heights = np.r_[lowest[cut], highest[cut]]
        (legend["cut short here"],) = ax.plot(np.tile(values[cut], 2), heights, zorder=4, **_CUT)
    note_if_empty(
        ax, highest, "no equilibrium" if np.isnan(values).all() else "not in this network"
    )


def _mark(ax: Axes, kind: str, x: Any, y: Any, legend: Legend, size: float = 6.5) -> None:
    name, marker, colour = _POINTS.get(kind, (literal(kind), "o", "0.5"))
    height = 3.5 if kind in ("hopf", "fold") else 3
    (legend[name],) = ax.plot(x, y, marker, color=colour, markersize=size, zorder=height)


def _draw_plane(
    ax: Axes, ds: xr.Dataset, dim: str, style: Mapping[str, Any], legend: Legend
) -> None:
    from scipy.optimize import linear_sum_assignment

    heights, (low, high) = ds[dim].values, ds.attrs["range"]
    rows = [ds.isel({dim: index}) for index in range(len(heights))]
    set_dimension(ax.yaxis, ds[dim])
    _shade(ax, heights, [_stable_spans(row) for row in rows], legend)
    for kind in dict.fromkeys(kind for kind in ds["special_kind"].values.ravel() if kind):
        points = [_points_of(row, kind) for row in rows]
        levels = np.repeat(heights, [len(values) for values, _ in points])
        _mark(ax, kind, np.concatenate([values for values, _ in points]), levels, legend, 3.5)
        colour = _POINTS.get(kind, ("", "", "0.5"))[2]
        for ends, ((old, was_edge), (new, is_edge)) in zip(
            pairwise(heights), pairwise(points), strict=True
        ):
            gaps = abs(old[:, None] - new) / (high - low)
            costs = gaps**2 + 1e-9 * (was_edge[:, None] != is_edge)
            for a, b in zip(*linear_sum_assignment(costs), strict=True):
                if gaps[a, b] < _LONGEST_LINK:
                    edge = was_edge[a] and is_edge[b]
                    look = {"color": colour, "linestyle": "-" if edge else "--", **style}
                    ax.plot([old[a], new[b]], ends, **look)
                    words = "stability changes" if edge else "unstable on both sides"
                    legend[words] = Line2D([], [], color="0.3", linestyle=look["linestyle"])
    for height, row in zip(heights, rows, strict=True):
        if len(cuts := row["parameter"].values[row["cut_here"].values]):
            (legend["cut short here"],) = ax.plot(cuts, [height] * len(cuts), zorder=4, **_CUT)
    ax.update_datalim([(low, heights[0]), (high, heights[-1])])
    ax.autoscale_view()
    note_if_empty(ax, ds["special_value"].values, "no special point")


def _points_of(row: xr.Dataset, kind: str) -> tuple[np.ndarray, np.ndarray]:
    """The values of one kind, each as often as it coincides, and whether it borders stability."""
    stable = dict(zip(row["branch"].values, row["stable"].values, strict=True))
    found = []
    for index in np.flatnonzero(row["special_kind"].values == kind):
        value, branch, step, count = (
            row[f"special_{name}"].values[index]
            for name in ("value", "branch", "step", "multiplicity")
        )
        if branch in stable:
            is_edge = stable[branch][max(step - 1, 0) : step + 2].any()
            found += [(value, is_edge and copy == 0) for copy in range(count)]
    table = np.array(found, float).reshape(-1, 2)
    return table[:, 0], table[:, 1] > 0


def _stable_spans(row: xr.Dataset) -> list[list[float]]:
    """The stretches of the parameter over which some equilibrium is stable."""
    spans = []
    names = ("branch_kind", "parameter", "stable", "growth_rate")
    for kind, values, stable, growth in zip(*(row[name].values for name in names), strict=True):
        runs = stretches(stable, growth) if kind == "equilibrium" else ()
        spans += [[values[run].min(), values[run].max()] for run, word in runs if word == "stable"]
    merged: list[list[float]] = []
    for start, stop in sorted(spans):
        if merged and start <= merged[-1][1] + 1e-3 * np.ptp(row.attrs["range"]):
            merged[-1][1] = max(merged[-1][1], stop)
        else:
            merged.append([start, stop])
    return merged


def _shade(ax: Axes, heights: np.ndarray, spans: list[list[list[float]]], legend: Legend) -> None:
    look: dict[str, Any] = {"color": _SHADE, "linewidth": 0.3, "zorder": 0}
    for (below, above), (old, new) in zip(pairwise(heights), pairwise(spans), strict=True):
        if len(old) == len(new):
            pieces = [((below, above), a, b) for a, b in zip(old, new, strict=True)]
        else:
            middle = (below + above) / 2
            pieces = [((below, middle), a, a) for a in old] + [((middle, above), b, b) for b in new]
        for ends, a, b in pieces:
            ax.fill_betweenx(ends, [a[0], b[0]], [a[1], b[1]], **look)
            legend["a stable equilibrium"] = Patch(color=_SHADE)
