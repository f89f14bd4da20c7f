"""The notation and the quantities that several figures share."""

import xarray as xr

from motiflab.studies import Data, draws, in_notation

ORDER_OF_UPDATES = (
    "The paper does not give the order of its updates. A synapse that is updated from the new v, "
    "before the reset, releases about 1.5 times as much; see the tests of that order below."
)
WITH_NEW_V = "With the synapse updated from the new v"
ORDERS = {"together": "synapse from the old v", "after": "synapse from the new v"}
NOTATION = {
    "noise_D": "noise intensity D",
    "coupling_g": "coupling g",
    "stimulus_frequency": "signal frequency (Hz)",
    "snr": "SNR",
    "cv": "cv",
    "v": "v",
    "motif_types": "type",
}


def loops(*types: int) -> list[str]:
    return [f"ffl_t{number}" for number in types]


def snr(data: Data, experiment: str, metric: str = "snr") -> xr.DataArray:
    return draws(data[experiment], metric, node=3)


def best_snr(data: Data, experiment: str = "resonance") -> xr.DataArray:
    return snr(data, experiment).max("noise_D")


def read(data: Data, experiment: str) -> xr.Dataset:
    return in_notation(data[experiment], NOTATION)
