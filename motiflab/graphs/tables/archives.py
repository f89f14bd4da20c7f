"""Compressed files and zip archives, unpacked in memory and never past a limit."""

import io
import re
import zipfile
from importlib import import_module
from typing import IO

from motiflab.graphs.tables.faults import Fault, damaged

MOST_BYTES = 500_000_000
"""Of a file, and of all that it unpacks to."""

_PIECE = 2**24
_MOST_MEMBERS = 10_000
_PACKERS = {"gzip": rb"\x1f\x8b", "bz2": rb"BZh[1-9]1AY&SY", "lzma": rb"\xfd7zXZ\x00"}


def check_unpacked(size: int) -> None:
    if size > MOST_BYTES:
        raise Fault(None, f"it unpacks to more than {MOST_BYTES // 10**6} MB. Give a part of it.")


def uncompressed(data: bytes, spent: int = 0) -> bytes:
    """The content of gzip, bzip2 or xz data; other data as they are. `spent` counts as unpacked."""
    for module, start in _PACKERS.items():
        if re.match(start, data):
            with damaged("compressed file"), import_module(module).open(io.BytesIO(data)) as file:
                return _bounded(file, spent)
    return data


def is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def unzip(data: bytes) -> dict[str, bytes]:
    """The files by name, without the hidden ones that macOS adds."""
    with damaged("workbook or zip archive"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = [
            member
            for member in archive.infolist()
            if not member.is_dir() and not re.search(r"(^|/)(\._|\.DS_Store)", member.filename)
        ]
        if len(members) > _MOST_MEMBERS:
            raise Fault(None, f"it holds {len(members):,} files. Give the network's alone.")
        check_unpacked(sum(member.file_size for member in members))
        files = {}
        for member in members:
            # zipfile unpacks its other methods without a bound.
            is_usual = member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
            if member.flag_bits & 1 or not is_usual:
                raise Fault(None, "it is encrypted, or packed in a rare way. Zip it again plainly.")
            with archive.open(member) as file:
                files[member.filename] = _bounded(file, 0)
        return files


def _bounded(file: IO[bytes], spent: int) -> bytes:
    whole = io.BytesIO()
    while piece := file.read(_PIECE):
        check_unpacked(spent + whole.tell() + len(piece))
        whole.write(piece)
    return whole.getvalue()
