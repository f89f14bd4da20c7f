"""A stored diagram in words."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby

import numpy as np
import xarray as xr

from motiflab.results.selection import key_of, swept_dimensions, value_texts


def is_diagram(ds: xr.Dataset) -> bool:
    return ds.attrs.get("kind") == "bifurcation"


def with_branches(ds: xr.Dataset) -> xr.Dataset:
    """With `branch` as a dimension, also if a single one is selected."""
    if "branch" in ds.dims:
        return ds
    names = [name for name in ds if "step" in ds[name].dims]
    names += ["branch_kind", "cut_short", "cut_reason"]
    along = ds[names].expand_dims("branch").transpose(*swept_dimensions(ds), "branch", ...)
    return ds.drop_vars([*names, "branch"]).merge(along, compat="override")


def special_lines(ds: xr.Dataset, most: int = 40) -> list[str]:
    """A line for each special point; in a sweep, a line for each diagram."""
    lines = []
    for label, one in _diagrams(ds):
        points = _special_points(one)
        if not label:
            lines += [
                f"{kind} at {ds.attrs['parameter']} = {value}{more}" for kind, value, more in points
            ] or ["none in this range"]
        else:
            words = dict.fromkeys(f"{kind} {value}" for kind, value, _ in points)
            lines.append(label + (", ".join(words) or "none"))
    return shortened(lines, most)


def branch_lines(ds: xr.Dataset, most: int = 20) -> list[str]:
    """A line for each branch, with where it is stable; in a sweep, only their number."""
    if swept_dimensions(ds):
        rests, orbits = (int((ds["branch_kind"] == k).sum()) for k in ("equilibrium", "orbit"))
        return [f"{rests:,} of equilibria, {orbits:,} of orbits"]
    ds, lines = with_branches(ds), []
    for number in ds["branch"].values:
        branch = ds.sel(branch=number)
        if kind := branch["branch_kind"].item():
            values = branch["parameter"].dropna("step").values
            cut = ", CUT SHORT" if branch["cut_short"] else ""
            lines.append(f"{number}: {kind} {_span(ds, values)}, {_stability(branch)}{cut}")
    return shortened(lines, most)


def _stability(branch: xr.Dataset) -> str:
    runs = list(stretches(branch["stable"].values, branch["growth_rate"].values))
    stable = [branch["parameter"].values[run] for run, word in runs if word == "stable"]
    if len(runs) == 1 or not stable:
        return " or ".join(dict.fromkeys(word for _, word in runs)) or "stability unknown"
    spans = list(dict.fromkeys(_span(branch, values) for values in stable))
    return "stable " + (" and ".join(spans) if len(spans) <= 3 else f"in {len(spans)} stretches")


def warning_lines(ds: xr.Dataset, most: int = 12) -> list[str]:
    lines = []
    for label, one in _diagrams(with_branches(ds)):
        columns = (one[name].values for name in ("branch", "branch_kind", "cut_reason"))
        lines += [
            f"{label}Branch {number} ({kind}) was cut short {reason}."
            for number, kind, reason in zip(*columns, strict=True)
            if reason
        ]
        lines += [label + line for line in one["warning"].item().splitlines()]
    return shortened(lines, most)


def stretches(stable: np.ndarray, growth_rate: np.ndarray) -> Iterator[tuple[slice, str]]:
    """A branch's runs of "stable", "neutral" and "unstable" steps. Neighbours share a step."""
    count = int(np.isfinite(growth_rate).sum())
    before, after = (slice(0, count - 1), slice(1, count)) if count > 1 else (slice(count),) * 2
    links = np.select(
        [(growth_rate[before] > 0) | (growth_rate[after] > 0), stable[before] | stable[after]],
        ["unstable", "stable"],
        "neutral",
    )
    start = 0
    for word, run in groupby(links):
        stop = start + len(list(run))
        yield slice(start, stop + 1), str(word)
        start = stop


def shortened(lines: list[str], most: int) -> list[str]:
    if len(lines) <= most:
        return lines
    return [*lines[: most - 1], f"and {len(lines) - most + 1:,} more, in the dataset"]


def _diagrams(ds: xr.Dataset) -> Iterator[tuple[str, xr.Dataset]]:
    dims = swept_dimensions(ds)
    texts = {dim: value_texts(ds[dim].values) for dim in dims}
    for index in np.ndindex(*(ds.sizes[dim] for dim in dims)):
        place = dict(zip(dims, index, strict=True))
        label = " ".join(f"{key_of(ds, dim)}={texts[dim][i]}" for dim, i in place.items())
        yield f"{label}: " if label else "", ds.isel(place)


def _special_points(ds: xr.Dataset) -> list[tuple[str, str, str]]:
    """Kind, value and the rest; points that read alike on several branches are one."""
    names = ("kind", "value", "multiplicity", "period", "branch")
    branches: dict[tuple[str, str, str], list[str]] = defaultdict(list)
    columns = (np.atleast_1d(ds[f"special_{name}"].values) for name in names)
    for kind, value, multiplicity, period, branch in zip(*columns, strict=True):
        if kind:
            more = f", {multiplicity} coincide" if multiplicity > 1 else ""
            more += f", period {period:.6g}" if np.isfinite(period) else ""
            branches[str(kind), _number(ds, value), more].append(str(branch))
    return [
        (kind, value, f"{more} (branch {', '.join(dict.fromkeys(numbers))})")
        for (kind, value, more), numbers in branches.items()
    ]


def _span(ds: xr.Dataset, values: np.ndarray) -> str:
    return f"from {_number(ds, values.min())} to {_number(ds, values.max())}"


def _number(ds: xr.Dataset, value: float) -> str:
    """Without digits that are only rounding, which would turn 0 into 3e-13."""
    low, high = ds.attrs["range"]
    digits = max(7, 7 - int(np.floor(np.log10(high - low))))
    return f"{round(float(value), digits) + 0.0:.8g}"
