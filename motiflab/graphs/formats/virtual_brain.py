"""The Virtual Brain's zip: weights with targets in rows, tract lengths, and named centres."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial

import numpy as np

from motiflab.graphs.contents.matrix import entries_of, matrix_contents
from motiflab.graphs.contents.options import Options
from motiflab.graphs.contents.wiring import Contents, attribute_columns, distinct_labels
from motiflab.graphs.tables.archives import uncompressed
from motiflab.graphs.tables.faults import Fault
from motiflab.graphs.tables.number_table import numbers_in
from motiflab.graphs.tables.numbers import is_number
from motiflab.graphs.tables.table import is_comment
from motiflab.graphs.tables.text import decode

_PART = re.compile(
    r"(?i)(?:.*[/_])?(weights|tract_lengths|cent(?:re|er)s|areas|cortical|hemispheres)"
    r"\.(?:txt|csv)(?:\.bz2|\.gz)?"
)
_OF_NODES = {"areas": "area", "cortical": "cortical", "hemispheres": "hemisphere"}


def is_virtual_brain(files: dict[str, bytes]) -> bool:
    return any(match[1].lower() == "weights" for match in map(_PART.fullmatch, files) if match)


def read_virtual_brain(files: dict[str, bytes], options: Options) -> Contents:
    texts: dict[str, str] = {}
    notes: list[str] = []
    for match in filter(None, map(_PART.fullmatch, files)):
        part = match[1].lower().replace("centers", "centres")
        if part in texts:
            raise Fault(None, f"it holds several files of {part}. Zip one connectivity alone.")
        with _within(part):
            data = uncompressed(files[match[0]], sum(map(len, texts.values())))
            texts[part] = decode(data, options.encoding, notes)
    numbers = partial(_numbers, texts, options)
    weights = numbers("weights")
    with _within("weights"):
        entries = entries_of(weights)
    others = {}
    if texts.get("tract_lengths", "").strip():
        if (lengths := numbers("tract_lengths")).shape != weights.shape:
            raise Fault(None, "its tract_lengths and weights differ in size. Make them match.")
        others["length"] = lambda row, column: lengths[row, column]
    names, columns = _centres(texts.get("centres", ""), len(weights))
    with _within("centres"):
        labels = distinct_labels((name, None) for name in names)
    contents = matrix_contents(entries, options, labels, usual_rows="target", others=others)
    contents.form = f"The Virtual Brain, {contents.form}"
    contents.node_attributes = attribute_columns(columns, options.decimal)
    for part in filter(texts.__contains__, _OF_NODES):
        with suppress(Fault):
            if (values := numbers(part).ravel()).size == len(weights):
                contents.node_attributes[_OF_NODES[part]] = values
    contents.notes += notes
    return contents


@contextmanager
def _within(part: str) -> Iterator[None]:
    try:
        yield
    except Fault as fault:
        raise Fault(
            None, f"in {part}{f', line {fault.line}' * bool(fault.line)}: {fault}"
        ) from None


def _numbers(texts: dict[str, str], options: Options, part: str) -> np.ndarray:
    with _within(part):
        return numbers_in(texts[part], options.decimal, "motif.")[0]


def _centres(text: str, size: int) -> tuple[list[str], dict[str, list[str]]]:
    """Each line has a label, which may hold spaces, and three coordinates."""
    rows = [line.split() for line in text.split("\n") if line.strip() and not is_comment(line)]
    if rows and len(rows) != size:
        raise Fault(None, f"it has {len(rows):,} centres for {size:,} regions. Give one for each.")
    names, places = [], []
    for cells in rows:
        starts = range(len(cells) - 3, 0, -1)
        at = next((i for i in starts if all(map(is_number, cells[i : i + 3]))), len(cells))
        names.append(" ".join(cells[:at]))
        places.append(cells[at : at + 3] or [""] * 3)
    if all(len(cells) == 3 and all(map(is_number, cells)) for cells in rows):
        names, places = [], rows
    return names, dict(zip("xyz", map(list, zip(*places, strict=True)), strict=False))
