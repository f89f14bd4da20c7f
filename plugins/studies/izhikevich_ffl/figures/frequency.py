"""Figure 7: the loops as band-pass filters."""

from itertools import product
from typing import Literal

import xarray as xr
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
    difference,
    half_height,
    letter,
)

from ..._loops import by_type
from .common import read, snr


def band_edge(data: Data, side: Literal["left", "right"]) -> xr.DataArray:
    return half_height(snr(data, "frequency"), "stimulus_frequency", side)


def band_width(data: Data) -> xr.DataArray:
    return band_edge(data, "right") - band_edge(data, "left")


def draw_frequency(figure: Figure, data: Data) -> None:
    axes = figure.subplots(1, 3, sharex=True, sharey=True)
    ds = by_type(read(data, "frequency"))
    plot.curve(ds, "snr", x="stimulus_frequency", hue="motif", col="noise_D", node=3, ax=axes)
    for ax, edge in product(axes, (6, 20)):
        ax.axvline(edge, **GUIDE)
    letter(axes, (f"D = {noise:g}" for noise in ds.noise_D.values), legends=(2,))


FIGURE_7 = StudyFigure(
    7,
    "Frequency sensitivity",
    "SNR of the output at g = 0.5. The dotted lines are the paper's band, 6 to 20 Hz.",
    ["frequency"],
    draw_frequency,
    (10, 3.3),
    [
        Claim(
            "The loops are band-pass filters at each noise level.",
            "contrast of the SNR's maximum over frequency",
            RESONANT,
            lambda data: contrast(snr(data, "frequency"), "stimulus_frequency", "high"),
        ),
        Claim(
            "At D = 1.5 the band starts at about 6 Hz.",
            "lowest frequency with half the maximal SNR",
            around(6),
            lambda data: band_edge(data, "left").sel(noise_D=1.5),
            published=6,
            reason="The paper does not define the band's edges. The plateau starts near 5 Hz, and "
            "half its height is reached well before.",
        ),
        Claim(
            "At D = 1.5 the band ends at about 20 Hz.",
            "highest frequency with half the maximal SNR",
            around(20),
            lambda data: band_edge(data, "right").sel(noise_D=1.5),
            published=20,
            reason="The paper does not define the band's edges, and the curve falls slowly on this "
            "side.",
        ),
        Claim(
            "The band widens from D = 0.35 to 1.5.",
            "change of its width at half height, in Hz",
            above(0),
            lambda data: difference(band_width(data), "noise_D", 1.5, 0.35),
        ),
        Claim(
            "The band narrows from D = 1.5 to 5.",
            "change of its width at half height, in Hz",
            below(0),
            lambda data: difference(band_width(data), "noise_D", 5, 1.5),
            reason="At D = 5 the curve has a long shoulder near half its height, so the width is "
            "uncertain.",
        ),
    ],
)
