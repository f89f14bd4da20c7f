"""Figures 3 and 4: noise-induced oscillations."""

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
    difference,
    draws,
    legend,
    letter,
    outer_labels,
    position,
)

from .common import NOISE_2, read


def sharpness(data: Data, experiment: str = "single_oscillator") -> xr.DataArray:
    return draws(data[experiment], "peak_sharpness", node=1)


def draw_traces(figure: Figure, data: Data) -> None:
    axes = figure.subplots(2, 2, sharex=True)
    runs = read(data, "traces")
    plot.traces(read(data, "rest"), "x", hue="node", ax=axes[0, 0])
    for ax, noise in zip(axes.flat[1:], runs[NOISE_2].values, strict=True):
        plot.traces(runs.sel({NOISE_2: noise}), "x", hue="node", ax=ax)
    outer_labels(axes)
    noisy = [f"δ₁ = 0.01, δ₂ = {noise:g}" for noise in runs[NOISE_2].values]
    letter(axes, ["δ₁ = δ₂ = 0", *noisy])


def draw_sharpness(figure: Figure, data: Data) -> None:
    axes = figure.subplots(1, 2)
    for ax, experiment in zip(axes, ("single_oscillator", "pooled_spectrum"), strict=True):
        plot.curve(read(data, experiment), "peak_sharpness", x="noise_D", ax=ax)
        ax.axvline(0.9, label="published peak", **GUIDE)
        ax.set_ylabel("peak sharpness β")
    legend(axes[0])
    letter(axes, ["the mean of each run's β", "β of the mean spectrum"])


FIGURE_3 = StudyFigure(
    3,
    "Noise-induced oscillations",
    "One run at each noise, with λ₀ = −0.5, d₁ = 0.3 and d₂ = 0.01, as in figures 5 and 6.",
    ["rest", "traces", "trace_synchrony"],
    draw_traces,
    (9.5, 4.8),
    [
        Claim(
            "δ₂ = 0.05 gives more synchrony than 0.01 or 3.",
            "R at δ₂ = 0.01 and 3, less that at 0.05",
            below(0),
            lambda data: difference(
                draws(data["trace_synchrony"], "phase_coherence"), NOISE_2, [0.01, 3], 0.05
            ),
        ),
    ],
)

FIGURE_4 = StudyFigure(
    4,
    "One oscillator's spectral peak",
    "At λ₀ = −0.5. Panel a follows the paper's text; panel b is not in the paper, "
    "and ends where the peak is too broad to have a width.",
    ["single_oscillator", "pooled_spectrum"],
    draw_sharpness,
    (8.5, 3.4),
    [
        Claim(
            "One oscillator's β has a peak.",
            "contrast of the maximum over δ",
            RESONANT,
            lambda data: contrast(sharpness(data), "noise_D", "high"),
        ),
        Claim(
            "The peak is at δ = 0.9.",
            "δ*",
            around(0.9),
            lambda data: position(sharpness(data), "noise_D", "high"),
            published=0.9,
            reason="One run's spectrum is jagged, so its β measures the tallest single bin rather "
            "than the peak. The paper does not say how it smooths the spectrum; see panel b.",
        ),
        Claim(
            "With the spectra averaged first, the peak is at δ = 0.9.",
            "δ*",
            around(0.9),
            lambda data: position(sharpness(data, "pooled_spectrum"), "noise_D", "high"),
            published=0.9,
            reason="The top is flat.",
            post_hoc=True,
            extra=True,
        ),
    ],
)
