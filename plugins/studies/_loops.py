"""What the studies of feed-forward loops share."""

import xarray as xr


def by_type(ds: xr.Dataset) -> xr.Dataset:
    """Motifs of one family, named T1, T2, … as in the papers."""
    types = [name.rpartition("_")[2].upper() for name in ds.motif.values]
    return ds.assign_coords(motif=("motif", types, {"long_name": "type"}))
