"""Which nodes are inhibitory: from the file, from a table of types, or by name."""

from fnmatch import fnmatchcase
from pathlib import Path

from motiflab.api.array_graph import ArrayGraph
from motiflab.errors import UserError, counted, suggest
from motiflab.graphs.contents.assembly import labels_of
from motiflab.graphs.contents.options import Options
from motiflab.graphs.contents.wiring import Contents, attribute_columns, tidy_label
from motiflab.graphs.tables.faults import Fault, faults_of, quoted
from motiflab.graphs.tables.table import Row, read_table
from motiflab.graphs.tables.text import decode, plain, read_bytes

_LETTERS = {
    **dict.fromkeys(("e", "ex", "exc", "excitatory"), "E"),
    **dict.fromkeys(("i", "in", "inh", "inhibitory"), "I"),
}
_NAME_HEADINGS = {"node", "neuron", "cell", "name", "label", "id"}


def set_own_types(graph: ArrayGraph, contents: Contents, notes: list[str]) -> None:
    """A `type` may also be something else, such as S, I and M for sensory, inter and motor."""
    letters = [_LETTERS.get(text.casefold()) for _, text in contents.types.values()]
    if "E" not in letters and None in letters:
        notes.append("the nodes' 'type' is not E or I, and is only an attribute")
        return
    if contents.types:
        graph.node_attributes.pop("Type", None)
    nodes = _by_label(graph)
    for label, (line, text) in contents.types.items():
        node = nodes[label if label in nodes else tidy_label(label, line)]
        graph.node_attributes["type"][node] = _letter(text, line)


def set_types_from_table(graph: ArrayGraph, path: str, options: Options, notes: list[str]) -> None:
    """Every node must be listed, so that a misspelt one cannot stay excitatory unseen.

    Other columns under a header become attributes of the nodes.
    """
    nodes = _by_label(graph)
    found: dict[str, str] = {}
    given: dict[str, list[str]] = {}
    with faults_of(path):
        table = read_table(decode(read_bytes(path), options.encoding, notes))
        rows = table.rows
        start, name, kind, is_headed = _type_columns(rows, nodes)
        headings = rows[start - 1].cells if is_headed else []
        for line, cells in rows[start:]:
            cells = [*cells, *[""] * (len(headings) + 2)]
            label = cells[name] if cells[name] in nodes else tidy_label(cells[name], line)
            given.setdefault(label, cells)
            letter = "E" if kind is None else _letter(cells[kind], line)
            if found.setdefault(label, letter) != letter:
                raise Fault(line, f"{quoted(label)} is both E and I. Give it one type.")
        if missing := [label for label in nodes if label not in found]:
            raise Fault(
                None,
                f"it gives no type for {counted(len(missing), 'node')}, such as "
                f"{quoted(missing[0])}. List every node, or use motif.inhibitory instead.",
            )
    for label, node in nodes.items():
        graph.node_attributes["type"][node] = found[label]
    others = {
        h: i for i, h in enumerate(headings) if h.casefold() not in ("", "type") and i != name
    }
    columns = {title: [given[label][i] for label in nodes] for title, i in others.items()}
    graph.node_attributes |= attribute_columns(columns, options.decimal, table.usual_decimal)
    spare = len(found) - len(nodes)
    notes.append(
        f"{'groups' if kind is None else 'types'} from {Path(path).name}"
        + f", {spare:,} of them not needed" * bool(spare)
    )


def set_inhibitory(graph: ArrayGraph, patterns: list[object]) -> None:
    nodes = _by_label(graph)
    for pattern in (plain(str(each)) for each in patterns):
        labels = [pattern] if pattern in nodes else [n for n in nodes if fnmatchcase(n, pattern)]
        if not labels:
            raise UserError(
                f"motif.inhibitory: '{pattern}' names no node. {suggest(pattern, nodes)}"
            )
        for label in labels:
            graph.node_attributes["type"][nodes[label]] = "I"


def _by_label(graph: ArrayGraph) -> dict[str, int]:
    return {str(node): position for position, node in enumerate(labels_of(graph))}


def _letter(text: str, line: int) -> str:
    if text.casefold() not in _LETTERS:
        raise Fault(line, f"{quoted(text)} is no type. Write E or I, or excitatory or inhibitory.")
    return _LETTERS[text.casefold()]


def _type_columns(rows: list[Row], nodes: dict[str, int]) -> tuple[int, int, int | None, bool]:
    """The first row of data, the columns of the names and the types, and if there is a header."""
    for index, row in enumerate(rows):
        headings = [cell.casefold() for cell in row.cells]
        names = [i for i, heading in enumerate(headings) if heading in _NAME_HEADINGS]
        if {"type", "group"} & set(headings) and names:
            # Of id and label, the one that the network uses.
            name = max(names, key=lambda i: sum("".join(r.cells[i : i + 1]) in nodes for r in rows))
            return index + 1, name, headings.index("type") if "type" in headings else None, True
        if headings[1:] and (headings[1] in _LETTERS or row.cells[0] in nodes):
            return index, 0, 1, False
    raise Fault(rows[0].line, "no types were found. Give two columns: the node, and E or I.")
