"""The notation and the quantities that several figures share."""

import numpy as np
import xarray as xr

from motiflab.studies import Data, draws, in_notation, position

NOTATION = {
    "noise_D": "noise intensity D",
    "noise_length": "correlation length ℓ",
    "motif_p": "rewiring probability p",
    "coupling_g": "log₁₀ g",
}


def coherence(data: Data, experiment: str, *exponents: float) -> xr.DataArray:
    """S averaged over the graphs, at the couplings 10^exponent or at all of them."""
    factor = draws(data[experiment], "coherence_factor")
    if not exponents:
        return factor
    return factor.sel(coupling_g=[10**power for power in exponents], method="nearest")


def best(data: Data, experiment: str, *exponents: float) -> xr.DataArray:
    return coherence(data, experiment, *exponents).max("noise_D")


def optimal_noise(data: Data, experiment: str, *exponents: float) -> xr.DataArray:
    return position(coherence(data, experiment, *exponents), "noise_D", "high")


def labelled(ds: xr.Dataset) -> xr.Dataset:
    if "coupling_g" in ds.coords:
        ds = ds.assign_coords(coupling_g=np.log10(ds.coupling_g).round(2))
    return in_notation(ds, NOTATION)
