"""The edges of one coupling."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from motiflab.graphs.network import Network
from motiflab.sweep.batch import Part

_EDGES_AT_ONCE = 2**20
"""NumPy widens 32-bit indices before it uses them, which would double a large graph's memory."""


class _Edges(NamedTuple):
    source: np.ndarray
    target: np.ndarray
    origin: np.ndarray | None
    """Each edge's place in the network, unless that is its own."""
    forward: int
    """Those from here on are ways back."""


class Wiring:
    """The edges that a coupling's keys select, sorted by source, and then any ways back.

    Nothing here lists the edges of a complete graph unless it must.
    """

    def __init__(self, part: Part[Any], network: Network) -> None:
        self._part, self.size = part, network.size
        self.network = network.edges_where(part.general("where"), f"{part.prefix}.where")
        self.sources, self.targets = (
            None if names is None else network.nodes_named(names, f"{part.prefix}.{key}")
            for key in ("source", "target")
            for names in [part.general(key)]
        )
        is_cut = self.sources is not None or self.targets is not None
        self.is_complete = self.network.is_complete and not (is_cut and part.plugin.both_ways)
        """Whether every one of `sources` reaches every other one of `targets`."""

    @cached_property
    def _edges(self) -> _Edges:
        source, target, origin = self.network.source, self.network.target, None
        if self.sources is not None or self.targets is not None:
            origin = np.flatnonzero(self.mask("source")[source] & self.mask("target")[target])
            source, target = source[origin], target[origin]
        forward = len(source)
        if self._part.plugin.both_ways and not self.is_complete:
            there, back = (
                a.astype(np.int64) * self.size + b for a, b in [(source, target), (target, source)]
            )
            if len(one_way := np.flatnonzero(~np.isin(back, there))):
                origin = np.arange(forward) if origin is None else origin
                source, target = np.r_[source, target[one_way]], np.r_[target, source[one_way]]
                origin = np.r_[origin, origin[one_way]]
        return _Edges(source, target, origin, forward)

    def mask(self, end: str) -> np.ndarray:
        chosen = self.sources if end == "source" else self.targets
        return np.ones(self.size, bool) if chosen is None else chosen

    @property
    def source(self) -> np.ndarray:
        return self._edges.source

    @property
    def target(self) -> np.ndarray:
        return self._edges.target

    @cached_property
    def count(self) -> int:
        return int(self.in_degree.sum()) if self.is_complete else len(self.source)

    @property
    def has_ways_back(self) -> bool:
        return not self.is_complete and self._edges.forward < self.count

    @cached_property
    def in_degree(self) -> np.ndarray:
        return self._degree("target", "source")

    @cached_property
    def out_degree(self) -> np.ndarray:
        return self._degree("source", "target")

    def _degree(self, end: str, other: str) -> np.ndarray:
        if self.is_complete:
            return self.mask(end) * (self.mask(other).sum() - self.mask(other))
        ends, degree = getattr(self, end), np.zeros(self.size, np.int64)
        for first in range(0, len(ends), _EDGES_AT_ONCE):
            degree += np.bincount(ends[first : first + _EDGES_AT_ONCE], minlength=self.size)
        return degree

    def origin(self, edges: np.ndarray) -> np.ndarray:
        """Their places in `network`; a way back has its original's."""
        return edges if self._edges.origin is None else self._edges.origin[edges]

    def is_mirrored(self, edges: np.ndarray) -> np.ndarray:
        return edges >= self._edges.forward

    def as_given(self, edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The ends by which subscripts find them: a way back follows its original."""
        origin = self.origin(edges)
        return self.network.source[origin], self.network.target[origin]

    def signed_weight(self, edges: np.ndarray) -> np.ndarray:
        return self.network.weight[self.origin(edges)]

    @cached_property
    def has_one_weight(self) -> bool:
        if self.is_complete or not self.count:
            return True
        weight = self.network.weight
        return weight.strides == (0,) or bool(weight.min() == weight.max())

    @cached_property
    def share(self) -> np.ndarray | None:
        """What `normalize` multiplies the weights into each node by."""
        normalize = self._part.general("normalize")
        if normalize == "in_degree":
            return 1 / np.maximum(self.in_degree, 1)
        return np.full(self.size, 1 / self.size) if normalize == "nodes" else None
