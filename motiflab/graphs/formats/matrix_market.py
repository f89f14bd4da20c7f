"""Matrix Market. SciPy's reader takes 0,5 for 0, and drops what does not fit the declared field."""

import io
import re

import numpy as np

from motiflab.graphs.contents.matrix import entries_of, matrix_contents
from motiflab.graphs.contents.options import Options
from motiflab.graphs.contents.wiring import Contents, check_size
from motiflab.graphs.tables.faults import Fault, quoted
from motiflab.graphs.tables.numbers import parse_numbers

_HEADER = re.compile(
    r"(?i)\s*%+ ?MatrixMarket\s+matrix\s+(coordinate|array)\s+(real|double|integer|pattern)\s+"
    r"(general|symmetric|skew-symmetric|hermitian)[ \t]*\n(?:\s*%.*\n)*+\s*"
)
_SIZE = re.compile(r"([0-9]{1,12})[ \t]+([0-9]{1,12})(?:[ \t]+([0-9]{1,12}))?[ \t]*(\n|$)")


def read_matrix_market(text: str, options: Options) -> Contents:
    from scipy.sparse import coo_array

    if not (header := _HEADER.match(text)):
        raise Fault(1, "give a real matrix, as in %%MatrixMarket matrix coordinate real general.")
    layout, field, symmetry = map(str.lower, header.groups())
    line, is_listed = header[0].count("\n") + 1, layout == "coordinate"
    if not (sizes := _SIZE.match(text, header.end())) or is_listed != bool(sizes[3]):
        wanted = "rows, columns and entries" if is_listed else "rows and columns"
        raise Fault(line, f"the line with the numbers of {wanted} is missing. Add it.")
    size, skew = int(sizes[1]), symmetry == "skew-symmetric"
    if size != int(sizes[2]):
        raise Fault(line, f"a matrix must be square, but this one is {sizes[1]} × {sizes[2]}.")
    count = size * size if symmetry == "general" else size * (size + 1 - 2 * skew) // 2
    count = int(sizes[3]) if is_listed else count
    check_size(size, count)
    width = (2 if field == "pattern" else 3) if is_listed else 1
    table = _numbers(text[sizes.end() :], line + 1, width, options)
    if len(table) != count:
        cause = f"it promises {count:,} entries, and has {len(table):,}"
        raise Fault(line, f"{cause}. Check that the file is whole.")
    value = np.ones(count) if width == 2 else table[:, -1]
    if is_listed:
        if (bad := table[:, :2][~np.isin(table[:, :2], np.arange(1, size + 1))]).size:
            raise Fault(None, f"{bad[0]:g} is no row or column. They count from 1 to {size}.")
        row, column = table[:, :2].astype(np.int32).T - 1
    elif symmetry == "general":
        column, row = np.divmod(np.arange(count), max(size, 1))
    else:
        column, row = np.triu_indices(size, int(skew))
    if symmetry != "general":
        pairs, back = row.astype(np.int64) * size + column, row != column
        if np.isin(column[back].astype(np.int64) * size + row[back], pairs).any():
            cause = f"it is declared {symmetry}, but lists entries on both sides of the diagonal"
            raise Fault(1, f"{cause}. Declare it general.")
        row, column = np.r_[row, column[back]], np.r_[column, row[back]]
        value = np.r_[value, -value[back] if skew else value[back]]
    entries = entries_of(coo_array((value, (row, column)), (size, size)))
    contents = matrix_contents(entries, options, usual_rows="source")
    contents.form = f"Matrix Market, {contents.form}"
    if symmetry == "general" or skew:
        edge = "j → i" if options.rows == "target" else "i → j"
        contents.notes.append(f"row i, column j is the edge {edge}")
    return contents


def _numbers(body: str, first_line: int, width: int, options: Options) -> np.ndarray:
    if re.search(r"(?m)^\s*[^%\s]", body[:1000]):
        try:
            table = np.loadtxt(io.StringIO(body), comments="%", ndmin=2)
            if table.shape[1] == width:
                return table
        except ValueError:
            pass
    # Slowly, to name the line.
    lines = enumerate((line.partition("%")[0].split() for line in body.split("\n")), first_line)
    rows = [(number, cells) for number, cells in lines if cells]
    for number, cells in rows:
        if len(cells) != width:
            cause = (
                f"{quoted(' '.join(cells))} has {len(cells)} numbers, and the header means {width}"
            )
            raise Fault(number, f"{cause}. Correct one of them.")
    known = parse_numbers(((n, cell) for n, cells in rows for cell in cells), options.decimal, ".")
    return np.array([[known[cell] for cell in cells] for _, cells in rows]).reshape(-1, width)
