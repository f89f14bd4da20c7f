"""Figure 6: the best SNR against coupling."""

from dataclasses import replace
from itertools import product

import xarray as xr
from matplotlib.figure import Figure

from motiflab import optimum, plot
from motiflab.studies import (
    GUIDE,
    Claim,
    Data,
    StudyFigure,
    above,
    below,
    difference,
    letter,
    outer_labels,
)

from ..._loops import by_type
from .common import ORDER_OF_UPDATES, ORDERS, WITH_NEW_V, loops, read, snr

SIGNALS = {"snr": "voltage", "spike_snr": "spike train"}
NO_LEAD = "By the voltage's SNR, T2 is never ahead."


def t1_less_t2(best: xr.DataArray, couplings: slice) -> xr.DataArray:
    return difference(best, "motif", *loops(1, 2)).sel(coupling_g=couplings)


def t1_dip(best: xr.DataArray) -> xr.DataArray:
    best = best.sel(motif="ffl_t1")
    weaker, stronger = (
        best.sel(coupling_g=side).max("coupling_g") for side in (slice(0, 0.4), slice(0.6, None))
    )
    return weaker.clip(max=stronger) - best.sel(coupling_g=0.5)


def draw_coupling(figure: Figure, data: Data) -> None:
    axes = figure.subplots(2, 2, sharex=True, sharey=True)
    ds = by_type(read(data, "orders"))
    for ax, (order, metric) in zip(axes.flat, product(ORDERS, SIGNALS), strict=True):
        best = optimum(ds, metric, over="noise_D", node=3, coupling_order=order)
        plot.curve(best, metric, x="coupling_g", hue="motif", ax=ax)
        ax.axvline(0.5, **GUIDE)
        ax.set_ylabel("maximal SNR")
    outer_labels(axes)
    letter(axes, (f"{name}, {order}" for order, name in product(ORDERS.values(), SIGNALS.values())))


def claims_on(order: str, metric: str, lead: str, dip: str) -> list[Claim]:
    """`lead` and `dip` are the reasons of the last two."""

    def best(data: Data) -> xr.DataArray:
        return snr(data, "orders", metric).sel(coupling_order=order).max("noise_D")

    return [
        Claim(
            "T1 is better than T2 for g ≤ 0.25.",
            "maximal SNR, T1 less T2",
            above(0),
            lambda data: t1_less_t2(best(data), slice(0, 0.25)),
        ),
        Claim(
            "T2 is better for g > 0.4.",
            "maximal SNR, T1 less T2",
            below(0),
            lambda data: t1_less_t2(best(data), slice(0.401, None)),
            reason=lead,
        ),
        Claim(
            "T1 has a dip near g = 0.5.",
            "the lower of its best values for g ≤ 0.4 and g ≥ 0.6, less its value at 0.5",
            above(0),
            lambda data: t1_dip(best(data)),
            reason=dip,
        ),
    ]


def read_again(how: str, claims: list[Claim]) -> list[Claim]:
    return [replace(c, claim=f"{how}: {c.claim}", post_hoc=True, extra=True) for c in claims]


FIGURE_6 = StudyFigure(
    6,
    "The best SNR against coupling",
    "The top of the output's resonance curve at each coupling. The upper row updates each synapse "
    "from v at the start of the step, and the lower one from the new v, before the reset. The "
    "dotted line is where the paper finds T1's dip.",
    ["orders"],
    draw_coupling,
    (8.5, 6),
    [
        *claims_on("together", "snr", NO_LEAD, ORDER_OF_UPDATES),
        *read_again(
            "By the spike train's SNR",
            claims_on("together", "spike_snr", ORDER_OF_UPDATES, ORDER_OF_UPDATES),
        ),
        *read_again(WITH_NEW_V, claims_on("after", "snr", NO_LEAD, "")),
        *read_again(
            f"{WITH_NEW_V}, by the spike train's SNR",
            claims_on("after", "spike_snr", "", ""),
        ),
    ],
)
