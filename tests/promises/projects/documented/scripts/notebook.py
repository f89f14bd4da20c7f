import numpy as np

import motiflab
from motiflab import Metric, register


@register("in_a_cell")
class InACell(Metric):
    def measure(self, run, trace):
        return trace.std(axis=-1)


ds = motiflab.run("metrics=[in_a_cell]", "sim.duration=300", "sim.trials=2", sweep={"noise.D": np.array([1, 2]), "coupling.g": "logspace(-1,0,2)"})
graph = motiflab.read_network("wiring.csv", where="type:chemical")
assert sorted(graph.edges(data="weight")) == [("AIB", "AVA", -0.5), ("ASH", "AIB", 1), ("ASH", "AVA", 2)]
