from typing import Any

import numpy as np

from motiflab import Metric, Run, Value, register

from ._wiring import links

PATHS_AT_ONCE = 4_000_000


@register("clustering")
class Clustering(Metric):
    """Mean over the nodes of the share of their neighbours' pairs that are linked.

    Directions, weights and self-connections are ignored, and a node with fewer than two
    neighbours counts as 0. It runs from 0 to 1; a ring of degree k has 3(k − 2)/(4(k − 1)).
    """

    over = "network"
    best = None
    long_name = "clustering coefficient"
    units = ""

    def needs(self, run: Run) -> Value:
        return ()

    def measure(self, run: Run) -> Value:
        from scipy import sparse

        if run.is_complete:
            return float(run.nodes > 2)
        directed = links(run)
        pairs = sparse.triu(directed + directed.T, k=1, format="coo")
        degree = np.bincount(np.concatenate([pairs.row, pairs.col]), minlength=run.nodes)
        # With each link pointing to the end of higher degree, hubs lead nowhere: few paths remain.
        flip = degree[pairs.row] > degree[pairs.col]
        ends = np.where(flip, pairs.col, pairs.row), np.where(flip, pairs.row, pairs.col)
        up = sparse.csr_array((np.ones(len(flip)), ends), shape=directed.shape)
        as_lowest, as_highest = _closed_paths(up, up)
        as_middle, _ = _closed_paths(up.T.tocsr(), up)
        triangles = as_lowest + as_middle + as_highest
        return np.mean(2 * triangles / np.maximum(degree * (degree - 1.0), 1))


def _closed_paths(first: Any, up: Any) -> tuple[np.ndarray, np.ndarray]:
    """Paths along `first` and then `up` whose ends `up` joins, counted by start and by end."""
    starts, ends = np.zeros((2, up.shape[0]))
    paths = np.cumsum(first @ np.diff(up.indptr))
    cuts = np.searchsorted(paths, np.arange(PATHS_AT_ONCE, paths[-1], PATHS_AT_ONCE))
    for rows in np.split(np.arange(len(starts)), cuts):
        closed = (first[rows] @ up).multiply(up[rows])
        starts[rows] = closed.sum(axis=1)
        ends += closed.sum(axis=0)
    return starts, ends
