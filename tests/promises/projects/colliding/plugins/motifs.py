import networkx as nx
from motiflab import Motif, register
from motiflab.plugins.motifs.erdos_renyi import ErdosRenyi
from motiflab.plugins.motifs.file import File
from motiflab.plugins.motifs.ring import Ring


@register("complete")
class Complete(Motif):
    """Its nodes and edges have attributes that meant nothing to the release."""

    seed: str = "trial"
    shape: str = "normal(0,1)"
    groups: str = "numbers"

    def graph(self):
        graph = nx.complete_graph(range(1, len(self.seed) + len(self.shape) // 11), nx.DiGraph)
        for node in graph:
            groups = {"numbers": node % 2 + 1, "types": "EI"[node % 2], "lists": [node], "words": ["input", "all"][node % 2]}
            graph.nodes[node].update(group=groups[self.groups], position=(node, 0))
        nx.set_edge_attributes(graph, {(1, 2): {"delay": 5, "where": object()}})
        graph.nodes[3]["type"] = "I"
        return graph


@register("lattice")
class Shortcut(Ring):
    k: int = 3

    def graph(self):
        graph = super().graph()
        graph.add_edge(0, self.k, weight=2)
        return graph


@register("blocks")
class Looped(ErdosRenyi):
    def wiring(self):
        graph = super().wiring()
        nx.add_cycle(graph, range(self.n))
        return graph


@register("fixed_indegree")
class Reversed(File):
    labels: bool = True
    variable: float = 2.0

    def graph(self):
        graph = File(path=self.path).graph().reverse()
        nx.set_edge_attributes(graph, self.variable, "weight")
        return graph
