"""Lines: a metric against a key, traces, spectra and densities."""

from typing import Any

import numpy as np
import xarray as xr

from motiflab.errors import UserError
from motiflab.plot import scales
from motiflab.plot.lines import draw_lines, zero_line
from motiflab.plot.panels import Drawn, Style, Target
from motiflab.plot.view import View
from motiflab.results.coordinates import is_quantity
from motiflab.results.selection import Data, own_axis, recorded_names

_MOST_LINEAR_FREQUENCIES = 2000


def curve(
    data: Data,
    metric: str | None = None,
    *,
    x: str | None = None,
    hue: str | None = None,
    row: str | None = None,
    col: str | None = None,
    sharey: bool = True,
    ax: Target = None,
    style: Style = None,
    **selection: Any,
) -> Drawn:
    """A metric against `x`, one line per value of `hue`, in a band of ± one standard error.

    The band of X is X_se, or else runs from X_low to X_high. Along names, such as motifs or
    nodes, values are points with error bars. An optimum on the edge of its grid is hollow.
    With `sharey=False` each panel has its own y scale.
    """
    view = View(data, metric, {"x": x, "hue": hue, "row": row, "col": col}, selection)
    view.default("x")
    return draw_lines(view, ax, {}, style, sharey=sharey).result()


def traces(
    data: Data,
    variable: str | None = None,
    *,
    hue: str | None = None,
    row: str | None = None,
    col: str | None = None,
    ax: Target = None,
    style: Style = None,
    **selection: Any,
) -> Drawn:
    """A recorded variable over time: the first trial, unless `trial` is placed or selected."""
    if variable is None and isinstance(data, xr.Dataset):
        variable = _first(recorded_names(data), "traces", "record.variables=[NAME]")
    view = View(data, variable, {"x": "time", "hue": hue, "row": row, "col": col}, selection)
    view.first_trial()
    panels = draw_lines(view, ax, {"marker": "", "linewidth": 0.8}, style)
    return panels.result()


def spectrum(
    data: Data,
    metric: str | None = None,
    *,
    hue: str | None = None,
    row: str | None = None,
    col: str | None = None,
    ax: Target = None,
    style: Style = None,
    **selection: Any,
) -> Drawn:
    """A metric over `frequency`, on a logarithmic y axis; x too, past 2000 frequencies.

    The frequency zero is left out: with the mean removed, it holds only rounding error. A share
    from 0 to 1 of which more is better, such as a coherence, gets a linear y axis.
    """
    if metric is None and isinstance(data, xr.Dataset):
        spectra = [str(name) for name in data if own_axis(data[name]) == "frequency"]
        metric = _first(spectra, "spectrum", "a spectrum among the metrics")
    view = View(data, metric, {"x": "frequency", "hue": hue, "row": row, "col": col}, selection)
    if (frequencies := view.coordinate("x").values)[0] == 0 and frequencies.size > 1:
        view.data, frequencies = view.data.isel(frequency=slice(1, None)), frequencies[1:]
    log_x = frequencies.size > _MOST_LINEAR_FREQUENCIES and frequencies.min() > 0
    panels = draw_lines(view, ax, {"marker": "", "linewidth": 1.0}, style, log_x=log_x)
    power = view.array.values[np.isfinite(view.array.values) & (view.array.values > 0)]
    if _is_share(view.array):
        for panel in panels.axes:
            panel.set_ylim(0, 1.02)
    elif power.size and "difference" not in view.array.attrs:
        limits = np.array([max(power.min(), power.max() * 1e-12) / 2, power.max() * 2])
        earlier = [panel.get_ylim() for panel in panels.axes if panel.get_yscale() == "log"]
        limits = np.append(limits, earlier)
        for panel in panels.axes:
            scales.set_logarithmic(panel.yaxis, limits)
            panel.set_ylim(limits.min(), limits.max())
    return panels.result()


def density(
    data: Data,
    metric: str | None = None,
    *,
    hue: str | None = None,
    row: str | None = None,
    col: str | None = None,
    ax: Target = None,
    style: Style = None,
    **selection: Any,
) -> Drawn:
    """A metric along its own axis, such as `interval`, `phase`, `time_bin` or `lag`."""
    if metric is None and isinstance(data, xr.Dataset):
        found = [str(name) for name in data if own_axis(data[name]) not in (None, "frequency")]
        metric = _first(found, "density", "a density among the metrics")
    view = View(data, metric, {"hue": hue, "row": row, "col": col}, selection)
    if (axis := own_axis(view.array)) is None:
        raise UserError(f"{view.name} is not a density: it has no axis of its own. Use curve.")
    view.default("x", axis)
    # A lag is an instant, not a bin; and a silent end is part of a course over time.
    if "x" in view.dims and axis not in (*selection, "lag", "time_bin"):
        _drop_empty_tail(view, axis)
    steps = "default" if axis == "lag" else "steps-mid"
    panels = draw_lines(view, ax, {"marker": "", "drawstyle": steps}, style)
    for panel in panels.axes:
        # Without zero in view, a flat density would look like a rugged one.
        panel.update_datalim([(0, 0)], updatex=False)
        panel.autoscale_view(scalex=False)
        if axis == "lag":
            zero_line(panel)
    return panels.result()


def _is_share(array: xr.DataArray) -> bool:
    values = array.values[np.isfinite(array.values)]
    plain = array.attrs.get("best") == "high" and not array.attrs.get("units")
    return bool(plain and values.size and values.min() >= 0 and values.max() <= 1 + 1e-9)


def _drop_empty_tail(view: View, axis: str) -> None:
    """An axis that starts at zero, as that of intervals, often runs far past the last count."""
    if is_quantity(view.data[axis]) and view.array.size and view.data[axis].min() >= 0:
        view.sort("x")
        others = [dim for dim in view.array.dims if dim != axis]
        if (used := np.flatnonzero((abs(view.array) > 0).any(others))).size:
            view.data = view.data.isel({axis: slice(int(1.05 * used[-1]) + 3)})


def _first(names: list[str], what: str, remedy: str) -> str:
    if not names:
        raise UserError(f"The results hold no {what}. Run again with {remedy}.")
    return names[0]
