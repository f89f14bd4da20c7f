import numpy as np

from motiflab import ArrayGraph, UserError, param, register

from ._generated import MOST_NODES, Generated


class Ring(Generated):
    """Nodes in a circle, 1→2→…→n→1. It has no `k`, since subclasses may have one of their own."""

    n: int = param(10, "number of nodes", at_least=2, at_most=MOST_NODES)
    directed: bool = param(True, "false makes every edge run both ways")

    def _array_wiring(self) -> ArrayGraph:
        return _ring(self.n, 1, self.directed)


@register("ring")
class NeighbourRing(Ring):
    """Nodes in a circle, 1→2→…→n→1, of which each reaches the next k."""

    k: int = param(1, "nodes that each reaches; on each side if directed is false", at_least=1)

    def _array_wiring(self) -> ArrayGraph:
        n, k = self.n, self.k
        if k > (most := n - 1 if self.directed else n // 2):
            raise UserError(
                f"motif.k={k} reaches round a ring of motif.n={n}. Give at most {most}."
            )
        ArrayGraph.check_size(n * k * (1 if self.directed else 2), f"motif.n={n} and motif.k={k}")
        return _ring(n, k, self.directed)


def _ring(n: int, k: int, directed: bool) -> ArrayGraph:
    source = np.arange(n, dtype=np.int32)[:, None]
    target = (source + np.arange(1, k + 1, dtype=np.int32)) % n
    if directed or 2 * k < n:
        return ArrayGraph(n, source, target, directed=directed)
    # The opposite node is reached from both sides, and linked once.
    is_new = np.ones((n, k), bool)
    is_new[n // 2 :, -1] = False
    return ArrayGraph(n, np.broadcast_to(source, (n, k))[is_new], target[is_new], directed=False)
