"""Points whose numbers the time step has spoilt: some of their trials were unstable or diverged."""

import xarray as xr

from motiflab.results.selection import metric_names, recorded_names

FAULTS = ("unstable", "diverged")


def fault_names(ds: xr.Dataset) -> list[str]:
    """Format 1 has no count `unstable`, and may hold a user's metric of that name."""
    taken = {*metric_names(ds), *recorded_names(ds)}
    return [name for name in FAULTS if name in ds.data_vars and name not in taken]


def faults_of(ds: xr.Dataset, name: str) -> dict[str, xr.DataArray]:
    """For each fault that occurs among the points of a variable, where it does."""
    counts = (ds[fault] for fault in fault_names(ds) if fault != name)
    found = {str(count.name): count > 0 for count in counts if {*count.dims} <= {*ds[name].dims}}
    return {fault: where for fault, where in found.items() if where.any()}


def is_faulty(ds: xr.Dataset, name: str) -> xr.Variable:
    """Whether each point of a variable has any fault."""
    faulty = xr.Variable((), False)
    for where in faults_of(ds, name).values():
        faulty = faulty | where.variable
    return faulty
