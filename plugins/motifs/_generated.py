"""Networks of any size, a share of whose nodes is inhibitory."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from motiflab import ArrayGraph, Motif, UserError, param

if TYPE_CHECKING:
    import networkx as nx

MOST_NODES = 1_000_000
# networkx takes some 300 bytes for an edge.
MOST_EDGES = 30_000_000
_DRAWS_AT_ONCE = 2**18


class Seeded(Motif):
    """Subclasses give their edges as `_array_wiring()`, or else as `wiring()`."""

    inhibitory_fraction: float = param(0, "share of nodes of type I", at_least=0, at_most=1)
    seed: int = param(0, "picks the realisation", at_least=0)

    def _array_wiring(self) -> ArrayGraph:
        raise NotImplementedError

    def wiring(self) -> "nx.Graph":
        """A graph on the nodes 0 … n − 1."""
        return self._array_wiring().to_networkx()

    @ArrayGraph.as_networkx
    def graph(self) -> "nx.Graph | ArrayGraph":
        if self.inhibitory_fraction and self.types is not None:
            raise UserError("motif.types and motif.inhibitory_fraction both set types. Give one.")
        if getattr(self.wiring, "__func__", None) is not Seeded.wiring:
            graph = self.wiring()
            for node in np.flatnonzero(drawn_inhibitory(self, self._node_count())).tolist():
                graph.nodes[node]["type"] = "I"
            return graph
        arrays = self._array_wiring()
        if self.inhibitory_fraction:
            inhibitory = drawn_inhibitory(self, self._node_count())
            arrays.node_attributes["type"] = np.where(inhibitory, "I", "")
        return arrays

    def _node_count(self) -> int:
        raise NotImplementedError


class Generated(Seeded):
    """A network of `n` nodes."""

    n: int = param(100, "number of nodes", at_least=1, at_most=MOST_NODES)

    def _node_count(self) -> int:
        return self.n


def drawn_inhibitory(motif: Seeded, size: int) -> np.ndarray:
    """Whether each node is among the `inhibitory_fraction`."""
    # Rounded first, since 0.29 × 50 comes out just under 14.5.
    count = math.floor(round(motif.inhibitory_fraction * size, 6) + 0.5)
    inhibitory = np.zeros(size, bool)
    # A stream of its own: a larger share keeps the wiring, and the nodes that were I already.
    inhibitory[np.random.default_rng([motif.seed, 1]).permutation(size)[:count]] = True
    return inhibitory


def check_edge_count(count: float, keys: str) -> None:
    """For graphs that networkx makes."""
    if count > MOST_EDGES:
        raise UserError(
            f"{keys} would make {count:,.0f} edges, more than {MOST_EDGES:,}. Give smaller values."
        )


def check_node_count(count: int, keys: str) -> None:
    if count > MOST_NODES:
        raise UserError(
            f"{keys} would make {count:,} nodes, more than {MOST_NODES:,}. Give smaller values."
        )


class CoinFlips:
    """Finds the heads among many flips by drawing the gaps between them, one uniform for each."""

    def __init__(self, uniforms: Callable[[int], np.ndarray]) -> None:
        self._uniforms, self._spare = uniforms, np.empty(0)

    def heads(self, flips: int, p: float) -> Iterator[np.ndarray]:
        """Their positions, rising, a part at a time."""
        last = -1
        while 1 - p != 1:
            wanted = min(int(1.1 * p * (flips - last)) + 16, _DRAWS_AT_ONCE)
            draws = self._spare[:wanted] if self._spare.size else self._uniforms(wanted)
            places = last + np.cumsum(_gaps(draws, p, flips) + 1)
            count = int(np.searchsorted(places, flips))
            self._spare = (self._spare if self._spare.size else draws)[min(count + 1, len(draws)) :]
            yield places[:count]
            if count < len(draws):
                return
            last = int(places[-1])


def _gaps(draws: np.ndarray, p: float, most: int) -> np.ndarray:
    if p == 1:
        return np.zeros(len(draws), np.int64)
    gaps = np.minimum(np.log(1 - draws) / math.log(1 - p), most + 0.5)
    # NumPy's logarithm differs between processors in its last bit, which must not move an edge.
    for at in np.flatnonzero(abs(gaps - np.rint(gaps)) < 1e-14 * gaps):
        gaps[at] = math.log(1 - draws[at]) / math.log(1 - p)
    return gaps.astype(np.int64)


def joined(parts: Iterable[tuple[np.ndarray, np.ndarray]]) -> tuple[np.ndarray, np.ndarray]:
    """All the sources and all the targets."""
    ends = [np.array(part, np.int32) for part in parts]
    source, target = np.concatenate([np.empty((2, 0), np.int32), *ends], axis=1)
    return source, target
