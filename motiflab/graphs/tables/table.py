"""Delimited text as rows of trimmed cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from motiflab import limits
from motiflab.graphs.tables.faults import Fault
from motiflab.graphs.tables.separators import SPACES, cut, find_separator

_SAMPLED_ROWS = 40
_COMMENT = re.compile(r"\s*(#(?![A-Z/0]+[!?]|N/A)|%|//)")
_NETWORKX_DATA = re.compile(r"[ \t,;]\{(?:'weight': (?:np\.\w+\()?([^,(){}\s]+)\)?)?\}$", re.M)
_BRACKETED = re.compile(
    r'("[^"\n]*")|(?<![^\s,;|])'
    r'(?:\((?:[^()\n\t;"]|\([^()\n\t;"]*\))*+\)|\[[^][\n\t;"]*\])(?![^\s,;|])'
)
# Noncharacters stand in for the commas and spaces within brackets while the cells are cut.
_MASKS = "\ufdd0\ufdd1"
_MASK, _UNMASK = str.maketrans(", ", _MASKS), str.maketrans(_MASKS, ", ")


class Row(NamedTuple):
    """The cells of a line."""

    line: int
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


@dataclass
class Table:
    """A file's rows, and its comments apart from them."""

    rows: list[Row]
    """No row is empty."""
    separator: str = ","
    comments: list[Row] = field(default_factory=list)

    @property
    def usual_decimal(self) -> str:
        return "," if self.separator == ";" else "."

    @property
    def usual_width(self) -> int:
        """Of the last rows, which are no title."""
        widths = Counter(len(row.cells) for row in reversed(self.rows[-_SAMPLED_ROWS:]))
        return max(widths, key=widths.__getitem__)


def read_table(text: str, separator: str | None = None) -> Table:
    """The separator is found unless it is given. A name in brackets, (0, 1), is one cell."""
    if (count := text.count("\n")) > 2 * limits.OBJECT_EDGES:
        raise Fault(None, f"it has {count:,} lines. Give at most {limits.OBJECT_EDGES:,} rows.")
    is_masked = ("(" in text or "[" in text) and not any(mask in text for mask in _MASKS)
    text = _NETWORKX_DATA.sub(lambda match: match[0][0] + (match[1] or "1"), text)
    if is_masked:
        text = _BRACKETED.sub(_masked, text)
    lines = [(n, line) for n, line in enumerate(text.split("\n"), 1) if line.strip(" \t,;|")]
    # Excel's way to name the separator.
    named = re.fullmatch(r'"?sep=(.)"?[,;\s]*', lines[0][1]) if lines else None
    lines = lines[bool(named) :]
    remarks = [each for each in lines if _COMMENT.match(each[1])]
    lines = [each for each in lines if not _COMMENT.match(each[1])]
    separator = separator or (named[1] if named else find_separator(lines))
    rows = list(_rows(lines, separator))
    comments = [Row(number, cut(line, separator)) for number, line in remarks]
    for row in rows + comments if is_masked else ():
        row.cells[:] = [cell.translate(_UNMASK) for cell in row.cells]
    return trimmed(rows, separator, comments)


def table_of_cells(rows: Iterable[Row]) -> Table:
    """From a sheet or an array, whose cells need no cutting."""
    kept: list[Row] = []
    comments: list[Row] = []
    for row in rows:
        if filled := row.filled:
            (comments if is_comment(filled[0]) and not filled[1:] else kept).append(row)
    table = trimmed(kept, ",", comments)
    width = max(len(row.cells) for row in table.rows)
    for row in table.rows:
        row.cells.extend([""] * (width - len(row.cells)))
    return table


def _masked(match: re.Match[str]) -> str:
    return match[0] if match[1] or "," not in match[0] else match[0].translate(_MASK)


def is_comment(line: str) -> bool:
    return bool(_COMMENT.match(line))


def trimmed(rows: list[Row], separator: str, comments: list[Row]) -> Table:
    if not (rows := [row for row in rows if any(row.cells)]):
        raise Fault(None, "it holds no data. Check that it is the right file.")
    # A spreadsheet saves the empty columns on either side of a table.
    first = min(next(i for i, cell in enumerate(row.cells) if cell) for row in rows)
    last = max(len(row.cells) - next(i for i, c in enumerate(row.cells[::-1]) if c) for row in rows)
    for row in rows:
        del row.cells[last:], row.cells[:first]
    return Table(rows, separator, comments)


def _rows(lines: list[tuple[int, str]], separator: str) -> Iterator[Row]:
    if separator == SPACES:
        yield from (Row(number, cut(line, separator)) for number, line in lines)
        return
    texts = [f"{line}\n" for _, line in lines]
    reader = csv.reader(texts, delimiter=separator, skipinitialspace=True)
    start = 0
    try:
        for cells in reader:
            if any("\n" in cell for cell in cells):
                # A cell may span lines, but a quote that is left open would swallow rows.
                spanned = texts[start : reader.line_num]
                list(csv.reader(spanned, delimiter=separator, skipinitialspace=True, strict=True))
            yield Row(lines[start][0], [cell.strip() for cell in cells])
            start = reader.line_num
    except csv.Error:
        raise Fault(
            lines[start][0], "a quote is not closed, or a cell is far too long. Mend this line."
        ) from None
