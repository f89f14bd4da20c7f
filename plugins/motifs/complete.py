from motiflab import ArrayGraph, register

from ._generated import Generated


@register("complete")
class Complete(Generated):
    """All to all: every edge but self-connections. It needs no list of them, however many."""

    def _array_wiring(self) -> ArrayGraph:
        return ArrayGraph.complete(self.n)
