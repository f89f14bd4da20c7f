import numpy as np

from motiflab import Metric, NotApplicable, Run, Value, param, register

from ._wiring import links

DISTANCES_AT_ONCE = 4_000_000
MOST_VISITS = 2e10
"""Of nodes and edges, from all sources together: about a quarter of an hour."""


class PathLength(Metric):
    """Mean number of edges on the shortest path between two nodes.

    Paths follow the edges' directions and ignore their weights; pairs with no path are left
    out. It is at least 1, and (n + 1)/4 for an undirected cycle with an odd number n of nodes.
    """

    over = "network"
    best = None
    long_name = "mean path length"
    units = ""

    def needs(self, run: Run) -> Value:
        if run.nodes < 2:
            raise NotApplicable("it needs at least two nodes")
        return ()

    def measure(self, run: Run) -> Value:
        from scipy.sparse.csgraph import dijkstra

        if run.is_complete:
            return 1.0
        adjacency = links(run)
        chosen = np.random.default_rng(0).permutation(run.nodes)[: self._sources()]
        length, pairs = 0.0, 0
        at_once = max(1, DISTANCES_AT_ONCE // run.nodes)
        for first in range(0, len(chosen), at_once):
            distance = dijkstra(adjacency, indices=chosen[first : first + at_once])
            joined = distance[np.isfinite(distance) & (distance > 0)]
            length, pairs = length + joined.sum(), pairs + joined.size
        return length / pairs if pairs else np.nan

    def _sources(self) -> int | None:
        return None


# Later keys have a class of their own, since a user's subclass of the above may use their names.
@register("path_length")
class SampledPathLength(PathLength):
    __doc__ = PathLength.__doc__

    sources: int | None = param(
        None, "estimate it from the paths that start at so many random nodes", at_least=1
    )

    def needs(self, run: Run) -> Value:
        visits = run.nodes * (run.nodes + run.edge_count)
        if self.sources is None and visits > MOST_VISITS and not run.is_complete:
            raise NotApplicable(
                f"the paths from all {run.nodes:,} nodes would take too long. Set its option "
                "sources=100 to estimate it from that many"
            )
        return super().needs(run)

    def _sources(self) -> int | None:
        return self.sources
