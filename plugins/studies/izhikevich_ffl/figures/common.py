"""The notation and the quantities that several figures share."""

import xarray as xr

from motiflab.studies import Data, draws, in_notation

WEAKER_SYNAPSES = (
    "The paper's features appear here at about 1.5 times its g. Updating r with the new v before "
    "the reset, rather than the old v, makes a synapse that much stronger; the paper gives no "
    "order."
)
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


def snr(data: Data, experiment: str) -> xr.DataArray:
    return draws(data[experiment], "snr", node=3)


def best_snr(data: Data, experiment: str = "resonance") -> xr.DataArray:
    return snr(data, experiment).max("noise_D")


def read(data: Data, experiment: str) -> xr.Dataset:
    return in_notation(data[experiment], NOTATION)
