from collections.abc import Iterator

import numpy as np

from motiflab import ArrayGraph, UserError, param, register

from ._generated import CoinFlips, Seeded, check_node_count, joined


@register("blocks")
class Blocks(Seeded):
    """Random graph of the groups block1, block2, …, with one probability within and one between."""

    sizes: list = param([50, 50], "number of nodes in each group")
    p_in: float = param(0.2, "probability of an edge within a group", at_least=0, at_most=1)
    p_out: float = param(0.02, "probability of an edge between groups", at_least=0, at_most=1)
    directed: bool = param(True, "false draws once per pair, and the edge runs both ways")

    def _node_count(self) -> int:
        return int(sum(self.sizes))

    def _array_wiring(self) -> ArrayGraph:
        if not self.sizes or not all(map(_is_size, self.sizes)):
            raise UserError(
                f"motif.sizes={self.sizes}: give each group's number of nodes, 1 or more, as in "
                "'motif.sizes=[50,30]'."
            )
        n, sizes = self._node_count(), [int(size) for size in self.sizes]
        check_node_count(n, "motif.sizes")
        within = sum(size * (size - 1) for size in sizes)
        expected = self.p_in * within + self.p_out * (n * (n - 1) - within)
        ArrayGraph.check_size(expected, "motif.sizes, motif.p_in and motif.p_out")
        parts = self._edges(n, sizes)
        ends = joined(parts if self.directed else ((i[i < j], j[i < j]) for i, j in parts))
        names = np.array([f"block{number + 1}" for number in range(len(sizes))], object)
        groups = {"group": np.repeat(names, sizes)}
        return ArrayGraph(n, *ends, directed=self.directed, node_attributes=groups)

    def _edges(self, n: int, sizes: list[int]) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        # Two streams, so that a sweep of one probability keeps the edges of the other.
        within, between = (CoinFlips(np.random.default_rng([self.seed, i]).random) for i in (2, 3))
        start = 0
        for size in sizes:
            for pair in within.heads(size * (size - 1), self.p_in):
                source, other = np.divmod(pair, size - 1)
                yield start + source, start + other + (other >= source)
            for pair in between.heads(size * (n - size), self.p_out):
                source, other = np.divmod(pair, n - size)
                yield start + source, other + size * (other >= start)
            start += size


def _is_size(size: object) -> bool:
    is_number = isinstance(size, int | float | np.integer) and not isinstance(size, bool)
    return is_number and size >= 1 and size % 1 == 0  # type: ignore[operator]
