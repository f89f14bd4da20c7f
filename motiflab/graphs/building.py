"""From what a motif's `graph()` returns to a checked network."""

import math
import re
from collections.abc import Hashable, Iterable
from dataclasses import replace
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

import numpy as np

from motiflab import limits
from motiflab.api.array_graph import ArrayGraph, graph_of
from motiflab.api.motif import Motif
from motiflab.errors import UserError, blame, suggest
from motiflab.graphs.attributes import Attributes, gather
from motiflab.graphs.edges import AllPairs, EdgeArrays, sorted_rows
from motiflab.graphs.network import Network

if TYPE_CHECKING:
    import networkx as nx

LARGEST_NUMBER_LABEL = 2**53
"""Larger labels become text: the results file pads labels with NaN, which makes them floats."""

UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]")


def network_of(motif: Motif) -> Network:
    culprit = motif.culprit()
    with blame(culprit):
        given = graph_of(motif)
    graph = given if isinstance(given, ArrayGraph) else _from_networkx(given, culprit)
    labels, order = _labels(graph.nodes, culprit)
    attributes = _attributes(graph.node_attributes, (len(labels),), culprit, "node")
    place = None if order is None else np.argsort(order)
    if order is not None:
        attributes = attributes.take(order)
    first, last = (_own_end(graph, key, len(labels), place, culprit) for key in ("input", "output"))
    inhibitory = _inhibitory(motif, attributes, labels)
    # Its values are E and I, which `inhibitory` holds, and which motif.types may overrule.
    arrays = {name: each for name, each in attributes.arrays.items() if name != "type"}
    attributes = replace(attributes, arrays=arrays)
    network = Network(labels, inhibitory, AllPairs(len(labels)), None, first, last, "", attributes)
    if not graph.is_complete:
        network = network.with_rows(_rows(graph, labels, place, culprit))
    elif np.size(graph.source) or graph.edge_attributes or not np.array_equal(graph.weight, 1):
        raise UserError(f"{culprit}: a complete graph takes no edges, weights or edge attributes.")
    first, last = (_end(motif, key, network) for key in ("input", "output"))
    network = replace(network, input=first, output=last)
    return replace(network, summary=_summary(str(graph.summary or ""), network))


def _summary(own: str, network: Network) -> str:
    facts = [own] if own else []
    if own:
        count = f"{network.inhibitory.sum():,}" if network.inhibitory.any() else "none"
        first, last = network.labels[network.input], network.labels[network.output]
        facts += [f"{count} of type I", f"input {first}, output {last}"]
    if hidden := [name for name in ("all", "input", "output") if name in network.groups]:
        facts.append(f"as a target, the group {hidden[0]} is written group:{hidden[0]}")
    return "; ".join(facts)


def _check_count(count: int, most: int, what: str, culprit: str) -> None:
    if count > most:
        raise UserError(f"{culprit} has {count:,} {what}. Give it at most {most:,}.")


def _from_networkx(graph: "nx.Graph", culprit: str) -> ArrayGraph:
    import networkx as nx

    if not isinstance(graph, nx.Graph):
        given = "nothing" if graph is None else f"a {type(graph).__name__}"
        raise UserError(
            f"{culprit}: graph() returned {given}. Return a networkx graph, "
            "as in `return nx.DiGraph([(1, 2)])`, or a motiflab.ArrayGraph."
        )
    index = {node: position for position, node in enumerate(graph)}
    edges = list(graph.edges(data=True))
    weights = [data.get("weight", 1.0) for *_, data in edges]
    for (source, target, _), weight in zip(edges, weights, strict=True):
        if not _is_finite_number(weight):
            raise _bad_weight(culprit, source, target, weight)
    ends = {key: graph.graph.get(key) for key in ("input", "output")}
    for key, node in ends.items():
        if node is not None and node not in graph:
            raise UserError(
                f"{culprit}: the graph's {key}, {node!r}, is not a node. {suggest(node, graph)}"
            )
    nodes = list(graph)
    is_numbered = all(isinstance(node, Integral) for node in nodes)
    if is_numbered and min(nodes, default=1) == 0 and not graph.graph.get("keep_labels"):
        nodes = [int(node) + 1 for node in nodes]
    of_edges = _columns([data for *_, data in edges])
    return ArrayGraph(
        nodes,
        np.fromiter((index[edge[0]] for edge in edges), np.int32, len(edges)),
        np.fromiter((index[edge[1]] for edge in edges), np.int32, len(edges)),
        np.array(weights, float),
        directed=graph.is_directed(),
        node_attributes=_columns([data for _, data in graph.nodes(data=True)]),
        edge_attributes={name: each for name, each in of_edges.items() if name != "weight"},
        input=index.get(ends["input"]),
        output=index.get(ends["output"]),
        summary=graph.graph.get("summary"),
    )


