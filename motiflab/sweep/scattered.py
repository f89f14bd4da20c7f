"""A formula with a distribution or an attribute in it, as one value for each node or edge."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from motiflab.api.plugin import Field
from motiflab.errors import UserError, suggest
from motiflab.graphs.network import Network
from motiflab.sweep.arithmetic import Numbers
from motiflab.sweep.batch import Scattered
from motiflab.sweep.bounds import at_point, outside, refusal
from motiflab.sweep.chance import CHANCE_RANGE, chances
from motiflab.sweep.formulas import Attribute, Formula

# Values that are worked out at a time, so that the steps between stay in the cache.
_SLAB = 2**15


@dataclass(frozen=True, eq=False)
class ScatteredFormula(Scattered):
    """One key's formula, with the values that the keys in it have in a batch."""

    formula: Formula
    field: Field
    inputs: Mapping[str, Numbers]
    """A number, or one for each point."""
    holds: Callable[[Network], np.ndarray]
    """The places at which it is used. Elsewhere an attribute may be missing."""
    mutual: frozenset[str] = frozenset()
    """Keys whose draws serve both directions of an edge."""

    @property
    def is_drawn(self) -> bool:
        return bool(self.formula.leaves("chance"))

    def select(self, points: slice | np.ndarray) -> Self:
        return replace(self, inputs=_select(self.inputs, points))

    def values(self, network: Network, on_edges: bool, seed: int, trials: np.ndarray) -> np.ndarray:
        trials = np.asarray(trials)
        attributes = self._attributes(network, on_edges)
        runs = len(trials) if self.is_drawn else self._points
        values = np.empty((network.edge_count if on_edges else network.size, runs))
        for slab in _slabs(len(values), runs):
            leaves: dict[Any, Numbers] = {k: array[slab, None] for k, array in attributes.items()}
            for chance in self.formula.leaves("chance"):
                places = _places(network, on_edges, slab, chance.key in self.mutual)
                leaves[chance] = chances(chance, seed, trials, places)
            values[slab] = self.formula.compute({**self.inputs, **leaves})
        if values.size and outside(self.field, [values.min(), values.max()]).any():
            self._mend_unused(values, network, on_edges)
        return values

    def check(self, network: Network, on_edges: bool) -> None:
        """Raises UserError if any draw could leave the field's limits at any point and place."""
        attributes = self._attributes(network, on_edges)
        if not all(map(len, attributes.values())):
            return
        extremes = {leaf: (array.min(), array.max()) for leaf, array in attributes.items()}
        if not (fault := self._fault(extremes)):
            return
        if not attributes:
            raise refusal(self.formula, self.field, fault[2], at_point(self.inputs, fault[1]))
        # The attributes' extremes may never meet, or lie where the key is not used.
        used = np.flatnonzero(self.holds(network))
        for slab in _slabs(len(used), self._points):
            exact = {leaf: (array[used[slab], None],) * 2 for leaf, array in attributes.items()}
            if fault := self._fault(exact):
                raise self._refusal(network, on_edges, used[slab][fault[0]], *fault[1:])

    @property
    def _points(self) -> int:
        return max(map(np.size, self.inputs.values()), default=1)

    def _fault(self, attributes: Mapping[Any, Any]) -> tuple[int, int, float] | None:
        """The first place, point and value that the field does not take."""
        ranges = {key: (value, value) for key, value in self.inputs.items()}
        ranges |= dict.fromkeys(self.formula.leaves("chance"), CHANCE_RANGE)
        for end in map(np.atleast_2d, self.formula.range_over({**ranges, **attributes})):
            if (bad := outside(self.field, end)).any():
                place, point = np.argwhere(bad)[0]
                return place, point, end[place, point]
        return None

    def _mend_unused(self, values: np.ndarray, network: Network, on_edges: bool) -> None:
        bad = outside(self.field, values)
        if (used := bad & self.holds(network)[:, None]).any():
            place, run = np.argwhere(used)[0]
            raise self._refusal(network, on_edges, place, run, values[place, run])
        values[bad] = self.field.default or 0.0

    def _refusal(
        self, network: Network, on_edges: bool, place: int, point: int, value: float
    ) -> UserError:
        ends = (network.source[place], network.target[place]) if on_edges else (place,)
        name = ("edge " if on_edges else "node ") + " → ".join(str(network.labels[i]) for i in ends)
        for attribute, array in self._attributes(network, on_edges).items():
            if np.isnan(array[place]):
                return UserError(
                    f"{self.formula.key}={self.formula.text}: {name} has no {attribute.name}. Give "
                    "it one, or keep the key from it with a subscript, `target` or `where`."
                )
        return refusal(self.formula, self.field, value, [name, *at_point(self.inputs, point)])

    def _attributes(self, network: Network, on_edges: bool) -> dict[Attribute, np.ndarray]:
        return {a: self._attribute(a.name, network, on_edges) for a in self.formula.leaves("attr")}

    def _attribute(self, name: str, network: Network, on_edges: bool) -> np.ndarray:
        start = f"{self.formula.key}={self.formula.text}: the graph's"
        what = "edges" if on_edges else "nodes"
        known = network.edge_attributes if on_edges else network.node_attributes
        if name == "index" and not on_edges and name not in known:
            return np.arange(len(network.labels), dtype=float)
        if name not in known:
            raise UserError(f"{start} {what} have no attribute '{name}'. {suggest(name, known)}")
        if (array := known[name]).dtype.kind not in "biuf":
            raise UserError(f"{start} {what} have text for '{name}'. Give an attribute of numbers.")
        return array.astype(float, copy=False)


def _select(inputs: Mapping[str, Numbers], points: slice | np.ndarray) -> dict[str, Numbers]:
    return {key: value[points] if np.ndim(value) else value for key, value in inputs.items()}


def _slabs(places: int, runs: int) -> Iterator[slice]:
    step = max(1, _SLAB // max(runs, 1))
    return (slice(start, min(start + step, places)) for start in range(0, places, step))


def _places(network: Network, on_edges: bool, slab: slice, mutual: bool) -> np.ndarray:
    """An edge is known by its ends, so its draw does not depend on the other edges."""
    if not on_edges:
        return np.arange(slab.start, slab.stop)
    source, target = network.source[slab].astype(np.int64), network.target[slab].astype(np.int64)
    if mutual:
        source, target = np.minimum(source, target), np.maximum(source, target)
    return (source + 1) << 32 | target
