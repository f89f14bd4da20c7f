"""Whether a table is an edge list or a matrix, and where its header and its data begin."""

import re

from motiflab.errors import counted
from motiflab.graphs.contents.counts import apply_counts, counts_edges, refuse_possible_counts
from motiflab.graphs.contents.edge_list import read_edge_list
from motiflab.graphs.contents.matrix import AS_EDGE_LIST
from motiflab.graphs.contents.matrix_table import read_matrix
from motiflab.graphs.contents.options import Options
from motiflab.graphs.contents.wiring import Contents
from motiflab.graphs.tables.faults import Fault, quoted
from motiflab.graphs.tables.headings import corner_rows, names_both_ends, role
from motiflab.graphs.tables.numbers import is_missing, is_number, is_word
from motiflab.graphs.tables.separators import SPACES
from motiflab.graphs.tables.table import Row, Table, trimmed

_MOST_TITLE_ROWS = 30
_UNDIRECTED = re.compile(r"(?i)\W*undirected( (graph|network)\b|\W*$)")
_FRACTION = re.compile(r"-?[0-9]*[.,][0-9]*[1-9][0-9]*|.*[0-9][eE]-[0-9]*[1-9][0-9]*")


def interpret(table: Table, options: Options) -> Contents:
    top = table.rows[:-1][:_MOST_TITLE_ROWS]
    first = next((at for at, row in enumerate(top) if not any(map(is_word, row.cells))), None)
    counts, is_list = None, False
    if first is not None and options.counts is not None:
        is_list = not options.rows and counts_edges(table.rows[first], table.rows[first + 1 :])
    if options.counts:
        counts = table.rows.pop(first or 0)
        table = trimmed(table.rows, table.separator, table.comments)
    start, contents = (
        _labelled_matrix(table, options)
        or _headed_edge_list(table, options)
        or _bare_table(table, options, is_list)
    )
    # What was passed over must not be data.
    for row in table.rows[:start]:
        names = [cell for cell in row.filled[:2] if cell in contents.nodes and is_word(cell)]
        is_prose = table.separator == SPACES and len(row.cells) > table.usual_width
        if (names and not is_prose) or not any(map(is_word, row.cells)):
            raise Fault(
                row.line,
                f"{_shown(row)} may be a title, or data that do not fit the rows below. "
                "Put # before a title; complete a row, or move it below the header.",
            )
    for row in table.comments:
        if row.cells[0] in contents.nodes:
            raise Fault(
                row.line,
                f"this may be a comment, or about the node {quoted(row.cells[0])}. Put the name "
                "in double quotes.",
            )
    if start:
        contents.notes.append(f"{counted(start, 'title line')} skipped")
    if inside := sum(row.line > table.rows[start].line for row in table.comments):
        contents.notes.append(f"{counted(inside, 'comment')} among the rows skipped")
    if counts:
        apply_counts(counts, table.rows[start:], contents)
    if any(_UNDIRECTED.match(" ".join(row.cells)) for row in table.comments):
        _run_both_ways(contents)
    return contents


def _run_both_ways(contents: Contents) -> None:
    """A list that calls itself undirected may still have each edge in both directions."""
    pairs = set(zip(contents.links.source.tolist(), contents.links.target.tolist(), strict=True))
    if contents.is_list and all(i == j or (j, i) not in pairs for i, j in pairs):
        contents.links = contents.links._replace(directed=False)


