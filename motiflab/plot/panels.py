"""A grid of panels, each with its slice of the data."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase

from motiflab.errors import UserError
from motiflab.plot import marks
from motiflab.plot.scales import label_of, literal, names_of
from motiflab.plot.view import View
from motiflab.results.selection import POINT, fixed_values, key_of

Target = Axes | FigureBase | Sequence[Any] | np.ndarray | None
Drawn = Any
"""An Axes, or with `row` or `col` an array of them."""
Style = Mapping[str, Any] | None

_MOST_PANELS = 100
_MOST_IN_A_ROW = 4
_LETTERS_PER_INCH = 13


class Panels:
    """The axes of one plot. Iterating gives each Axes with its part of the data."""

    def __init__(
        self,
        view: View,
        target: Target,
        *,
        sharex: bool = True,
        sharey: bool = True,
        **subplot: Any,
    ) -> None:
        self.view = view
        self.facets = [view.dims[role] for role in ("row", "col") if role in view.dims]
        rows, columns = (
            view.coordinate(role).size if role in view.dims else 1 for role in ("row", "col")
        )
        self.count = rows * columns
        if self.count > _MOST_PANELS:
            raise UserError(
                f"{' × '.join(self.facets)} makes {self.count} panels, and {_MOST_PANELS} is the "
                f"most. Select a list of values of {self.facets[0]}."
            )
        self.owns_figure = target is None or isinstance(target, FigureBase)
        if target is None or isinstance(target, FigureBase):
            if "row" not in view.dims and columns > _MOST_IN_A_ROW + 1:
                rows, columns = -(-columns // _MOST_IN_A_ROW), _MOST_IN_A_ROW
            figure = pyplot_figure(rows, columns) if target is None else target
            self.grid = figure.subplots(
                rows, columns, squeeze=False, sharex=sharex, sharey=sharey, subplot_kw=subplot
            )
            for position in range(self.count, rows * columns):
                self.grid.flat[position].set_visible(False)
                self.grid.flat[position - columns].tick_params(labelbottom=True)
        else:
            self.grid = np.array(target, dtype=object)
            if self.grid.size != self.count:
                raise UserError(
                    f"The plot has {rows} × {columns} panels, but ax holds {self.grid.size}. "
                    "Pass one Axes per panel, or an empty figure."
                )
            if self.grid.ndim != 2:
                self.grid = self.grid.reshape(rows, columns)
        self.axes: list[Any] = list(self.grid.flat)[: self.count]
        self.figure = self.axes[0].figure
        self._write_titles()

    def __iter__(self) -> Iterator[tuple[Any, xr.Dataset]]:
        for ax, place in zip(self.axes, self._places(), strict=True):
            yield ax, self.view.data.isel(place)

    def _places(self) -> list[dict[str, int]]:
        shape = [self.view.data.sizes[dim] for dim in self.facets]
        return [dict(zip(self.facets, index, strict=True)) for index in np.ndindex(*shape)]

    def _write_titles(self) -> None:
        data = self.view.data
        compared = self.view.array.attrs.get("difference")
        common = [literal(part) for part in (*[compared] * bool(compared), *fixed_values(data))]
        if self.facets and self.owns_figure:
            if common:
                self.figure.suptitle(wrap(common, 3 * self.grid.shape[1]), fontsize="medium")
            common = []
        names = {dim: names_of(data[dim]) for dim in self.facets}
        keys = {d: label_of(data[d]) if d == POINT else literal(key_of(data, d)) for d in names}
        for ax, place in zip(self.axes, self._places(), strict=True):
            parts = [f"{keys[dim]} = {names[dim][i]}" for dim, i in place.items()]
            parts += common
            if ax.has_data():
                # A second plot on these axes: the title keeps only what is true of both.
                before = ax.get_title().replace(",\n", ", ").split(", ")
                if not all(" = " in part for part in before):
                    continue
                parts = [part for part in parts if part in before]
            elif ax.get_title():
                continue
            inches = 4.5 if self.owns_figure and not self.facets else 2.8
            ax.set_title(wrap(parts, inches), fontsize="medium")

    def label(self, x: xr.DataArray | None, y: xr.DataArray) -> None:
        """Name the axes on the outer panels."""
        columns = self.grid.shape[1]
        for position, ax in enumerate(self.axes):
            if x is not None and position + columns >= self.count:
                ax.set_xlabel(label_of(x))
            if position % columns == 0:
                ax.set_ylabel(self._upright(label_of(y)))

    def _upright(self, label: str) -> str:
        """A label along the height of a small panel."""
        return textwrap.fill(label, 28, break_long_words=False) if self.count > 1 else label

    def colorbar(self, mappable: Any, label: str, **more: Any) -> Any:
        return self.figure.colorbar(
            mappable, ax=self.axes, label=label, aspect=25, pad=0.03, **more
        )

    def legend(self, keys: Sequence[Any], names: Sequence[str], title: str | None = None) -> None:
        """Beside the panels of a figure made here; inside the last column of the user's axes."""
        beside = {"loc": "upper left", "bbox_to_anchor": (1.02, 1), "borderaxespad": 0}
        self.grid[0, -1].legend(
            keys,
            names,
            title=title,
            fontsize="small",
            title_fontsize="small",
            frameon=not self.owns_figure,
            **(beside if self.owns_figure else {}),
        )

    def explain_marks(self, colorbar: Any = None) -> None:
        """The legend of a plot that needs one only for unstable and diverged points."""
        keys, names = marks.legend_entries(self.axes)
        if keys and colorbar:
            below = {"loc": "upper left", "bbox_to_anchor": (0, -0.04), "borderaxespad": 0}
            tight = {"handletextpad": 0.2, "borderpad": 0, "handlelength": 1.2}
            colorbar.ax.legend(keys, names, fontsize="small", frameon=False, **below, **tight)
        elif keys:
            self.legend(keys, names)

    def result(self) -> Drawn:
        return self.grid if self.facets else self.axes[0]


def figure_size(rows: int, columns: int) -> tuple[float, float]:
    if columns == 1:
        return 6.4, max(4.2, 1.7 * rows + 0.8)
    return 2.9 * columns + 1.8, 2.3 * rows + 1.1


def wrap(parts: Sequence[str], inches: float) -> str:
    """Join with commas, breaking lines only between parts."""
    lines: list[str] = []
    for part in parts:
        if lines and len(lines[-1]) + len(part) + 2 <= inches * _LETTERS_PER_INCH:
            lines[-1] += f", {part}"
        else:
            lines.append(part)
    return ",\n".join(lines)


def note_if_empty(ax: Axes, values: np.ndarray, text: str = "undefined at every point") -> None:
    if not np.isfinite(values).any():
        ax.text(0.5, 0.5, text, transform=ax.transAxes, ha="center", va="center", color="0.35")


def pyplot_figure(rows: int, columns: int) -> Figure:
    from matplotlib import pyplot

    return pyplot.figure(figsize=figure_size(rows, columns), layout="constrained")
