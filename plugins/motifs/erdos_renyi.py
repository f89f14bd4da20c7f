import random
from collections.abc import Iterator

import numpy as np

from motiflab import ArrayGraph, param, register

from ._generated import CoinFlips, Generated, joined


@register("erdos_renyi")
class ErdosRenyi(Generated):
    """Random graph: each edge between two nodes exists with probability p."""

    p: float = param(0.1, "probability of an edge", at_least=0, at_most=1)
    directed: bool = param(True, "false draws once per pair, and the edge runs both ways")

    def _array_wiring(self) -> ArrayGraph:
        keys = f"motif.n={self.n} and motif.p={self.p}"
        ArrayGraph.check_size(self.p * self.n * (self.n - 1), keys)
        if 1 - self.p == 1:
            return ArrayGraph(self.n, directed=False)
        ends = joined(_edges(self.n, self.p, self.seed, self.directed))
        return ArrayGraph(self.n, *ends, directed=self.directed)


def _edges(n: int, p: float, seed: int, directed: bool) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Those of networkx's fast_gnp_random_graph for this seed, which draws from Python's stream."""
    *state, position = random.Random(seed).getstate()[1]
    stream = np.random.RandomState()
    stream.set_state(("MT19937", np.array(state, np.uint32), position, 0, 0.0))
    flips = CoinFlips(stream.random_sample)
    for is_rising in (True, False) if directed else (False,):
        # The pairs are counted (1, 0), (2, 0), (2, 1), (3, 0), …
        for pair in flips.heads(n * (n - 1) // 2, p):
            high = ((1 + np.sqrt(1 + 8 * pair)) / 2).astype(np.int64)
            low = pair - high * (high - 1) // 2
            yield (low, high) if is_rising else (high, low)
