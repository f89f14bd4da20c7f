"""Figures 2 to 4: from the ring to the random network."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from motiflab import plot
from motiflab.studies import (
    GUIDE,
    Claim,
    Data,
    StudyFigure,
    above,
    around,
    below,
    difference,
    draws,
    legend,
    letter,
    ratio,
    with_band,
    with_range,
)

from .common import NOTATION, best, labelled, optimal_noise

CORRELATED = [2, 4, 6]
FLAT_TOP = "The resonance curves have flat tops, and 8 graphs do not place them closely enough."
TRANSITION = 0.1


def gain_past_transition(data: Data, exponent: float) -> xr.DataArray:
    return difference(best(data, "rewiring", exponent), "motif_p", 1, 0.1)


def gain_by_correlation(data: Data, *exponents: float) -> xr.DataArray:
    on_the_ring = best(data, "rewiring", *exponents).sel(motif_p=0)
    return difference(on_the_ring, "noise_length", CORRELATED, 0)


def noise_shift_by_correlation(data: Data, p: float | list[float]) -> xr.DataArray:
    optimal = optimal_noise(data, "rewiring", -1.25, -0.75).sel(motif_p=p)
    return ratio(optimal, "noise_length", CORRELATED, 0)


def relative_to_ring(data: Data, metric: str) -> xr.DataArray:
    values = draws(data["topology"], metric)
    return values / values.sel(motif_p=0, drop=True)


def share_of_fall(data: Data, metric: str) -> xr.DataArray:
    fall = 1 - relative_to_ring(data, metric)
    return ratio(fall, "motif_p", 0.1, 1)


def against_rewiring(figure: Figure, ds: xr.Dataset, columns: int) -> np.ndarray:
    """A panel for each coupling."""
    count = ds.sizes["coupling_g"]
    axes = np.array(
        [figure.add_subplot(-(-count // columns), columns, i + 1) for i in range(count)]
    )
    for ax, exponent in zip(axes, ds.coupling_g.values, strict=True):
        plot.curve(ds, "value", x="motif_p", hue="noise_length", coupling_g=exponent, ax=ax)
        ax.axvline(TRANSITION, **GUIDE)
    letter(axes, (f"log₁₀ g = −{-exponent:g}" for exponent in ds.coupling_g.values), legends=())
    return axes


def draw_best_coherence(figure: Figure, data: Data) -> None:
    ds = labelled(with_band(best(data, "rewiring"), "maximal coherence Sₘ"))
    axes = against_rewiring(figure, ds, 3)
    keys = axes[0].get_legend_handles_labels()
    figure.legend(*keys, title=NOTATION["noise_length"], loc="center", bbox_to_anchor=(0.85, 0.27))


def draw_topology(figure: Figure, data: Data) -> None:
    ax = figure.subplots()
    for metric, label in (("clustering", "clustering C"), ("path_length", "path length L")):
        ds = labelled(with_band(relative_to_ring(data, metric), "relative to the ring"))
        plot.curve(ds, "value", x="motif_p", ax=ax, style={"label": label})
    ax.axvline(TRANSITION, **GUIDE)
    ax.set(title="", ylim=(0, 1.05))


def draw_best_noise(figure: Figure, data: Data) -> None:
    ds = labelled(with_range(optimal_noise(data, "rewiring", -1.25, -0.75), "optimal noise D"))
    axes = against_rewiring(figure, ds, 2)
    for ax in axes:
        ax.set_ylim(bottom=0)
    legend(axes[1], NOTATION["noise_length"], loc="upper left")


FIGURE_2 = StudyFigure(
    2,
    "The best coherence against rewiring",
    "The top of each resonance curve, averaged over graphs first. The dotted line is the "
    "paper's transition at p = 0.1. Each panel has its own scale.",
    ["rewiring"],
    draw_best_coherence,
    (10, 5.8),
    [
        Claim(
            "At the weakest coupling, correlation helps a little.",
            "S_m, ℓ > 0 less ℓ = 0, at p = 0 and log₁₀ g = −2.5",
            above(0),
            lambda data: gain_by_correlation(data, -2.5),
        ),
        Claim(
            "At the other four couplings it harms.",
            "S_m, ℓ > 0 less ℓ = 0, at p = 0",
            below(0),
            lambda data: gain_by_correlation(data, -2.25, -1.75, -1.25, -0.75),
            reason="At the strongest coupling, ℓ = 2 and ℓ = 0 are equal within the error.",
        ),
        Claim(
            "At log₁₀ g = −2.25, S_m rises past p ≈ 0.1.",
            "S_m, p = 1 less p = 0.1",
            above(0),
            lambda data: gain_past_transition(data, -2.25),
        ),
        Claim(
            "At log₁₀ g = −1.75 and −1.25, a few long-range edges already raise S_m.",
            "S_m, p = 0.1 less p = 0",
            above(0),
            lambda data: difference(best(data, "rewiring", -1.75, -1.25), "motif_p", 0.1, 0),
        ),
        Claim(
            "At log₁₀ g = −1.25 and ℓ > 0, S_m has a maximum near p = 0.1.",
            "S_m at p = 0 and at p = 1, less that at p = 0.1",
            below(0),
            lambda data: difference(
                best(data, "rewiring", -1.25).sel(noise_length=CORRELATED), "motif_p", [0, 1], 0.1
            ),
            reason="It is clear for ℓ = 4 and 6. For ℓ = 2 the curve only levels off.",
        ),
        Claim(
            "At log₁₀ g = −0.75, S_m falls past p ≈ 0.1.",
            "S_m, p = 1 less p = 0.1",
            below(0),
            lambda data: gain_past_transition(data, -0.75),
            reason="It is clear for ℓ > 0. With uncorrelated noise the fall is within the error.",
        ),
    ],
)

FIGURE_3 = StudyFigure(
    3,
    "The small world",
    "Clustering and path length of 101 nodes with 6 neighbours each, averaged over graphs.",
    ["topology"],
    draw_topology,
    (5.5, 3.6),
    [
        Claim(
            "The path length falls first: mostly before p = 0.1.",
            "share of its whole fall that is over at p = 0.1",
            above(0.5),
            lambda data: share_of_fall(data, "path_length"),
        ),
        Claim(
            "The clustering falls mostly after p = 0.1.",
            "share of its whole fall that is over at p = 0.1",
            below(0.5),
            lambda data: share_of_fall(data, "clustering"),
        ),
    ],
)

FIGURE_4 = StudyFigure(
    4,
    "The best noise against rewiring",
    "Where each resonance curve peaks: the vertex of a parabola through its three best points.",
    ["rewiring"],
    draw_best_noise,
    (8.5, 3.5),
    [
        Claim(
            "Correlated noise lowers D_opt until p ≈ 0.1.",
            "D_opt, ℓ > 0 over ℓ = 0, at p = 0 and 0.1",
            below(1),
            lambda data: noise_shift_by_correlation(data, [0, 0.1]),
        ),
        Claim(
            "At p = 1, D_opt has returned to its value for uncorrelated noise.",
            "D_opt, ℓ > 0 over ℓ = 0",
            around(1),
            lambda data: noise_shift_by_correlation(data, 1),
            reason=FLAT_TOP,
        ),
        Claim(
            "With uncorrelated noise and log₁₀ g = −1.25, D_opt hardly changes with p.",
            "D_opt at p = 0.1 and 1 over that at p = 0",
            around(1),
            lambda data: ratio(
                optimal_noise(data, "rewiring", -1.25).sel(noise_length=0), "motif_p", [0.1, 1], 0
            ),
            reason=FLAT_TOP,
        ),
    ],
)
