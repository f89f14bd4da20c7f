import numpy as np

from motiflab import ArrayGraph, param, register

from ._generated import Generated


@register("chain")
class Chain(Generated):
    """Nodes in a line, 1→2→…→n."""

    n = 10
    directed: bool = param(True, "false makes every edge run both ways")

    def _array_wiring(self) -> ArrayGraph:
        nodes = np.arange(self.n)
        return ArrayGraph(self.n, nodes[:-1], nodes[1:], directed=self.directed)
