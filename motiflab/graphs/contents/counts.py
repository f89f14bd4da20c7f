"""A first row that may hold the counts of nodes and edges, rather than an edge."""

import re

from motiflab.errors import counted
from motiflab.graphs.contents.options import Options
from motiflab.graphs.contents.wiring import Contents, numbered
from motiflab.graphs.tables.faults import Fault, quoted
from motiflab.graphs.tables.table import Row

_COUNT = re.compile(r"([0-9]{1,12})(?:[.,]0+)?")


def refuse_possible_counts(rows: list[Row], options: Options) -> None:
    first, *edges = rows
    is_square = all(len(row.cells) == len(rows) for row in rows)
    if options.counts is None and not (is_square and options.rows) and _node_count(first, edges):
        raise Fault(
            first.line,
            f"{quoted(' '.join(first.filled))} may be an edge, or the counts of the nodes and the "
            "edges below. Give motif.counts=true if they are counts, or else motif.counts=false.",
        )


def counts_edges(first: Row, below: list[Row]) -> bool:
    is_narrow = all(len(row.cells) <= 3 for row in below)
    return is_narrow and len(first.filled) > 1 and bool(_node_count(first, below))


def apply_counts(first: Row, below: list[Row], contents: Contents) -> None:
    """Add the nodes that are counted, and that no edge names."""
    if not contents.is_list:
        size = _numbers(first)[0] if _numbers(first)[:1] == [len(contents.nodes)] else None
    else:
        # A header is not counted.
        size = _node_count(first, below) or _node_count(first, below[1:])
    if not size:
        raise Fault(
            first.line,
            f"{quoted(' '.join(first.filled))} does not count the {counted(len(below), 'row')} "
            "below. Check that the file is whole, or leave out motif.counts=true.",
        )
    contents.notes.append("the first row holds counts")
    if all(map(_COUNT.fullmatch, contents.nodes)) and len(_numbers(first)) > 1:
        every = numbered(size, first=int(0 not in map(_number, contents.nodes)))
        if all(str(_number(label)) in every for label in contents.nodes):
            contents.nodes |= {label: None for label in every if label not in contents.nodes}


def _node_count(first: Row, edges: list[Row]) -> int | None:
    """The number of nodes, if the row reads as `nodes edges`, or a variant of that, and fits."""
    numbers = _numbers(first)
    if not edges or not (len(numbers) == 1 or len(edges) in numbers):
        return None
    names = {cell for row in edges for cell in row.cells[:2]}
    highest = max(map(_number, names))
    least = len(names) if highest > 2 * len(names) + 10**6 else max(highest, len(names))
    match numbers:
        case [nodes, count] | [nodes, count, 0] if count == len(edges) and nodes >= least:
            return nodes
        case [nodes, same, count] if nodes == same >= least and count == len(edges):
            return nodes
        # The rarer order must fit exactly, or many a small edge list would be in doubt.
        case [count, nodes] if count == len(edges) > 3 and nodes == least:
            return nodes
        case [count] if count == len(edges) or count >= least:
            return count
    return None


def _numbers(row: Row) -> list[int]:
    return list(map(_number, row.filled)) if all(map(_COUNT.fullmatch, row.filled)) else []


def _number(cell: str) -> int:
    return int(match[1]) if (match := _COUNT.fullmatch(cell)) else 0
