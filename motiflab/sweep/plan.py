"""What one command computes: a grid of points, grouped into families that can share a batch.

A `Sweep` is plain data and holds no object per point. `motiflab.config` makes and checks it.
"""

import hashlib
import json
import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from itertools import accumulate, product
from typing import Any, Self

import numpy as np

from motiflab import registry
from motiflab.graphs.network import Network, build_network
from motiflab.sweep.batch import Batch, Part, Record, Sim
from motiflab.sweep.subscripts import SUBSCRIPTED_KINDS, field_of, has_place

# With more graphs than this in a variant, only a sample is built before the work starts.
_GRAPHS_SAMPLED = 16
# Nodes plus edges of the networks that are kept for reuse.
_KEPT_NETWORK_SIZE = 2_000_000

Points = slice | np.ndarray


@dataclass(frozen=True, eq=False)
class Dimension:
    """A swept key and its distinct values, in the order given."""

    key: str
    """As typed: `noise.D`, `motif`."""
    values: np.ndarray
    """The coordinate: floats, whole numbers, booleans or text."""
    long_name: str = ""
    mixed: list[Any] | None = None
    """The values themselves where `values` can only spell them: lists, null, mixed types."""

    @property
    def name(self) -> str:
        """In the dataset: `noise_D`."""
        return self.key.replace(".", "_")

    def __len__(self) -> int:
        return len(self.values)

    def value(self, index: int) -> Any:
        return self.values[index].item() if self.mixed is None else self.mixed[index]


@dataclass(frozen=True)
class Output:
    """The `output` keys."""

    dir: str | None = None
    """None unless the user gave one."""
    plot: bool = True
    trials: bool = False


@dataclass(frozen=True, eq=False)
class Variant:
    """One choice of plugins, and what each dimension of the sweep means to it.

    A dimension that is in none of `at`, `split` and `arrays` does not apply: the variant is
    computed once and its results repeat along it.
    """

    plugins: dict[str, str]
    """The name of the model, motif, coupling, noise and stimulus."""
    metrics: list[str]
    values: dict[str, Any]
    """Every dotted key that does not vary here, defaults included."""
    at: dict[str, int]
    """Its position along the dimensions that chose it."""
    split: dict[str, list[str]]
    """Dimensions with a family for each value, and the keys that each sets."""
    arrays: dict[str, list[str]]
    """Dimensions that vary within a family, and the keys that each sets."""

    def plugin(self, kind: str) -> type[Any]:
        return registry.lookup(kind, self.plugins[kind])


@dataclass(frozen=True, eq=False)
class Sweep:
    """A checked command. Without swept keys it has no dimensions and one point."""

    dimensions: tuple[Dimension, ...]
    variants: tuple[Variant, ...]
    config: str
    """The resolved configuration, as YAML."""
    command: str
    directory: str
    """Where the command was given: relative paths and ./plugins start there."""
    output: Output = field(default_factory=Output)
    threads: int | None = None
    """None for all the cores that the process may use."""
    dry_run: bool = False
    notes: tuple[str, ...] = ()
    """Sentences for the run summary."""
    named_metrics: tuple[str, ...] = ()
    """Those that the user asked for, rather than a model's defaults."""

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(dimension) for dimension in self.dimensions)

    @property
    def size(self) -> int:
        """Points of the grid, the repeated ones included."""
        return math.prod(self.shape)

    @cached_property
    def by_key(self) -> dict[str, Dimension]:
        return {dimension.key: dimension for dimension in self.dimensions}

    @cached_property
    def families(self) -> "Families":
        """Together they fill each position of the grid once. Those on one graph are adjacent."""
        return Families(self)

    def label(self, position: int) -> str:
        """A flat position of the grid as overrides: `motif=pair noise.D=0.5`."""
        places = zip(self.dimensions, np.unravel_index(position, self.shape), strict=True)
        return " ".join(f"{dimension.key}={dimension.values[i]}" for dimension, i in places)

    def network(self, motif: str, values: dict[str, Any]) -> Network:
        """The network of a motif with these values, built once unless memory runs short."""
        key = json.dumps([motif, values], sort_keys=True)
        return self._networks.get(key) or self._networks.keep(
            key, build_network(registry.lookup("motif", motif)(**values))
        )

    @cached_property
    def _networks(self) -> "_KeptNetworks":
        return _KeptNetworks()

    def refined(self, variants: tuple[Variant, ...], notes: tuple[str, ...]) -> Self:
        """A copy with other variants and notes, which keeps the networks built so far."""
        copy = replace(self, variants=variants, notes=notes)
        copy._networks.update(self._networks)
        copy._networks.size = self._networks.size
        return copy

    def graph_samples(self, variant: Variant) -> Iterator["Family"]:
        """A family for each of the variant's graphs; of very many, for the extreme values."""
        swept = [
            self.by_key[key]
            for key, targets in variant.split.items()
            if any(target.startswith("motif.") for target in targets)
        ]
        few = math.prod(map(len, swept)) <= _GRAPHS_SAMPLED
        choices = [
            range(len(dimension))
            if few or dimension.values.dtype.kind not in "if"
            else sorted({int(dimension.values.argmin()), int(dimension.values.argmax())})
            for dimension in swept
        ]
        for indices in product(*choices):
            at = {dimension.key: index for dimension, index in zip(swept, indices, strict=True)}
            yield Family(self, variant, variant.at | dict.fromkeys(variant.split, 0) | at)

    def identity(self) -> dict[str, Any]:
        """Everything here that decides the numbers, by dotted key, as JSON can hold it.

        A key that differs between variants has a list. `graph` is a digest of the wiring, so
        an edited network file shows. Plugins' code is not covered.
        """
        flat = [{**v.plugins, "metrics": v.metrics, **v.values} for v in self.variants]
        identity: dict[str, Any] = {"swept keys": list(self.by_key)}
        for key in dict.fromkeys(key for values in flat for key in values):
            found = [values.get(key) for values in flat]
            identity[key] = found[0] if found.count(found[0]) == len(found) else found
        for variant in self.variants:
            for key, targets in (variant.split | variant.arrays).items():
                identity |= {target: f"${{{key}}}" for target in targets if target != key}
        for dimension in self.dimensions:
            identity[f"swept {dimension.key}"] = dimension.mixed or dimension.values.tolist()
        wiring = hashlib.sha256()
        for family in (f for variant in self.variants for f in self.graph_samples(variant)):
            n = family.network
            wiring.update(repr((n.labels, n.input, n.output)).encode())
            for array in (n.inhibitory, n.source, n.target, n.weight):
                wiring.update(np.asarray(array, "<f8").tobytes())
        return identity | {"graph": wiring.hexdigest()[:16]}

    def to_json(self) -> str:
        return json.dumps(asdict(self), default=np.ndarray.tolist)

    @classmethod
    def from_json(cls, text: str) -> Self:
        """The inverse of `to_json`. Plugins are looked up by name when a batch is built."""
        data = json.loads(text)
        data["dimensions"] = [
            Dimension(**given | {"values": np.array(given["values"])})
            for given in data["dimensions"]
        ]
        data["variants"] = [Variant(**given) for given in data["variants"]]
        data["output"] = Output(**data["output"])
        data |= {key: tuple(value) for key, value in data.items() if isinstance(value, list)}
        return cls(**data)


