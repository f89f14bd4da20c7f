"""What GraphML, GML, GEXF, Pajek and SIF share: nodes and edges with attributes."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from motiflab.errors import counted
from motiflab.graphs.contents.edge_list import column, filtered, other_columns, weight_column
from motiflab.graphs.contents.options import Options
from motiflab.graphs.contents.variables import chosen
from motiflab.graphs.contents.wiring import Contents, attribute_columns, check_size, links_of
from motiflab.graphs.tables.faults import Fault, quoted
from motiflab.graphs.tables.numbers import parse_numbers
from motiflab.graphs.tables.table import Row


class Listed(NamedTuple):
    """A node or an edge."""

    line: int
    values: dict[str, str]
    """By lower-case name. A node has an id; an edge has a source, a target, and `directed`."""


@dataclass
class Records:
    """A file's nodes and edges, as it lists them."""

    form: str
    nodes: list[Listed] = field(default_factory=list)
    edges: list[Listed] = field(default_factory=list)
    graph: dict[str, str] = field(default_factory=dict)
    has_weights: bool = False
    """Whether the format itself says that a weight is called weight, and is 1 if absent."""

    def by_id(self) -> dict[str, Listed]:
        nodes: dict[str, Listed] = {}
        for node in self.nodes:
            if not (name := node.values.get("id")):
                raise Fault(node.line, "this node has no id. Give it one.")
            if nodes.setdefault(name, node) is not node:
                raise Fault(node.line, f"the id {quoted(name)} is taken. Give each node its own.")
        return nodes

    def own_labels(self, notes: list[str]) -> dict[str, str]:
        """By id: the label or name, if every node has one of its own, or else the id."""
        nodes = self.by_id()
        for key in "label", "name":
            labels = {name: node.values.get(key, "") for name, node in nodes.items()}
            if nodes and len(set(labels.values()) - {""}) == len(nodes):
                notes.append(f"nodes named by their {key}")
                return labels
        return {name: name for name in nodes}

    def contents(self, labels: dict[str, str], options: Options, notes: list[str]) -> Contents:
        """`labels` are by id, in the order of the nodes. The option of that name overrules them."""
        check_size(len(self.nodes), len(self.edges))
        if options.rows == "target":
            raise Fault(None, f"it is {self.form}, and motif.rows is for matrices. Leave it out.")
        nodes = self.by_id()
        keys = dict.fromkeys(key for node in self.nodes for key in node.values)
        if options.labels is not None:
            key = chosen(options.labels, keys, "labels", "attribute of the nodes")
            labels = {name: nodes[name].values.get(key, "") for name in labels}
            notes = [f"nodes named by their {key}"]
        lines: dict[str, int | None] = {}
        for name, label in labels.items():
            if label and label in lines:
                raise Fault(
                    nodes[name].line,
                    f"the label {quoted(label)} is taken. Give each node its own, or name them by "
                    "another attribute, as in motif.labels=id.",
                )
            if not label:
                raise Fault(nodes[name].line, f"this node has no {options.labels}. Give it one.")
            lines[label] = nodes[name].line
        types = {
            labels[name]: (node.line, node.values["type"])
            for name, node in nodes.items()
            if node.values.get("type")
        }
        ends = {}
        for end in "input", "output":
            if name := self.graph.get(end, ""):
                ends[end] = name if name in lines else labels.get(name, "")
                if not ends[end]:
                    raise Fault(None, f"its {end} {quoted(name)} is no node. Correct or remove it.")
        edges, of_edges = self._edges(labels, options, notes)
        columns = {key: [nodes[name].values.get(key, "") for name in labels] for key in keys}
        names = list(lines)
        columns = {key: each for key, each in columns.items() if each != names and any(each)}
        of_nodes = attribute_columns(columns, options.decimal)
        links = links_of(lines, edges)
        return Contents(self.form, lines, links, notes, of_edges, of_nodes, types, ends)

    def _edges(
        self, labels: dict[str, str], options: Options, notes: list[str]
    ) -> tuple[list[tuple[str, str, float, bool]], dict[str, np.ndarray]]:
        for line, values in self.edges:
            for end in "source", "target":
                if (name := values.get(end, "")) not in labels:
                    raise Fault(
                        line, f"the {end} {quoted(name)} is no node's id. Correct it, or add one."
                    )
        fixed = ["source", "target", "directed"]
        names = list(dict.fromkeys([*fixed, *(key for edge in self.edges for key in edge.values)]))
        header = Row(self.edges[0].line if self.edges else 0, names)
        rows = [Row(line, [values.get(name, "") for name in names]) for line, values in self.edges]
        source, target = (column(header, n, "columns") for n in (options.columns or fixed)[:2])
        if {source, target} != {0, 1}:
            raise Fault(None, f"in {self.form}, motif.columns is [source,target,ATTRIBUTE].")
        kept, said = filtered(header, rows, options)
        notes += said
        if self.has_weights and not (options.columns or fixed[:2])[2:]:
            is_given = any(edge.values.get("weight") for edge in self.edges)
            weight = names.index("weight") if is_given else None
        else:
            weight = weight_column(header, rows, options, (source, target), notes)
        texts = ["" if weight is None else row.cells[weight] for row in kept]
        if weight is not None and (missing := texts.count("")):
            notes.append(f"1 for {counted(missing, 'edge')} without one")
        cells = ((row.line, text or "1") for row, text in zip(kept, texts, strict=True))
        numbers = parse_numbers(cells, options.decimal, ".")
        edges = [
            (labels[row[source]], labels[row[target]], numbers[text or "1"], row[2] == "true")
            for (_, row), text in zip(kept, texts, strict=True)
        ]
        return edges, other_columns(header, kept, {0, 1, 2, weight}, options, ".")
