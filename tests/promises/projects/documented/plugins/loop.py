import networkx as nx
from motiflab import Motif, param, register

@register("loop")
class Loop(Motif):
    """A directed ring whose last node inhibits the first."""

    n: int = param(4, "number of nodes", at_least=2)

    def graph(self):
        graph = nx.cycle_graph(range(1, self.n + 1), nx.DiGraph)
        graph.nodes[self.n]["type"] = "I"
        return graph
