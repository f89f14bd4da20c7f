"""A drawing of the network."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgb
from matplotlib.patches import Circle, FancyArrowPatch

from motiflab.errors import UserError
from motiflab.plot import scales
from motiflab.plot.panels import Drawn, Panels, Style, Target
from motiflab.plot.view import View

WIRING = "the network"
_PARTS = ("edge_source", "edge_target", "edge_weight", "node_type")
_MOST_NAMED_NODES = 30
_MOST_ARROWS = 300
_MOST_NODES_ON_A_CIRCLE = 1000
_MOST_CHORDS = 10_000
_MOST_CELLS = 200
_FILLS = {"E": "#CFE5F5", "I": "#F9DCC4"}


def motif(
    data: xr.Dataset,
    *,
    row: str | None = None,
    col: str | None = None,
    ax: Target = None,
    style: Style = None,
    **selection: Any,
) -> Drawn:
    """The nodes around a circle, clockwise from the first, with their edges.

    Excitatory nodes and edges are blue and end in an arrow; inhibitory ones are orange and end in
    a bar. Widths follow the weights. Large networks are drawn without names or arrows, and past
    1000 nodes or 10,000 edges as a matrix of connections. `style` goes to the edges.
    """
    roles = {"row": row, "col": col}
    whole = with_wiring(data, [dim for dim in roles.values() if dim])
    require_whole_network([*selection, row, col])
    view = View(whole, WIRING, roles, selection)
    view.finish((), inner=("edge",))
    panels = Panels(view, ax)
    for panel, part in panels:
        wiring = {name: view.companion(name, part).values for name in _PARTS}
        ends = {
            end: view.companion(f"{end}_node", part).item()
            if f"{end}_node" in data
            else data.attrs.get(f"{end}_node")
            for end in ("input", "output")
        }
        _draw(panel, view.selected["node"], wiring, ends, dict(style or {}))
    return panels.result()


def require_whole_network(dims: Iterable[str | None]) -> None:
    if {"node", "edge"} & set(dims):
        raise UserError("The drawing shows every node and edge. Neither select nor place them.")


def with_wiring(data: xr.Dataset, placed: Sequence[str] = ()) -> xr.Dataset:
    """Add a variable over `edge`, the keys that change the drawing, and those that are `placed`."""
    if isinstance(data, xr.Dataset) and "node_type" in data and "edge_source" not in data:
        raise UserError(
            f"These results hold no edges to draw: {data.attrs.get('wiring', 'none were stored')}. "
            "Draw the same motif with fewer nodes."
        )
    if not isinstance(data, xr.Dataset) or any(name not in data for name in _PARTS):
        raise UserError(f"The drawing needs a dataset that holds {', '.join(_PARTS)}.")
    # The input and output may vary along keys that leave the edges alone.
    facts = [data[name] for name in (*_PARTS, "input_node", "output_node") if name in data]
    wanted = {dim for fact in facts for dim in fact.dims} | {d.replace(".", "_") for d in placed}
    sizes = {dim: size for dim, size in data.sizes.items() if dim in wanted and dim != "node"}
    return data.assign({WIRING: (list(sizes), np.broadcast_to(0, list(sizes.values())))})


def _draw(
    ax: Any,
    nodes: xr.DataArray,
    wiring: dict[str, np.ndarray],
    ends: dict[str, Any],
    style: dict[str, Any],
) -> None:
    present = wiring["node_type"] != ""
    nodes, types = nodes[present], wiring["node_type"][present]
    index = nodes.to_index()
    source, target = (index.get_indexer(wiring[name]) for name in ("edge_source", "edge_target"))
    real = (source >= 0) & (target >= 0) & np.isfinite(wiring["edge_weight"])
    source, target, weight = source[real], target[real], wiring["edge_weight"][real]
    inhibitory = (types[source] == "I") | (weight < 0)
    widths = 0.3 + 0.7 * abs(weight) / (abs(weight).max(initial=0) or 1)

    count = nodes.size
    if count > _MOST_NODES_ON_A_CIRCLE or source.size > _MOST_CHORDS:
        _matrix(ax, nodes, source, target, inhibitory)
        return
    angles = np.pi * (7 / 6 if count == 3 else 1) - 2 * np.pi * np.arange(count) / max(count, 1)
    outward = np.column_stack([np.cos(angles), np.sin(angles)])
    at = outward * (count > 1)
    radius = min(0.27, 1.7 / max(count, 1))
    if count <= _MOST_NAMED_NODES and source.size <= _MOST_ARROWS:
        discs = _discs(ax, at, outward, radius, types, scales.names_of(nodes))
        pairs = set(zip(source, target, strict=True))
        for a, b, inhibits, width in zip(source, target, inhibitory, widths, strict=True):
            look = {
                "arrowstyle": "|-|,widthA=0,widthB=0.35" if inhibits else "-|>",
                "color": scales.COLOURS[int(inhibits)],
                "linewidth": width * (1.6 if count <= 8 else 0.9),
                "mutation_scale": 14 if count <= 8 else 8,
                "shrinkB": 4 if inhibits else 1,
                "gid": f"edge {index[a]} {index[b]}",
                **style,
            }
            if a == b:
                ax.add_patch(_loop(at[a], angles[a] - 1.0, radius, look))
            else:
                bend = f"arc3,rad={_bend(a, b, count, (b, a) in pairs)}"
                look = {"patchA": discs[a], "patchB": discs[b], "connectionstyle": bend, **look}
                ax.add_patch(FancyArrowPatch(at[a], at[b], **look))
    else:
        _chords(ax, at, source, target, inhibitory, widths, style)
        colours = np.array(scales.COLOURS)[(types == "I").astype(int)]
        ax.scatter(*at.T, s=float(np.clip(1200 / count, 0.5, 30)), c=colours, lw=0, zorder=3)

    roles: dict[int, list[str]] = {}
    for end, label in ends.items():
        if label in index:
            roles.setdefault(index.get_loc(label), []).append(end)
    for node, names in roles.items():
        _mark(ax, at[node], outward[node], radius, ", ".join(names), count, node)
    ax.set(xlim=(-1.7, 1.7), ylim=(-1.5, 1.5), aspect="equal")
    ax.set_axis_off()


def _matrix(
    ax: Any, nodes: xr.DataArray, source: np.ndarray, target: np.ndarray, inhibitory: np.ndarray
) -> None:
    """A pixel stands for the pairs of two stretches of nodes: the more are joined, the darker."""
    width = -(-nodes.size // _MOST_CELLS)
    cells = -(-nodes.size // width)
    members = np.bincount(np.arange(nodes.size) // width)
    place = target // width * cells + source // width
    shares = [
        np.bincount(place[kind], minlength=cells**2).reshape(cells, cells)
        / np.outer(members, members)
        for kind in (~inhibitory, inhibitory)
    ]
    darkest = max((shares[0] + shares[1]).max(), 1e-12)
    ink = sum(
        share[..., None] / darkest * (1 - np.array(to_rgb(colour)))
        for share, colour in zip(shares, scales.COLOURS[:2], strict=True)
    )
    end = cells * width - 0.5
    ax.imshow(np.clip(1 - ink, 0, 1), extent=(-0.5, end, end, -0.5), interpolation="nearest")
    for axis in (ax.xaxis, ax.yaxis):
        scales.name_ticks(axis, nodes)
    summary = f"{source.size:,} edges; the darkest pixel joins {100 * darkest:.2g}% of its pairs"
    ax.set(xlabel=f"source\n{summary}", ylabel="target")
    ax.xaxis.label.set_size("small")


def _discs(
    ax: Any, at: np.ndarray, outward: np.ndarray, radius: float, types: np.ndarray, names: list[str]
) -> list[Circle]:
    inside = max(map(len, names), default=0) <= (4 if len(names) <= 8 else 2)
    size = "medium" if len(names) <= 8 and inside else "x-small"
    discs = []
    for centre, away, kind, name in zip(at, outward, types, names, strict=True):
        edge = scales.COLOURS[int(kind == "I")]
        dashes = "--" if kind == "I" else "-"
        discs.append(ax.add_patch(Circle(centre, radius, fc=_FILLS[kind], ec=edge, ls=dashes)))
        if inside or len(names) <= 8:
            ax.text(*centre, name, ha="center", va="center_baseline", size=size)
        else:
            side = "left" if away[0] > 0.15 else "right" if away[0] < -0.15 else "center"
            ax.text(*(centre + away * (radius + 0.07)), name, ha=side, va="center", size=size)
    return discs


def _bend(source: int, target: int, count: int, mutual: bool) -> float:
    """Mutual edges part ways. On a crowded circle, short edges bow inward, clear of the nodes."""
    if count <= 8:
        return 0.18 * mutual
    turn = (target - source) % count / count
    return 1.8 * (0.5 - turn) * abs(1 - 2 * turn) + 0.06 * mutual


def _loop(centre: np.ndarray, angle: float, radius: float, look: dict[str, Any]) -> FancyArrowPatch:
    start, end = (
        centre + radius * np.array([np.cos(angle + turn), np.sin(angle + turn)])
        for turn in (-0.5, 0.5)
    )
    return FancyArrowPatch(start, end, **{"connectionstyle": "arc3,rad=2.4", "shrinkA": 0, **look})


def _chords(
    ax: Any,
    at: np.ndarray,
    source: np.ndarray,
    target: np.ndarray,
    inhibitory: np.ndarray,
    widths: np.ndarray,
    style: dict[str, Any],
) -> None:
    """Edges bowed toward the centre, so that those between neighbours do not hide on the rim."""
    start, end = at[source, None], at[target, None]
    chord = np.linalg.norm(end - start, axis=-1, keepdims=True)
    control = (start + end) / 2 * (1 - np.sqrt(chord / 2) * 0.7)
    t = np.linspace(0, 1, 12 if source.size < 20_000 else 3)[:, None]
    look = {
        "color": np.array(scales.COLOURS)[inhibitory.astype(int)],
        "linewidth": 0.8 * widths,
        "alpha": float(np.clip(12 / np.sqrt(source.size + 1), 0.03, 0.7)),
        "rasterized": source.size > 5000,
    }
    curves = (1 - t) ** 2 * start + 2 * t * (1 - t) * control + t**2 * end
    ax.add_collection(LineCollection(list(curves), **look)).set(**style)


def _mark(
    ax: Any, centre: np.ndarray, away: np.ndarray, radius: float, text: str, count: int, node: int
) -> None:
    """Name the input or output node: below it, or on a crowded circle toward the outside."""
    look = {"size": "small", "color": "0.3", "style": "italic"}
    if count <= 8:
        ax.text(centre[0], centre[1] - radius - 0.07, text, ha="center", va="top", **look)
        return
    # The first node and the last are neighbours.
    lift = 0.16 if node < count / 2 else -0.16
    place = centre + away * (radius + 0.3) + (0, lift)
    line = {"arrowstyle": "-", "color": "0.5", "linewidth": 0.6, "shrinkA": 0}
    ax.annotate(text, centre + away * radius, place, ha="center", arrowprops=line, **look)
