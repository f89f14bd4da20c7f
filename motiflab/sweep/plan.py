"""What one command computes: a grid of points, grouped into families that can share a batch.

A `Sweep` is plain data and holds no object per point. `motiflab.config` makes and checks it.
"""

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from itertools import product
from typing import Any, Self

import numpy as np

from motiflab.graphs.network import Network
from motiflab.sweep.dimension import POINTS, Dimension
from motiflab.sweep.family import Families, Family
from motiflab.sweep.identity import TableFile, key_identity, wiring_digest
from motiflab.sweep.networks import KeptNetworks
from motiflab.sweep.variant import Variant, section

__all__ = ["Dimension", "Family", "Output", "Sweep", "Variant", "rewires", "section"]

# With more graphs than this in a variant, only a sample is built before the work starts.
_GRAPHS_SAMPLED = 16
_SCANNED_AT_ONCE = 2**15


@dataclass(frozen=True)
class Output:
    """The `output` keys."""

    dir: str | None = None
    """None unless the user gave one."""
    plot: bool = True
    trials: bool = False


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
    table: TableFile | None = None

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
    def families(self) -> Families:
        """Together they fill each position of the grid once. Those on one graph are adjacent."""
        return Families(self)

    def label(self, position: int) -> str:
        """A flat position of the grid as overrides: `motif=pair noise.D=0.5`."""
        places = zip(self.dimensions, np.unravel_index(position, self.shape), strict=True)
        return " ".join(dimension.label(int(index)) for dimension, index in places)

    def coordinate(self, swept: str, key: str) -> Dimension:
        """What holds the values that `key` takes along a dimension."""
        return self.by_key[swept].columns[key] if swept == POINTS else self.by_key[swept]

    def places(self, variant: Variant, swept: str) -> Sequence[Any]:
        """Where the variant's families lie along one of its `split` dimensions."""
        return variant.rows if swept == POINTS else range(len(self.by_key[swept]))

    def scan(
        self, variant: Variant, keys: Sequence[str], at: Mapping[str, Any] | None = None
    ) -> Iterator[dict[str, Any]]:
        """The numbers that `keys` are computed from, some points at a time.

        Only the dimensions that they depend on are gone through, and those in `at` only there.
        """
        axes = {}
        for swept in variant.swept_under(*keys):
            if at and swept in at:
                axes[swept] = np.atleast_1d(at[swept])
            elif swept == POINTS:
                axes[swept] = np.concatenate(variant.rows)
            else:
                axes[swept] = np.arange(len(self.by_key[swept]))
        inputs = [each for key in keys for each in variant.inputs(key)]
        shape = [len(axis) for axis in axes.values()] or [1]
        for start in range(0, size := math.prod(shape), _SCANNED_AT_ONCE):
            flat = np.arange(start, min(start + _SCANNED_AT_ONCE, size))
            indices = dict(zip(axes, np.unravel_index(flat, shape), strict=False))
            yield {
                key: self.coordinate(swept, key).numbers(axes[swept][indices[swept]])
                if (swept := variant.followed.get(key, ""))
                else variant.values[key]
                for key in inputs
            }

    def network(self, motif: str, values: dict[str, Any]) -> Network:
        """The network of a motif with these values."""
        return self._networks.get(motif, values)

    @cached_property
    def _networks(self) -> KeptNetworks:
        return KeptNetworks()

    def refined(self, variants: tuple[Variant, ...], notes: tuple[str, ...]) -> Self:
        """A copy with other variants and notes, which keeps the networks built so far."""
        copy = replace(self, variants=variants, notes=notes)
        vars(copy)["_networks"] = self._networks
        return copy

    def graph_samples(self, variant: Variant) -> Iterator[Family]:
        """A family for each of the variant's graphs; of very many, for the extreme values."""
        places = {key: self.places(variant, key) for key in variant.split}
        rewiring = [key for key in places if rewires(variant.split[key])]
        few = math.prod(len(places[key]) for key in rewiring) <= _GRAPHS_SAMPLED
        first = variant.at | {key: each[0] for key, each in places.items()}
        for chosen in product(*(places[k] if few else self._telling(variant, k) for k in rewiring)):
            yield Family(self, variant, first | dict(zip(rewiring, chosen, strict=True)))

    def _telling(self, variant: Variant, swept: str) -> list[Any]:
        """The places of the least and the greatest number, and of every distinct text."""
        places, dimension = self.places(variant, swept), self.by_key[swept]
        keys = [key for key in variant.split[swept] if key in dimension.columns]
        rows = [each[0] for each in variant.rows]
        found: set[int] = set()
        for values in [dimension.columns[key].values[rows] for key in keys] or [dimension.values]:
            is_numeric = values.dtype.kind in "if"
            extremes = (values.argmin(), values.argmax()) if is_numeric else ()
            found.update(map(int, extremes or np.unique(values, return_index=True)[1]))
        return [places[index] for index in sorted(found)]

    def identity(self, graphs: bool = True) -> dict[str, Any]:
        """Everything here that decides the numbers, by dotted key, as JSON can hold it.

        With `graphs`, `graph` is a digest of the wiring. Plugins' code is not covered.
        """
        return key_identity(self) | ({"graph": wiring_digest(self)} if graphs else {})

    def to_json(self) -> str:
        return json.dumps(asdict(self), default=np.ndarray.tolist)

    @classmethod
    def from_json(cls, text: str) -> Self:
        """The inverse of `to_json`. Plugins are looked up by name when a batch is built."""
        data = json.loads(text)
        data["dimensions"] = [Dimension.from_plain(given) for given in data["dimensions"]]
        data["variants"] = [Variant(**given) for given in data["variants"]]
        data["output"] = Output(**data["output"])
        data["table"] = data.get("table") and TableFile(**data["table"])
        data |= {key: tuple(value) for key, value in data.items() if isinstance(value, list)}
        return cls(**data)


def rewires(keys: Sequence[str]) -> bool:
    """Whether the graph depends on any of the keys."""
    return any(key.startswith("motif.") for key in keys)
