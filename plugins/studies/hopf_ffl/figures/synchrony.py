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
    NORMALIZE,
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


def gamma(data: Data) -> xr.DataArray:
    return draws(data["synchrony"], "phase_coherence", **{NORMALIZE: "peak"})


def draw_synchrony(figure: Figure, data: Data) -> None:
    axes = figure.subplots(1, 3)
    ds = read(data, "synchrony")
    panels = [
        ("rms_deviation", "peak", [(0.07, 0.215), (0.12, 0.218)]),
        ("phase_coherence", "peak", [(0.12, 0.728), (0.188, 0.713)]),
        ("rms_deviation", "amplitude", [(0.07, 0.215), (0.12, 0.218)]),
    ]
    for ax, (metric, scaling, published) in zip(axes, panels, strict=True):
        plot.curve(ds.sel({NORMALIZE: scaling}), metric, x=NOISE, hue="motif", ax=ax)
        mark_published(ax, *published)
    legend(axes[0])
    letter(axes, ["x scaled by its peaks", "nodes 1 and 3", "x scaled by mean |x|, as printed"])


FIGURE_3 = StudyFigure(
    3,
    "Synchrony against the input's noise",
    "λ₀ = −0.1, d = 0.1 and δ₂ = δ₃ = 0.01. Panel a scales x as the authors' program does, "
    "and so do figures 5 to 7; panel c follows the printed formula.",
    ["synchrony"],
    draw_synchrony,
    (10.5, 3.4),
    [
        Claim(
            "Synchrony is best at an intermediate noise.",
            "contrast of the minimum of σ over δ₁",
            RESONANT,
            lambda data: contrast(draws(data["synchrony"], "rms_deviation"), NOISE, "low"),
        ),
        *for_each_type(
            "σ* = {} by the printed formula.",
            "least σ, with x scaled by mean abs(x)",
            near,
            lambda data: sigma(data, "synchrony", "amplitude").min(NOISE),
            (0.215, 0.218),
            reason="The authors' program scales x by its mean peak height, not by the printed mean "
            "of abs(x).",
        ),
        *for_each_type(
            "σ* = {} with the scaling of the authors' program.",
            "least σ, with x scaled by its mean peak height",
            near,
            lambda data: sigma(data, "synchrony").min(NOISE),
            (0.215, 0.218),
        ),
        *for_each_type(
            "σ is least at δ₁ = {}.",
            "δ₁*, with peak scaling",
            around,
            lambda data: best_noise(sigma(data, "synchrony")),
            (0.07, 0.12),
            curve=lambda data: sigma(data, "synchrony"),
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
            "σ with peak scaling, T1 less T2",
            below(0),
            lambda data: t1_less_t2(sigma(data, "synchrony")).sel({NOISE: slice(0, 0.1)}),
        ),
        Claim(
            "For δ₁ > 0.13 both types have nearly the same γ.",
            "γ, T1 over T2",
            near(1),
            lambda data: ratio(gamma(data), "motif", T1, T2).sel({NOISE: slice(0.13, None)}),
        ),
    ],
)
