"""The dataset's dimensions, coordinates and variables, known before anything runs.

Swept options may differ in nodes, metrics, axes and timing. Each coordinate is then the union of
theirs, and a point is NaN where it has no value.
"""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import xarray as xr

from motiflab import limits
from motiflab.errors import UserError
from motiflab.results.wiring import Graph, Outline, Spread, node_labels, wiring_variables

if TYPE_CHECKING:
    from motiflab.engine.outcome import MetricInfo
    from motiflab.sweep.plan import Sweep

EVENT_TIME = "event_time"
_DIGITS = 12
_DRAWN_BYTES = 200 * 10**6


class Clock(NamedTuple):
    """When samples are recorded."""

    dt: float
    transient_steps: int
    every: int
    samples: int

    def times(self) -> np.ndarray:
        return tidy((self.transient_steps + np.arange(1, self.samples + 1) * self.every) * self.dt)


@dataclass(frozen=True, eq=False)
class Member:
    """What some of a sweep's points yield."""

    metrics: dict[str, "MetricInfo"]
    pooled: tuple[str, ...]
    """Those of the metrics that are not a mean over the trials."""
    recorded: dict[str, str]
    """Variables, with their units."""
    on_edges: tuple[str, ...]
    """Those of them that belong to the edges."""
    events: bool
    clock: Clock
    trials: int
    time_unit: str
    noise_formula: str


class Declared(NamedTuple):
    """A variable that has no values yet."""

    dims: tuple[str, ...]
    dtype: type
    attrs: dict[str, Any]


@dataclass(frozen=True, eq=False)
class Layout:
    """All of the results that is known before anything runs."""

    fixed: xr.Dataset
    """Coordinates, wiring and attributes."""
    variables: dict[str, Declared]
    """Those that the chunks fill. Events aside, whose number is not known."""
    sizes: dict[str, int]
    drawn: dict[str, str]
    """The variable for each key that is drawn from a distribution, as far as there is room."""

    def nbytes(self, names: Iterable[str]) -> int:
        declared = (self.variables[name] for name in names)
        return sum(
            math.prod(self.sizes[dim] for dim in dims) * np.dtype(dtype).itemsize
            for dims, dtype, _ in declared
        )

    @property
    def file_bytes(self) -> int:
        return self.fixed.nbytes + self.nbytes(self.variables)

    @property
    def trace_bytes(self) -> int:
        return self.nbytes(listed(self.fixed, "recorded"))


def listed(dataset: xr.Dataset, attribute: str) -> list[str]:
    return [name for name in dataset.attrs.get(attribute, "").split(",") if name]


def tidy(values: Any) -> np.ndarray:
    """Floats rounded to 12 digits, so that 3 × 0.1 and 30 × 0.01 are one coordinate, 0.3."""
    values = np.asarray(values)
    if values.dtype.kind != "f":
        return values.astype(str) if values.dtype.kind == "O" else values
    with np.errstate(all="ignore"):
        scale = 10.0 ** (_DIGITS - 1 - np.floor(np.log10(abs(values))))
        rounded = np.rint(values * scale) / scale
    return np.where(np.isfinite(rounded), rounded, values)


