"""What to tell a user whose step was too large."""

import math

import xarray as xr

from motiflab.errors import counted
from motiflab.results.faults import fault_names
from motiflab.results.layout import listed

_LARGE_WEIGHT = 2.0


def step_warnings(dataset: xr.Dataset) -> list[str]:
    """One for the trials that diverged and one for the unstable ones, if there are any."""
    troubles = {
        "diverged": "diverged, and no metric counts them",
        "unstable": "had a step that is numerically unstable, so their values are not the model's",
    }
    found = []
    for name, trouble in troubles.items():
        if name in fault_names(dataset) and (struck := dataset[name] > 0).any():
            trials, points = int(dataset[name].sum()), int(struck.sum())
            found.append(
                f"{counted(trials, 'trial')} at {counted(points, 'point')} {trouble} (see the "
                f"variable '{name}'). {_remedy(dataset, struck)}{_weights(dataset, struck)}"
            )
    return found


def _remedy(dataset: xr.Dataset, struck: xr.DataArray) -> str:
    is_known = "stable_dt" in listed(dataset, "extras")
    step = float(dataset["stable_dt"].where(struck).min()) if is_known else math.nan
    if not 0 < step < math.inf:
        return "Try a smaller sim.dt."
    # Rounded down, to 1, 2 or 5 of a power of ten.
    power = 10.0 ** math.floor(math.log10(step) + 1e-9)
    digit = max(digit for digit in (1, 2, 5) if digit * power <= step * (1 + 1e-8))
    return f"Try sim.dt={digit * power:g} or less."


def _weights(dataset: xr.Dataset, struck: xr.DataArray) -> str:
    if "edge_weight" not in dataset or not dataset["edge_weight"].size:
        return ""
    largest = float(abs(dataset["edge_weight"]).max("edge").where(struck).max())
    if not largest > _LARGE_WEIGHT:
        return ""
    return (
        f" The graph's weights reach {largest:g}, and each multiplies the coupling's strength: "
        "check that this is meant."
    )
