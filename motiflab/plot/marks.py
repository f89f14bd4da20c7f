"""Marks on the points whose trials were unstable or diverged, and their legend."""

from typing import Any

import numpy as np
from matplotlib.lines import Line2D

_LOOKS: dict[str, dict[str, Any]] = {
    "unstable": {"marker": "X", "markerfacecolor": "#E4002B", "markeredgecolor": "white"},
    "diverged": {"marker": "P", "markerfacecolor": "black", "markeredgecolor": "white"},
}
SIZE = 9.0
_MOST_REPEATS = 8
_MOST_VECTOR_MARKS = 2500

Faults = dict[str, np.ndarray]
"""By fault, whether each of a panel's values has it."""


def mark(ax: Any, fault: str, *at: Any, size: float = SIZE, **more: Any) -> None:
    if count := np.size(at[0]):
        look = {"markersize": size, "markeredgewidth": size / 14, **_LOOKS[fault], **more}
        ax.plot(
            *at, linestyle="", gid=fault, zorder=5, rasterized=count > _MOST_VECTOR_MARKS, **look
        )


def mark_line(ax: Any, faults: Faults, x: np.ndarray, y: np.ndarray) -> None:
    """A point that has no value is marked on the lower edge of the panel."""
    defined = np.isfinite(y)
    for fault, where in faults.items():
        if where.all() and defined.sum() > _MOST_REPEATS:
            mark(ax, fault, *(values[defined][_some(defined.sum())] for values in (x, y)))
            continue
        mark(ax, fault, x[where & defined], y[where & defined])
        lost = x[_some(x.size)] if where.all() and not defined.any() else x[where & ~defined]
        edge = {"transform": ax.get_xaxis_transform(), "scaley": False}
        mark(ax, fault, lost, np.full(lost.size, 0.03), **edge)


def mark_cells(ax: Any, faults: Faults, x: np.ndarray, y: np.ndarray) -> None:
    """`faults` are over (y, x). Where a whole long row or column is at fault, a few marks do."""
    size = float(np.clip(220 / max(min(x.size, 150), min(y.size, 150)), 1.5, SIZE))
    for fault, where in faults.items():
        own = size
        for axis, length in enumerate(where.shape):
            if length > 5 * _MOST_REPEATS and (where == where.take([0], axis)).all():
                shown = np.isin(np.arange(length), _some(length))
                where, own = where & np.expand_dims(shown, 1 - axis), SIZE
        rows, columns = np.nonzero(where)
        mark(ax, fault, x[columns], y[rows], size=own, clip_on=False, in_layout=False)


def mark_panel(ax: Any, faults: Faults) -> None:
    """For a panel that shows one point."""
    if found := [fault for fault, where in faults.items() if where.any()]:
        box = {"facecolor": "white", "edgecolor": "#E4002B", "pad": 2}
        look = {"ha": "right", "va": "top", "size": "small", "color": "#E4002B", "bbox": box}
        ax.text(0.98, 0.96, ", ".join(found), transform=ax.transAxes, gid="fault", **look)


def legend_entries(axes: list[Any]) -> tuple[list[Line2D], list[str]]:
    drawn = {line.get_gid() for ax in axes for line in ax.lines}
    names = [fault for fault in _LOOKS if fault in drawn]
    look: dict[str, Any] = {"linestyle": "", "markersize": SIZE, "markeredgewidth": SIZE / 14}
    return [Line2D([], [], **look, **_LOOKS[fault]) for fault in names], names


def _some(count: int) -> np.ndarray:
    """The middles of a few equal stretches."""
    return np.unique(((np.arange(_MOST_REPEATS) + 0.5) * count / _MOST_REPEATS).astype(int))
