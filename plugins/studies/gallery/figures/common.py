"""What the entries share: one experiment each, drawn as dots under the theory's line."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
import yaml
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from motiflab.studies import COLOURS, Claim, StudyFigure

ONE_PANEL, TWO_PANELS = (5.2, 3.3), (8.0, 3.2)
EXACT: dict[str, Any] = {"color": "black", "linewidth": 1.1}
APPROXIMATE: dict[str, Any] = {"color": COLOURS[1], "linewidth": 1.1, "linestyle": "--"}
_DOTS: dict[str, Any] = {"label": "simulated", "markersize": 4, "elinewidth": 0.9, "zorder": 3}


def entry(
    name: str,
    title: str,
    caption: str,
    draw: Callable[[Figure, xr.Dataset], object],
    *claims: Claim,
    inches: tuple[float, float] = ONE_PANEL,
) -> StudyFigure:
    """A figure whose drawing and claims get its one dataset, without the axis of a lone node."""

    def given(function: Callable[..., Any], *arguments: Any) -> Any:
        ds = arguments[-1][name]
        return function(*arguments[:-1], ds.squeeze("node") if ds.sizes.get("node") == 1 else ds)

    bound = [replace(claim, measure=partial(given, claim.measure)) for claim in claims]
    return StudyFigure(name, title, caption, [name], partial(given, draw), inches, bound)


def claim(
    text: str, quantity: str, criterion: Any, measure: Callable[[xr.Dataset], Any], **more: Any
) -> Claim:
    """One for `entry`, whose measure takes a dataset."""
    return Claim(text, quantity, criterion, measure, **more)  # type: ignore[arg-type]


def settings(ds: xr.Dataset, part: str) -> dict[str, Any]:
    """The keys with which a part was run, so that the theory follows an edit of the file."""
    return dict(yaml.safe_load(ds.attrs["config"])[part])


def at_each(theory: Callable[..., Any], *arguments: Any) -> Any:
    """A function of numbers, at every combination of the coordinates among its arguments."""
    return xr.apply_ufunc(np.vectorize(theory), *arguments, keep_attrs=False)


def dots(ax: Axes, x: Any, ds: xr.Dataset, metric: str, colour: int = 0, **look: Any) -> None:
    """The simulation, with bars of one standard error."""
    look = _DOTS | look
    ax.errorbar(x, ds[metric], ds[f"{metric}_se"], fmt="o", color=COLOURS[colour], **look)


def plain_log(axis: Axis, *ticks: float) -> None:
    """A logarithmic axis with these labels."""
    axis.axes.set(**{f"{axis.axis_name}scale": "log"})  # type: ignore[attr-defined]
    axis.set_ticks(ticks, [f"{tick:g}" for tick in ticks])
    axis.set_minor_formatter("")


def finely(x: xr.DataArray, log: bool = False, count: int = 60) -> np.ndarray:
    """More values over the same range, for a smooth line."""
    return (np.geomspace if log else np.linspace)(float(x.min()), float(x.max()), count)