def _labelled_matrix(table: Table, options: Options) -> tuple[int, Contents] | None:
    """A row that lists the names with which the rows below it begin."""
    width = table.usual_width
    for start, row in enumerate(table.rows[:_MOST_TITLE_ROWS]):
        below = table.rows[start + 1 :]
        if not below or len(row.cells) not in (width - 1, width):
            continue
        # Columns to the left of the labels, such as each cell's class, have no heading either.
        blanks = next(index for index, cell in enumerate(row.cells) if cell)
        if blanks > 1 and len(row.cells) == width:
            row, *below = (Row(line, cells[blanks - 1 :]) for line, cells in [row, *below])
            names = {each.cells[0] for each in below if each.cells}
            if not names.isdisjoint(row.filled) and all(row.cells[1:]) and "" not in names:
                return start, read_matrix(row, below, True, options, table.usual_decimal)
            continue
        # R leaves the corner out, and between spaces an empty one cannot be seen.
        corner, *across = [""] * (width - len(row.cells)) + row.cells
        if not across or not all(across) or is_number(corner):
            continue
        if _are_labels(corner, across, below, len(row.cells) == width, options):
            header = Row(row.line, [corner, *across])
            _refuse_values_as_labels(header, below)
            return start, read_matrix(header, below, True, options, table.usual_decimal)
    return None


def _are_labels(
    corner: str, across: list[str], below: list[Row], has_corner: bool, options: Options
) -> bool:
    """Labels that nearly match count too, so that the message can name the odd one."""
    down = [row.cells[0].casefold() for row in below]
    shared = len({label.casefold() for label in across} & set(down))
    is_marked = has_corner and (not corner or corner_rows(corner))
    if all(is_word(cell) for row in below[:3] for cell in row.cells[1:]):
        return False
    if len(across) <= 2 and corner and not is_marked and not all(map(is_word, across)):
        # In "A,B,1 / B,1,2 / 1,A,3" the first row is an edge.
        return False
    is_distinct = len(set(across)) == len(across)
    if is_distinct and sorted(map(str.casefold, across)) == sorted(down):
        return True
    if _is_header([corner, *across], options):
        return False
    if is_marked and len(across) > 1 and (shared > 0 or "/" in corner):
        return True
    # Rows and columns may have few nodes in common, or none.
    is_named = all(map(is_word, [*across, *down])) and len(set(down)) == len(down)
    has_numbers = not any(is_word(cell) for row in below[:20] for cell in row.cells[1:])
    is_declared = options.rows or (has_corner and not corner and len(across) > 1)
    if (
        has_numbers
        and not options.columns
        and (names_both_ends(corner) or (is_named and is_declared))
    ):
        return True
    if is_marked and len(across) > 1:
        return False
    return len(across) > 2 and 2 * shared > len(across) and any(map(is_word, across))


def _refuse_values_as_labels(header: Row, below: list[Row]) -> None:
    """A symmetric matrix's first row equals its first column, as labels do."""
    corner, *across = header.cells
    if corner_rows(corner) or not all(map(is_number, across)):
        return
    whole = [header.cells, *(row.cells for row in below)]
    is_symmetric = whole == [list(cells) for cells in zip(*whole, strict=False)]
    is_full = all(all(row.cells) for row in below)
    if is_symmetric and not (_is_counting(across) and is_full and not is_missing(corner)):
        raise Fault(
            header.line,
            "the first row and column may be labels or weights. If they are labels, write "
            "pre/post in the first cell; if not, write a number in every cell.",
        )


def _is_counting(cells: list[str]) -> bool:
    return any(cells == [str(i + base) for i in range(len(cells))] for base in (0, 1))


def _is_header(cells: list[str], options: Options) -> bool:
    """Whether it names the source and the target, or the columns that were asked for."""
    asked = {str(name).casefold() for name in options.columns or () if not str(name).isdigit()}
    if asked and asked <= {cell.casefold() for cell in cells}:
        return True
    return {"source", "target"} <= set(map(role, cells)) and not any(map(is_number, cells))


