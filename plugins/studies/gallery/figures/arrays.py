"""Coupled double wells: array-enhanced and diversity-induced resonance."""

import xarray as xr
from matplotlib.figure import Figure

from motiflab import plot
from motiflab.studies import RESONANT, above, contrast, difference, draws, legend, near

from .common import APPROXIMATE, at_each, claim, dots, entry, finely, settings
from .theory.double_well import diverse_response

RESPONSE = "fourier_response"


def draw_array(figure: Figure, ds: xr.Dataset) -> None:
    ax = figure.subplots()
    plot.curve(ds, "snr", x="noise_D", hue="coupling_g", node=1, ax=ax)
    ax.set(title="", xlabel="noise intensity D", ylabel="SNR of one unit (dB)")
    legend(ax, "coupling g")


def gain_from_coupling(ds: xr.Dataset) -> xr.DataArray:
    best = draws(ds, "snr", node=1).max("noise_D")
    return difference(best, "coupling_g", ds.coupling_g.values[1:], 0)


def draw_diversity(figure: Figure, ds: xr.Dataset) -> None:
    ax, diversity = figure.subplots(), finely(ds.vars_diversity, count=120)
    slow = at_each(diverse_response, diversity, settings(ds, "stimulus")["amplitude"])
    ax.plot(diversity, slow, label="mean field, for a slow signal", **APPROXIMATE)
    dots(ax, ds.vars_diversity, ds, RESPONSE)
    ax.set(xlabel="diversity: standard deviation of the tilts", ylabel="response Q of the mean")
    ax.set_ylim(0)
    legend(ax)


def over_mean_field(ds: xr.Dataset) -> xr.DataArray:
    # From 0.76 on the mean has one state, and so no jump that could lag behind the signal.
    ds = ds.sel(vars_diversity=slice(0.76, None))
    amplitude = settings(ds, "stimulus")["amplitude"]
    return draws(ds, RESPONSE) / at_each(diverse_response, ds.vars_diversity, amplitude)


FIGURES = [
    entry(
        "array_enhanced_resonance",
        "Array-enhanced resonance",
        "One of nine double wells on a ring carries the signal better than it does alone.",
        draw_array,
        claim(
            "Coupling raises the best SNR of a unit.",
            "the best SNR less that without coupling, in dB",
            above(1),
            gain_from_coupling,
            post_hoc=True,
        ),
    ),
    entry(
        "diversity_resonance",
        "Diversity-induced resonance",
        "Without any noise, 500 coupled double wells follow a weak sine best if they differ.",
        draw_diversity,
        claim(
            "The response is largest at an intermediate diversity.",
            "contrast of the maximum of Q",
            RESONANT,
            lambda ds: contrast(draws(ds, RESPONSE), "vars_diversity", "high"),
        ),
        claim(
            "Where the mean has one stable state, the response is that of the mean field.",
            "Q over that of infinitely many units under an infinitely slow signal",
            near(1, 0.1),
            over_mean_field,
            published=1,
        ),
    ),
]
