"""NumPy's .npy: a square matrix, or a row for each edge."""

from motiflab.graphs.contents.options import Options
from motiflab.graphs.contents.variables import read_array
from motiflab.graphs.contents.wiring import Contents
from motiflab.graphs.tables.arrays import load_array


def read_npy(data: bytes, options: Options) -> Contents:
    return read_array(load_array(data), options)
