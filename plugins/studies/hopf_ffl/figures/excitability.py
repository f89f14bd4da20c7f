"""Figure 7: the distance from the Hopf point."""

from functools import partial
from itertools import product

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from motiflab import plot
from motiflab.studies import (
    COLOURS,
    GUIDE,
    Claim,
    Data,
    StudyFigure,
    above,
    around,
    below,
    letter,
    near,
    ratio,
    slope,
)

from .common import (
    BEST_NOISE,
    NOISE,
    banded,
    best_noise,
    cv,
    for_each_type,
    sigma,
    t1_less_t2,
)

EXCITABLE = slice(-1, -0.08)
"""The range of λ₀ for which the paper states its constants."""
AS_IF_FIXED = (
    "σ falls steadily toward the Hopf point, and so does its best noise. The printed δ₁* are "
    "exactly those of figure 3, as if λ₀ had stayed at −0.1."
)


def noise_average(quantity: xr.DataArray, top: float = 0.5) -> xr.DataArray:
    """The mean over δ₁ from 0.001 to `top`, evenly in log δ₁."""
    in_logs = quantity.assign_coords({NOISE: np.log10(quantity[NOISE])})
    return in_logs.interp({NOISE: np.linspace(-3, np.log10(top), 20)}).mean(NOISE, skipna=False)


def euler(quantity: xr.DataArray) -> xr.DataArray:
    return quantity.sel(sim_method="euler")


def mean_sigma(data: Data, top: float = 0.5) -> xr.DataArray:
    return noise_average(euler(sigma(data, "excitability")), top).sel(model_lambda0=EXCITABLE)


def mean_cv(data: Data) -> xr.DataArray:
    return noise_average(cv(data, "excitability"))


def relative_range(quantity: xr.DataArray, dim: str) -> xr.DataArray:
    return (quantity.max(dim) - quantity.min(dim)) / quantity.mean(dim)


def draw_excitability(figure: Figure, data: Data) -> None:
    axes = figure.subplots(2, 3)
    spread, irregularity = sigma(data, "excitability"), cv(data, "excitability")
    near_the_point = {"model_lambda0": slice(-0.1, 0)}
    panels = [
        ("mean synchrony", "⟨σ⟩", noise_average(spread)),
        ("mean regularity", "⟨cv⟩", noise_average(irregularity)),
        ("the noise for σ*", BEST_NOISE, best_noise(spread)),
        ("the noise for cv*", BEST_NOISE, best_noise(irregularity)),
        ("⟨σ⟩ near the Hopf point", "⟨σ⟩", noise_average(spread).sel(near_the_point)),
        ("⟨cv⟩ near the Hopf point", "⟨cv⟩", noise_average(irregularity).sel(near_the_point)),
    ]
    ordered = [*axes[:, :2].flat, *axes[:, 2]]
    for ax, (_, name, quantity) in zip(ordered, panels, strict=True):
        ds = banded(quantity, name)
        for method, (motif, colour) in product(
            ("euler", "heun"), zip(ds.motif.values, COLOURS[:2], strict=True)
        ):
            dashed = {"linestyle": "--", "marker": ""} if method == "heun" else {"marker": "o"}
            style = {"color": colour, "label": f"{motif}, {method.title()}", **dashed}
            plot.curve(ds, "value", motif=motif, sim_method=method, ax=ax, style=style)
        ax.set_xscale("linear")
    for ax, published in ((axes[0, 0], (0.308, 0.372)), (axes[1, 0], (0.07, 0.12))):
        for motif, value, colour in zip(("T1", "T2"), published, COLOURS[:2], strict=True):
            ax.axhline(value, color=colour, linestyle="-.", lw=0.8, label=f"{motif}, published")
    for ax in axes[:, 2]:
        ax.axvline(-0.02, **GUIDE)
    letter(ordered, [title for title, _, _ in panels], legends=())
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=6)


FIGURE_7 = StudyFigure(
    7,
    "The distance from the Hopf point",
    "Means over δ₁ from 0.001 to 0.5, evenly in its logarithm. Solid lines use the paper's "
    "Euler scheme, whose step moves the Hopf point to λ₀ ≈ −0.02 (dotted); dashed lines "
    "use Heun's, which leaves it at 0.",
    ["excitability"],
    draw_excitability,
    (10.5, 6),
    [
        Claim(
            "⟨σ⟩ does not depend on λ₀.",
            "range of ⟨σ⟩ over its mean, for λ₀ from −1 to −0.1",
            below(0.1),
            lambda data: relative_range(mean_sigma(data), "model_lambda0"),
            reason=AS_IF_FIXED,
        ),
        *for_each_type(
            "⟨σ⟩ ≈ {}.",
            "σ averaged over δ₁ ≤ 0.5, at each λ₀ from −1 to −0.1",
            near,
            mean_sigma,
            (0.308, 0.372),
            reason=AS_IF_FIXED,
        ),
        *for_each_type(
            "⟨σ⟩ ≈ {}, with the preprint's range of noise.",
            "σ averaged over δ₁ ≤ 5, at each λ₀ from −1 to −0.1",
            near,
            partial(mean_sigma, top=5),
            (0.308, 0.372),
            reason=AS_IF_FIXED,
            extra=True,
        ),
        *for_each_type(
            "the δ₁* of σ stays at {}.",
            "δ₁*, at each λ₀ from −1 to −0.1",
            around,
            lambda data: best_noise(euler(sigma(data, "excitability"))).sel(
                model_lambda0=EXCITABLE
            ),
            (0.07, 0.12),
            reason=AS_IF_FIXED,
        ),
        Claim(
            "⟨σ⟩ is lower for T1.",
            "⟨σ⟩, T1 less T2, at each λ₀ from −1 to −0.1",
            below(0),
            lambda data: t1_less_t2(mean_sigma(data)),
        ),
        Claim(
            "⟨cv⟩ falls toward λ₀ = 0.",
            "slope of ⟨cv⟩ against λ₀",
            below(0),
            lambda data: slope(euler(mean_cv(data)), "model_lambda0"),
        ),
        Claim(
            "The δ₁* of cv falls toward λ₀ = 0.",
            "slope of δ₁* against λ₀",
            below(0),
            lambda data: slope(best_noise(euler(cv(data, "excitability"))), "model_lambda0"),
        ),
        Claim(
            "⟨cv⟩ is slightly lower for T2.",
            "⟨cv⟩, T1 less T2, averaged over λ₀",
            above(0),
            lambda data: t1_less_t2(euler(mean_cv(data))).mean("model_lambda0"),
        ),
        Claim(
            "Beyond the paper: ⟨cv⟩ also falls under a second-order scheme.",
            "slope of ⟨cv⟩ against λ₀, by Heun's scheme",
            below(0),
            lambda data: slope(mean_cv(data).sel(sim_method="heun"), "model_lambda0"),
            published="not in the paper",
            extra=True,
        ),
        Claim(
            "Beyond the paper: the right end of the curve does not depend on the scheme.",
            "⟨cv⟩ at λ₀ = −0.001, Heun over Euler",
            near(1),
            lambda data: ratio(
                mean_cv(data).sel(model_lambda0=-0.001), "sim_method", "heun", "euler"
            ),
            published="not in the paper",
            reason="Euler's step moves the Hopf point to about −0.02, so its last points oscillate "
            "without noise.",
            extra=True,
        ),
    ],
)
