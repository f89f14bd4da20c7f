"""Figures 6, 8 and S1: synchrony over both noises."""

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from motiflab import optimum, plot
from motiflab.studies import Claim, Data, StudyFigure, above, around, below, between, letter

from .common import (
    MAPS,
    NOISE_1,
    NOISE_2,
    best_noises,
    best_ratio,
    cases,
    couplings_of,
    gain_over_equal_noise,
    lag,
    least,
    read,
)

OTHER_MAPS = tuple(MAPS)[1:]


def second_minimum(data: Data) -> xr.DataArray:
    lags = lag(data, "map_1_receives")
    first, second = lags[NOISE_1], lags[NOISE_2]
    return least(lags, first == second) - least(lags, first > 10 * second)


def second_minimum_noise(data: Data) -> xr.DataArray:
    lags = lag(data, "map_1_receives")
    return best_noises(lags.where(lags[NOISE_1] > 10 * lags[NOISE_2]))[0]


def toward_the_source(data: Data) -> xr.DataArray:
    def source_over_receiver(name: str) -> xr.DataArray:
        d1, d2 = MAPS[name]
        return best_ratio(lag(data, name)) ** (1 if d1 < d2 else -1)

    return cases(list(MAPS), source_over_receiver)


def lag_scale(data: Data) -> dict[str, float]:
    """One colour scale for all the maps."""
    maps = [data[name].phase_difference for name in MAPS]
    return {"vmin": min(float(m.min()) for m in maps), "vmax": max(float(m.max()) for m in maps)}


def mark_best(ax: Axes, ds: xr.Dataset, metric: str) -> None:
    best = optimum(ds, metric, over=[NOISE_1, NOISE_2])
    ax.plot(best[NOISE_1], best[NOISE_2], "o", color="white", markeredgecolor="black")
    ax.plot(ds[NOISE_1], ds[NOISE_1], color="white", linestyle=":", linewidth=1)


def draw_both_noises(figure: Figure, data: Data) -> None:
    axes = figure.subplots(1, 2)
    ds = read(data, "map_1_receives")
    for ax, metric in zip(axes, ("phase_difference", "phase_coherence"), strict=True):
        plot.heatmap(ds, metric, x=NOISE_1, y=NOISE_2, ax=ax)
        mark_best(ax, ds, metric)
    letter(axes, ["darker is more synchronous", "lighter is more synchronous"])


def draw_other_couplings(figure: Figure, data: Data) -> None:
    axes = figure.subplots(1, 3, sharey=True)
    maps = xr.concat([read(data, name).phase_difference for name in OTHER_MAPS], "case")
    plot.heatmap(maps, x=NOISE_1, y=NOISE_2, col="case", ax=axes)
    for ax, name in zip(axes, OTHER_MAPS, strict=True):
        mark_best(ax, data[name], "phase_difference")
    letter(axes, map(couplings_of, OTHER_MAPS))


def draw_surfaces(figure: Figure, data: Data) -> None:
    axes = figure.subplots(2, 2, subplot_kw={"projection": "3d"})
    for ax, name in zip(axes.flat, MAPS, strict=True):
        ds = read(data, name)
        plot.surface(ds, "phase_difference", x=NOISE_1, y=NOISE_2, ax=ax, style=lag_scale(data))
        ax.view_init(elev=32, azim=-135)
    letter(axes, map(couplings_of, MAPS))


FIGURE_6 = StudyFigure(
    6,
    "Synchrony over both noises",
    "The dot is the best point, and the dotted line δ₁ = δ₂. The best δ₁ is the lowest of "
    "the paper's range.",
    ["map_1_receives"],
    draw_both_noises,
    (9.5, 3.9),
    [
        Claim(
            "The least abs(Δφ) lies near δ₁/δ₂ = 0.2.",
            "δ₁*/δ₂*",
            around(0.2),
            lambda data: best_ratio(lag(data, "map_1_receives")),
            published=0.2,
            reason="The paper's own figure 9 gives 0.025 to 0.04 for these couplings, as measured "
            "here. A ratio of 0.2 describes the edge of the dark region.",
        ),
        Claim(
            "It lies at δ₁ ≤ 0.06.",
            "δ₁*",
            below(0.06),
            lambda data: best_noises(lag(data, "map_1_receives"))[0],
            published="0.01 to 0.06",
        ),
        Claim(
            "It lies at δ₂ from 0.1 to 1.",
            "δ₂*",
            between(0.1, 1),
            lambda data: best_noises(lag(data, "map_1_receives"))[1],
            published="0.1 to 1",
        ),
        Claim(
            "There is a second, local minimum at δ₁ ≫ δ₂.",
            "least abs(Δφ) at δ₁ = δ₂, less the least at δ₁ > 10 δ₂",
            above(0),
            second_minimum,
        ),
        Claim(
            "The second minimum lies at δ₁ from 0.8 to 3.",
            "δ₁ of the least abs(Δφ) at δ₁ > 10 δ₂",
            between(0.8, 3),
            second_minimum_noise,
            published="0.8 to 3",
        ),
    ],
)

FIGURE_8 = StudyFigure(
    8,
    "Synchrony at other couplings",
    "Darker is more synchronous. The dot is the best point, and the dotted line δ₁ = δ₂.",
    tuple(MAPS),
    draw_other_couplings,
    (10.5, 3.5),
    [
        Claim(
            "The best synchrony is never at δ₁ = δ₂.",
            "least abs(Δφ) at equal noises, less the least elsewhere",
            above(0),
            lambda data: cases(list(MAPS), lambda name: gain_over_equal_noise(lag(data, name))),
        ),
    ],
)

FIGURE_S1 = StudyFigure(
    "S1",
    "The four maps as surfaces",
    "The maps of figures 6a and 8, seen from the corner of weak noise.",
    tuple(MAPS),
    draw_surfaces,
    (9, 7.5),
    [
        Claim(
            "The best noise is always the stronger on the node that receives less.",
            "δ* of that node over δ* of the other",
            above(1),
            toward_the_source,
        ),
    ],
)
