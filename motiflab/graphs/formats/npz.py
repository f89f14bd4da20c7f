"""NumPy's .npz: named arrays, or the parts of a sparse matrix from `scipy.sparse.save_npz`."""

import io
from typing import Any

import numpy as np

from motiflab.graphs.contents.options import Options
from motiflab.graphs.contents.variables import read_variables
from motiflab.graphs.contents.wiring import Contents, check_size
from motiflab.graphs.tables.arrays import holds_objects, load_array
from motiflab.graphs.tables.faults import damaged, quoted

_SPARSE_PARTS = {"format", "shape", "data", "indices", "indptr", "row", "col", "coords", "offsets"}


def read_npz(files: dict[str, bytes], options: Options) -> Contents:
    saved = {name.removesuffix(".npy"): data for name, data in files.items()}
    unsafe = [name for name, data in saved.items() if holds_objects(data)]
    # Loading the one that is needed explains why it is refused.
    needed = unsafe[:1] if len(unsafe) == len(saved) else [options.variable, options.labels]
    variables: dict[str, Any] = {
        name: load_array(data)
        for name, data in saved.items()
        if name not in unsafe or name in needed
    }
    if {"format", "shape", "data"} <= variables.keys():
        parts = {name: variables.pop(name) for name in _SPARSE_PARTS & variables.keys()}
        variables.pop("_is_array", None)
        variables["sparse"] = _sparse(parts)
    contents = read_variables(variables, options, "array")
    contents.notes += [f"{quoted(name)} holds Python objects, and is not loaded" for name in unsafe]
    return contents


def _sparse(parts: dict[str, Any]) -> Any:
    from scipy.sparse import load_npz

    with damaged("sparse matrix"):
        check_size(int(parts["shape"].max()), 0)
        np.savez(checked := io.BytesIO(), **parts)
        checked.seek(0)
        return load_npz(checked)
