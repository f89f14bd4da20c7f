"""A motif's graph as the arrays that the engine and the results file use."""

import math
import re
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

import numpy as np

from motiflab import limits
from motiflab.api.motif import Motif
from motiflab.errors import UserError, blame, suggest

if TYPE_CHECKING:
    import networkx as nx

LARGEST_NUMBER_LABEL = 2**53
"""Larger labels become text: the results file pads labels with NaN, which makes them floats."""

UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]")


@dataclass(frozen=True, eq=False)
class Network:
    """Nodes are positions in `labels`. Edges are directed, distinct, and sorted by source."""

    labels: tuple[int, ...] | tuple[str, ...]
    inhibitory: np.ndarray
    """Whether each node is of type I."""
    source: np.ndarray
    target: np.ndarray
    weight: np.ndarray
    """Signed, as given, without g."""
    input: int
    output: int
    summary: str = ""
    is_complete: bool = False
    """Every edge but self-connections, of weight 1."""

    @property
    def size(self) -> int:
        return len(self.labels)

    @property
    def edge_count(self) -> int:
        return len(self.source)

    def nodes_named(self, names: str | int | list[str | int], key: str) -> np.ndarray:
        """Which nodes a `target` or `source` stands for. `key` is named if it stands for none."""
        nodes = np.arange(self.size)
        known = {"all": nodes >= 0, "input": nodes == self.input, "output": nodes == self.output}
        known |= {"E": ~self.inhibitory, "I": self.inhibitory}
        chosen = np.zeros(self.size, bool)
        for name in map(str, names if isinstance(names, list) else [names]):
            found = known[name] if name in known else nodes == self.position.get(name, -1)
            if not found.any():
                raise UserError(f"{key}={name} names no node. {suggest(name, self.labels)}")
            chosen |= found
        return chosen

    def edges_where(self, where: str | list[str] | None, key: str) -> "Network":
        """The same nodes, with the edges whose attributes match; parallel ones add up after."""
        if where:
            raise UserError(f"{key}={where}: the graph's edges have no attributes.")
        return self

    @cached_property
    def position(self) -> dict[str, int]:
        """Each node's position, by its label as text."""
        return {str(label): index for index, label in enumerate(self.labels)}

    @cached_property
    def graph(self) -> "nx.DiGraph":
        import networkx as nx

        graph = nx.DiGraph()
        for label, inhibitory in zip(self.labels, self.inhibitory, strict=True):
            graph.add_node(label, type="I" if inhibitory else "E")
        for source, target, weight in zip(self.source, self.target, self.weight, strict=True):
            graph.add_edge(self.labels[source], self.labels[target], weight=float(weight))
        return graph


def build_network(motif: Motif) -> Network:
    """The motif's graph, checked. Parallel edges add up, and an undirected one runs both ways."""
    graph = _graph_of(motif)
    nodes, labels = _labelled_nodes(motif, graph)
    index = {node: position for position, node in enumerate(nodes)}
    source, target, weight = _edges(motif, graph, index)
    inhibitory = _inhibitory(motif, graph, nodes)
    first = _end(motif, "input", graph, index, labels, default=0)
    last = _end(motif, "output", graph, index, labels, default=len(nodes) - 1)
    if summary := str(graph.graph.get("summary") or ""):
        count = f"{inhibitory.sum():,}" if inhibitory.any() else "none"
        summary += f"; {count} of type I; input {labels[first]}, output {labels[last]}"
    return Network(labels, inhibitory, source, target, weight, first, last, summary)


def _graph_of(motif: Motif) -> "nx.Graph":
    import networkx as nx

    with blame(motif.culprit()):
        graph = motif.graph()
    if not isinstance(graph, nx.Graph):
        given = "nothing" if graph is None else f"a {type(graph).__name__}"
        raise UserError(
            f"{motif.culprit()}: graph() returned {given}. Return a networkx graph, "
            "as in `return nx.DiGraph([(1, 2)])`."
        )
    if not graph:
        raise UserError(f"{motif.culprit()}: its graph has no nodes. Add at least one.")
    edges = graph.number_of_edges() * (1 if graph.is_directed() else 2)
    for count, most, what in (len(graph), limits.NODES, "nodes"), (edges, limits.EDGES, "edges"):
        if count > most:
            raise UserError(f"{motif.culprit()} has {count:,} {what}. Give it at most {most:,}.")
    return graph