def lay_out(
    sweep: "Sweep",
    members: Spread[Member],
    graphs: Spread[Graph],
    drawn: dict[str, tuple[str, ...]],
) -> Layout:
    """Raises UserError if the results would pass a limit, or two of their names would clash.

    `graphs` may differ by trial too. `drawn` has the dimensions of each drawn key's values.
    """
    parts = _Names()
    swept = tuple(dimension.name for dimension in sweep.dimensions)
    for dimension in sweep.dimensions:
        for each in (dimension, *dimension.columns.values()):
            attrs = {"key": each.key, "long_name": each.long_name or each.key, "units": each.units}
            parts.coordinate(each.name, each.values, attrs, along=dimension.name)
    nodes = node_labels(graphs.options)
    parts.coordinate("node", nodes, {"long_name": "node"})
    parts.declare("diverged", swept, np.int32, "trials that left the finite numbers", "")
    trials = max(member.trials for member in members.options)
    edges = max(graph.edge_count for graph in graphs.options)
    sizes = {"trial": trials, "node": len(nodes), "edge": edges}
    events = any(member.events for member in members.options)
    metrics = _declare_metrics(parts, members.options, swept, sweep.output.trials)
    recorded = _declare_traces(parts, members.options, swept, sweep.size, sizes)
    for name in ("edge", *(("event", EVENT_TIME) if events else ())):
        parts.reserve(name)

    # From here on, a name that a user's metric or variable has taken stays theirs.
    for name, variable in wiring_variables(graphs, nodes).items():
        if name not in ("node_group", "edge_count") or parts.is_free(name):
            parts.add(name, variable)
    extras = _declare_extras(parts, members.options, swept, metrics)
    sizes |= {str(dim): n for each in parts.fixed.values() for dim, n in each.sizes.items()}
    drawn_names = _declare_drawn(parts, drawn, sizes)
    used = [x.dims for x in parts.declared.values()] + [x.dims for x in parts.fixed.values()]
    if events or any("trial" in dims for dims in used):
        parts.coordinate("trial", np.arange(trials), {"long_name": "trial"})

    attributes = {
        "kind": "sweep",
        "metrics": ",".join(metrics),
        "recorded": ",".join(recorded),
        "events": int(events),
        "extras": ",".join(extras),
        "config": sweep.config,
        "command": sweep.command,
    }
    if any(isinstance(graph, Outline) for graph in graphs.options):
        attributes["wiring"] = (
            "The edges are too many to store. The motif's keys in the attribute `config` rebuild "
            "them" + (", with drawn_motif_seed for each trial." if "motif.seed" in drawn else ".")
        )
    graphs = Spread(graphs.options, graphs.index.isel(trial=0, missing_dims="ignore"))
    facts = {
        "input_node": graphs.gather([_label(n, n.input, nodes) for n in graphs.options]),
        "output_node": graphs.gather([_label(n, n.output, nodes) for n in graphs.options]),
        "time_unit": members.gather([member.time_unit for member in members.options]),
        "noise_formula": members.gather([member.noise_formula for member in members.options]),
    }
    for name, fact in facts.items():
        if fact.ndim:
            fact.attrs = {"long_name": name.replace("_", " "), "units": ""}
            parts.add(name, fact)
        else:
            attributes[name] = fact.values.item()
    columns = [each.name for dimension in sweep.dimensions for each in dimension.columns.values()]
    fixed = xr.Dataset(parts.fixed, attrs=attributes).set_coords(columns)
    layout = Layout(fixed, parts.declared, sizes, drawn_names)
    check_recorded_bytes(layout.trace_bytes)
    if (size := layout.file_bytes - layout.trace_bytes) > limits.RESULT_BYTES:
        largest = max(layout.variables.keys() - recorded, key=lambda name: layout.nbytes([name]))
        shape = " × ".join(f"{layout.sizes[d]:,} {d}" for d in layout.variables[largest].dims)
        raise UserError(
            f"metrics: the results would take {in_bytes(size)}, past the limit of "
            f"{in_bytes(limits.RESULT_BYTES)}; '{largest}' alone is {shape}. Split the sweep, or "
            "leave out that metric or output.trials."
        )
    return layout


def check_recorded_bytes(size: int, limit: int | None = None, what: str = "the traces") -> None:
    limit = limit or limits.RECORDED_BYTES
    if size > limit:
        raise UserError(
            f"record.variables: {what} would take {in_bytes(size)}, past the limit of "
            f"{in_bytes(limit)}. Raise record.every, or lower sim.duration, sim.trials or the "
            "number of points."
        )


def in_bytes(size: float) -> str:
    for unit in ("bytes", "kB", "MB", "GB", "TB"):
        if size < 999.5 or unit == "TB":
            break
        size /= 1000
    return f"{size:,.0f} {unit}" if size >= 100 else f"{size:.3g} {unit}"


class _Names:
    """Collects the dataset's names, which come from several plugins, and refuses a clash."""

    def __init__(self) -> None:
        self.fixed: dict[str, xr.Variable] = {}
        self.declared: dict[str, Declared] = {}
        self._taken: set[str] = set()

    def is_free(self, name: str) -> bool:
        return name not in self._taken

    def reserve(self, name: str) -> None:
        if name in self._taken:
            raise UserError(
                f"The results would hold two things named '{name}'. Rename the metric, axis or "
                "variable, or do not use both in one command."
            )
        self._taken.add(name)

    def add(self, name: str, variable: xr.Variable) -> None:
        self.reserve(name)
        self.fixed[name] = variable

    def coordinate(
        self, name: str, values: np.ndarray, attrs: dict[str, str], along: str = ""
    ) -> None:
        self.add(name, xr.Variable(along or name, values, attrs, encoding={"_FillValue": None}))

    def declare(
        self, name: str, dims: tuple[str, ...], dtype: type, long_name: str, units: str, **more: Any
    ) -> None:
        self.reserve(name)
        self.declared[name] = Declared(dims, dtype, {"long_name": long_name, "units": units} | more)


