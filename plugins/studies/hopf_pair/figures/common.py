"""The notation and the quantities that several figures share."""

from collections.abc import Callable

import xarray as xr

from motiflab.studies import (
    Data,
    draws,
    in_notation,
    position,
    with_band,
)

NOISE_1, NOISE_2 = "noise_D_1", "noise_D_2"
D1, D2 = "coupling_g_2_1", "coupling_g_1_2"
DIAGRAMS = {"uncoupled": (0.0, 0.0), "symmetric": (0.05, 0.05), "asymmetric": (0.1, 0.01)}
MAPS = {
    "map_1_receives": (0.3, 0.01),
    "map_1_leans": (0.2, 0.1),
    "map_2_leans": (0.1, 0.2),
    "map_2_receives": (0.01, 0.3),
}
"""Experiments, with their (d₁, d₂)."""
NOTATION = {
    "noise_D": "noise δ",
    NOISE_1: "noise δ₁",
    NOISE_2: "noise δ₂",
    D1: "coupling d₁",
    D2: "coupling d₂",
    "coupling_g": "coupling d₁ = d₂",
    "model_lambda0": "λ₀",
    "parameter": "λ₀",
    "phase_difference": "|Δφ|",
    "phase_coherence": "phase coherence R",
    "phase": "Δφ",
    "phase_density": "density",
}


def cases(names: list[str], measure: Callable[[str], xr.DataArray]) -> xr.DataArray:
    found = [measure(name).reset_coords(drop=True) for name in names]
    return xr.concat(found, xr.DataArray(names, dims="experiment"))


def lag(data: Data, experiment: str) -> xr.DataArray:
    """abs(Δφ) as the paper prints it, without wrapping the difference."""
    return draws(data[experiment], "phase_difference")


def best_noises(lags: xr.DataArray) -> tuple[xr.DataArray, xr.DataArray]:
    """δ₁* and δ₂*, each from the profile that is minimised over the other."""
    return position(lags.min(NOISE_2), NOISE_1, "low"), position(lags.min(NOISE_1), NOISE_2, "low")


def best_ratio(lags: xr.DataArray) -> xr.DataArray:
    first, second = best_noises(lags)
    return first / second


def least(lags: xr.DataArray, where: xr.DataArray | bool = True) -> xr.DataArray:
    return lags.where(where).min([NOISE_1, NOISE_2])


def gain_over_equal_noise(lags: xr.DataArray) -> xr.DataArray:
    equal = lags[NOISE_1] == lags[NOISE_2]
    return least(lags, equal) - least(lags, ~equal)


def read(data: Data, experiment: str) -> xr.Dataset:
    return in_notation(data[experiment], NOTATION)


def banded(quantity: xr.DataArray, name: str) -> xr.Dataset:
    return in_notation(with_band(quantity, name), NOTATION)


def couplings_of(experiment: str) -> str:
    return "d₁ = {:g}, d₂ = {:g}".format(*(MAPS | DIAGRAMS)[experiment])
