"""Try it: motiflab motif=new_motif -m motif.leaves=2,4,8"""

import networkx as nx

from motiflab import Motif, param, register


@register("new_motif")
class NewMotifMotif(Motif):
    """A hub that drives its leaves, and is inhibited by the first of them."""

    # Annotated attributes are config keys: motif.leaves=5.
    leaves: int = param(3, "number of driven nodes", at_least=2)

    def graph(self):
        # The first node is the input and the last one the output.
        graph = nx.DiGraph((1, leaf) for leaf in range(2, self.leaves + 2))
        graph.add_edge(2, 1, weight=0.5)
        graph.nodes[2]["type"] = "I"
        return graph
