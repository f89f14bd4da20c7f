"""`read_numbers`: a table of numbers, such as a recorded signal, for plugins."""

import io
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from motiflab.errors import UserError, counted
from motiflab.graphs.tables.arrays import is_array, load_array
from motiflab.graphs.tables.faults import Fault, faults_of, quoted
from motiflab.graphs.tables.numbers import is_word, parse_numbers
from motiflab.graphs.tables.separators import SPACES
from motiflab.graphs.tables.table import Row, Table, read_table
from motiflab.graphs.tables.text import decode, read_bytes

_SAMPLED_LINES = 200


@dataclass(frozen=True, eq=False)
class NumberTable:
    """What `read_numbers` returns."""

    values: np.ndarray
    """Finite floats, as (row, column)."""
    headings: tuple[str, ...]
    """One for each column, or none at all."""
    place: Callable[[int], str]
    """Where a row stands, for messages: "signal.csv, line 12"."""
    notes: tuple[str, ...] = ()
    """What had to be guessed or skipped."""


def read_numbers(
    path: str | os.PathLike[str],
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    prefix: str = "",
) -> NumberTable:
    """Read a table of numbers from delimited text or .npy, which may be gzipped.

    Text may have a title, a header, comments and decimal commas, as for `read_network`. What is
    broken or ambiguous raises a UserError that names the line.

    Args:
        encoding: of a file that is neither Unicode nor Windows-1252.
        decimal: "point" or "comma", for a file whose numbers leave it open.
        prefix: of those two keys in messages: "stimulus" gives `stimulus.decimal`.
    """
    if decimal not in ("point", "comma", None):
        raise UserError(f"decimal={decimal!r}: give point or comma.")
    prefix += "." * bool(prefix)
    with faults_of(path):
        data = read_bytes(path)
        if is_array(data):
            return NumberTable(_from_array(data), (), lambda row: f"{path}, row {row + 1}")
        notes: list[str] = []
        text = decode(data, encoding, notes, prefix)
        del data
        found = numbers_in(text, decimal, prefix)
    values, above, lines = found
    has_header = bool(above) and len(above[-1].cells) == values.shape[1]
    if titles := len(above) - has_header:
        notes.append(f"{counted(titles, 'title line')} skipped")
    headings = tuple(above[-1].cells) if has_header else ()
    return NumberTable(values, headings, lambda row: f"{path}, line {lines[row]}", tuple(notes))


_Found = tuple[np.ndarray, list[Row], Sequence[int]]
"""The values, the rows above them, and the line of each row of values."""


def numbers_in(text: str, decimal: str | None, prefix: str) -> _Found:
    return _plain_text(text, decimal) or _numbers(_table(text, decimal, prefix), decimal, prefix)


def _from_array(data: bytes) -> np.ndarray:
    array = load_array(data)
    if array.ndim not in (1, 2) or not array.size or array.dtype.kind not in "biuf":
        raise Fault(
            None,
            f"it holds {array.dtype} in the shape {array.shape}. Save columns of real numbers.",
        )
    values = array.astype(float, copy=False).reshape(len(array), -1)
    if (bad := np.argwhere(~np.isfinite(values))).size:
        raise Fault(
            None, f"row {bad[0, 0] + 1} holds {values[tuple(bad[0])]}. Give finite numbers."
        )
    return values


def _plain_text(text: str, decimal: str | None) -> _Found | None:
    """NumPy's reader, where the first lines show how; None leaves it to the careful one."""
    head = "".join(islice(io.StringIO(text[:1_000_000]), _SAMPLED_LINES))
    if len(head) == len(text) or not head.endswith("\n"):
        return None
    try:
        table = _table(head, decimal, "")
        sample, above, lines = _numbers(table, decimal, "")
    except Fault:
        return None
    start = sum(map(len, islice(io.StringIO(head), lines[0] - 1)))
    body = text[start:].rstrip().encode()
    # The first lines must have settled the decimal mark, unless it is the usual one.
    commas = table.separator != "," and "," in head[start:]
    if decimal == "comma" or (commas and not decimal):
        if b"." in body or table.separator == ",":
            return None
        body = body.replace(b",", b".")
    elif table.usual_decimal == "," and not decimal and "." not in head[start:] and b"." in body:
        return None
    separator = None if table.separator == SPACES else table.separator
    try:
        values = np.loadtxt(io.BytesIO(body), delimiter=separator, comments=None, ndmin=2)
    except ValueError:
        return None
    if not np.isfinite(values).all() or not np.array_equal(values[: len(sample)], sample):
        return None
    if len(values) == body.count(b"\n") + 1:
        return values, above, range(lines[0], lines[0] + len(values))
    filled = (n for n, line in enumerate(io.BytesIO(body), lines[0]) if line.strip())
    return values, above, list(filled)


def _table(text: str, decimal: str | None, prefix: str) -> Table:
    table = read_table(text)
    if table.separator != "," or table.usual_width != 2:
        return table
    # 0,5 alone on a line is one number or two.
    cells = [row.cells for row in table.rows[-_SAMPLED_LINES:] if not any(map(is_word, row.cells))]
    lines = text.rstrip().rsplit("\n", 3)[-3:]
    if any(mark in line for line in lines for mark in ('"', ", ", ".")):
        return table
    has_header = any(len(r.cells) == 2 and all(map(is_word, r.cells)) for r in table.rows[:30])
    if decimal == "point" or has_header or not all(each[-1].isdigit() for each in cells):
        return table
    if decimal == "comma":
        return read_table(text, separator=";")
    raise Fault(
        table.rows[-1].line,
        f"{quoted(','.join(table.rows[-1].cells))} may be two numbers, or one with a decimal "
        f"comma. Say which is the decimal mark: {prefix}decimal=point or {prefix}decimal=comma.",
    )


def _is_heading(row: Row) -> bool:
    """A word beside numbers alone is a damaged row, which must not be passed over."""
    words = list(map(is_word, row.filled))
    return words[0] and (all(words) or sum(words) > 1 or row.filled[0].endswith((":", "=")))


def _numbers(table: Table, decimal: str | None, prefix: str) -> _Found:
    """Titles and headings stand above the first row of numbers."""
    is_data = (not _is_heading(row) for row in table.rows)
    if (start := next((at for at, found in enumerate(is_data) if found), None)) is None:
        raise Fault(None, "it holds no row of numbers. Give a table of numbers.")
    rows, width = table.rows[start:], table.usual_width
    for row in rows:
        if len(row.cells) != width:
            raise Fault(
                row.line,
                f"this row has {counted(len(row.cells), 'cell')}, but the table has "
                f"{counted(width, 'column')}. Complete it, or put # before a remark.",
            )
    cells = ((row.line, cell) for row in rows for cell in row.cells)
    known = parse_numbers(
        cells, decimal, table.usual_decimal, "Write a number in every cell.", prefix
    )
    values = np.array([[known[cell] for cell in row.cells] for row in rows])
    return values, table.rows[:start], [row.line for row in rows]