def _headed_edge_list(table: Table, options: Options) -> tuple[int, Contents] | None:
    width = table.usual_width
    top = list(enumerate(table.rows[:_MOST_TITLE_ROWS]))
    found = [(index, row) for index, row in top if _is_header(row.cells, options)]
    if table.separator == SPACES and len(found) > 1:
        # "Edges from left to right" is a title.
        found = [each for each in found if len(each[1].cells) == width] or found
    if found:
        start, header = found[0]
        rows = table.rows[start + 1 :]
    elif remark := _commented_header(table, options):
        start, header, rows = 0, remark, table.rows
    else:
        return None
    if options.rows == "target":
        raise Fault(
            header.line,
            "this is an edge list, and motif.rows is for matrices. Leave it out; motif.columns "
            "can swap source and target.",
        )
    # Files that were joined repeat their header.
    rows = [row for row in rows if row.cells != header.cells]
    return start, _edge_list(table, header, rows, options)


def _commented_header(table: Table, options: Options) -> Row | None:
    """As `numpy.savetxt` writes it: `# source target weight`."""
    for line, cells in reversed(table.comments):
        first = cells[0].lstrip("#%/ ")
        cells = [first, *cells[1:]] if first else cells[1:]
        for each in cells, re.split(r"[\s,;]+", " ".join(cells)):
            if line < table.rows[0].line and _is_header(each, options):
                if len(each) == table.usual_width:
                    return Row(line, each)
                if _roles(each)[0] == "target":
                    raise Fault(
                        line, "this comment names columns, but not all. Make it a full header."
                    )
    return None


def _roles(cells: list[str]) -> list[str]:
    return [each for each in map(role, cells) if each in ("source", "target")] or [""]


def _edge_list(table: Table, header: Row, rows: list[Row], options: Options) -> Contents:
    width = len(header.cells)
    if not rows:
        raise Fault(header.line, "there are no rows below the header. Add the edges.")
    while not header.cells[width - 1] and any(header.cells):
        width -= 1
    for row in rows:
        # Between spaces there is no telling which cell is missing.
        is_short = len(row.cells) < width and (table.separator == SPACES or not any(header.cells))
        if is_short or len(row.cells) < 2 or any(row.cells[width:]):
            raise Fault(
                row.line,
                f"{_shown(row)} has {counted(len(row.filled), 'cell')}, but the table has "
                f"{counted(width, 'column')}. Put quotes around a cell that holds the separator, "
                "and # before a remark.",
            )
        row.cells.extend([""] * (width - len(row.cells)))
    header = Row(header.line, header.cells[:width])
    return read_edge_list(header, rows, options, table.usual_decimal)


def _bare_table(table: Table, options: Options, is_list: bool) -> tuple[int, Contents]:
    """No header that is understood: the shape must tell, unless it `is_list`."""
    width = table.usual_width
    if width < 2:
        raise Fault(
            table.rows[-1].line,
            f"{_shown(table.rows[-1])} is a single column. Give an edge list or a matrix, with "
            "commas, semicolons, tabs or spaces between the cells.",
        )
    for at, row in enumerate(table.rows[:_MOST_TITLE_ROWS]):
        if not any(map(is_word, row.cells)):
            refuse_possible_counts(table.rows[at:], options)
        if not any(map(is_word, row.cells)) or _may_begin_table(row, width):
            break
    start = next((i for i, row in enumerate(table.rows) if _may_begin_table(row, width)), 0)
    first, *below = rows = table.rows[start:]
    if not (options.columns or is_list) and (matrix := _bare_matrix(table, rows, options)):
        return start, matrix
    is_header = _heads_numbers(first, below)
    if options.columns:
        if is_header or not all(str(name).isdigit() for name in options.columns):
            return start, _edge_list(table, first, below, options)
    elif is_header or width > 3 or _has_own_names(first, below):
        remedies = ["Head the columns source, target and weight, and put # before a title."]
        if all(map(is_word, first.filled)):
            names = ",".join(first.filled[:2])
            remedies.append(f"If it is a header, give 'motif.columns=[{names}]' in that order.")
        if not is_header:
            remedies.append("If it is an edge, give the columns' numbers: 'motif.columns=[1,2]'.")
        raise Fault(
            first.line,
            f"{_shown(first)} does not say which columns are the source and the target. "
            + " ".join(remedies),
        )
    else:
        _refuse_fractions(rows)
    return start, _edge_list(table, Row(first.line, [""] * width), rows, options)


