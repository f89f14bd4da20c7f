"""Many nodes or edges as populations: their mean and spread, their distribution, their rate."""

from typing import Any

import numpy as np
import xarray as xr

from motiflab.errors import UserError
from motiflab.plot import marks, scales
from motiflab.plot.curves import density, spectrum
from motiflab.plot.lines import draw_lines
from motiflab.plot.panels import Drawn, Panels, Style, Target, note_if_empty
from motiflab.plot.view import View, only
from motiflab.results.coordinates import range_ends
from motiflab.results.populations import (
    POPULATION,
    event_rates,
    member_dimension,
    over_members,
    populations,
)
from motiflab.results.selection import (
    EVENT_TIME,
    Data,
    find_dimension,
    find_variable,
    own_axis,
    require_events,
    require_numbers,
    select,
    table_keys,
)

_MOST_BINS = 60
_COUNTED = ("time_bin", "interval")
"""Axes of histograms. A node has so few events in a bin that their spread shows only that."""


def population(
    data: Data,
    variable: str | None = None,
    *,
    x: str | None = None,
    hue: str | None = None,
    by: str | None = None,
    row: str | None = None,
    col: str | None = None,
    ax: Target = None,
    style: Style = None,
    **selection: Any,
) -> Drawn:
    """The mean over the nodes, or edges, in a band from 10% to 90% of them.

    `variable` is a metric, a recorded variable, or "events" for the rate over time. There is a
    line per population: `by` "group", "type" or "all", by default the first that divides the
    nodes. With another `hue` all nodes are one population, unless `population` is `row` or `col`.
    Where no dimension is left for x, the picture is a histogram of the nodes.
    """
    whole, name = find_subject(data, variable)
    roles = {"x": x, "hue": hue, "row": row, "col": col}
    if hue not in (None, POPULATION) and POPULATION not in roles.values():
        by = by or "all"
    span = selection.pop("time", slice(None)) if name == EVENT_TIME else None
    chosen = select(only(whole, name), selection)
    if "trial" in chosen[name].dims and "trial" not in roles.values():
        chosen = chosen.isel(trial=0)
    members = member_dimension(chosen[name])
    if name == EVENT_TIME:
        if not isinstance(span, slice):
            raise UserError(f"time={span} is one instant. A rate needs a range, from and to.")
        means = event_rates(chosen, by, *range_ends("time", span))
    else:
        among = [*chosen[name].dims, *table_keys(chosen)]
        facets = [
            dim if dim in (None, POPULATION) else find_dimension(chosen, str(dim), among, name)
            for dim in (row, col)
        ]
        left = [d for d in chosen[name].dims if chosen.sizes[d] > 1 and d not in (members, *facets)]
        if not (x or hue or left or POPULATION in facets):
            return _histogram(View(chosen, name, {"row": row, "col": col}, {}), by, ax, style)
        means = over_members(chosen, name, by)
        means[POPULATION].attrs["long_name"] = f"mean, and 10%\nto 90% of {members}s"
    if POPULATION not in roles.values() and hue is None:
        roles["hue"] = POPULATION
    axis = "time" if "time" in means[name].dims else own_axis(means[name].isel({POPULATION: 0}))
    if axis not in (None, "time") and x in (None, axis):
        del roles["x"]
        if axis in _COUNTED:
            means = means.drop_vars([f"{name}_low", f"{name}_high"])
            means[POPULATION].attrs["long_name"] = f"mean of {members}s"
        draw = spectrum if axis == "frequency" else density
        return draw(means.transpose(..., axis), name, ax=ax, style=style, **roles)
    view = View(means, name, roles | {"x": x or axis}, {})
    view.default("x")
    return draw_lines(view, ax, {"marker": "", "linewidth": 0.9} if axis else {}, style).result()


def find_subject(data: Data, variable: str | None) -> tuple[xr.Dataset, str]:
    """As `find_variable`, where "events" stands for their times."""
    if isinstance(data, xr.Dataset) and variable == "events" and variable not in data:
        require_events(data)
        variable = EVENT_TIME
    whole, name = find_variable(data, variable)
    require_numbers(whole[name])
    return whole, name


def _histogram(view: View, by: str | None, target: Target, style: Style) -> Drawn:
    dim = member_dimension(view.array)
    view.finish((), inner=(dim,))
    every = view.array.values[np.isfinite(view.array.values)]
    borders = _borders(every)
    panels = Panels(view, target)
    colours: dict[str, str] = {}
    keys: dict[str, Any] = {}
    for ax, part in panels:
        facts = [fact for fact in ("node_type", "node_group") if fact in view.selected]
        members = xr.Dataset({fact: view.companion(fact, part).variable for fact in facts})
        values = part[view.name].values
        for label, where in populations(members, dim, by).items():
            own = values[np.broadcast_to(where.values, values.shape) & np.isfinite(values)]
            colour = colours.setdefault(label, scales.COLOURS[len(colours) % len(scales.COLOURS)])
            look = {"fill": True, "color": colour, "alpha": 0.5, **(style or {})}
            bars = ax.stairs(np.histogram(own, borders)[0], borders, **look)
            if own.size:
                ax.axvline(own.mean(), color=colour, linewidth=1.2, linestyle="--")
                label += f": {own.mean():.3g} ± {own.std():.2g}" * (panels.count == 1)
            keys[scales.literal(label)] = bars
        note_if_empty(ax, values)
        marks.mark_panel(ax, view.faults(part))
    panels.label(view.array, xr.DataArray(name=f"{dim}s"))
    panels.legend(list(keys.values()), list(keys), "mean ± sd" if panels.count == 1 else "mean")
    return panels.result()


def _borders(values: np.ndarray) -> np.ndarray:
    """Values such as rates lie on a ladder, and each bin must hold as many of its rungs."""
    distinct = np.unique(values)
    if distinct.size < 2:
        middle = distinct[0] if distinct.size else 0.0
        return middle + (abs(middle) or 1) * np.linspace(-0.5, 0.5, 22)
    reach, rung = np.ptp(distinct), np.diff(distinct).min()
    width = reach / np.clip(2 * values.size ** (1 / 3), 8, _MOST_BINS)
    width = rung * np.ceil(width / rung) if rung > 1e-6 * width else width
    margin = min(rung, width) / 2
    return distinct[0] - margin + width * np.arange(int((reach + margin) / width) + 2)
