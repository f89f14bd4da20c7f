"""The notation and the quantities that several figures share."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Literal

import xarray as xr
from matplotlib.axes import Axes

from motiflab.studies import (
    COLOURS,
    PUBLISHED,
    Claim,
    Data,
    difference,
    draws,
    flatness,
    in_notation,
    position,
    with_band,
    with_range,
)

from ..._loops import by_type

T1, T2 = "ffl_t1", "ffl_t2"
NOISE = "noise_D_1"
PEAK_FINDING = (
    "cv rises with longer runs and with less smoothing, and depends on the rule for a peak. The "
    "authors' program pools the periods of all trials, which accounts for a third of the gap."
)
NOTATION = {
    "noise_D": "noise δ",
    NOISE: "input noise δ₁",
    "coupling_g": "coupling d",
    "model_lambda0": "λ₀",
    "amplitude": "amplitude A",
    "cv": "cv of the output's periods",
    "phase_coherence": "phase coherence γ",
    "interval": "period",
    "interval_density": "density",
}
BEST_NOISE = "δ₁*"


def for_each_type(
    claim: str,
    quantity: str,
    criterion: Callable[[float], Any],
    measure: Callable[[Data], xr.DataArray],
    published: tuple[float, float],
    curve: Callable[[Data], xr.DataArray] | None = None,
    best: Literal["high", "low"] = "low",
    **others: Any,
) -> list[Claim]:
    """A claim of one printed number for T1 and one for T2.

    If that is the δ₁ of the optimum of a `curve`, a remark says how flat the optimum is.
    """

    def of_type(motif: str, data: Data) -> xr.DataArray:
        return measure(data).sel(motif=motif)

    def remark(motif: str, value: float, data: Data) -> str:
        return flatness(curve(data).sel(motif=motif), NOISE, best, value) if curve else ""

    return [
        Claim(
            f"{name}: {claim.format(value)}",
            quantity,
            criterion(value),
            partial(of_type, motif),
            value,
            remark=partial(remark, motif, value),
            **others,
        )
        for name, motif, value in zip(("T1", "T2"), (T1, T2), published, strict=True)
    ]


def t1_less_t2(quantity: xr.DataArray) -> xr.DataArray:
    return difference(quantity, "motif", T1, T2)


def sigma(data: Data, experiment: str) -> xr.DataArray:
    return draws(data[experiment], "rms_deviation")


def cv(data: Data, experiment: str) -> xr.DataArray:
    return draws(data[experiment], "cv", node=3)


def best_noise(quantity: xr.DataArray) -> xr.DataArray:
    return position(quantity, NOISE, "low")


def read(data: Data, experiment: str) -> xr.Dataset:
    return by_type(in_notation(data[experiment], NOTATION))


def banded(quantity: xr.DataArray, name: str) -> xr.Dataset:
    band = with_range if name == BEST_NOISE else with_band
    return by_type(in_notation(band(quantity, name), NOTATION))


def mark_published(ax: Axes, *points: tuple[float, float]) -> None:
    """One point for both types, or one for each."""
    colours: Sequence[str] = COLOURS[:2] if points[1:] else ["white"]
    for point, colour in zip(points, colours, strict=True):
        ax.plot(*point, color=colour, **PUBLISHED)
    ax.plot([], [], color="white", label="published", **PUBLISHED)
