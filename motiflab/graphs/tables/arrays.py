"""NumPy's saved arrays, loaded without trust."""

import io
import math

import numpy as np
from numpy.lib import format as npy

from motiflab.graphs.tables.faults import Fault, damaged


def is_array(data: bytes) -> bool:
    return data.startswith(npy.MAGIC_PREFIX)


def holds_objects(data: bytes) -> bool:
    return _header(data)[1].hasobject


def _header(data: bytes) -> tuple[tuple[int, ...], np.dtype]:
    file = io.BytesIO(data)
    with damaged(".npy file"):
        is_first_version = npy.read_magic(file) == (1, 0)
        read_header = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
        shape, _, dtype = read_header(file)
    return shape, dtype


def load_array(data: bytes) -> np.ndarray:
    shape, dtype = _header(data)
    with damaged(".npy file"):
        if dtype.hasobject:
            raise Fault(
                None,
                "it holds Python objects, which are unsafe to load. Save an array of numbers, "
                "or a sparse matrix with scipy.sparse.save_npz.",
            )
        # NumPy would allocate whatever the header promises.
        if math.prod(shape) * max(dtype.itemsize, 1) > len(data):
            raise EOFError
        array = np.load(io.BytesIO(data), allow_pickle=False)
        for part in [array[name] for name in dtype.names] if dtype.names else [array]:
            if part.dtype.kind == "U":
                # NumPy fails later on what is no character.
                part.astype(part.dtype.newbyteorder("<")).tobytes().decode("utf-32-le")
        return array
