"""The graphs of a sweep as variables, over only the swept keys that change them."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import numpy as np
import xarray as xr

if TYPE_CHECKING:
    from motiflab.graphs.network import Network

T = TypeVar("T")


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


def node_labels(networks: Sequence["Network"]) -> np.ndarray:
    """Numbers, sorted, unless some label is text."""
    labels = dict.fromkeys(label for network in networks for label in network.labels)
    if any(isinstance(label, str) for label in labels):
        return np.array(list(dict.fromkeys(map(str, labels))))
    return np.array(sorted(labels))


def wiring_variables(graphs: Spread["Network"], nodes: np.ndarray) -> dict[str, xr.Variable]:
    networks = graphs.options
    index = graphs.where([(n.labels, *(a.tobytes() for a in graph_arrays(n))) for n in networks])
    text = nodes.dtype.kind == "U"
    edges = max(len(network.source) for network in networks)
    padded = any(len(network.source) < edges for network in networks)
    blank: Any = "" if text else np.nan if padded else 0
    ends = np.full((2, len(networks), edges), blank, nodes.dtype if text else type(blank))
    weights = np.full((len(networks), edges), np.nan)
    types = np.full((len(networks), len(nodes)), "", "U1")
    order = np.argsort(nodes)
    for row, network in enumerate(networks):
        labels, count = np.array(network.labels).astype(nodes.dtype), len(network.source)
        ends[:, row, :count] = labels[network.source], labels[network.target]
        weights[row, :count] = network.weight
        places = order[np.searchsorted(nodes, labels, sorter=order)]
        types[row, places] = np.where(network.inhibitory, "I", "E")

    def over(dim: str, table: np.ndarray, long_name: str) -> xr.Variable:
        attrs = {"long_name": long_name, "units": ""}
        return xr.Variable((*index.dims, dim), table[index.values], attrs)

    return {
        "node_type": over("node", types, "excitatory (E) or inhibitory (I)"),
        "edge_source": over("edge", ends[0], "the node that the edge leaves"),
        "edge_target": over("edge", ends[1], "the node that the edge reaches"),
        "edge_weight": over("edge", weights, "signed weight, without g"),
    }


def graph_arrays(network: "Network") -> list[np.ndarray]:
    arrays = (network.inhibitory, network.source, network.target, network.weight)
    return [np.asarray(array, "<f8") for array in arrays]