def _columns(records: list[dict[Any, Any]]) -> dict[str, np.ndarray]:
    names = dict.fromkeys(name for record in records for name in record)
    return {str(name): np.fromiter((each.get(name) for each in records), object) for name in names}


def _is_finite_number(weight: Any) -> bool:
    try:
        return isinstance(weight, float | int | np.bool_ | Real) and math.isfinite(weight)
    except OverflowError:
        return False


def _bad_weight(culprit: str, source: Any, target: Any, weight: Any) -> UserError:
    return UserError(
        f"{culprit}: the edge {source} → {target} has the weight {weight!r}. Give a finite number."
    )


def _labels(given: Any, culprit: str) -> tuple[Any, np.ndarray | None]:
    """Numbers are sorted, and come with their former positions; names keep their order."""
    if isinstance(given, str) or not isinstance(given, Integral | Iterable):
        raise UserError(f"{culprit}: its nodes are {given!r}. Give their number or their labels.")
    nodes: Any = range(1, int(given) + 1) if isinstance(given, Integral) else list(given)
    if not nodes:
        raise UserError(f"{culprit}: its graph has no nodes. Add at least one.")
    _check_count(len(nodes), limits.NODES, "nodes", culprit)
    if isinstance(nodes, range):
        return tuple(nodes), None
    if all(isinstance(node, int | Integral) for node in nodes) and len(set(nodes)) == len(nodes):
        order = sorted(range(len(nodes)), key=nodes.__getitem__)
        numbers = tuple(int(nodes[at]) for at in order)
        is_exact = max(-numbers[0], numbers[-1]) <= LARGEST_NUMBER_LABEL
        return numbers if is_exact else tuple(map(str, numbers)), np.array(order)
    named: dict[str, Hashable] = {}
    for node in nodes:
        # A lattice's (0, 1) becomes 0_1, which can be typed in a subscript.
        label = "_".join(map(str, node)) if isinstance(node, tuple) else str(node)
        if not label.strip() or UNPRINTABLE.search(label):
            raise UserError(f"{culprit}: {label!r} cannot label a node. Rename it.")
        if label in named:
            raise UserError(
                f"{culprit}: the nodes {named[label]!r} and {node!r} would both be "
                f"labelled {label}. Rename one."
            )
        named[label] = node
    return tuple(named), None


def _attributes(
    columns: dict[str, Any], shape: tuple[int, ...], culprit: str, thing: str
) -> Attributes:
    found = Attributes()
    for name, column in columns.items():
        try:
            one = gather({str(name): column}, shape)
        except ValueError:
            raise UserError(
                f"{culprit}: the attribute '{name}' does not fit {math.prod(shape):,} {thing}s. "
                "Give a value for each, or one for all."
            ) from None
        found = Attributes(found.arrays | one.arrays, found.unfit | one.unfit)
    return found


