"""What workbooks share: the choice of a sheet, and its cells as text."""

import datetime
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from motiflab.graphs.contents.layout import interpret
from motiflab.graphs.contents.options import Options
from motiflab.graphs.contents.variables import chosen, several
from motiflab.graphs.contents.wiring import Contents
from motiflab.graphs.tables.faults import Fault, quoted
from motiflab.graphs.tables.table import Row, Table, table_of_cells
from motiflab.graphs.tables.text import plain

MOST_ROWS = 2**20
MOST_COLUMNS = 2**14
MOST_CELLS = 50_000_000
"""Of the rectangle around a sheet's values. A few bytes can stand for a huge one."""


class Sheet(NamedTuple):
    """One page of a workbook, which is read only when it is needed."""

    name: str
    is_hidden: bool
    rows: Callable[[], Iterable[tuple[int, Sequence[Any]]]]
    """Each row's number and values."""


def read_sheet(sheets: list[Sheet], options: Options) -> Contents:
    sheet = _choice(sheets, options)
    contents = interpret(sheet_table(sheet, options.decimal), options)
    contents.form = f"sheet {quoted(sheet.name)}, {contents.form}"
    return contents


def sheet_table(sheet: Sheet, decimal: str | None = None) -> Table:
    """Numbers become text with that decimal mark."""
    return table_of_cells(_rows(sheet, decimal))


def too_many_cells() -> Fault:
    return Fault(None, f"a sheet spans more than {MOST_CELLS:,} cells. Clear its far-off ones.")


def _choice(sheets: list[Sheet], options: Options) -> Sheet:
    by_name = {sheet.name: sheet for sheet in sheets}
    by_number = {str(number): sheet for number, sheet in enumerate(sheets, 1)}
    if (given := options.sheet) is not None:
        if str(given) in by_number and str(given) not in by_name:
            return by_number[str(given)]
        return by_name[chosen(given, by_name, "sheet", "sheet")]
    shown = [sheet for sheet in sheets if not sheet.is_hidden]
    if not (filled := [sheet for sheet in shown if next(_rows(sheet, None), None)]):
        raise Fault(None, "no visible sheet holds data. Check that it is the right file.")
    # A single column, such as a page of remarks, is no network.
    filled = [s for s in filled if any(row.filled[1:] for row in _rows(s, None))] or filled[:1]
    if filled[1:]:
        raise several((sheet.name for sheet in filled), "sheet", "sheets")
    return filled[0]


def _rows(sheet: Sheet, decimal: str | None) -> Iterator[Row]:
    height = width = 0
    for number, values in sheet.rows():
        height, width = height + bool(values), max(width, len(values))
        if height * width > MOST_CELLS or number > MOST_ROWS:
            raise too_many_cells()
        if any(cells := ["" if value is None else _text(value, decimal) for value in values]):
            yield Row(number, cells)


def _text(value: Any, decimal: str | None) -> str:
    if isinstance(value, str):
        return plain(value).strip()
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        # It may once have been SEPT2 or 1.5: like an error value, it is no name and no weight.
        return "#DATE!"
    if abs(value) < 10**15 and value == int(value):
        return str(int(value))
    # A sheet keeps 15 digits, so a longer whole number cannot name a node.
    text = f"{value:.16E}" if abs(value) >= 10**15 else repr(value)
    return text.replace(".", ",") if decimal == "comma" else text
