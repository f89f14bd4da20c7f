"""A network's edges: sorted arrays, in which parallel rows are added up but not forgotten."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from motiflab import limits
from motiflab.api.array_graph import CANCELLED
from motiflab.errors import UserError
from motiflab.graphs.attributes import Attributes, differs


@dataclass(frozen=True, eq=False)
class EdgeArrays:
    """Sorted by source, then by target. Rows may be parallel, until they are `merged`."""

    source: np.ndarray
    target: np.ndarray
    weights: np.ndarray
    """One for each edge, or a 0-d array that all of them share."""
    attributes: Attributes = field(default_factory=Attributes)
    weighted: bool = True
    keep_zeros: bool = True

    @property
    def weight(self) -> np.ndarray:
        return np.broadcast_to(self.weights, self.source.shape)

    def take(self, places: np.ndarray) -> "EdgeArrays":
        return replace(
            self,
            source=self.source[places],
            target=self.target[places],
            weights=self.weights[places] if self.weights.ndim else self.weights,
            attributes=self.attributes.take(places),
        )

    def merged(self, labels: tuple[int, ...] | tuple[str, ...]) -> "EdgeArrays":
        """One edge for each pair. An attribute on which a pair's rows disagree becomes unfit."""
        is_first = np.ones(len(self.source), bool)
        np.not_equal(self.target[1:], self.target[:-1], out=is_first[1:])
        is_first[1:] |= self.source[1:] != self.source[:-1]
        edges = self
        sizes: np.ndarray = np.array(0.0)
        if not is_first.all():
            pair = np.cumsum(is_first) - 1
            edges = self.take(is_first)
            edges = replace(
                edges,
                weights=np.bincount(pair, self.weight),
                attributes=edges.attributes.without(self._disagreements(is_first, labels)),
            )
            sizes = np.bincount(pair, abs(self.weight))
            if not np.isfinite(edges.weights if self.keep_zeros else sizes).all():
                raise UserError("Parallel edges add up to infinity. Scale the weights down.")
        if not self.keep_zeros:
            is_kept = abs(edges.weight) > CANCELLED * sizes
            edges = edges if is_kept.all() else edges.take(is_kept)
        return replace(edges, weights=_shared(edges.weights, self.weighted))

    def _disagreements(
        self, is_first: np.ndarray, labels: tuple[int, ...] | tuple[str, ...]
    ) -> dict[str, str]:
        found = {}
        repeats = np.flatnonzero(~is_first)
        for name, array in self.attributes.arrays.items():
            if (clashes := repeats[differs(array[repeats], array[repeats - 1])]).size:
                at = clashes[0]
                first, second = array[at - 1 : at + 1].tolist()
                found[name] = (
                    f"is both {first!r} and {second!r} on the parallel edges "
                    f"{labels[self.source[at]]} → {labels[self.target[at]]}, which add up to one. "
                    "Give each kind of edge a coupling of its own, with `where`."
                )
        return found


@dataclass(frozen=True, eq=False)
class AllPairs:
    """The edges of a complete graph, which are listed only for those who ask."""

    size: int

    @cached_property
    def listed(self) -> EdgeArrays:
        size = self.size
        if (count := size * (size - 1)) > limits.EDGES:
            raise UserError(
                f"This needs a list of the complete graph's {count:,} edges, and at most "
                f"{limits.EDGES:,} fit in memory. Give fewer nodes; or use nothing that treats "
                "edges one by one, such as values per edge or a coupling driven by events."
            )
        nodes = np.arange(size, dtype=np.int32)
        target = nodes[:-1] + (nodes[:-1] >= nodes[:, None])
        return EdgeArrays(np.repeat(nodes, size - 1), target.ravel(), np.array(1.0))


def sorted_rows(
    size: int, source: np.ndarray, target: np.ndarray, weights: np.ndarray, attributes: Attributes
) -> EdgeArrays:
    """The ends have one shape; the others are flat. Parallel rows keep their order."""
    # One number for each edge sorts in place, which is what keeps large graphs small and quick.
    kind = np.int32 if size * size < 2**31 else np.int64
    pairs: np.ndarray = source.astype(kind, order="C")
    pairs *= size
    np.add(pairs, target, out=pairs, dtype=pairs.dtype, casting="unsafe")
    pairs, weights = pairs.ravel(), _shared(weights)
    if weights.ndim or attributes.arrays:
        order = np.argsort(pairs, kind="stable")
        pairs, attributes = pairs[order], attributes.take(order)
        weights = weights[order] if weights.ndim else weights
    else:
        pairs.sort()
    source = np.floor_divide(pairs, size, out=np.empty(len(pairs), np.int32), casting="unsafe")
    pairs %= size
    return EdgeArrays(source, pairs.astype(np.int32, copy=False), weights, attributes)


def _shared(weights: np.ndarray, weighted: bool = True) -> np.ndarray:
    weights = weights if weighted else np.asarray(np.sign(weights))
    if not weights.size:
        return np.array(1.0)
    return np.array(weights.flat[0] + 0.0) if weights.min() == weights.max() else weights
