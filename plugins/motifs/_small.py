"""Motifs with a fixed wiring."""

from typing import ClassVar

from motiflab import ArrayGraph, Motif, register

SMALL: dict[str, "type[Small]"] = {}


class Small(Motif):
    """A motif whose edges are a constant."""

    wiring: ClassVar[tuple[tuple[int, int], ...]] = ()

    @ArrayGraph.as_networkx
    def graph(self) -> ArrayGraph:
        nodes = list(dict.fromkeys([1, *(node for edge in self.wiring for node in edge)]))
        source, target = ([nodes.index(edge[end]) for edge in self.wiring] for end in (0, 1))
        return ArrayGraph(nodes, source, target)


def define(name: str, description: str, arrows: str, letters: str | None = None) -> None:
    """Register a motif whose edges are written as "1→2, 2↔3"."""
    edges = [(int(arrow[0]), int(arrow[2])) for arrow in arrows.split()]
    edges += [(int(arrow[2]), int(arrow[0])) for arrow in arrows.split() if "↔" in arrow]

    @register(name)
    class Defined(Small):
        __doc__ = f"{description} {arrows}".strip() + (f"; types {letters}." if letters else ".")
        wiring = tuple(edges)
        types = letters

    SMALL[name] = Defined