@dataclass(frozen=True, eq=False)
class Family:
    """The points of a variant that differ only along its `arrays`, numbered in C order."""

    sweep: Sweep
    variant: Variant
    at: dict[str, int]
    """Its position along each dimension that it neither varies nor repeats along."""

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(self.sweep.by_key[key]) for key in self.variant.arrays)

    @property
    def size(self) -> int:
        """Points to compute."""
        return math.prod(self.shape)

    @cached_property
    def values(self) -> dict[str, Any]:
        """Every dotted key that its points share."""
        return self.variant.values | {
            target: self.sweep.by_key[key].value(self.at[key])
            for key, targets in self.variant.split.items()
            for target in targets
        }

    @property
    def sim(self) -> Sim:
        return Sim(**self._section("sim", Sim))

    @property
    def network(self) -> Network:
        values = self._section("motif", self.variant.plugin("motif"))
        return self.sweep.network(self.variant.plugins["motif"], values)

    def batch(self, points: Points = slice(None)) -> Batch:
        """The engine's input for some of the points: a slice, or an array of their numbers."""
        size, indices = self._indices(points)
        arrays = {
            target: self.sweep.by_key[key].values[indices[key]].astype(float)
            for key, targets in self.variant.arrays.items()
            for target in targets
        }
        network = self.network
        parts: dict[str, Any] = {}
        for kind in SUBSCRIPTED_KINDS:
            plugin = self.variant.plugin(kind)
            values = self._section(kind, plugin) | section(arrays, kind)
            parts[kind] = Part(
                plugin, {k: v for k, v in values.items() if has_place(plugin, k, network)}
            )
        metrics = {name: registry.lookup("metric", name) for name in self.variant.metrics}
        return Batch(
            size=size,
            network=network,
            metrics={n: m(**self._section(f"metrics.{n}", m)) for n, m in metrics.items()},
            sim=self.sim,
            record=Record(**self._section("record", Record)),
            **parts,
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
        indices = np.unravel_index(points, self.shape) if self.shape else ()
        return len(points), dict(zip(self.variant.arrays, indices, strict=True))

    def _section(self, prefix: str, owner: Any) -> dict[str, Any]:
        # A swept value is stored once for all variants, whose fields may differ in type.
        return {
            key: field_of(owner, key).check(f"{prefix}.{key}", value)
            for key, value in section(self.values, prefix).items()
        }


class Families(Sequence[Family]):
    """A sweep's families, each made when it is asked for."""

    def __init__(self, sweep: Sweep) -> None:
        self._sweep = sweep
        self._shapes = [[len(sweep.by_key[key]) for key in v.split] for v in sweep.variants]
        self._starts = [0, *accumulate(math.prod(shape) for shape in self._shapes)]

    def __len__(self) -> int:
        return self._starts[-1]

    def __getitem__(self, index: Any) -> Any:
        index = range(len(self))[index]
        if isinstance(index, range):
            return [self[i] for i in index]
        which = bisect_right(self._starts, index) - 1
        variant = self._sweep.variants[which]
        indices = np.unravel_index(index - self._starts[which], self._shapes[which])
        at = dict(zip(variant.split, map(int, indices), strict=True))
        return Family(self._sweep, variant, variant.at | at)


class _KeptNetworks(dict[str, Network]):
    size = 0

    def keep(self, key: str, network: Network) -> Network:
        while self and self.size > _KEPT_NETWORK_SIZE:
            oldest = self.pop(next(iter(self)))
            self.size -= oldest.size + len(oldest.source)
        self[key] = network
        self.size += network.size + len(network.source)
        return network


def section(values: dict[str, Any], prefix: str) -> dict[str, Any]:
    """The dotted keys under `prefix`, without it."""
    start = f"{prefix}."
    return {key[len(start) :]: value for key, value in values.items() if key.startswith(start)}