def _labelled_nodes(motif: Motif, graph: "nx.Graph") -> tuple[list[Any], Any]:
    """Numbers are sorted; names keep the graph's order."""
    nodes = list(graph)
    if all(isinstance(node, Integral) for node in nodes):
        nodes.sort()
        shift = int(nodes[0] == 0 and not graph.graph.get("keep_labels"))
        numbers = tuple(int(node) + shift for node in nodes)
        is_exact = max(-numbers[0], numbers[-1]) <= LARGEST_NUMBER_LABEL
        return nodes, numbers if is_exact else tuple(map(str, numbers))
    named: dict[str, Hashable] = {}
    for node in nodes:
        # A lattice's (0, 1) becomes 0_1, which can be typed in a subscript.
        label = "_".join(map(str, node)) if isinstance(node, tuple) else str(node)
        if not label.strip() or UNPRINTABLE.search(label):
            raise UserError(f"{motif.culprit()}: {label!r} cannot label a node. Rename it.")
        if named.setdefault(label, node) is not node:
            raise UserError(
                f"{motif.culprit()}: the nodes {named[label]!r} and {node!r} would both be "
                f"labelled {label}. Rename one."
            )
    return nodes, tuple(named)


def _edges(
    motif: Motif, graph: "nx.Graph", index: dict[Hashable, int]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    size, is_directed = len(index), graph.is_directed()
    pairs, weights = [], []
    for source, target, weight in graph.edges(data="weight", default=1.0):
        if not _is_finite_number(weight):
            raise UserError(
                f"{motif.culprit()}: the edge {source} → {target} has the weight {weight!r}. "
                "Give a finite number."
            )
        i, j = index[source], index[target]
        pairs.append(i * size + j)
        weights.append(weight)
        if not is_directed and i != j:
            pairs.append(j * size + i)
            weights.append(weight)
    distinct, group = np.unique(np.array(pairs, np.intp), return_inverse=True)
    sums = np.bincount(group, np.array(weights, float)).astype(float)
    if not np.isfinite(sums).all():
        raise UserError(f"{motif.culprit()}: parallel edges add up to infinity. Scale them down.")
    return distinct // size, distinct % size, sums


def _is_finite_number(weight: Any) -> bool:
    try:
        return isinstance(weight, float | int | np.bool_ | Real) and math.isfinite(weight)
    except OverflowError:
        return False


def _inhibitory(motif: Motif, graph: "nx.Graph", nodes: list[Any]) -> np.ndarray:
    if motif.types is None:
        types = [graph.nodes[node].get("type", "E") for node in nodes]
        for node, letter in zip(nodes, types, strict=True):
            if not isinstance(letter, str) or letter not in ("E", "I"):
                raise UserError(
                    f'{motif.culprit()}: node {node} has the type {letter!r}. Give "E" or "I".'
                )
        return np.array(types) == "I"
    if not re.fullmatch("[EIei]+", motif.types):
        raise UserError(
            f"motif.types={motif.types}: use only the letters E (excitatory) and I (inhibitory), "
            "one for each node or one for all."
        )
    if len(motif.types) not in (1, len(nodes)):
        raise UserError(
            f"motif.types={motif.types} has {len(motif.types):,} letters, but {motif.culprit()} "
            f"has {len(nodes):,} node{'s' * (len(nodes) > 1)}. Give one for each, or one for all."
        )
    return np.resize(np.array(list(motif.types.upper())) == "I", len(nodes))


def _end(
    motif: Motif,
    key: str,
    graph: "nx.Graph",
    index: dict[Hashable, int],
    labels: tuple[Any, ...],
    default: int,
) -> int:
    """The position of the input or the output node."""
    if (given := getattr(motif, key)) is not None:
        names = list(map(str, labels))
        if str(given) not in names:
            raise UserError(f"motif.{key}={given} names no node. {suggest(given, names)}")
        return names.index(str(given))
    if (node := graph.graph.get(key)) is None:
        return default
    if node not in graph:
        raise UserError(
            f"{motif.culprit()}: the graph's {key}, {node!r}, is not a node. {suggest(node, graph)}"
        )
    return index[node]
