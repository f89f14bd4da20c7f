"""Figure 6: the best SNR against coupling."""

import xarray as xr
from matplotlib.figure import Figure

from motiflab import optimum, plot
from motiflab.studies import (
    GUIDE,
    Claim,
    Data,
    StudyFigure,
    above,
    below,
    difference,
    letter,
    outer_labels,
)

from ..._loops import by_type
from .common import WEAKER_SYNAPSES, best_snr, loops, read


def t1_less_t2(data: Data, couplings: slice, experiment: str = "coupling") -> xr.DataArray:
    return difference(best_snr(data, experiment), "motif", *loops(1, 2)).sel(coupling_g=couplings)


def t1_dip(data: Data, experiment: str = "coupling") -> xr.DataArray:
    best = best_snr(data, experiment).sel(motif="ffl_t1")
    weaker, stronger = (
        best.sel(coupling_g=side).max("coupling_g") for side in (slice(0, 0.4), slice(0.6, None))
    )
    return weaker.clip(max=stronger) - best.sel(coupling_g=0.5)


def draw_coupling(figure: Figure, data: Data) -> None:
    axes = figure.subplots(1, 2, sharey=True)
    for ax, experiment in zip(axes, ("coupling", "spike_coupling"), strict=True):
        best = optimum(by_type(read(data, experiment)), "snr", over="noise_D", node=3)
        plot.curve(best, "snr", x="coupling_g", hue="motif", ax=ax)
        ax.axvline(0.5, **GUIDE)
        ax.set_ylabel("maximal SNR")
    outer_labels(axes)
    letter(axes, ["of the voltage", "of the spike train"])


FIGURE_6 = StudyFigure(
    6,
    "The best SNR against coupling",
    "The top of the output's resonance curve at each coupling. The dotted line is where "
    "the paper finds T1's dip.",
    ["coupling", "spike_coupling"],
    draw_coupling,
    (8.5, 3.4),
    [
        Claim(
            "T1 is better than T2 for g ≤ 0.25.",
            "maximal SNR, T1 less T2",
            above(0),
            lambda data: t1_less_t2(data, slice(0, 0.25)),
        ),
        Claim(
            "T2 is better for g > 0.4.",
            "maximal SNR, T1 less T2",
            below(0),
            lambda data: t1_less_t2(data, slice(0.401, None)),
            reason="By the voltage's SNR, T2 is never ahead. By the spike train's it is, above g = "
            "0.6: see panel b.",
        ),
        Claim(
            "T1 has a dip near g = 0.5.",
            "the lower of its best values for g ≤ 0.4 and g ≥ 0.6, less its value at 0.5",
            above(0),
            t1_dip,
            reason=WEAKER_SYNAPSES,
        ),
        Claim(
            "By the spike train's SNR, T2 is better for g > 0.4.",
            "maximal SNR, T1 less T2",
            below(0),
            lambda data: t1_less_t2(data, slice(0.401, None), "spike_coupling"),
            post_hoc=True,
            reason=WEAKER_SYNAPSES,
        ),
        Claim(
            "By the spike train's SNR, T1 has a dip near g = 0.5.",
            "the lower of its best values for g ≤ 0.4 and g ≥ 0.6, less its value at 0.5",
            above(0),
            lambda data: t1_dip(data, "spike_coupling"),
            post_hoc=True,
            reason=WEAKER_SYNAPSES,
        ),
    ],
)
