"""The graphs of a sweep as variables, over only the swept keys that change them."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
import xarray as xr

from motiflab import limits
from motiflab.graphs.network import Network

T = TypeVar("T")

_MOST_EDGES = 10_000_000
_MOST_EDGES_IF_COMPLETE = 1_000_000
_BYTES_PER_EDGE = 24
# NetCDF keeps each text as an object of its own, unless it is given as characters.
_MOST_SEPARATE_TEXTS = 20_000


class Outline(NamedTuple):
    """What is kept of a network whose edges are too many to store."""

    labels: tuple[int, ...] | tuple[str, ...]
    inhibitory: np.ndarray
    group: np.ndarray | None
    input: int
    output: int
    summary: str
    edge_count: int
    is_complete: bool
    wiring_digest: str

    @classmethod
    def of(cls, network: "Graph") -> "Outline":
        return cls(*(getattr(network, name) for name in cls._fields))


Graph = Network | Outline


def edges_fit(graph: Graph, copies: int = 1) -> bool:
    """Whether the results can hold that many graphs of this size."""
    most = _MOST_EDGES_IF_COMPLETE if graph.is_complete else _MOST_EDGES
    size = copies * graph.edge_count * _BYTES_PER_EDGE
    return graph.edge_count <= most and size <= limits.RESULT_BYTES


@dataclass(frozen=True, eq=False)
class Spread(Generic[T]):
    """A few distinct things, and which of them each point of the grid has."""

    options: list[T]
    index: xr.Variable

    def where(self, keys: Sequence[Hashable]) -> xr.Variable:
        """`index` without the dimensions along which the options' `keys` stay the same."""
        first: dict[Hashable, int] = {}
        alike = np.array([first.setdefault(key, i) for i, key in enumerate(keys)], np.int32)
        index = xr.Variable(self.index.dims, alike[self.index.values])
        for dim in index.dims:
            if (index == index[{dim: 0}]).all():
                index = index[{dim: 0}]
        return index

    def gather(self, values: Sequence[Any]) -> xr.Variable:
        """A variable from one number or text per option."""
        index = self.where(values)
        return xr.Variable(index.dims, np.array(values)[index.values])


def node_labels(networks: Sequence[Graph]) -> np.ndarray:
    """Numbers, sorted, unless some label is text."""
    distinct = dict.fromkeys(network.labels for network in networks)
    if any(isinstance(labels[0], str) for labels in distinct):
        return np.array(list(dict.fromkeys(str(label) for each in distinct for label in each)))
    first, *others = map(np.array, distinct)
    return np.unique(np.concatenate([first, *others])) if others else first


def node_places(labels: Any, nodes: np.ndarray) -> np.ndarray:
    """Where a graph's labels stand in the coordinate `node`."""
    order = np.argsort(nodes)
    return order[np.searchsorted(nodes, np.array(labels).astype(nodes.dtype), sorter=order)]


def wiring_variables(graphs: Spread[Any], nodes: np.ndarray) -> dict[str, xr.Variable]:
    """Of an `Outline` only the number of edges is stored."""
    networks = graphs.options
    wired = graphs.where([network.wiring_digest for network in networks])

    def over(
        dim: str, table: np.ndarray, long_name: str, index: xr.Variable = wired
    ) -> xr.Variable:
        # With one graph, a view: its edges may be many.
        rows = table[index.values if index.ndim else int(index)]
        variable = xr.Variable((*index.dims, dim), rows, {"long_name": long_name, "units": ""})
        if dim == "node" and "trial" in index.dims and (variable == variable[{"trial": 0}]).all():
            variable = variable[{"trial": 0}]
        if dim == "node" and len(nodes) > _MOST_SEPARATE_TEXTS:
            variable.encoding = {"dtype": "S1"}
        return variable

    types = _by_node(networks, nodes, [np.where(n.inhibitory, "I", "E") for n in networks])
    found = {"node_type": over("node", types, "excitatory (E) or inhibitory (I)")}
    if any(network.group is not None for network in networks):
        groups = [np.array("" if n.group is None else n.group, str) for n in networks]
        grouped = graphs.where([(n.wiring_digest, np.array(n.group).tobytes()) for n in networks])
        found["node_group"] = over("node", _by_node(networks, nodes, groups), "group", grouped)
    if any(isinstance(network, Outline) for network in networks):
        found["edge_count"] = graphs.gather([network.edge_count for network in networks])
        found["edge_count"].attrs = {"long_name": "edges, which are not stored", "units": ""}
        return found
    ends, weights = _edge_tables(networks, nodes)
    return found | {
        "edge_source": over("edge", ends[0], "the node that the edge leaves"),
        "edge_target": over("edge", ends[1], "the node that the edge reaches"),
        "edge_weight": over("edge", weights, "signed weight, without g"),
    }


def _by_node(networks: Sequence[Graph], nodes: np.ndarray, texts: list[np.ndarray]) -> np.ndarray:
    table = np.full((len(networks), len(nodes)), "", max(text.dtype for text in texts))
    for row, network, text in zip(table, networks, texts, strict=True):
        row[node_places(network.labels, nodes)] = text
    return table


def _edge_tables(networks: Sequence[Network], nodes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The ends over (end, graph, edge), and the weights over (graph, edge)."""
    text = nodes.dtype.kind == "U"
    edges = max(network.edge_count for network in networks)
    padded = any(network.edge_count < edges for network in networks)
    blank: Any = "" if text else np.nan if padded else 0
    ends = np.full((2, len(networks), edges), blank, nodes.dtype if text else type(blank))
    weights = np.full((len(networks), edges), np.nan)
    for row, network in enumerate(networks):
        labels, count = np.array(network.labels).astype(nodes.dtype), network.edge_count
        ends[0, row, :count] = labels[network.source]
        ends[1, row, :count] = labels[network.target]
        weights[row, :count] = network.weight
    return ends, weights
