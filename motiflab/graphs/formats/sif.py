"""Cytoscape's simple interaction format: a source, the kind of interaction, and its targets."""

from motiflab.graphs.contents.options import Options
from motiflab.graphs.contents.records import Listed, Records
from motiflab.graphs.contents.wiring import Contents
from motiflab.graphs.tables.faults import Fault, quoted
from motiflab.graphs.tables.headings import role
from motiflab.graphs.tables.numbers import is_number
from motiflab.graphs.tables.separators import SPACES, cut
from motiflab.graphs.tables.table import Row, is_comment

_USUAL_KINDS = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp"}


def is_sif(text: str, suffix: str) -> bool:
    """By the file's name, unless it holds an edge list; or by Cytoscape's own kinds."""
    rows = [row.cells for row in _rows(text[:10_000].rpartition("\n")[0] or text[:10_000])]
    if not rows or any(cells[1:] and role(cells[1]) in ("source", "target") for cells in rows):
        return False
    kinds = {cells[1] for cells in rows if cells[1:]}
    has_numbers = all(is_number(cells[-1]) and len(cells) == 3 for cells in rows)
    is_weighted = has_numbers and not all(is_number(cells[0]) for cells in rows)
    is_usual = bool(kinds) and kinds <= _USUAL_KINDS and all(len(cells) != 2 for cells in rows)
    if suffix == ".sif":
        is_other = bool(kinds) and all(
            len(cells) == 2 or is_number(cells[1]) for cells in rows if cells[1:]
        )
        return is_usual or not (is_weighted or is_other or (not kinds and "," in text[:1000]))
    return is_usual and not is_weighted and kinds.isdisjoint(cells[0] for cells in rows)


def read_sif(text: str, options: Options) -> Contents:
    records = Records("SIF", has_weights=True)
    lines: dict[str, int] = {}
    edges: dict[tuple[str, str, str], int] = {}
    for line, (source, *rest) in _rows(text):
        if len(rest) == 1:
            raise Fault(line, f"{quoted(source)} has an interaction but no target. Complete it.")
        if role(source) == "source" and rest and role(rest[-1]) == "target":
            continue
        for name in source, *rest[1:]:
            lines.setdefault(name, line)
        # In this format, to repeat an interaction adds nothing.
        for target in rest[1:]:
            edges.setdefault((source, rest[0], target), line)
    records.nodes = [Listed(line, {"id": name}) for name, line in lines.items()]
    records.edges = [
        Listed(line, {"source": i, "target": j, "directed": "true", "interaction": kind})
        for (i, kind, j), line in edges.items()
    ]
    notes = ["no interaction is taken for inhibitory"] if edges else []
    return records.contents({name: name for name in lines}, options, notes)


def _rows(text: str) -> list[Row]:
    """Names may hold spaces if the file has tabs."""
    separator = "\t" if "\t" in text else SPACES
    lines = (each for each in enumerate(text.split("\n"), 1) if not is_comment(each[1]))
    rows = (Row(number, list(filter(None, cut(line, separator)))) for number, line in lines)
    return [row for row in rows if row.cells]
