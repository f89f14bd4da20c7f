"""Figure 9: the best noises for each pair of couplings."""

import networkx as nx
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from motiflab import plot
from motiflab.studies import Claim, Data, StudyFigure, above, around, below, between, letter

from .common import D1, D2, banded, best_noises, best_ratio, gain_over_equal_noise, lag, least

LOWEST_NOISE = (
    "The receiver's best noise is 0.01, the lowest of the paper's range, so the result is set by "
    "where the grid ends."
)
WEAK_COUPLINGS = (
    "The ratio leaves the range at the weakest couplings only. It is also set by where the grid "
    "ends, since the receiver's best noise is the lowest, 0.01."
)


def triangle(quantity: xr.DataArray, sign: int) -> xr.DataArray:
    """The pairs of couplings for which d₂ − d₁ has this sign."""
    pairs = quantity.stack(couplings=(D1, D2))
    pairs = pairs.isel(couplings=(np.sign(pairs[D2] - pairs[D1]) == sign).values)
    labels = [f"({d1:g}, {d2:g})" for d1, d2 in pairs.couplings.values]
    return pairs.drop_vars(["couplings", D1, D2]).assign_coords(couplings=labels)


def one_way_advantage(data: Data) -> xr.DataArray:
    best = least(lag(data, "couplings"))
    gap = abs(best[D1] - best[D2])
    one_way = gap == gap.max()
    return best.where(~one_way).min([D1, D2]) - best.where(one_way).min([D1, D2])


def along_equal_couplings(data: Data) -> xr.DataArray:
    best = least(lag(data, "couplings"))
    return best.where(best[D1] == best[D2]).min(D2).diff(D1)


def sketch(ax: Axes, feedback: bool) -> None:
    places = {"source": (0.0, 0.0), "receiver": (1.0, 0.0)}
    graph = nx.DiGraph([("source", "receiver"), *[("receiver", "source")] * feedback])
    nx.draw_networkx(
        graph,
        places,
        ax=ax,
        node_size=2200,
        node_color="0.88",
        font_size=9,
        width=[3, 0.6][: len(graph.edges)],
        arrowsize=16,
        connectionstyle=f"arc3,rad={-0.25 * feedback}",
    )
    for (x, _), noise in zip(places.values(), ("strong noise", "weak noise"), strict=True):
        ax.text(x, -0.85, noise, ha="center")
    ax.set(xlim=(-0.5, 1.5), ylim=(-1, 0.8))
    ax.set_axis_off()


def draw_all_couplings(figure: Figure, data: Data) -> None:
    axes = figure.subplots(2, 2, height_ratios=[3, 1.3])
    lags = lag(data, "couplings")
    # At equal couplings a ratio and its reciprocal are equally good, by symmetry.
    ratios = banded(best_ratio(lags).where(lags[D1] != lags[D2]), "δ₁*/δ₂*")
    colours = {"norm": "log", "vmin": 0.01, "vmax": 100, "cmap": "PuOr"}
    plot.heatmap(ratios, "value", x=D1, y=D2, ax=axes[0, 0], style=colours)
    for ratio in ratios.value.stack(cell=(D1, D2)):
        look = {"ha": "center", "va": "center", "bbox": {"fc": "white", "ec": "none", "pad": 1}}
        label = "tie" if ratio[D1] == ratio[D2] else f"{float(f'{ratio:.2g}'):g}"
        axes[0, 0].text(ratio[D1], ratio[D2], label, **look)
    plot.heatmap(banded(least(lags), "least |Δφ|"), "value", x=D1, y=D2, ax=axes[0, 1])
    for ax in axes[0]:
        ax.set(xticks=lags[D1].values, yticks=lags[D2].values)
    sketch(axes[1, 0], feedback=True)
    sketch(axes[1, 1], feedback=False)
    titles = [
        "the best ratio of noises",
        "the synchrony there",
        "uneven coupling",
        "one-way coupling",
    ]
    letter(axes, titles)


FIGURE_9 = StudyFigure(
    9,
    "The best noises for each pair of couplings",
    "Both noises run from 0.01 to 1.6, and the weaker of the best two is always 0.01. Equal "
    "couplings have two mirrored optima, which tie by symmetry. Panels c and d sketch what "
    "synchronises best.",
    ["couplings"],
    draw_all_couplings,
    (9.5, 5.6),
    [
        Claim(
            "The best synchrony is never at δ₁ = δ₂, even if d₁ = d₂.",
            "least abs(Δφ) at equal noises, less the least elsewhere",
            above(0),
            lambda data: gain_over_equal_noise(lag(data, "couplings")),
        ),
        Claim(
            "For d₁ < d₂ the best ratio δ₁*/δ₂* is from 15 to 35.",
            "δ₁*/δ₂*",
            between(15, 35),
            lambda data: triangle(best_ratio(lag(data, "couplings")), 1),
            published="15 to 35",
            reason=WEAK_COUPLINGS,
        ),
        Claim(
            "For d₁ > d₂ it is from 0.025 to 0.04.",
            "δ₁*/δ₂*",
            between(0.025, 0.04),
            lambda data: triangle(best_ratio(lag(data, "couplings")), -1),
            published="0.025 to 0.04",
            reason=WEAK_COUPLINGS,
        ),
        Claim(
            "For d₁ < d₂ the mean δ₁* is 0.346.",
            "δ₁* averaged over those couplings",
            around(0.346),
            lambda data: triangle(best_noises(lag(data, "couplings"))[0], 1).mean("couplings"),
            published=0.346,
        ),
        Claim(
            "For d₁ < d₂ the mean δ₂* is 0.015.",
            "δ₂* averaged over those couplings",
            around(0.015),
            lambda data: triangle(best_noises(lag(data, "couplings"))[1], 1).mean("couplings"),
            published=0.015,
            reason=LOWEST_NOISE,
        ),
        Claim(
            "One-way coupling is best.",
            "least abs(Δφ) at any other couplings, less that at (0.01, 0.3) or (0.3, 0.01)",
            above(0),
            one_way_advantage,
        ),
        Claim(
            "At d₁ = d₂, stronger coupling gives better synchrony.",
            "change of the least abs(Δφ) at each step up in d",
            below(0),
            along_equal_couplings,
        ),
    ],
)