def _rows(
    graph: ArrayGraph, labels: tuple[Any, ...], place: np.ndarray | None, culprit: str
) -> EdgeArrays:
    """`place` is each node's position among the labels, if sorting has changed it."""
    if "weight" in graph.edge_attributes:
        raise UserError(f"{culprit}: give the weights as `weight`, not among the edge_attributes.")
    try:
        source, target, weights = map(np.asarray, (graph.source, graph.target, graph.weight))
        shape = np.broadcast_shapes(source.shape, target.shape)
        np.broadcast_to(weights, shape)
    except ValueError:
        raise UserError(
            f"{culprit}: source, target and weight differ in length. Give one of each for an edge."
        ) from None
    _check_count(math.prod(shape), limits.EDGES, "edges", culprit)
    for end in source, target:
        if end.size and (end.dtype.kind not in "iu" or end.min() < 0 or end.max() >= len(labels)):
            raise UserError(
                f"{culprit}: source and target are positions among the nodes. Give whole numbers "
                f"from 0 to {len(labels) - 1:,}."
            )
    if place is not None and source.size and target.size:
        source, target = place[source], place[target]
    source, target = np.broadcast_to(source, shape), np.broadcast_to(target, shape)
    if weights.dtype.kind not in "biuf":
        raise UserError(f"{culprit}: its weights are of the type {weights.dtype}. Give numbers.")
    weights = (np.broadcast_to(weights, shape).ravel() if weights.ndim else weights) + np.float64(0)
    if source.size and not np.isfinite(weights).all():
        at = np.argmin(np.isfinite(weights))
        ends = labels[source.flat[at]], labels[target.flat[at]]
        raise _bad_weight(culprit, *ends, float(np.ravel(weights)[at]))
    weights = np.asarray(weights, float)
    attributes = _attributes(graph.edge_attributes, shape, culprit, "edge")
    if not graph.directed:
        source, target = source.ravel(), target.ravel()
        is_back = source != target
        _check_count(len(source) + int(is_back.sum()), limits.EDGES, "edges", culprit)
        source, target = np.r_[source, target[is_back]], np.r_[target, source[is_back]]
        weights = np.r_[weights, weights[is_back]] if weights.ndim else weights
        both = {name: np.r_[each, each[is_back]] for name, each in attributes.arrays.items()}
        attributes = replace(attributes, arrays=both)
    rows = sorted_rows(len(labels), source, target, weights, attributes)
    return replace(rows, weighted=graph.weighted, keep_zeros=graph.keep_zeros)


def _inhibitory(motif: Motif, attributes: Attributes, labels: tuple[Any, ...]) -> np.ndarray:
    size = len(labels)
    if motif.types is None:
        if "type" in attributes.unfit:
            raise UserError(f'{motif.culprit()}: a node has a type that is not "E" or "I".')
        if (types := attributes.arrays.get("type")) is None:
            return np.zeros(size, bool)
        is_text = types.dtype == object
        is_odd = (types != "E") & (types != "I") & (types != "") if is_text else types == types
        if is_odd.any():
            at = np.argmax(is_odd)
            raise UserError(
                f"{motif.culprit()}: node {labels[at]} has the type {types.tolist()[at]!r}. "
                'Give "E" or "I".'
            )
        return types == "I" if is_text else np.zeros(size, bool)
    if not re.fullmatch("[EIei]+", motif.types):
        raise UserError(
            f"motif.types={motif.types}: use only the letters E (excitatory) and I (inhibitory), "
            "one for each node or one for all."
        )
    if len(motif.types) not in (1, size):
        raise UserError(
            f"motif.types={motif.types} has {len(motif.types):,} letters, but {motif.culprit()} "
            f"has {size:,} node{'s' * (size > 1)}. Give one for each, or one for all."
        )
    return np.broadcast_to(np.array(list(motif.types.upper())) == "I", size).copy()


def _own_end(graph: ArrayGraph, key: str, size: int, place: np.ndarray | None, culprit: str) -> int:
    """The position of the graph's own input or output node."""
    if (at := getattr(graph, key)) is None:
        return 0 if key == "input" else size - 1
    if not isinstance(at, Integral) or not 0 <= int(at) < size:
        raise UserError(f"{culprit}: its {key} is {at!r}. Give a position from 0 to {size - 1:,}.")
    return int(at if place is None else place[int(at)])


def _end(motif: Motif, key: str, network: Network) -> int:
    if (given := getattr(motif, key)) is None:
        return getattr(network, key)
    if str(given) not in network.position:
        choices = suggest(given, network.labels[:10_000])
        raise UserError(f"motif.{key}={given} names no node. {choices}")
    return network.position[str(given)]
