import numpy as np

from motiflab import ArrayGraph, UserError, param, register

from ._generated import Generated, drawn_inhibitory

_DRAWS_AT_ONCE = 2**18


@register("fixed_indegree")
class FixedIndegree(Generated):
    """Random graph in which each node has k inputs, from E and I in their proportions."""

    k: int = param(10, "inputs of each node, from different other nodes", at_least=0)

    def _array_wiring(self) -> ArrayGraph:
        n, k = self.n, self.k
        if k >= n:
            raise UserError(f"motif.k={k} must be less than motif.n={n}.")
        ArrayGraph.check_size(n * k, f"motif.n={n} and motif.k={k}")
        inhibitory = drawn_inhibitory(self, n)
        if self.types and len(self.types) == n:
            inhibitory = np.array(list(self.types.upper())) == "I"
        nodes = np.arange(n, dtype=np.int32)
        pools = nodes[inhibitory], nodes[~inhibitory]
        share = (2 * k * len(pools[0]) + n) // (2 * n)
        random = np.random.default_rng([self.seed, 2])
        source = np.empty((n, k), np.int32)
        step = max(1, _DRAWS_AT_ONCE // max(k, 1))
        for own, targets in enumerate(pools):
            # A node is no input of its own, which in a nearly complete graph shifts the share.
            free = len(pools[0]) - (own == 0), len(pools[1]) - (own == 1)
            from_i = min(max(share, k - free[1]), free[0])
            for start in range(0, len(targets), step):
                places = np.arange(start, min(start + step, len(targets)))
                for kind, columns in enumerate((slice(from_i), slice(from_i, k))):
                    picks = _subsets(random, len(places), len(range(k)[columns]), free[kind])
                    if kind == own:
                        picks += picks >= places[:, None]
                    source[targets[places], columns] = pools[kind][picks]
        return ArrayGraph(n, source, nodes[:, None])


def _subsets(random: np.random.Generator, rows: int, count: int, among: int) -> np.ndarray:
    """In each row, `count` different numbers below `among`; every such set is equally likely."""
    if 2 * count > among:
        is_kept = np.ones((rows, among), bool)
        np.put_along_axis(is_kept, _subsets(random, rows, among - count, among), False, axis=1)
        return np.nonzero(is_kept)[1].reshape(rows, count)
    picks = random.integers(max(among, 1), size=(rows, count), dtype=np.int32)
    unsettled = np.arange(rows)
    while unsettled.size:
        part = np.sort(picks[unsettled], axis=1)
        is_repeat = part[:, 1:] == part[:, :-1]
        part[:, 1:][is_repeat] = random.integers(max(among, 1), size=np.count_nonzero(is_repeat))
        picks[unsettled] = part
        unsettled = unsettled[is_repeat.any(axis=1)]
    return picks
