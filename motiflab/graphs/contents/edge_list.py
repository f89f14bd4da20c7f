"""A row per edge."""

import numpy as np

from motiflab.errors import counted, suggest
from motiflab.graphs.attributes import is_same
from motiflab.graphs.contents.options import Options
from motiflab.graphs.contents.wiring import Contents, attribute_columns, check_size, links_of
from motiflab.graphs.tables.faults import Fault, quoted
from motiflab.graphs.tables.headings import role
from motiflab.graphs.tables.numbers import is_word, parse_numbers
from motiflab.graphs.tables.table import Row

_COUNTERS = {"", "id", "index", "edge", "key", "no", "no.", "nr", "#", "unnamed: 0", "label"}
_DIRECTED = {"directed": True, "undirected": False}


def read_edge_list(header: Row, rows: list[Row], options: Options, usual_decimal: str) -> Contents:
    """Each row has a cell for each heading. A file without a header has empty headings."""
    check_size(0, len(rows))
    source, target = _ends(header, options)
    kept, notes = filtered(header, rows, options)
    weight = weight_column(header, rows, options, (source, target), notes)
    values = {}
    if weight is not None:
        cells = ((row.line, row.cells[weight]) for row in kept)
        values = parse_numbers(cells, options.decimal, usual_decimal)
    way = _direction_column(header, rows)
    nodes: dict[str, int | None] = {}
    edges = []
    for line, row in kept:
        nodes.setdefault(row[source], line)
        nodes.setdefault(row[target], line)
        value = 1.0 if weight is None else values[row[weight]]
        directed = way is None or _DIRECTED[row[way].casefold()]
        edges.append((row[source], row[target], value, directed))
    others = other_columns(header, kept, {source, target, weight, way}, options, usual_decimal)
    form = f"edge list of {counted(len(rows), 'row')}"
    return Contents(form, nodes, links_of(nodes, edges), notes, others, is_list=True)


def other_columns(
    header: Row, rows: list[Row], used: set[int | None], options: Options, usual_decimal: str
) -> dict[str, np.ndarray]:
    """As attributes. A column without a heading of its own is named by its number."""
    columns: dict[str, list[str]] = {}
    for index, heading in enumerate(header.cells):
        if index not in used and any(cells := [row.cells[index] for row in rows]):
            is_own = heading and header.cells.count(heading) == 1
            columns[heading if is_own else str(index + 1)] = cells
    return attribute_columns(columns, options.decimal, usual_decimal)


def column(header: Row, given: object, key: str) -> int:
    """The position of a column that the option `key` gives by name or number."""
    name = str(given).strip().casefold()
    found = [index for index, heading in enumerate(header.cells) if heading.casefold() == name]
    numbers = [str(number) for number in range(1, len(header.cells) + 1)]
    if name in numbers and (isinstance(given, int) or not found):
        return numbers.index(name)
    if not found:
        choices = [heading or number for heading, number in zip(header.cells, numbers, strict=True)]
        raise Fault(header.line, f"motif.{key}: no column is '{given}'. {suggest(given, choices)}")
    if found[1:]:
        raise Fault(header.line, f"motif.{key}: two columns are '{given}'. Give the number of one.")
    return found[0]


def filtered(header: Row, rows: list[Row], options: Options) -> tuple[list[Row], list[str]]:
    """The rows that `where` keeps, and a note of that."""
    kept, said = rows, []
    for name, values in options.conditions.items():
        index = column(header, name, "where")
        title = header.cells[index] or f"column {index + 1}"
        present = dict.fromkeys(row.cells[index] for row in rows)
        matching = set()
        for value in values:
            if not (alike := [cell for cell in present if is_same(cell, value)]):
                raise Fault(
                    None, f"motif.where: no row has {title} '{value}'. {suggest(value, present)}"
                )
            matching.update(alike)
        kept = [row for row in kept if row.cells[index] in matching]
        said.append(f"{title} {' or '.join(values)}")
    if said and not kept:
        raise Fault(None, f"motif.where: no row has {' and '.join(said)}. Ask for less.")
    return kept, [f"kept the {len(kept):,} with {' and '.join(said)}"] if said else []


def weight_column(
    header: Row, rows: list[Row], options: Options, ends: tuple[int, int], notes: list[str]
) -> int | None:
    if options.columns and options.columns[2:]:
        weight: int | None = column(header, options.columns[2], "columns")
        if weight in ends:
            raise Fault(header.line, "motif.columns names a column twice. Give different ones.")
    elif not any(header.cells):
        is_free = len(header.cells) == 3 and 2 not in ends and "3" not in options.conditions
        weight = 2 if is_free and (options.weighted or _holds_numbers(rows, 2)) else None
    else:
        weight = _only(header, "weight")
        weight = _only(header, "value") if weight is None else weight
    if weight is not None:
        notes.append(f"weights from {_title(header, weight)}")
    elif options.weighted:
        _refuse_possible_weights(header, rows, options, ends)
    return weight


def _refuse_possible_weights(
    header: Row, rows: list[Row], options: Options, ends: tuple[int, int]
) -> None:
    """Weights under an unknown heading would silently be 1."""
    used = {*ends, *(column(header, name, "where") for name in options.conditions)}
    for index, name in enumerate(header.cells):
        is_counter = name.casefold() in _COUNTERS and (name or index == 0)
        if index not in used and not is_counter and _holds_numbers(rows, index):
            source, target, weight = (header.cells[i] or i + 1 for i in (*ends, index))
            raise Fault(
                header.line,
                f"{_title(header, index)} holds numbers, which may be "
                f"weights. If so, give 'motif.columns=[{source},{target},{weight}]'; if not, "
                "motif.weighted=false.",
            )


def _title(header: Row, index: int) -> str:
    return quoted(header.cells[index]) if header.cells[index] else f"column {index + 1}"


def _holds_numbers(rows: list[Row], index: int) -> bool:
    """Some may be damaged, and are then refused rather than taken for remarks."""
    cells = [row.cells[index] for row in rows if row.cells[index]][:100]
    return bool(cells) and 2 * sum(not is_word(cell) for cell in cells) >= len(cells)


def _ends(header: Row, options: Options) -> tuple[int, int]:
    if not options.columns:
        return _only(header, "source") or 0, 1 if (i := _only(header, "target")) is None else i
    source, target = (column(header, given, "columns") for given in options.columns[:2])
    if source == target:
        raise Fault(header.line, "motif.columns names a column twice. Give different ones.")
    return source, target


def _only(header: Row, wanted: str) -> int | None:
    found = [index for index, heading in enumerate(header.cells) if role(heading) == wanted]
    if found[1:]:
        first, second = (quoted(header.cells[index]) for index in found[:2])
        raise Fault(
            header.line,
            f"both {first} and {second} may be the {wanted}. Say which columns to read: "
            "'motif.columns=[SOURCE,TARGET,WEIGHT]', by name or number.",
        )
    return found[0] if found else None


def _direction_column(header: Row, rows: list[Row]) -> int | None:
    """Gephi's column Type, which says Directed or Undirected."""
    for index, name in enumerate(header.cells):
        if name.casefold() == "type" and all(r.cells[index].casefold() in _DIRECTED for r in rows):
            return index
    return None
