"""What every format is read into."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from motiflab import limits
from motiflab.graphs.building import UNPRINTABLE
from motiflab.graphs.tables.faults import Fault, quoted
from motiflab.graphs.tables.numbers import is_missing, is_number, parse_numbers

# Programs that hold a table as floats write node 3 as 3.0 or 3.000e+00.
WHOLE = re.compile(r"(0|-?[1-9][0-9]{0,15})([.,]0+)?")
_SCIENTIFIC = re.compile(r"[0-9][.,]([0-9]+)[eE]\+([0-9]{2})")
_CODE = re.compile(r"0[0-9]+|[0-9]{16,}")

Nodes = dict[str, int | None]
"""Each label, in order, with the line where it first stands."""


class Links(NamedTuple):
    """A file's edges as it lists them. Their ends are positions among its nodes."""

    source: np.ndarray
    target: np.ndarray
    weight: np.ndarray
    directed: np.ndarray | bool = True


@dataclass
class Contents:
    """A file's nodes and edges, and what there is to say about them."""

    form: str
    """What the file turned out to be."""
    nodes: Nodes
    links: Links
    notes: list[str] = field(default_factory=list)
    edge_attributes: dict[str, np.ndarray] = field(default_factory=dict)
    node_attributes: dict[str, np.ndarray] = field(default_factory=dict)
    types: dict[str, tuple[int, str]] = field(default_factory=dict)
    """By label, a line and the type as it is written there."""
    ends: dict[str, str] = field(default_factory=dict)
    """The labels of the input and the output node, if the file names them."""
    is_list: bool = False
    """Whether it is a table with a row for each edge."""


def links_of(nodes: Iterable[str], edges: Sequence[tuple[str, str, float, bool]]) -> Links:
    """From each edge's source, target, weight, and whether it is directed."""
    position = {label: index for index, label in enumerate(nodes)}
    return Links(
        np.array([position[edge[0]] for edge in edges], np.int32),
        np.array([position[edge[1]] for edge in edges], np.int32),
        np.array([edge[2] for edge in edges], float),
        np.array([edge[3] for edge in edges], bool),
    )


def attribute_columns(
    columns: Mapping[str, Sequence[str]], decimal: str | None, usual: str = "."
) -> dict[str, np.ndarray]:
    """Numbers where a column beyond doubt holds nothing else; codes such as 007 stay text."""
    arrays = {}
    for name, cells in columns.items():
        given = [text for text in dict.fromkeys(cells) if text not in ("", "NA")]
        given = [text for text in given if not is_missing(text)]
        arrays[name] = np.array(cells, object)
        if given and all(is_number(text) and not _CODE.fullmatch(text) for text in given):
            try:
                values = parse_numbers(((0, text) for text in given), decimal, usual)
            except Fault:
                continue
            arrays[name] = np.array([values.get(text, np.nan) for text in cells])
    return arrays


def numbered(count: int, first: int = 1) -> Nodes:
    check_size(count, 0)
    return dict.fromkeys(map(str, range(first, first + count)))


def distinct_labels(cells: Iterable[tuple[str, int | None]]) -> Nodes:
    """From each label as it is written, with its line."""
    labels: Nodes = {}
    for text, line in cells:
        if (label := tidy_label(text, line)) in labels:
            raise Fault(line, f"the label {quoted(text)} stands twice. Give each node its own.")
        labels[label] = line
    return labels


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
    return match[1] if (match := WHOLE.fullmatch(text)) else text


def check_size(nodes: int, edges: int) -> None:
    for count, most, what in (nodes, limits.NODES, "nodes"), (edges, limits.EDGES, "edges"):
        if count > most:
            raise Fault(None, f"it has {count:,} {what}. Give a network of at most {most:,}.")
