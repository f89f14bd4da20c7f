"""The points that share a set-up, and the batches that they give the engine."""

import math
from bisect import bisect_right
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import accumulate
from typing import TYPE_CHECKING, Any

import numpy as np

from motiflab import registry
from motiflab.api.general import general_fields
from motiflab.graphs.network import Network
from motiflab.sweep.batch import Batch, Part, Record, Sim, places_of
from motiflab.sweep.bounds import computed
from motiflab.sweep.chance import graph_seed
from motiflab.sweep.dimension import POINTS
from motiflab.sweep.scattered import ScatteredFormula
from motiflab.sweep.subscripts import SUBSCRIPTED_KINDS, base_fields, field_of, has_place
from motiflab.sweep.variant import TRIAL, Variant, section

if TYPE_CHECKING:
    from motiflab.sweep.plan import Sweep

Points = slice | np.ndarray


@dataclass(frozen=True, eq=False)
class Family:
    """The points of a variant that differ only along its `arrays`, numbered in C order."""

    sweep: "Sweep"
    variant: Variant
    at: dict[str, Any]
    """Its position along each dimension that it neither varies nor repeats along. For a table,
    the list of its rows."""

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(self.at.get(key) or self.sweep.by_key[key]) for key in self.variant.arrays)

    @property
    def size(self) -> int:
        """Points to compute."""
        return math.prod(self.shape)

    @cached_property
    def values(self) -> dict[str, Any]:
        """Every dotted key that its points share. A formula's result is not yet of its type."""
        variant = self.variant
        values = dict(variant.values)
        for swept, keys in variant.split.items():
            index = self.at[swept][0] if swept == POINTS else self.at[swept]
            for key in keys:
                if key not in variant.formulas:
                    values[key] = self.sweep.coordinate(swept, key).value(index)
        for key, formula in variant.linked.items():
            if not formula.is_scattered and values.keys() >= set(variant.inputs(key)):
                values[key] = formula.compute(values)
        return values

    @property
    def sim(self) -> Sim:
        return Sim(**self._section("sim", Sim))

    @property
    def has_graph_per_trial(self) -> bool:
        seed = self.variant.plugin("motif").fields.get("seed")
        return self.values.get("motif.seed") == TRIAL and bool(seed) and str not in seed.types

    @property
    def network(self) -> Network:
        """With `motif.seed=trial`, that of trial 0."""
        return self.network_of_trial(0)

    def network_of_trial(self, trial: int) -> Network:
        own = {"motif.seed": graph_seed(self.sim.seed, trial)} if self.has_graph_per_trial else {}
        values = self._section("motif", self.variant.plugin("motif"), self.values | own)
        return self.sweep.network(self.variant.plugins["motif"], values)

    def batch(
        self, points: Points = slice(None), moved: Mapping[str, np.ndarray] | None = None
    ) -> Batch:
        """The engine's input for some of the points: a slice, or an array of their numbers.

        `moved` gives other values to dimensions of `arrays`, one for each of those points.
        """
        size, indices = self._indices(points)
        values = self.values | {
            key: np.asarray(moved[swept], float)
            if moved and swept in moved
            else self.sweep.coordinate(swept, key).numbers(indices[swept])
            for key, swept in self.variant.followed.items()
            if key not in self.values
        }
        network = self.network
        parts = self._parts(values, network)
        metrics, metric_keys = self._metrics()
        return Batch(
            size=size,
            network=network,
            metrics=metrics,
            metric_keys=metric_keys,
            sim=self.sim,
            record=Record(**self._section("record", Record)),
            network_of_trial=self.network_of_trial if self.has_graph_per_trial else None,
            **{kind: parts.pop(kind) for kind in SUBSCRIPTED_KINDS},
            named=tuple(parts.values()),
        )

    def positions(self, points: Points = slice(None)) -> np.ndarray:
        """The flat positions of the grid that each point fills, shaped (point, repeat)."""
        size, indices = self._indices(points)
        flat, repeats = np.zeros(size, np.int64), np.zeros(1, np.int64)
        stride = self.sweep.size
        for dimension in self.sweep.dimensions:
            stride //= len(dimension)
            if dimension.key in indices:
                flat += stride * indices[dimension.key]
            elif dimension.key in self.at:
                flat += stride * self.at[dimension.key]
            else:
                repeats = np.add.outer(repeats, stride * np.arange(len(dimension))).ravel()
        return np.add.outer(flat, repeats)

    def _indices(self, points: Points) -> tuple[int, dict[str, np.ndarray]]:
        if isinstance(points, slice):
            points = np.arange(*points.indices(self.size))
        unravelled = np.unravel_index(points, self.shape) if self.shape else ()
        indices = dict(zip(self.variant.arrays, unravelled, strict=True))
        if POINTS in indices:
            rows = self.at[POINTS]
            indices[POINTS] = np.array([rows[i] for i in indices[POINTS].tolist()], np.int64)
        return len(points), indices

    def _parts(self, values: dict[str, Any], network: Network) -> dict[str, Any]:
        parts: dict[str, Part[Any]] = {}
        for prefix in self.variant.simulated:
            plugin = self.variant.plugin(prefix)
            given = self._section(prefix, plugin, values).items()
            placed = {key: value for key, value in given if has_place(plugin, key, network)}
            parts[prefix] = Part(plugin, placed, prefix if prefix in self.variant.named else "")
        for key in self.variant.scattered:
            prefix, _, name = key.partition(".")
            if name in (part := parts[prefix]).values:
                holds = partial(places_of, part, name, list(parts.values()))
                scattered = self._scattered(key, values, holds)
                parts[prefix] = replace(part, values={**part.values, name: scattered})
        return parts

    def _scattered(
        self, key: str, values: dict[str, Any], holds: Callable[[Network], np.ndarray]
    ) -> ScatteredFormula:
        variant = self.variant
        prefix, _, name = key.partition(".")
        both_ways = [p for p in variant.simulated if getattr(variant.plugin(p), "both_ways", False)]
        return ScatteredFormula(
            variant.linked[key],
            field_of(variant.plugin(prefix), name),
            {each: values[each] for each in variant.inputs(key)},
            holds,
            frozenset(each for each in variant.formulas if each.partition(".")[0] in both_ways),
        )

    def _metrics(self) -> tuple[dict[str, Any], dict[str, dict[str, Any]]]:
        metrics, general_keys = {}, {}
        for prefix, kind, plugin_name in self.variant.parts_used():
            if kind == "metric":
                plugin, name = registry.lookup(kind, plugin_name), prefix.removeprefix("metrics.")
                values = self._section(prefix, plugin)
                if general := {k: values.pop(k) for k in general_fields(plugin) if k in values}:
                    general_keys[name] = general
                metrics[name] = plugin(**values)
        return metrics, general_keys

    def _section(
        self, prefix: str, owner: Any, values: dict[str, Any] | None = None
    ) -> dict[str, Any]:
        """The checked keys of one owner. A scattered one is None."""
        values = values or self.values
        checked: dict[str, Any] = {}
        for name in section(values | self.variant.formulas, prefix):
            if name not in owner.fields and not base_fields(owner, name):
                continue
            key, field = f"{prefix}.{name}", field_of(owner, name)
            formula = self.variant.linked.get(key)
            if formula and formula.is_scattered:
                checked[name] = None
                continue
            if formula and len(formula.steps) > 1:
                value = computed(formula, field, {k: values[k] for k in formula.leaves("key")})
            else:
                value = values[self.variant.inputs(key)[0]]
            # A swept value is stored once for all variants, whose fields may differ in type.
            checked[name] = value if isinstance(value, np.ndarray) else field.check(key, value)
        return checked


class Families(Sequence[Family]):
    """A sweep's families, each made when it is asked for."""

    def __init__(self, sweep: "Sweep") -> None:
        self._sweep = sweep
        self._places = [[sweep.places(v, key) for key in v.split] for v in sweep.variants]
        self._starts = [0, *accumulate(math.prod(map(len, each)) for each in self._places)]

    def __len__(self) -> int:
        return self._starts[-1]

    def __getitem__(self, index: Any) -> Any:
        index = range(len(self))[index]
        if isinstance(index, range):
            return [self[i] for i in index]
        which = bisect_right(self._starts, index) - 1
        variant, places = self._sweep.variants[which], self._places[which]
        indices = np.unravel_index(index - self._starts[which], list(map(len, places)))
        at = {key: each[i] for key, each, i in zip(variant.split, places, indices, strict=True)}
        return Family(self._sweep, variant, variant.at | at)
