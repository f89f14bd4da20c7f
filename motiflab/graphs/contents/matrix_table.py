"""A table that holds a matrix, with labels on both sides, one side or none."""

import re

import numpy as np

from motiflab.errors import counted
from motiflab.graphs.contents.matrix import AS_EDGE_LIST, Entries, entries_of, matrix_contents
from motiflab.graphs.contents.options import Options
from motiflab.graphs.contents.wiring import Contents, Nodes, distinct_labels
from motiflab.graphs.tables.faults import Fault, quoted
from motiflab.graphs.tables.numbers import parse_numbers
from motiflab.graphs.tables.table import Row

_TOTAL = re.compile(r"(?i)(.*[ _])?(totals?|sums?|all|mean|average|degree)([ _].*)?|Σ")


def read_matrix(
    header: Row | None, rows: list[Row], has_row_labels: bool, options: Options, usual_decimal: str
) -> Contents:
    """The header, if there is one, starts with the corner cell if the rows have labels."""
    skip = int(has_row_labels)
    size = len((header or rows[0]).cells) - skip
    for row in rows:
        if len(row.cells) - skip != size:
            raise Fault(
                row.line,
                f"this row has {counted(len(row.cells) - skip, 'value')}, but the matrix has "
                f"{counted(size, 'column')}. Give it one for each.",
            )
    down = distinct_labels((row.cells[0], row.line) for row in rows) if has_row_labels else {}
    across = distinct_labels((cell, header.line) for cell in header.cells[skip:]) if header else {}
    notes = []
    if down and across:
        across = _spelled_as(down, across)
        notes = _one_sided(down, across)
    elif len(rows) != size:
        raise Fault(
            rows[min(size, len(rows) - 1)].line,
            f"a matrix must be square, but this one has {counted(len(rows), 'row')} and "
            f"{counted(size, 'column')}. Label its rows and its columns. {AS_EDGE_LIST}",
        )
    # Only labels on both sides show where an empty cell stands.
    blank = "0" if down and across else ""
    cells = ((row.line, cell or blank) for row in rows for cell in dict.fromkeys(row.cells[skip:]))
    values = parse_numbers(cells, options.decimal, usual_decimal) | {"": 0.0}
    weights = np.array([[values[cell] for cell in row.cells[skip:]] for row in rows])
    labels = down | {label: line for label, line in across.items() if label not in down}
    entries = _placed(weights, labels, across) if down and across else entries_of(weights)
    corner = header.cells[0] if header and has_row_labels else ""
    contents = matrix_contents(entries, options, labels, corner, (header or rows[0]).line)
    contents.notes += notes
    return contents


def _placed(weights: np.ndarray, labels: Nodes, across: Nodes) -> Entries:
    position = {label: index for index, label in enumerate(labels)}
    places = np.array([position[label] for label in across])
    weights = weights[:, np.argsort(places)]
    row, column = np.nonzero(weights)
    return Entries(len(labels), row, np.sort(places)[column], weights[row, column])


def _spelled_as(down: Nodes, across: Nodes) -> Nodes:
    spelling = {label.casefold(): label for label in down}
    if len(spelling) < len(down) or len({label.casefold() for label in across}) < len(across):
        return across
    return {spelling.get(label.casefold(), label): line for label, line in across.items()}


def _one_sided(down: Nodes, across: Nodes) -> list[str]:
    """A node may have only a row or only a column; a sum or a second spelling is no such node."""
    notes = []
    spellings: dict[str, str] = {}
    for these, those, has in (down, across, "row"), (across, down, "column"):
        strays = [label for label in these if label not in those]
        for label in strays:
            if _TOTAL.fullmatch(label):
                cause = f"{quoted(label)} has only a {has}, and seems to be no node"
                raise Fault(these[label], f"{cause}. Remove it, or rename it.")
            if has == "column" and (twin := spellings.get(_bare(label))):
                cause = f"{quoted(label)} has only a column, and {quoted(twin)} only a row"
                raise Fault(these[label], f"{cause}. Spell them alike, if they are one node.")
        spellings = {_bare(label): label for label in strays}
        if strays:
            shown = ", ".join(map(quoted, strays[:3])) + ", …" * (len(strays) > 3)
            notes.append(f"{counted(len(strays), 'node')} with only a {has} ({shown})")
    return notes


def _bare(label: str) -> str:
    """Without what programs change in a heading: signs, leading zeros, R's X before a digit."""
    parts = re.findall(r"[0-9]+|[^\W0-9_]", re.sub(r"^X(?=[0-9])", "", label).casefold())
    return " ".join(part.lstrip("0") for part in parts)
