"""Reads the table of `points=FILE` into cells, by key."""

import csv
import io
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from motiflab.config.grammar import Word, spell
from motiflab.errors import UserError
from motiflab.graphs.tables.faults import Fault, faults_of, quoted
from motiflab.graphs.tables.table import Row, Table, read_table
from motiflab.graphs.tables.text import decode, read_bytes
from motiflab.sweep.identity import TableFile, file_digest

if TYPE_CHECKING:
    from motiflab.graphs.contents.sheets import Sheet

MOST_ROWS = 1_000_000

# Rows among which the header is looked for.
_TOP = 10
_KEY = re.compile(r"[^\W\d]\w*(@\w+|\.\S.*)?")
_SECTIONED = re.compile(r"[^\W\d]\w*[.@]\w.*|model|motif|coupling|noise|stimulus|metrics")


@dataclass(frozen=True)
class PointFile:
    """A table whose header holds keys and whose rows are points."""

    name: str
    """For messages."""
    cells: dict[str, list[str]]
    lines: list[int]
    usual_decimal: str
    source: TableFile | None
    """None if the table's text stood in the config."""


def read_points(given: Any, notes: list[str]) -> PointFile:
    """`given` is a path, or CSV text of several lines."""
    given = os.fspath(given) if isinstance(given, os.PathLike) else given
    if not isinstance(given, str) or not given.strip():
        raise UserError(f"points={spell(given)}: give the path of one table.")
    is_text = "\n" in given
    name = "the table in `points`" if is_text else str(given)
    with faults_of(name):
        if is_text:
            return _columns(name, _written_table(given), None)
        path = Path(given).expanduser() if Path(given).parts[:1] == ("~",) else Path(given)
        source = TableFile(str(path.absolute()), file_digest(str(path)))
        return _columns(name, _saved_table(read_bytes(path), notes), source)


def write_points(columns: dict[str, list[Any]]) -> str:
    """CSV text that `read_points` reads back. None is an empty cell."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows(zip(*columns.values(), strict=True))
    return text.getvalue()


def cell_value(text: str) -> Any:
    """A word, or a list of words in brackets."""
    if text[:1] + text[-1:] != "[]":
        return Word(text)
    items = (item.strip() for item in text[1:-1].split(",") if item.strip())
    return [item[1:-1] if re.fullmatch(r"'.*'|\".*\"", item) else Word(item) for item in items]


def _saved_table(data: bytes, notes: list[str]) -> Table:
    # Here, as the readers of all formats would slow down the start of every command.
    from motiflab.graphs.formats.detection import workbook_sheets

    if (sheets := workbook_sheets(data)) is not None:
        return _sheet_with_keys(sheets)
    text = decode(data, None, notes, prefix=None)
    table = read_table(text)
    header, rows = _header_and_rows(table)
    # With one key there is no separator, so a comma or a space belongs to the value.
    if len(header.cells) == 1 and not (
        all(r.cells[1:] for r in rows) and _counts_rows([r.cells[0] for r in rows])
    ):
        return read_table(text, ";")
    return table


def _sheet_with_keys(sheets: "list[Sheet]") -> Table:
    """Other sheets may hold notes, or the sums that fill this one."""
    from motiflab.graphs.contents.sheets import sheet_table

    tables = {
        sheet.name: sheet_table(sheet)
        for sheet in sheets
        if not sheet.is_hidden and any(v not in (None, "") for _, row in sheet.rows() for v in row)
    }
    keyed = [name for name, table in tables.items() if any(map(_has_keys, table.rows[:_TOP]))]
    if not (names := keyed or list(tables)[:1]):
        raise Fault(None, "no visible sheet holds data. Check that it is the right file.")
    if names[1:]:
        raise Fault(
            None, f"the sheets {', '.join(map(quoted, names))} each hold points. Hide all but one."
        )
    return tables[names[0]]


def _written_table(text: str) -> Table:
    try:
        rows = list(csv.reader(io.StringIO(text), skipinitialspace=True, strict=True))
    except csv.Error:
        raise Fault(None, "a quote is not closed. Close it.") from None
    return Table([Row(n, [cell.strip() for cell in row]) for n, row in enumerate(rows, 1) if row])


def _columns(name: str, table: Table, source: TableFile | None) -> PointFile:
    header, rows = _header_and_rows(table)
    rows = [Row(line, _with_whole_brackets(cells, table.separator)) for line, cells in rows]
    keys = [cell.lstrip("+") for cell in header.cells]
    width = max(len(keys), *(len(row.cells) for row in rows))
    cells: dict[str, list[str]] = {}
    for index, key in enumerate([*keys, *[""] * (width - len(keys))]):
        column = [row.cells[index] if index < len(row.cells) else "" for row in rows]
        if key in ("", "point") and (not any(column) or (index == 0 and _counts_rows(column))):
            continue
        if not key:
            line, cell = next((r.line, c) for r, c in zip(rows, column, strict=True) if c)
            raise Fault(
                line,
                f"{quoted(cell)} stands under no key. Put a key above it, or quotes around a "
                "cell that holds a comma.",
            )
        if key in cells:
            raise Fault(header.line, f"{key} heads two columns. Keep one.")
        cells[key] = column
    return PointFile(name, cells, [row.line for row in rows], table.usual_decimal, source)


def _header_and_rows(table: Table) -> tuple[Row, list[Row]]:
    """What stands above the header is a title."""
    top = table.rows[:_TOP]
    # NumPy's savetxt writes the header as a comment.
    for line, cells in table.comments:
        if cells and line < top[0].line and not any(map(_has_keys, top)):
            top.insert(0, Row(line, [c for c in (cells[0].lstrip("#% "), *cells[1:]) if c]))
    widest = max(len(row.filled) for row in top)
    headers = [row for row in top if _has_keys(row)]
    wide = (row for row in top if len(row.filled) == widest)
    header = max(headers, key=lambda row: len(row.filled)) if headers else next(wide)
    if not any(map(_KEY.fullmatch, header.filled)):
        raise Fault(header.line, "there is no header. Put keys above the columns, such as noise.D.")
    rows = [row for row in table.rows if row.line > header.line]
    if not rows:
        raise Fault(None, "it has a header and no rows. Give one row for each point.")
    if len(rows) > MOST_ROWS:
        raise Fault(None, f"it has {len(rows):,} rows, and the limit is {MOST_ROWS:,}. Split it.")
    return header, rows


def _has_keys(row: Row) -> bool:
    keys = [cell.lstrip("+") for cell in row.filled]
    return all(map(_KEY.fullmatch, keys)) and any(map(_SECTIONED.fullmatch, keys))


def _with_whole_brackets(cells: list[str], separator: str) -> list[str]:
    """Nobody who types `normal(0,1)` into a table thinks of quotes."""
    joined: list[str] = []
    for cell in cells:
        if joined and sum(map(joined[-1].count, "([")) > sum(map(joined[-1].count, ")]")):
            joined[-1] += separator + cell
        else:
            joined.append(cell)
    return joined


def _counts_rows(column: list[str]) -> bool:
    """As the index does that pandas and R write."""
    return bool(column) and any(
        column == list(map(str, range(first, first + len(column)))) for first in (0, 1)
    )
