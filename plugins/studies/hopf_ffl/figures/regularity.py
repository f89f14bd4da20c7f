"""Figure 4: regularity against the input's noise."""

from matplotlib.figure import Figure

from motiflab import plot
from motiflab.studies import (
    GUIDE,
    RESONANT,
    Claim,
    Data,
    StudyFigure,
    above,
    around,
    below,
    contrast,
    draws,
    flatness,
    legend,
    letter,
    near,
    ratio,
)

from .common import NOISE, PEAK_FINDING, T1, T2, best_noise, cv, mark_published, read, t1_less_t2


def draw_regularity(figure: Figure, data: Data) -> None:
    axes = figure.subplots(1, 3)
    axes[2].sharey(axes[1])
    plot.curve(read(data, "regularity"), "cv", x=NOISE, hue="motif", node=3, ax=axes[0])
    periods = read(data, "periods")
    for noise in periods[NOISE].values:
        axes[0].axvline(noise, **GUIDE)
    mark_published(axes[0], (0.162, 0.116))
    legend(axes[0])
    plot.density(periods, "interval_density", hue=NOISE, col="motif", node=3, ax=axes[1:])
    letter(axes, ["regularity", "T1", "T2"], legends=(0, 2))


FIGURE_4 = StudyFigure(
    4,
    "Regularity against the input's noise",
    "The periods between the peaks of x₃. Panels b and c are taken at the dotted lines.",
    ["regularity", "periods"],
    draw_regularity,
    (10.5, 3.4),
    [
        Claim(
            "The output is most regular at an intermediate noise.",
            "contrast of the minimum of cv over δ₁",
            RESONANT,
            lambda data: contrast(cv(data, "regularity"), NOISE, "low"),
        ),
        Claim(
            "cv* = 0.116 for both types.",
            "least cv",
            near(0.116),
            lambda data: cv(data, "regularity").min(NOISE),
            published=0.116,
            reason=PEAK_FINDING,
        ),
        Claim(
            "cv is least at δ₁ = 0.162 for both types.",
            "δ₁*",
            around(0.162),
            lambda data: best_noise(cv(data, "regularity")),
            published=0.162,
            reason="The optimum moves to stronger noise with less smoothing.",
            remark=lambda data: flatness(cv(data, "regularity"), NOISE, "low", 0.162),
        ),
        Claim(
            "T2 is more regular at weak noise.",
            "cv, T1 less T2, at each δ₁ ≤ 0.02",
            above(0),
            lambda data: t1_less_t2(cv(data, "regularity")).sel({NOISE: slice(0, 0.02)}),
        ),
        Claim(
            "Past the optimum the two types are equally regular.",
            "cv, T1 over T2, at each δ₁ ≥ 0.16",
            near(1),
            lambda data: ratio(cv(data, "regularity"), "motif", T1, T2).sel(
                {NOISE: slice(0.16, None)}
            ),
        ),
        Claim(
            "The periods are most concentrated at δ₁ = 0.16.",
            "the density's height at δ₁ = 0.0023 and 1.35, over that at 0.16",
            below(1),
            lambda data: ratio(
                draws(data["periods"], "interval_density", node=3).max("interval"),
                NOISE,
                [0.0023, 1.35],
                0.16,
            ),
        ),
    ],
)
