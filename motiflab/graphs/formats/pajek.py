"""Pajek. networkx's reader takes *Edges after *Arcs for arcs, and knows none of the lists."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from motiflab.graphs.contents.options import Options
from motiflab.graphs.contents.records import Listed, Records
from motiflab.graphs.contents.wiring import Contents, numbered
from motiflab.graphs.tables.faults import Fault, quoted
from motiflab.graphs.tables.numbers import is_number
from motiflab.graphs.tables.table import Row

_WORD = re.compile(r'"([^"]*)"|(\S+)')
_SHAPES = {"ellipse", "box", "diamond", "triangle", "cross", "empty", "house", "man", "woman"}
_EDGE_PARTS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")


class Section(NamedTuple):
    """The lines under a heading such as `*Arcs`, whose first cell is the bare word."""

    heading: Row
    rows: list[Row]


def read_pajek(text: str, options: Options) -> Contents:
    records = Records("Pajek", has_weights=True)
    nodes: dict[str, Listed] = {}
    column, split = None, 0
    for (line, (kind, *words)), rows in _sections(text):
        if kind in ("partition", "vector", "permutation"):
            column = words[0] if words else kind
        elif kind == "vertices" and column:
            if len(rows) == len(nodes):
                for node, row in zip(nodes.values(), rows, strict=True):
                    node.values.setdefault(column, row.cells[0])
            column = None
        elif kind in ("vertices", "network") and nodes:
            raise Fault(line, "it holds several networks. Give a file with one.")
        elif kind == "vertices":
            if not words or not all(re.fullmatch("[0-9]{1,12}", word) for word in words[:2]):
                raise Fault(line, "*Vertices needs their number. Write it, as in *Vertices 3.")
            nodes, split = _vertices(int(words[0]), rows, line), int([*words, "0"][1])
        elif kind in _EDGE_PARTS:
            is_two_way = kind.startswith("edges") or (kind == "matrix" and split)
            own = {"directed": "false" if is_two_way else "true"}
            if words and words[0].startswith(":"):
                own["relation"] = words[1] if words[1:] else words[0][1:]
            edges = _edges(kind, rows, line, len(nodes), split)
            records.edges += [Listed(at, values | own) for at, values in edges]
        elif kind != "network":
            raise Fault(line, f"the section {quoted('*' + kind)} is not read. Remove it.")
    records.nodes = list(nodes.values())
    labels = {name: node.values.get("label") or name for name, node in nodes.items()}
    return records.contents(labels, options, [])


def _sections(text: str) -> list[Section]:
    sections: list[Section] = []
    for number, line in enumerate(text.split("\n"), 1):
        if line.count('"') % 2 and not line.lstrip().startswith(("%", "#")):
            raise Fault(number, "a quote is not closed. Close it.")
        cells = [bare or within.strip() for within, bare in _WORD.findall(line)]
        if line.lstrip().startswith("*"):
            sections.append(Section(Row(number, [cells[0][1:].casefold(), *cells[1:]]), []))
        elif cells and sections and not cells[0].startswith(("%", "#")):
            sections[-1].rows.append(Row(number, cells))
    return sections


def _vertices(count: int, rows: list[Row], line: int) -> dict[str, Listed]:
    # networkx and some others count from 0.
    first = int(all(row.cells[0] != "0" for row in rows))
    nodes = {name: Listed(line, {"id": name}) for name in numbered(count, first)}
    for at, (name, *words) in rows:
        if name not in nodes or "label" in nodes[name].values:
            raise Fault(at, f"{quoted(name)} is not the number of a new vertex. Correct it.")
        values = {"label": words.pop(0) if words else ""}
        for axis in "xyz":
            if words and is_number(words[0]):
                values[axis] = words.pop(0)
        if words and words[0] in _SHAPES:
            values["shape"] = words.pop(0)
        nodes[name] = Listed(at, _pairs(words) | values | {"id": name})
    return nodes


def _edges(kind: str, rows: list[Row], line: int, count: int, split: int) -> Iterator[Listed]:
    if kind == "matrix" and [len(row.cells) for row in rows] != [count - split] * (split or count):
        raise Fault(line, f"the matrix needs {split or count} rows of {count - split}. Mend it.")
    for index, (at, cells) in enumerate(rows, 1):
        if kind == "matrix":
            for column, weight in enumerate(cells, split + 1):
                if weight.strip("0.") or "0" not in weight:
                    yield Listed(
                        at, {"source": str(index), "target": str(column), "weight": weight}
                    )
        elif kind.endswith("list"):
            yield from (Listed(at, {"source": cells[0], "target": each}) for each in cells[1:])
        else:
            source, target, *words = cells if cells[1:] else [*cells, ""]
            # The others come in pairs.
            has_weight = len(words) % 2 or (words and is_number(words[0]))
            weight = words.pop(0) if has_weight else ""
            yield Listed(at, _pairs(words) | {"source": source, "target": target, "weight": weight})


def _pairs(words: list[str]) -> dict[str, str]:
    return dict(zip(map(str.casefold, words[::2]), words[1::2], strict=False))
