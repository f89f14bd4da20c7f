"""Figures 5 and 6: noise and coupling together."""

from itertools import product

import xarray as xr
from matplotlib.figure import Figure

from motiflab import plot
from motiflab.studies import (
    RESONANT,
    Claim,
    Data,
    StudyFigure,
    above,
    around,
    below,
    contrast,
    legend,
    letter,
    near,
    position,
    slope,
)

from .common import (
    BEST_NOISE,
    NOISE,
    PEAK_FINDING,
    banded,
    best_noise,
    cv,
    mark_published,
    read,
    sigma,
    t1_less_t2,
)


def corner(quantity: xr.DataArray) -> xr.DataArray:
    """The mean over weak noise and strong coupling."""
    region = quantity.sel({NOISE: slice(0, 0.02), "coupling_g": slice(0.02, None)})
    return region.mean([NOISE, "coupling_g"])


def draw_noise_and_coupling(figure: Figure, data: Data) -> None:
    axes = figure.subplots(2, 2, sharex=True, sharey=True)
    ds = read(data, "coupling").sel(node=3)
    for column, metric in zip(axes.T, ("rms_deviation", "cv"), strict=True):
        plot.contour(ds, metric, x="coupling_g", y=NOISE, row="motif", ax=column)
    letter(axes, (f"{motif}, {name}" for motif, name in product(("T1", "T2"), ("σ", "cv"))))


def draw_optima(figure: Figure, data: Data) -> None:
    axes = figure.subplots(2, 2, sharex=True)
    for (top, bottom), name, values in zip(
        axes.T, ("σ*", "cv*"), (sigma(data, "coupling"), cv(data, "coupling")), strict=True
    ):
        plot.curve(banded(values.min(NOISE), name), "value", x="coupling_g", hue="motif", ax=top)
        noises = banded(best_noise(values), BEST_NOISE)
        plot.curve(noises, "value", x="coupling_g", hue="motif", ax=bottom)
        top.set_xlabel("")
    mark_published(axes[0, 1], (0.05, 0.108))
    legend(axes[0, 1])
    titles = ["best synchrony", "best regularity", "the noise for σ*", "the noise for cv*"]
    letter(axes, titles, legends=(1,))


FIGURE_5 = StudyFigure(
    5,
    "Noise and coupling together",
    "Darker is more synchronous (left) or more regular (right).",
    ["coupling"],
    draw_noise_and_coupling,
    (9, 6.5),
    [
        Claim(
            "At weak noise and strong coupling T1 is more synchronous.",
            "σ, T1 less T2, averaged over δ₁ ≤ 0.02 and d ≥ 0.02",
            below(0),
            lambda data: corner(t1_less_t2(sigma(data, "coupling"))),
        ),
        Claim(
            "There T2 is more regular.",
            "cv, T1 less T2, averaged over δ₁ ≤ 0.02 and d ≥ 0.02",
            above(0),
            lambda data: corner(t1_less_t2(cv(data, "coupling"))),
        ),
    ],
)

FIGURE_6 = StudyFigure(
    6,
    "The optima against coupling",
    "The least σ and cv over δ₁ in figure 5, and where they lie. Below d ≈ 0.005, cv "
    "hardly depends on δ₁, so its optimum has no clear place.",
    ["coupling"],
    draw_optima,
    (8, 5.8),
    [
        Claim(
            "σ* falls with d.",
            "slope of σ* per decade of d",
            below(0),
            lambda data: slope(sigma(data, "coupling").min(NOISE), "coupling_g", per_decade=True),
        ),
        Claim(
            "The δ₁* of σ falls with d.",
            "slope of δ₁* per decade of d",
            below(0),
            lambda data: slope(best_noise(sigma(data, "coupling")), "coupling_g", per_decade=True),
        ),
        Claim(
            "The δ₁* of cv falls with d.",
            "slope of δ₁* per decade of d",
            below(0),
            lambda data: slope(best_noise(cv(data, "coupling")), "coupling_g", per_decade=True),
            reason="It falls above d ≈ 0.005. Below that, cv hardly depends on δ₁ and the optimum "
            "has no clear place.",
        ),
        Claim(
            "An intermediate coupling gives the most regular output.",
            "contrast of the minimum of cv* over d",
            RESONANT,
            lambda data: contrast(cv(data, "coupling").min(NOISE), "coupling_g", "low"),
        ),
        Claim(
            "cv* is least at d = 0.05.",
            "the d of the least cv*",
            around(0.05),
            lambda data: position(cv(data, "coupling").min(NOISE), "coupling_g", "low"),
            published=0.05,
        ),
        Claim(
            "The least cv* is 0.108.",
            "least cv over δ₁ and d",
            near(0.108),
            lambda data: cv(data, "coupling").min([NOISE, "coupling_g"]),
            published=0.108,
            reason=PEAK_FINDING,
        ),
    ],
)