def _heads_numbers(first: Row, below: list[Row]) -> bool:
    """Whether it is a row of words that occur nowhere else, one of them above numbers."""
    if not below or not all(map(is_word, first.filled)):
        return False
    return not any(cell in row.cells for row in below for cell in first.filled) and any(
        all(is_number("".join(row.cells[i : i + 1])) for row in below[:100])
        for i, cell in enumerate(first.cells)
        if cell
    )


def _may_begin_table(row: Row, width: int) -> bool:
    is_prose = any(re.search(r"[:,]$|: ", cell) for cell in row.cells)
    return len(row.cells) == width and len(row.filled) > 1 and not is_prose


def _has_own_names(first: Row, below: list[Row]) -> bool:
    """Whether the first row may be a header or a title, since no other row shares a name."""
    names = {cell for row in below for cell in row.cells[:2]}
    is_alone = bool(below) and names.isdisjoint(first.cells[:2])
    is_half_known = any(role(cell) in ("source", "target") for cell in first.cells[:2])
    return all(map(is_word, first.cells)) and (is_alone or is_half_known)


def _refuse_fractions(rows: list[Row]) -> None:
    for row in rows:
        for cell in row.cells[:2]:
            if _FRACTION.fullmatch(cell) and is_number(cell) and not _is_whole(cell):
                raise Fault(
                    row.line,
                    f"{quoted(cell)} is a strange name for a node, but the table is not square "
                    f"like a matrix. {AS_EDGE_LIST}",
                )


def _is_whole(cell: str) -> bool:
    try:
        return float(cell.replace(",", ".")).is_integer()
    except ValueError:
        return False


def _bare_matrix(table: Table, rows: list[Row], options: Options) -> Contents | None:
    """A matrix with labels on one side or none."""
    width = len(rows[0].cells)
    first, *below = rows
    is_counting = _is_counting(first.cells)
    has_header = all(map(is_word, first.cells)) or (is_counting and len(below) == width)
    body = below if has_header else rows
    has_row_labels = not has_header and all(is_word(row.cells[0]) for row in rows)
    values = [row.cells[has_row_labels:] for row in body]
    sample = [cell for cells in values[:20] for cell in cells]
    if not sample or (2 * sum(map(is_word, sample)) >= len(sample) and not options.rows):
        return None
    size = width - has_row_labels
    is_square = len(body) == size
    if options.rows is None and width > 3:
        if not is_square and (len(body) > 2 * width or (has_header and width < 6)):
            return None
    elif options.rows is None:
        # Zeros and ones alone are a matrix, if only a broken one.
        is_binary = set(sample) <= {"0", "1"} and len(body) > 1 and size > 1
        if not is_binary and (not is_square or size == 1 or any(map(is_word, sample))):
            return None
        has_ends = all(_is_whole(cell) for cells in values for cell in cells[: 2 - has_row_labels])
        if is_square and has_ends and not _is_zero_diagonal(values):
            if is_counting and has_header:
                return None
            raise Fault(
                first.line,
                f"a table of {len(rows)} rows and {width} columns may be a matrix or an edge list. "
                f"If it is a matrix, give motif.rows=source or motif.rows=target. {AS_EDGE_LIST}",
            )
    header = first if has_header else None
    return read_matrix(header, body, has_row_labels, options, table.usual_decimal)


def _is_zero_diagonal(values: list[list[str]]) -> bool:
    cells = ("".join(row[i : i + 1]) for i, row in enumerate(values))
    return all(re.fullmatch(r"-?0([.,]0*)?([eE][-+]0+)?", cell) for cell in cells)


def _shown(row: Row) -> str:
    return quoted(" ".join(row.filled))
