"""MATLAB's version 7.3, which is HDF5 with every array transposed."""

import io
from typing import Any

import numpy as np

from motiflab.graphs.contents.options import Options
from motiflab.graphs.contents.variables import read_variables
from motiflab.graphs.contents.wiring import Contents
from motiflab.graphs.tables.archives import check_unpacked
from motiflab.graphs.tables.faults import Fault, damaged, extra_library

_NUMBERS = ("double", "single", "logical", "int", "uint")


def read_matlab_hdf5(data: bytes, options: Options) -> Contents:
    h5py = extra_library("h5py", "a MATLAB 7.3 file", "save it with -v7")
    with damaged("MATLAB file"), h5py.File(io.BytesIO(data)) as file:
        # Visiting follows no link to another file.
        items: dict[str, Any] = {}
        file.visititems(items.__setitem__)
        sets = [item for item in items.values() if isinstance(item, h5py.Dataset)]
        if any(item.external or item.is_virtual for item in sets):
            raise Fault(None, "it refers to other files, which are not read. Save it with -v7.")
        check_unpacked(sum(item.nbytes for item in sets))
        found = {name: _array(name, items) for name in items if not name.startswith("#")}
    variables = {name.replace("/", "."): each for name, each in found.items() if each is not None}
    return read_variables(variables, options, "MATLAB variable")


def _array(name: str, items: dict[str, Any]) -> Any:
    item = items[name]
    if "MATLAB_sparse" in item.attrs:
        from scipy.sparse import csc_array

        parts = [items.get(f"{name}/{part}", np.empty(0, int))[()] for part in ("data", "ir", "jc")]
        shape = int(item.attrs["MATLAB_sparse"]), len(parts[2]) - 1
        return csc_array((parts[0], *(part.astype(np.int64) for part in parts[1:])), shape)
    if "MATLAB_empty" in item.attrs:
        return None
    if _class(item).startswith(_NUMBERS):
        return item[()].T
    if _class(item) == "char":
        return np.array(_lines(item))
    if _class(item) == "cell":
        cells = [item.file[reference] for reference in item[()].T.flat]
        if all(_class(cell) == "char" for cell in cells):
            check_unpacked(sum(cell.nbytes for cell in cells))
            return np.array(["".join(_lines(cell)) for cell in cells]).reshape(item.shape[::-1])
    return None


def _class(item: Any) -> str:
    name = item.attrs.get("MATLAB_class", "")
    return name.decode() if isinstance(name, bytes) else name


def _lines(item: Any) -> list[str]:
    codes = [] if "MATLAB_empty" in item.attrs else item[()].T
    return [line.astype("<u2").tobytes().decode("utf-16-le") for line in codes]
