"""Figure 3: synchrony against the input's noise."""

import xarray as xr
from matplotlib.figure import Figure

from motiflab import plot
from motiflab.studies import (
    RESONANT,
    Claim,
    Data,
    StudyFigure,
    around,
    below,
    contrast,
    draws,
    legend,
    letter,
    near,
    position,
    ratio,
)

from .common import (
    NOISE,
    T1,
    T2,
    best_noise,
    for_each_type,
    mark_published,
    read,
    sigma,
    t1_less_t2,
)

FLAT_OPTIMUM = (
    "The paper reads the optimum off a grid. The measured places of the best σ "
    "and γ fit the printed ones better if the two are exchanged."
)
UNEXPLAINED = (
    "Neither the printed formula nor the authors' program gives it. Scaling by the prominent "
    "peaks alone, with ddof 0, comes close (panel d), but no source says that it was used."
)
BEST_SIGMAS = [(0.07, 0.215), (0.12, 0.218)]
PANELS = {
    "rms_deviation": "x over mean |x|, as printed",
    "phase_coherence": "nodes 1 and 3",
    "sigma_authors": "x over all its peaks, as in the authors' program",
    "sigma_peaks": "x over its prominent peaks",
}


def gamma(data: Data) -> xr.DataArray:
    return draws(data["scalings"], "phase_coherence")


def by_peaks(data: Data) -> xr.DataArray:
    return draws(data["scalings"], "sigma_peaks")


def each_sigma(data: Data) -> xr.DataArray:
    names = xr.DataArray(["rms_deviation", "sigma_authors", "sigma_peaks"], dims="scaling")
    return xr.concat([draws(data["scalings"], name) for name in names.values], names)


def draw_synchrony(figure: Figure, data: Data) -> None:
    axes = figure.subplots(2, 2, sharex=True)
    ds = read(data, "scalings")
    for ax, metric in zip(axes.flat, PANELS, strict=True):
        plot.curve(ds, metric, x=NOISE, hue="motif", ax=ax)
        if metric == "phase_coherence":
            mark_published(ax, (0.12, 0.728), (0.188, 0.713))
        else:
            mark_published(ax, *BEST_SIGMAS)
            ax.set(ylabel="rms deviation σ", ylim=(0.15, 1.05))
    legend(axes[0, 0])
    letter(axes, PANELS.values())


FIGURE_3 = StudyFigure(
    3,
    "Synchrony against the input's noise",
    "λ₀ = −0.1, d = 0.1 and δ₂ = δ₃ = 0.01. Panels a and b follow the printed formulas. The "
    "authors' program divides x by the mean of all its local maxima, and takes the deviation with "
    "ddof 1 (c). Panel d (normalize=peak) is nearest to the printed values, and figures 5 "
    "to 7 use it.",
    ["scalings"],
    draw_synchrony,
    (8.5, 6),
    [
        Claim(
            "Synchrony is best at an intermediate noise.",
            "contrast of the minimum of σ over δ₁, in each scaling",
            RESONANT,
            lambda data: contrast(each_sigma(data), NOISE, "low"),
        ),
        *for_each_type(
            "σ* = {} by the printed formula.",
            "least σ, with x scaled by mean abs(x)",
            near,
            lambda data: sigma(data, "scalings").min(NOISE),
            (0.215, 0.218),
            reason=UNEXPLAINED,
        ),
        *for_each_type(
            "σ* = {} with the scaling of the authors' program.",
            "least σ (ddof 1), with x scaled by the mean of all its local maxima",
            near,
            lambda data: draws(data["scalings"], "sigma_authors").min(NOISE),
            (0.215, 0.218),
            reason=UNEXPLAINED,
            post_hoc=True,
            extra=True,
        ),
        *for_each_type(
            "σ is least at δ₁ = {}.",
            "δ₁*, with x scaled by its prominent peaks",
            around,
            lambda data: best_noise(by_peaks(data)),
            (0.07, 0.12),
            curve=lambda data: by_peaks(data),
            reason=FLAT_OPTIMUM,
        ),
        *for_each_type(
            "γ* = {}.",
            "greatest γ",
            near,
            lambda data: gamma(data).max(NOISE),
            (0.728, 0.713),
        ),
        *for_each_type(
            "γ is greatest at δ₁ = {}.",
            "δ₁*",
            around,
            lambda data: position(gamma(data), NOISE, "high"),
            (0.12, 0.188),
            curve=gamma,
            best="high",
            reason=FLAT_OPTIMUM,
        ),
        Claim(
            "T1 is more synchronous than T2 for δ₁ ≤ 0.1.",
            "σ with x scaled by its prominent peaks, T1 less T2",
            below(0),
            lambda data: t1_less_t2(by_peaks(data)).sel({NOISE: slice(0, 0.1)}),
        ),
        Claim(
            "For δ₁ > 0.13 both types have nearly the same γ.",
            "γ, T1 over T2",
            near(1),
            lambda data: ratio(gamma(data), "motif", T1, T2).sel({NOISE: slice(0.13, None)}),
        ),
    ],
)
