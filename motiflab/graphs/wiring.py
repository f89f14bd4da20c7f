"""What every format is read into, and the graph that is made of it."""

import math
import re
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

import networkx as nx

from motiflab import limits
from motiflab.errors import counted
from motiflab.graphs.building import LARGEST_NUMBER_LABEL, UNPRINTABLE
from motiflab.graphs.faults import Fault, quoted
from motiflab.graphs.numbers import is_missing
from motiflab.graphs.options import Options

# Programs that hold a table as floats write node 3 as 3.0 or 3.000e+00.
_WHOLE = re.compile(r"(0|-?[1-9][0-9]{0,15})([.,]0+)?")
_SCIENTIFIC = re.compile(r"[0-9][.,]([0-9]+)[eE]\+([0-9]{2})")


class Edge(NamedTuple):
    source: str
    target: str
    weight: float
    directed: bool = True


@dataclass
class Wiring:
    form: str
    """What the file turned out to be."""
    nodes: dict[str, int | None]
    """Each label, in order, with the line where it first stands."""
    edges: list[Edge]
    notes: list[str] = field(default_factory=list)
    types: dict[str, tuple[int, str]] = field(default_factory=dict)
    """By label, a line and the type as it is written there."""
    ends: dict[str, str] = field(default_factory=dict)
    """The labels of the input and the output node, if the file names them."""


def tidy_label(text: str, line: int | None) -> str:
    """One spelling for 3, 3.0 and 3.0e+00."""
    if not text:
        raise Fault(line, "a node's name is missing. Fill it in, or remove the row.")
    if UNPRINTABLE.search(text) or is_missing(text):
        raise Fault(line, f"{quoted(text)} cannot name a node. Correct it.")
    if match := _SCIENTIFIC.fullmatch(text):
        if int(match[2]) > min(len(match[1]), 14):
            raise Fault(
                line,
                f"the node {quoted(text)} has lost digits, as long numbers do in a spreadsheet. "
                "Export the file again, with that column as text.",
            )
        number = float(text.replace(",", "."))
        return str(int(number)) if number.is_integer() else text
    return match[1] if (match := _WHOLE.fullmatch(text)) else text


def check_size(nodes: int, edges: int) -> None:
    for count, most, what in (nodes, limits.NODES, "nodes"), (edges, limits.EDGES, "edges"):
        if count > most:
            raise Fault(None, f"it has {count:,} {what}. Give a network of at most {most:,}.")


def make_graph(wiring: Wiring, options: Options) -> tuple[nx.DiGraph, list[str]]:
    """The graph, and what there is to say about it."""
    check_size(len(wiring.nodes), len(wiring.edges))
    if not wiring.nodes:
        raise Fault(None, "it holds no nodes. Give a network with at least one.")
    label = _labels(wiring)
    graph = nx.DiGraph(keep_labels=True)
    nodes = list(dict.fromkeys(label.values()))
    graph.add_nodes_from(sorted(nodes) if isinstance(nodes[0], int) else nodes, type="E")
    graph.graph.update({end: label[text] for end, text in wiring.ends.items()})

    sums: dict[tuple[int | str, int | str], float] = {}
    sizes = sums.copy()
    repeats = two_way = 0
    for edge in wiring.edges:
        pair = label[edge.source], label[edge.target]
        directed = edge.directed if options.directed is None else options.directed
        repeats += pair in sums
        two_way += not directed
        for each in [pair] if directed or pair[0] == pair[1] else [pair, pair[::-1]]:
            sums[each] = sums.get(each, 0.0) + edge.weight
            sizes[each] = sizes.get(each, 0.0) + abs(edge.weight)
    if not all(map(math.isfinite, sizes.values())):
        raise Fault(None, "repeated edges add up to infinity. Scale the weights down.")
    # 0.1 + 0.2 − 0.3 is no edge either.
    weights = {pair: total for pair, total in sums.items() if abs(total) > 1e-14 * sizes[pair]}
    if not options.weighted:
        weights = {pair: math.copysign(1, weight) for pair, weight in weights.items()}
    graph.add_weighted_edges_from((*pair, weight) for pair, weight in weights.items())

    low, high = min(weights.values(), default=1), max(weights.values(), default=1)
    facts = [f"{wiring.form}, {counted(len(graph), 'node')}, {counted(len(weights), 'edge')}"]
    if weights:
        facts[0] += f" of weight {low:g}" + (f" to {high:g}" if high > low else "")
    counts = [
        (two_way, "undirected edge", " counted both ways"),
        (repeats, "repeat", " added up"),
        (len(sums) - len(weights), "edge", " of weight 0 left out"),
        (nx.number_of_selfloops(graph), "self-connection", ""),
    ]
    facts += [counted(count, thing) + rest for count, thing, rest in counts if count]
    spellings = Counter(str(node).casefold() for node in nodes)
    if alike := [quoted(str(node)) for node in nodes if spellings[str(node).casefold()] > 1]:
        facts.append(f"names that differ only in case are different nodes: {', '.join(alike[:4])}")
    return graph, [*facts, *wiring.notes]


def _labels(wiring: Wiring) -> dict[str, int | str]:
    """Numbers, if all labels are whole numbers."""
    tidy = {text: tidy_label(text, line) for text, line in wiring.nodes.items()}
    if all(_WHOLE.fullmatch(t) and abs(int(t)) <= LARGEST_NUMBER_LABEL for t in tidy.values()):
        return {text: int(number) for text, number in tidy.items()}
    # Among names, 1.0 may be one: the first of the first layer.
    return {text: text for text in tidy}
