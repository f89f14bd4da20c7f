"""Which format a file has. Its content decides; its name only where the content cannot."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import PurePath
from typing import NamedTuple

from motiflab.graphs.contents.elements import parse_xml
from motiflab.graphs.contents.layout import interpret
from motiflab.graphs.contents.options import Options
from motiflab.graphs.contents.sheets import Sheet, read_sheet
from motiflab.graphs.contents.wiring import Contents
from motiflab.graphs.formats import konect, networkx_list, sif, virtual_brain
from motiflab.graphs.formats.gexf import read_gexf
from motiflab.graphs.formats.gml import read_gml
from motiflab.graphs.formats.graphml import read_graphml
from motiflab.graphs.formats.matlab import read_matlab
from motiflab.graphs.formats.matlab_hdf5 import read_matlab_hdf5
from motiflab.graphs.formats.matrix_market import read_matrix_market
from motiflab.graphs.formats.npy import read_npy
from motiflab.graphs.formats.npz import read_npz
from motiflab.graphs.formats.ods import ods_sheets
from motiflab.graphs.formats.pajek import read_pajek
from motiflab.graphs.formats.xls import xls_sheets
from motiflab.graphs.formats.xlsx import xlsx_sheets
from motiflab.graphs.tables.archives import is_zip, unzip
from motiflab.graphs.tables.arrays import is_array
from motiflab.graphs.tables.faults import Fault, quoted
from motiflab.graphs.tables.table import read_table
from motiflab.graphs.tables.text import decode

_REMARKS = re.compile(r"(?i)(.*/)?(readme|licen[cs]e|citation)[^/]*|.*\.(html?|md|pdf|png|bib)")
_ARRAYS = ("variable", "labels", "counts")


class Reader(NamedTuple):
    """A format's reader, with the file in hand."""

    read: Callable[[Options], Contents]
    choices: tuple[str, ...] = ()
    """Which of the options sheet, variable, labels and counts it takes."""
    unit: str = "line"


def find_reader(data: bytes, name: str, options: Options, notes: list[str]) -> Reader:
    files = unzip(data) if is_zip(data) else {}
    if (sheets := _sheets(data, files)) is not None:
        return Reader(partial(read_sheet, sheets), ("sheet", "counts"), "row")
    if not is_zip(data):
        return _of_file(data, name, options, notes)
    if files and all(member.endswith(".npy") for member in files):
        return Reader(partial(read_npz, files), _ARRAYS, "row")
    if virtual_brain.is_virtual_brain(files):
        return Reader(partial(virtual_brain.read_virtual_brain, files))
    members = [member for member in files if not _REMARKS.fullmatch(member)]
    if len(members) != 1 or is_zip(files[members[0]]):
        shown = ", ".join(map(quoted, members[:6])) or "no network"
        raise Fault(None, f"it is a zip archive of {shown}. Unpack it, and give one file.")
    notes.append(f"from {quoted(members[0])}")
    return _of_file(files[members[0]], members[0], options, notes)


def workbook_sheets(data: bytes) -> list[Sheet] | None:
    """None if it is no workbook."""
    return _sheets(data, unzip(data) if is_zip(data) else {})


def _sheets(data: bytes, files: dict[str, bytes]) -> list[Sheet] | None:
    if "xl/workbook.bin" in files:
        raise Fault(None, "it is a binary workbook. Save it as .xlsx.")
    if "[Content_Types].xml" in files:
        return xlsx_sheets(files)
    if "content.xml" in files:
        return ods_sheets(files)
    return xls_sheets(data) if data.startswith(b"\xd0\xcf\x11\xe0") else None


def _of_file(data: bytes, name: str, options: Options, notes: list[str]) -> Reader:
    suffix = PurePath(re.sub(r"\.(gz|bz2|xz)$", "", name.lower())).suffix
    if is_array(data) or suffix == ".npy":
        return Reader(partial(read_npy, data), ("counts",), "row")
    if data.startswith(b"MATLAB 7.3"):
        return Reader(partial(read_matlab_hdf5, data), _ARRAYS, "row")
    # A text matrix may be called .mat too.
    is_version_4 = suffix == ".mat" and re.match(rb"(?s)[^\xff][\0-\4]\0\0|\0\0[\0-\4]", data)
    if is_version_4 or data[124:128] in (b"\0\1IM", b"\1\0MI") or data.startswith(b"MATLAB 5.0"):
        return Reader(partial(read_matlab, data), _ARRAYS, "row")
    return _of_text(decode(data, options.encoding, notes), suffix)


def _of_text(text: str, suffix: str) -> Reader:
    if suffix in (".graphml", ".gexf") or re.match(r"\s*<(\?xml|graphml|gexf|!)", text):
        root = parse_xml(text)
        if not (read := {"graphml": read_graphml, "gexf": read_gexf}.get(root.tag)):
            raise Fault(root.line, f"it is XML of the kind <{root.tag}>. Save it as GraphML.")
        return Reader(partial(read, root), ("labels",))
    if suffix == ".gml" or re.search(r"^[ \t]*graph\s*\[", text[:10_000], re.M):
        return Reader(partial(read_gml, text), ("labels",))
    if re.match(r"(?i)\s*%+ ?MatrixMarket", text):
        return Reader(partial(read_matrix_market, text))
    if re.search(r"(?im)^[ \t]*\*(vertices|network)\b", text[:10_000]):
        return Reader(partial(read_pajek, text), ("labels",))
    if konect.HEADER.match(text):
        return Reader(partial(konect.read_konect, text))
    if sif.is_sif(text, suffix):
        return Reader(partial(sif.read_sif, text))
    if networkx_list.has_attributes(text):
        return Reader(partial(networkx_list.read_networkx_list, text))
    return Reader(lambda options: interpret(read_table(text), options), ("counts",))
