"""The wiring."""

from typing import TYPE_CHECKING

from motiflab.api.plugin import Plugin, param

if TYPE_CHECKING:
    import networkx as nx

    from motiflab.api.array_graph import ArrayGraph


class Motif(Plugin):
    """Builds a networkx graph, or an `ArrayGraph`. An undirected edge runs both ways.

    Nodes may carry `type` ("E", the default, or "I") and edges `weight` (1 by default). Nodes
    numbered from 0 are renumbered from 1 unless the graph's attribute `keep_labels` is true. The
    graph's attributes `input` and `output` name those nodes, and `summary` is shown to the user.
    A node's `group` names its population. Other attributes serve `attr(...)` and `where`.
    """

    kind = "motif"

    types: str | None = param(None, "E or I for each node in order, or one letter for all")
    input: str | int | None = param(None, "the node that the stimulus drives; the first if null")
    output: str | int | None = param(None, "the node that is read out; the last if null")

    def graph(self) -> "nx.Graph | ArrayGraph":
        """The wiring for these values of the keys."""
        raise NotImplementedError("a motif needs a method graph(self)")
