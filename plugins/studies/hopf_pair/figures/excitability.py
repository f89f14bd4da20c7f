"""Figure 7: the distance from the Hopf point."""

import xarray as xr
from matplotlib.figure import Figure

from motiflab import optimum, plot
from motiflab.studies import Claim, Data, StudyFigure, above, below, letter, near, position, slope

from .common import NOISE_2, banded, best_noises, lag, least, read

ONE_SLOPE = (
    "The sum falls along one line, of slope about −0.5. The paper's two slopes may come from the "
    "steps of its grid of noises."
)


def by_distance(quantity: xr.DataArray) -> xr.DataArray:
    """The change at each step of λ₀ toward 0."""
    return quantity.sortby("model_lambda0").diff("model_lambda0")


def total_best_noise(data: Data) -> xr.DataArray:
    first, second = best_noises(lag(data, "excitability"))
    return first + second


def draw_excitability(figure: Figure, data: Data) -> None:
    axes = figure.subplots(1, 3)
    ds = read(data, "three_distances")
    plot.curve(ds, "phase_difference", x=NOISE_2, hue="model_lambda0", ax=axes[0])
    best = optimum(ds, "phase_difference", over=NOISE_2)
    axes[0].plot(best[NOISE_2], best.phase_difference, "o", color="black", fillstyle="none", ms=9)
    plot.curve(banded(least(lag(data, "excitability")), "least |Δφ|"), "value", ax=axes[1])
    plot.curve(banded(total_best_noise(data), "δ₁* + δ₂*"), "value", ax=axes[2])
    for ax in axes[1:]:
        ax.set_xscale("linear")
    letter(axes, ["δ₁ = 0.1", "the optimum over both noises", "the noise that it takes"])


FIGURE_7 = StudyFigure(
    7,
    "The distance from the Hopf point",
    "The rings in panel a mark the minima. The optimum is poorest near λ₀ = −0.4, and "
    "improves on both sides.",
    ["three_distances", "excitability"],
    draw_excitability,
    (10.5, 3.4),
    [
        Claim(
            "At δ₁ = 0.1 the optimum gets better toward λ₀ = 0.",
            "change of the least abs(Δφ) from λ₀ = −1 to −0.5 and on to −0.03",
            below(0),
            lambda data: by_distance(lag(data, "three_distances").min(NOISE_2)),
            reason="It is much the best at −0.03, but slightly better at −1 than at −0.5. The "
            "paper calls the curve flat there.",
        ),
        Claim(
            "At δ₁ = 0.1 it needs less noise toward λ₀ = 0.",
            "change of δ₂* from λ₀ = −1 to −0.5 and on to −0.03",
            below(0),
            lambda data: by_distance(position(lag(data, "three_distances"), NOISE_2, "low")),
        ),
        Claim(
            "For δ₂ > 1.5 the order reverses.",
            "change of abs(Δφ), averaged over δ₂ > 1.5, at each step toward λ₀ = 0",
            above(0),
            lambda data: by_distance(
                lag(data, "three_distances").sel({NOISE_2: slice(1.5, None)}).mean(NOISE_2)
            ),
        ),
        Claim(
            "The optimum over both noises gets better toward λ₀ = 0.",
            "slope of the least abs(Δφ) against λ₀",
            below(0),
            lambda data: slope(least(lag(data, "excitability")), "model_lambda0"),
        ),
        Claim(
            "It needs less noise toward λ₀ = 0.",
            "slope of δ₁* + δ₂* against λ₀",
            below(0),
            lambda data: slope(total_best_noise(data), "model_lambda0"),
        ),
        Claim(
            "For λ₀ ≤ −0.3, δ₁* + δ₂* has a slope of −0.332.",
            "slope of δ₁* + δ₂* against λ₀",
            near(-0.332),
            lambda data: slope(
                total_best_noise(data).sel(model_lambda0=slice(-1, -0.3)), "model_lambda0"
            ),
            published=-0.332,
            reason=ONE_SLOPE,
        ),
        Claim(
            "For λ₀ ≥ −0.5 its slope is −1.84.",
            "slope of δ₁* + δ₂* against λ₀",
            near(-1.84),
            lambda data: slope(
                total_best_noise(data).sel(model_lambda0=slice(-0.5, 0)), "model_lambda0"
            ),
            published=-1.84,
            reason=ONE_SLOPE,
        ),
    ],
)
