"""Figure 5: three measures of synchrony."""

from typing import Literal

import xarray as xr
from matplotlib.figure import Figure

from motiflab import plot
from motiflab.studies import (
    GUIDE,
    RESONANT,
    Claim,
    Data,
    StudyFigure,
    around,
    below,
    contrast,
    draws,
    flatness,
    letter,
    position,
    ratio,
)

from .common import NOISE_2, read

COARSE_GRID = "The optimum lies near 0.6. A coarse grid could put it at 0.95."


def against_noise(data: Data, metric: str) -> xr.DataArray:
    return draws(data["measures"], metric)


def best_at_published(claim: str, metric: str, best: Literal["high", "low"]) -> Claim:
    return Claim(
        f"{claim} at δ₂ = 0.95.",
        "δ₂*",
        around(0.95),
        lambda data: position(against_noise(data, metric), NOISE_2, best),
        published=0.95,
        reason=COARSE_GRID,
        remark=lambda data: flatness(against_noise(data, metric), NOISE_2, best, 0.95),
    )


def draw_synchrony(figure: Figure, data: Data) -> None:
    left, right = figure.subplots(1, 2)
    ds, densities = read(data, "measures"), read(data, "phase_densities")
    labels = {
        "phase_difference": "|Δφ|, as printed",
        "phase_coherence": "R",
        "entropy_index": "ρ",
        "wrapped": "|Δφ|, wrapped",
    }
    for metric, label in labels.items():
        plot.curve(ds, metric, x=NOISE_2, ax=left, style={"label": label})
    for noise in densities[NOISE_2].values:
        left.axvline(noise, **GUIDE)
    left.set(ylabel="measure of synchrony", ylim=(0, None))
    plot.density(densities, "phase_density", hue=NOISE_2, ax=right)
    letter([left, right], ["δ₁ = 0.05", "at the dotted lines"], legends=(0, 1))


FIGURE_5 = StudyFigure(
    5,
    "Three measures of synchrony",
    "The paper subtracts two phases from 0 to 2π without wrapping the difference; so do "
    "figures 6 to 9. The wrapped |Δφ| is shown for comparison.",
    ["measures", "phase_densities"],
    draw_synchrony,
    (9, 3.6),
    [
        Claim(
            "Synchrony is best at an intermediate δ₂.",
            "contrast of the maximum of R",
            RESONANT,
            lambda data: contrast(against_noise(data, "phase_coherence"), NOISE_2, "high"),
        ),
        best_at_published("abs(Δφ) is least", "phase_difference", "low"),
        best_at_published("R is greatest", "phase_coherence", "high"),
        best_at_published("ρ has its extreme", "entropy_index", "high"),
        Claim(
            "A smaller ρ means more synchrony.",
            "correlation of ρ with R along δ₂",
            below(0),
            lambda data: xr.corr(
                against_noise(data, "entropy_index"),
                against_noise(data, "phase_coherence"),
                NOISE_2,
            ),
            reason="By the paper's own formula, a narrower distribution has less entropy and a "
            "larger ρ. Its curve is probably 1 − ρ.",
        ),
        Claim(
            "Δφ is most concentrated at δ₂ = 0.95.",
            "the density's height at δ₂ = 0.05 and 3, over that at 0.95",
            below(1),
            lambda data: ratio(
                draws(data["phase_densities"], "phase_density").max("phase"),
                NOISE_2,
                [0.05, 3],
                0.95,
            ),
        ),
    ],
)
