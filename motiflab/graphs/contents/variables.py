"""Files of named arrays: which of them is the network, and what the others say about it."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from motiflab.errors import suggest
from motiflab.graphs.contents.layout import interpret
from motiflab.graphs.contents.matrix import entries_of, matrix_contents
from motiflab.graphs.contents.options import Options
from motiflab.graphs.contents.wiring import Contents, distinct_labels
from motiflab.graphs.tables.faults import Fault, quoted
from motiflab.graphs.tables.table import Row, table_of_cells
from motiflab.graphs.tables.text import plain


def read_variables(variables: dict[str, Any], options: Options, form: str) -> Contents:
    """Each is an array or a sparse matrix. A list of names is an array of text."""
    name = _network_name(variables, options)
    array = variables[name]
    others = {key: each for key, each in variables.items() if key != name}
    if _is_matrix(array) and not options.columns:
        contents = _matrix_with_others(array, others, options)
    elif options.labels:
        raise Fault(None, f"{quoted(name)} is no square matrix. Leave out motif.labels.")
    else:
        contents = read_array(array, options)
    contents.form = f"{form} {quoted(name)}, {contents.form}"
    return contents


def read_array(array: Any, options: Options) -> Contents:
    """A square matrix, or a row for each edge."""
    if not isinstance(array, np.ndarray):
        return matrix_contents(entries_of(array), options)
    if array.dtype.names and array.ndim == 1:
        return _as_table([array.dtype.names, *array.tolist()], options, first=0)
    if array.ndim != 2 or not array.size or array.dtype.kind not in "biufUS":
        raise Fault(
            None,
            f"it holds {array.dtype} in the shape {array.shape}. Save a square matrix of real "
            "numbers, or a row of source, target and weight for each edge.",
        )
    if array.dtype.kind in "US":
        return _as_table(array.tolist(), options)
    if (bad := np.argwhere(~np.isfinite(array))).size:
        row, column = bad[0]
        raise Fault(row + 1, f"column {column + 1} is {array[row, column]}. Write 0 for no edge.")
    is_square = array.shape[0] == array.shape[1]
    # Only a square of 2 or 3 may be an edge list too.
    if is_square and not options.columns and (len(array) not in (2, 3) or array.dtype == bool):
        return matrix_contents(entries_of(array), options)
    if array.shape[1] > 3 and not options.columns:
        raise Fault(
            None,
            f"its shape {array.shape} is neither a square matrix nor a row for each edge. "
            "Transpose an edge list that has a column for each; of a wider one, give "
            "motif.columns.",
        )
    return _as_table((array + 0).tolist(), options)


def chosen(given: object, names: Iterable[str], key: str, thing: str) -> str:
    """The name that a key asks for, in any case."""
    names, wanted = list(names), str(given).strip()
    alike = [name for name in names if name.strip().casefold() == wanted.casefold()]
    if wanted not in alike and len(alike) != 1:
        raise Fault(None, f"motif.{key}={given}: it has no such {thing}. {suggest(given, names)}")
    return wanted if wanted in alike else alike[0]


def several(names: Iterable[str], key: str, things: str) -> Fault:
    first, *_ = names = list(names)
    shown = ", ".join(map(quoted, names[:20])) + ", …" * (len(names) > 20)
    return Fault(
        None, f"it has several {things}: {shown}. Choose one, as in motif.{key}={quoted(first)}."
    )


def _is_matrix(array: Any) -> bool:
    is_square = array.ndim == 2 and array.shape[0] == array.shape[1] > 1
    return is_square and array.dtype.kind in "biuf"


def _network_name(variables: dict[str, Any], options: Options) -> str:
    if options.variable is not None:
        return chosen(options.variable, variables, "variable", "variable")
    tables = [
        name
        for name, each in variables.items()
        if (each.ndim > 1 and min(each.shape) > 1) or each.dtype.names
    ]
    # A stack of matrices may be the network too. Beside a matrix, a table holds coordinates.
    sizes = {_size(variables[name]) for name in tables if _is_matrix(variables[name])}
    names = [
        name
        for name in tables
        if variables[name].ndim > 2
        or _is_matrix(variables[name])
        or sizes.isdisjoint(variables[name].shape)
    ] or list(variables)
    if not names:
        raise Fault(None, "it holds no array. Save the adjacency matrix, full or sparse.")
    if names[1:]:
        raise several(names, "variable", "variables that may be the network")
    return names[0]


def _size(array: Any) -> int:
    return int(array.shape[0])


def _matrix_with_others(matrix: Any, others: dict[str, Any], options: Options) -> Contents:
    size = _size(matrix)
    dense = {name: each for name, each in others.items() if isinstance(each, np.ndarray)}
    of_nodes = {
        name: np.array(list(map(_text, each.ravel().tolist())), object)
        if each.dtype.kind in "US"
        else each.ravel().astype(float)
        for name, each in dense.items()
        if each.size == size and size in each.shape and each.dtype.kind in "biufUS"
    }
    names = [n for n, each in of_nodes.items() if each.dtype == object and len(set(each)) == size]
    if options.labels is not None:
        names = [chosen(options.labels, of_nodes, "labels", f"list of {size:,} names")]
    if names[1:]:
        raise several(names, "labels", "lists that may name the nodes")
    labels = None
    if names:
        labels = distinct_labels((_text(each), None) for each in of_nodes.pop(names[0]).tolist())
    alike = {n: each for n, each in others.items() if _is_matrix(each) and _size(each) == size}
    if not (labels or alike or of_nodes):
        return read_array(matrix, options)
    of_edges = {name: _lookup(each) for name, each in alike.items()}
    contents = matrix_contents(entries_of(matrix), options, labels, others=of_edges)
    contents.node_attributes = of_nodes
    contents.notes += [f"nodes named by {quoted(name)}" for name in names]
    return contents


def _lookup(matrix: Any) -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
    if isinstance(matrix, np.ndarray):
        return lambda row, column: matrix[row, column].astype(float)
    return entries_of(matrix).at


def _text(value: object) -> str:
    if isinstance(value, bytes):
        value = value.decode("latin-1")
    return plain(value).strip() if isinstance(value, str) else repr(value)


def _as_table(rows: list, options: Options, first: int = 1) -> Contents:
    texts = (Row(number, list(map(_text, row))) for number, row in enumerate(rows, first))
    return interpret(table_of_cells(texts), options)