def _declare_metrics(
    parts: _Names, members: Sequence[Member], swept: tuple[str, ...], keep_trials: bool
) -> list[str]:
    infos: dict[str, list[MetricInfo]] = {}
    for member in members:
        for name, info in member.metrics.items():
            infos.setdefault(name, []).append(info)
    axes: dict[str, list[Any]] = {}
    for name, found in infos.items():
        if len({info.axis and info.axis.name for info in found}) > 1:
            raise UserError(
                f"metric '{name}' has different axes within the sweep. Run those options apart."
            )
        first, units = found[0], _either(info.units for info in found)
        inner: tuple[str, ...] = ("node",) if first.over == "node" else ()
        if first.axis is not None:
            inner += (first.axis.name,)
            axes.setdefault(first.axis.name, []).extend(info.axis for info in found)
        dims, title = swept + inner, first.long_name or name
        pooled = any(name in member.pooled for member in members)
        more = {"best": first.best or "none", "over": first.over, "pooled": int(pooled)}
        parts.declare(name, dims, float, title, units, **more)
        parts.declare(f"{name}_se", dims, float, f"standard error of {title}", units)
        parts.declare(f"{name}_n", dims, np.int32, f"trials in which {title} is defined", "")
        if keep_trials:
            parts.declare(f"{name}_trials", (*swept, "trial", *inner), float, title, units)
    for name, found_axes in axes.items():
        values = [tidy(axis.values) for axis in found_axes]
        if any(len(np.unique(each)) != len(each) or not len(each) for each in values):
            raise UserError(f"A metric's axis '{name}' needs values, and each only once.")
        attrs = {"long_name": name, "units": _either(axis.units for axis in found_axes)}
        parts.coordinate(name, _union(values), attrs)
    return list(infos)


def _declare_extras(
    parts: _Names, members: Sequence[Member], swept: tuple[str, ...], metrics: list[str]
) -> list[str]:
    time_unit = _either(member.time_unit for member in members)
    wanted: dict[str, tuple[Any, ...]] = {
        "unstable": (swept, np.int32, "trials whose step was unstable", ""),
        "stable_dt": (swept, float, "a step that would be stable", time_unit),
    }
    for name in metrics:
        if parts.declared[name].attrs["pooled"] and (each := parts.declared.get(f"{name}_trials")):
            title = f"{each.attrs['long_name']} without the trial"
            wanted[f"{name}_jackknife"] = each.dims, float, title, each.attrs["units"]
    names = list(filter(parts.is_free, wanted))
    for name in names:
        parts.declare(name, *wanted[name])
    return names


def _declare_drawn(
    parts: _Names, drawn: dict[str, tuple[str, ...]], sizes: dict[str, int]
) -> dict[str, str]:
    names, room = {}, _DRAWN_BYTES
    for key, dims in drawn.items():
        name, size = "drawn_" + re.sub(r"\W", "_", key), 8 * math.prod(sizes[dim] for dim in dims)
        if 0 < size <= room and parts.is_free(name):
            parts.declare(name, dims, float, f"{key} as drawn", "", drawn=key)
            names[key], room = name, room - size
    return names


def _declare_traces(
    parts: _Names,
    members: Sequence[Member],
    swept: tuple[str, ...],
    points: int,
    sizes: dict[str, int],
) -> list[str]:
    members = [member for member in members if member.recorded]
    names = list(dict.fromkeys(name for member in members for name in member.recorded))
    if not names:
        return []
    clocks = {member.clock for member in members}
    if not all(clock.samples for clock in clocks):
        raise UserError("record.every is more than the measured steps. Give a smaller number.")
    over = {n: "edge" if any(n in m.on_edges for m in members) else "node" for n in names}
    for name in (name for name in names if over[name] == "edge"):
        if any(name in member.recorded and name not in member.on_edges for member in members):
            raise UserError(
                f"record.variables: '{name}' belongs to the nodes in some of the swept options, "
                "and to the edges in others. Run those options apart."
            )
    traces = points * sizes["trial"] * sum(sizes[dim] for dim in over.values())
    # Before the times are allocated.
    check_recorded_bytes(8 * traces * max(clock.samples for clock in clocks))
    longest = 8 * max(clock.samples for clock in clocks)
    check_recorded_bytes(longest, limits.RUN_BYTES, "each trace")
    attrs = {"long_name": "time", "units": _either(member.time_unit for member in members)}
    parts.coordinate("time", _union(clock.times() for clock in clocks), attrs)
    for name in names:
        units = _either(member.recorded[name] for member in members if name in member.recorded)
        parts.declare(name, (*swept, "trial", over[name], "time"), float, name, units)
    return names


def _label(network: Graph, position: int, nodes: np.ndarray) -> int | str:
    return str(network.labels[position]) if nodes.dtype.kind == "U" else network.labels[position]


def _union(arrays: Iterable[np.ndarray]) -> np.ndarray:
    first, *others = arrays
    others = [array for array in others if not np.array_equal(array, first)]
    return np.unique(np.concatenate([first, *others])) if others else first


def _either(units: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(units))
    return distinct[0] if len(distinct) == 1 else " or ".join(u or "no unit" for u in distinct)
