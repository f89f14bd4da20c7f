"""Figure 2: the two cell types."""

from itertools import product

import xarray as xr
from matplotlib.figure import Figure

from motiflab import plot
from motiflab.studies import Claim, Data, StudyFigure, above, below, letter

from .common import read


def intervals(data: Data, current: float) -> xr.DataArray:
    spikes = data["current_steps"].event_time.sel(stimulus_amplitude=current)
    return spikes.isel(trial=0, node=0).diff("event")


def settled_cv(data: Data) -> xr.DataArray:
    settled = intervals(data, 5).isel(event=slice(1, None))
    return settled.std("event") / settled.mean("event")


def draw_current_steps(figure: Figure, data: Data) -> None:
    axes = figure.subplots(2, 2, sharex="col", sharey=True)
    ds = read(data, "current_steps")
    plot.traces(ds, "v", row="motif_types", col="stimulus_amplitude", ax=axes)
    for ax in axes.flat:
        ax.axvspan(50, 550, color="0.94", zorder=0)
    axes[0, 1].set_xlim(40, 130)
    cells = product(["regular spiking", "fast spiking"], ds.stimulus_amplitude.values)
    letter(axes, (f"{cell}, I = {current:g}" for cell, current in cells))


FIGURE_2 = StudyFigure(
    2,
    "Two cell types under a current",
    "One neuron without noise or bias. The current I flows during the shaded span; its "
    "values are not the paper's, whose text gives none. The right column shows the onset: "
    "the regular-spiking cell bursts and adapts, and the fast-spiking one keeps its rate.",
    ["current_steps"],
    draw_current_steps,
    (9, 4.2),
    [
        Claim(
            "Both cell types fire regularly under a weak suprathreshold current.",
            "cv of the intervals after the first, at I = 5",
            below(0.05),
            settled_cv,
        ),
        Claim(
            "Both fire bursts under a strong current.",
            "longest interval over the shortest, at I = 30; a burst ends in a pause",
            above(2),
            lambda data: intervals(data, 30).max("event") / intervals(data, 30).min("event"),
            reason="The regular-spiking cell starts with a burst, but the fast-spiking one fires "
            "tonically. The paper gives no current, and may call any rapid firing a burst.",
            post_hoc=True,
        ),
    ],
)
