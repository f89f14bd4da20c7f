"""MATLAB's files before version 7.3, through SciPy. A struct's fields are variables: `net.W`."""

import io
import math
import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from motiflab.graphs.contents.options import Options
from motiflab.graphs.contents.variables import read_variables
from motiflab.graphs.contents.wiring import Contents
from motiflab.graphs.tables import archives
from motiflab.graphs.tables.faults import damaged

_MATRIX, _COMPRESSED = 14, 15
_NUMBER_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _OBJECT, _SPARSE, _LAST_NUMBER_CLASS = 1, 2, 3, 5, 15


def read_matlab(data: bytes, options: Options) -> Contents:
    from scipy.io import loadmat

    with damaged("MATLAB file"):
        # Version 4 has no header, and starts with a small number.
        saved = loadmat(io.BytesIO(data if 0 in data[:4] else _checked(data)))
        variables = {
            name: array
            for key, value in saved.items()
            if not key.startswith("__")
            for name, array in _arrays(key, value)
        }
    return read_variables(variables, options, "MATLAB variable")


def _arrays(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    if value.dtype.names and value.size == 1:
        for field in value.dtype.names:
            yield from _arrays(f"{name}.{field}", value[field].item())
    elif value.dtype == object:
        if value.size and all(cell.size <= 1 and cell.dtype.kind in "Ubiuf" for cell in value.flat):
            texts = [str(cell.item()) if cell.size else "" for cell in value.flat]
            yield name, np.array(texts).reshape(value.shape)
    elif not value.dtype.names:
        yield name, value


def _checked(data: bytes) -> bytes:
    """The file unpacked, and without what is no array. SciPy's reader can crash on a broken one."""
    order = {b"IM": "<", b"MI": ">"}[data[126:128]]
    parts, size = [data[:128]], 0
    for kind, body in _elements(memoryview(data)[128:], order):
        if kind == _COMPRESSED:
            unpacked = zlib.decompressobj().decompress(body, archives.MOST_BYTES + 1 - size)
            archives.check_unpacked(size := size + len(unpacked))
            ((kind, body),) = _elements(memoryview(unpacked), order)
        if matrix := _checked_matrix(kind, body, order):
            parts.append(_packed(_MATRIX, matrix, order))
    return b"".join(parts)


def _checked_matrix(kind: int, body: memoryview, order: str) -> bytes:
    """Empty for an object, such as a table or a function."""
    if kind != _MATRIX:
        raise ValueError
    parts = list(_elements(body, order))
    flags = struct.unpack(f"{order}II", parts[0][1])[0] if parts else 0
    category, is_complex = flags & 0xFF, bool(flags & 0x800)
    if category == _OBJECT or not 0 < category <= _LAST_NUMBER_CLASS:
        return b""
    shape = np.frombuffer(parts[1][1], f"{order}i4").tolist()
    cells, numbers = math.prod(shape), 4 + is_complex + 2 * (category == _SPARSE)
    if category == _CELL:
        numbers, nested = 3, cells
    elif category == _STRUCT:
        fields = len(parts[4][1]) // struct.unpack(f"{order}i", parts[3][1])[0]
        numbers, nested = 5, cells * fields
    else:
        nested = 0
    is_sized = min(shape) >= 0 and len(shape) > 1 and (category == _SPARSE or cells <= len(body))
    has_numbers = all(kind in _NUMBER_TYPES for kind, _ in parts[:numbers])
    if not (is_sized and has_numbers and len(parts) == numbers + nested):
        raise ValueError
    own = [_packed(*part, order) for part in parts[:numbers]]
    children = [_packed(_MATRIX, _checked_matrix(*part, order), order) for part in parts[numbers:]]
    return b"".join(own + children)


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    at = 0
    while at < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        start, end = at + 8, at + 8 + size + (0 if kind == _COMPRESSED else -size % 8)
        if kind >> 16:
            # Up to four bytes share eight with their tag.
            kind, size, start, end = kind & 0xFFFF, kind >> 16, at + 4, at + 8
        if start + size > min(end, len(data)):
            raise ValueError
        yield kind, data[start : start + size]
        at = end


def _packed(kind: int, body: bytes | memoryview, order: str) -> bytes:
    return b"".join([struct.pack(f"{order}II", kind, len(body)), body, bytes(-len(body) % 8)])
