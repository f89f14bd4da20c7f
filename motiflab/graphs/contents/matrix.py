"""Adjacency matrices, given by their entries: which way they run, and whether both."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from motiflab.graphs.contents.options import Options
from motiflab.graphs.contents.wiring import Contents, Links, Nodes, check_size, numbered
from motiflab.graphs.tables.faults import Fault, damaged, quoted
from motiflab.graphs.tables.headings import corner_rows

AS_EDGE_LIST = "If it is an edge list, give 'motif.columns=[1,2]'."

# What arithmetic in single precision leaves of a symmetry.
_ROUNDING = 1e-6


class Entries(NamedTuple):
    """Of a square matrix: those that are not 0, each once, row by row."""

    size: int
    row: np.ndarray
    column: np.ndarray
    value: np.ndarray

    def at(self, row: np.ndarray, column: np.ndarray) -> np.ndarray:
        own = np.append(self.row.astype(np.int64) * self.size + self.column, self.size**2)
        wanted = row.astype(np.int64) * self.size + column
        found = np.searchsorted(own, wanted)
        return np.where(own[found] == wanted, np.append(self.value, 0)[found], 0)


def entries_of(matrix: Any) -> Entries:
    """From a NumPy array or a SciPy sparse matrix."""
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.dtype.kind not in "biuf":
        raise Fault(
            None,
            f"it holds {matrix.dtype} in the shape {matrix.shape}. Save a square matrix of real "
            "numbers.",
        )
    size = matrix.shape[0]
    if isinstance(matrix, np.ndarray):
        check_size(size, int(np.count_nonzero(matrix)))
        row, column = np.nonzero(matrix)
        value = matrix[row, column].astype(float)
    else:
        check_size(size, 0)
        with damaged("sparse matrix"):
            row, column, value = _stored(matrix)
    if (bad := np.flatnonzero(~np.isfinite(value))).size:
        place = f"row {row[bad[0]] + 1}, column {column[bad[0]] + 1}"
        raise Fault(None, f"{place} is {value[bad[0]]}. Write 0 for no edge.")
    return Entries(size, row, column, value)


def _stored(matrix: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    # SciPy's compiled loops trust the indices.
    if hasattr(matrix, "indptr"):
        if (np.diff(matrix.indptr) < 0).any():
            raise ValueError
        matrix.check_format(full_check=True)
    check_size(0, matrix.nnz)
    matrix = matrix.tocoo()
    matrix.data = matrix.data.astype(float)
    matrix = matrix.tocsr()
    matrix.eliminate_zeros()
    matrix = matrix.tocoo()
    return matrix.row, matrix.col, matrix.data


def matrix_contents(
    entries: Entries,
    options: Options,
    labels: Nodes | None = None,
    corner: str = "",
    line: int | None = None,
    *,
    usual_rows: str | None = None,
    others: Mapping[str, Callable[[np.ndarray, np.ndarray], np.ndarray]] | None = None,
) -> Contents:
    """`usual_rows` is the format's convention. `others` give attributes by row and column."""
    if options.conditions or options.columns:
        key = "where" if options.conditions else "columns"
        raise Fault(None, f"it is a matrix, and motif.{key} is for edge lists. Leave it out.")
    said = corner_rows(corner)
    if said and options.rows not in (None, said):
        raise Fault(
            line,
            f"the corner {quoted(corner)} says that rows are {said}s, against "
            f"motif.rows={options.rows}. Leave the key out, or change the corner.",
        )
    rows = said or options.rows or usual_rows
    size, row, column, value = entries
    mirrored = entries.at(column, row)
    agrees = _agree(value, mirrored)
    is_exact, is_symmetric = np.array_equal(value, mirrored), bool(agrees.all())
    found = {name: at(row, column) for name, at in (others or {}).items()}
    if not (is_symmetric or rows or options.directed is False):
        raise Fault(
            line,
            "the matrix is not symmetric, and does not say which way its edges run. Give "
            "motif.rows=source if row i, column j is the edge i → j, or motif.rows=target if it "
            "is j → i." + (f" {AS_EDGE_LIST}" if size <= 3 else ""),
        )
    form = f"matrix with {rows}s in rows" if rows else "matrix"
    if is_exact or (is_symmetric and not rows):
        form = "symmetric matrix" if is_exact else "matrix that is symmetric to rounding"
    is_kept = np.ones(len(value), bool)
    if options.directed is False:
        # Each undirected edge once, whether one side of the diagonal has it or both.
        if (clashes := np.flatnonzero(~agrees & (mirrored != 0))).size:
            i, j = row[clashes[0]] + 1, column[clashes[0]] + 1
            raise Fault(
                line,
                f"row {i}, column {j} differs from row {j}, column {i}, so this is no undirected "
                "network. Leave out motif.directed=false.",
            )
        is_kept = (row <= column) | (mirrored == 0)
    elif not rows:
        is_kept = mirrored != 0
        for name, at in (others or {}).items():
            if not _agree(np.nan_to_num(found[name]), np.nan_to_num(at(column, row))).all():
                cause = f"{quoted(name)} is not symmetric, so it needs a direction"
                raise Fault(line, f"{cause}. Give motif.rows=source or motif.rows=target.")
    if options.directed is False or not rows:
        value = np.where((mirrored == 0) | (mirrored == value), value, value / 2 + mirrored / 2)
    source, target = (column, row) if rows == "target" else (row, column)
    if options.directed is False:
        source, target = np.minimum(row, column), np.maximum(row, column)
    order = np.flatnonzero(is_kept)[np.lexsort((target[is_kept], source[is_kept]))]
    return Contents(
        form,
        labels or numbered(size),
        Links(source[order], target[order], value[order]),
        [] if labels else ["nodes numbered from 1"],
        {name: each[order] for name, each in found.items()},
    )


def _agree(value: np.ndarray, mirrored: np.ndarray) -> np.ndarray:
    """Whole numbers are exact; a residue such as 1e-17 stands for 0."""
    with np.errstate(over="ignore"):
        slack = _ROUNDING * abs(value) * ((value % 1 != 0) | (mirrored % 1 != 0))
        return abs(value - mirrored) <= slack + 1e-15 * abs(value).max(initial=0)
