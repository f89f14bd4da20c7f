"""What figures share: a paper's notation, panel letters, and saving."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from string import ascii_lowercase
from typing import Any

import matplotlib
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from motiflab.results.writing import atomically
from motiflab.studies.criteria import Data
from motiflab.studies.figure import StudyFigure
from motiflab.studies.resampling import DRAW, estimate, standard_error

PUBLISHED: dict[str, Any] = {
    "linestyle": "",
    "marker": "*",
    "markersize": 11,
    "markeredgecolor": "black",
    "markeredgewidth": 0.6,
    "zorder": 5,
}
"""The look of a number that the paper prints."""
GUIDE: dict[str, Any] = {"color": "0.55", "linewidth": 0.8, "linestyle": ":", "zorder": 0}

_LOOK: dict[Any, Any] = {
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "figure.constrained_layout.w_pad": 0.08,
    "legend.framealpha": 0.85,
    "legend.edgecolor": "none",
}
_DPI = 130


def save(wanted: StudyFigure, data: Data, paths: Sequence[Path], quick: bool) -> None:
    with matplotlib.rc_context(_LOOK):
        figure = Figure(figsize=wanted.inches, dpi=_DPI, layout="constrained")
        FigureCanvasAgg(figure)
        wanted.draw(figure, data)
        if quick:
            figure.suptitle("Quick preview: few, short trials", color="#B34700", weight="bold")
        # Laid out once, for both formats.
        if engine := figure.get_layout_engine():
            engine.execute(figure)
            figure.set_layout_engine(None)
        for path in paths:
            with atomically(path) as partial:
                figure.savefig(partial, format=path.suffix[1:], dpi=_DPI)


def in_notation(ds: xr.Dataset, names: Mapping[str, str]) -> xr.Dataset:
    """A copy whose axes carry a paper's names."""
    ds = ds.copy()
    for variable, name in names.items():
        if variable in ds.variables:
            ds[variable].attrs["long_name"] = name
    return ds


def with_band(quantity: xr.DataArray, name: str) -> xr.Dataset:
    """A resampled quantity as `value` and `value_se`, ready for the plot helpers."""
    value = estimate(quantity).drop_attrs(deep=False).assign_attrs(long_name=name)
    return xr.Dataset({"value": value, "value_se": standard_error(quantity)})


def with_range(quantity: xr.DataArray, name: str) -> xr.Dataset:
    """For a position, whose error is lopsided: the band holds the central 68% of the replicas."""
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        low, high = (quantity.quantile(q, DRAW).drop_vars("quantile") for q in (0.16, 0.84))
    return with_band(quantity, name)[["value"]].assign(value_low=low, value_high=high)


def letter(axes: Any, titles: Iterable[str], legends: Sequence[int] = (0,)) -> None:
    """Head each panel with its letter and title, and keep the legends of those listed."""
    for index, (ax, title) in enumerate(zip(np.ravel(axes), titles, strict=True)):
        ax.set_title("")
        ax.set_title(f"({ascii_lowercase[index]}) {title}", loc="left", fontsize="medium")
        if index not in legends and ax.get_legend():
            ax.get_legend().remove()


def legend(ax: Axes, title: str | None = None, **look: Any) -> None:
    """A legend in small type."""
    ax.legend(title=title, fontsize="small", title_fontsize="small", **look)


def outer_labels(axes: Any) -> None:
    """Name the axes along the left and bottom edges only."""
    for ax in np.ravel(axes):
        place = ax.get_subplotspec()
        if not place.is_last_row():
            ax.set_xlabel("")
        if not place.is_first_col():
            ax.set_ylabel("")
