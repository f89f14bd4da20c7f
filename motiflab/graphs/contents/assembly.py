"""From a file's contents to its graph."""

from collections import Counter
from typing import Any

import numpy as np

from motiflab.api.array_graph import ArrayGraph
from motiflab.errors import UserError, counted
from motiflab.graphs.attributes import Attributes
from motiflab.graphs.building import LARGEST_NUMBER_LABEL
from motiflab.graphs.contents.options import Options
from motiflab.graphs.contents.wiring import WHOLE, Contents, check_size, tidy_label
from motiflab.graphs.edges import EdgeArrays, sorted_rows
from motiflab.graphs.tables.faults import Fault, quoted


def assemble(contents: Contents, options: Options) -> tuple[ArrayGraph, list[str]]:
    """The graph, with a directed edge for each row, and what there is to say about it."""
    links = contents.links
    check_size(len(contents.nodes), len(links.source))
    if not contents.nodes:
        raise Fault(None, "it holds no nodes. Give a network with at least one.")
    label = _labels(contents)
    nodes: list[Any] = list(dict.fromkeys(label.values()))
    nodes = sorted(nodes) if isinstance(nodes[0], int) else nodes
    position = {node: index for index, node in enumerate(nodes)}
    place = np.array([position[node] for node in label.values()], np.int32)
    source, target = place[links.source], place[links.target]

    directed = links.directed if options.directed is None else options.directed
    is_two_way = ~np.broadcast_to(directed, source.shape)
    row = np.repeat(np.arange(len(source)), 1 + (is_two_way & (source != target)))
    is_back = np.diff(row, prepend=-1) == 0
    source, target = source[row], target[row]
    source[is_back], target[is_back] = target[is_back], source[is_back]
    # These names are taken: by the weights that are used, and by E and I.
    of_edges = _renamed(contents.edge_attributes, "weight", "file_weight")
    of_nodes = _renamed(contents.node_attributes, "type", "Type")
    first = np.unique(place, return_index=True)[1]
    ends = {end: position[label[text]] for end, text in contents.ends.items()}
    graph = ArrayGraph(
        nodes,
        source,
        target,
        links.weight[row],
        node_attributes={"type": np.full(len(nodes), "E", object)}
        | {name: each[first] for name, each in of_nodes.items()},
        edge_attributes={name: each[row] for name, each in of_edges.items()},
        input=ends.get("input"),
        output=ends.get("output"),
        weighted=options.weighted,
        keep_zeros=False,
    )
    facts = _edge_facts(contents.form, graph, nodes, is_back, int(is_two_way.sum()))
    spellings = Counter(str(node).casefold() for node in nodes)
    if alike := [quoted(str(node)) for node in nodes if spellings[str(node).casefold()] > 1]:
        facts.append(f"names that differ only in case are different nodes: {', '.join(alike[:4])}")
    selected = {name.casefold() for name in options.conditions}
    for thing, names in ("edge", of_edges), ("node", of_nodes):
        if others := [quoted(name) for name in names if name.casefold() not in selected]:
            facts.append(f"{thing} attributes {', '.join(others[:6])}" + ", …" * (len(others) > 6))
    return graph, [*facts, *contents.notes]


def labels_of(graph: ArrayGraph) -> list[Any]:
    assert isinstance(graph.nodes, list)
    return graph.nodes


def _merged(graph: ArrayGraph, nodes: list[Any]) -> EdgeArrays:
    source, target, weight = map(np.asarray, (graph.source, graph.target, graph.weight))
    rows = sorted_rows(len(nodes), source, target, weight, Attributes())
    rows = EdgeArrays(rows.source, rows.target, rows.weights, Attributes(), graph.weighted, False)
    try:
        return rows.merged(tuple(nodes))
    except UserError:
        raise Fault(None, "repeated edges add up to infinity. Scale the weights down.") from None


def _edge_facts(
    form: str, graph: ArrayGraph, nodes: list[Any], is_back: np.ndarray, two_way: int
) -> list[str]:
    edges = _merged(graph, nodes)
    pairs = np.asarray(graph.source, np.int64) * len(nodes) + np.asarray(graph.target)
    firsts = np.unique(pairs, return_index=True)[1]
    fact = f"{form}, {counted(len(nodes), 'node')}, {counted(len(edges.source), 'edge')}"
    if len(edges.source):
        low, high = edges.weights.min(), edges.weights.max()
        fact += f" of weight {low:g}" + (f" to {high:g}" if high > low else "")
    counts = [
        (two_way, "undirected edge", " counted both ways"),
        (int((~is_back).sum() - (~is_back[firsts]).sum()), "repeat", " added up"),
        (len(firsts) - len(edges.source), "edge", " of weight 0 left out"),
        (int((edges.source == edges.target).sum()), "self-connection", ""),
    ]
    return [fact, *(counted(count, thing) + rest for count, thing, rest in counts if count)]


def _renamed(columns: dict[str, np.ndarray], old: str, new: str) -> dict[str, np.ndarray]:
    return {new if name.casefold() == old else name: each for name, each in columns.items()}


def _labels(contents: Contents) -> dict[str, int | str]:
    """Numbers, if all labels are whole numbers."""
    tidy = {text: tidy_label(text, line) for text, line in contents.nodes.items()}
    if all(WHOLE.fullmatch(t) and abs(int(t)) <= LARGEST_NUMBER_LABEL for t in tidy.values()):
        return {text: int(number) for text, number in tidy.items()}
    # Among names, 1.0 may be one: the first of the first layer.
    return {text: text for text in tidy}
