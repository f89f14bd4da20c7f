import numpy as np

from motiflab import Metric, NotApplicable, Run, Value, register

from ._moments import moments, shifted, variance


@register("synchrony")
class Synchrony(Metric):
    """Golomb's χ = √(variance of the nodes' mean / mean of the nodes' variances), over time.

    It runs from 0 to 1, for nodes that move as one. N alike nodes with the pairwise correlation c
    give √(c + (1 − c)/N), so independent ones give 1/√N. It is undefined if all are flat.
    """

    over = "network"
    best = "high"
    long_name = "synchrony χ"
    units = ""

    def needs(self, run: Run) -> Value:
        if run.nodes < 2:
            raise NotApplicable("it needs at least two nodes")
        x = shifted(run, run.signal)
        return *moments(run, run.node_mean(x)), *moments(run, x)

    def measure(self, run: Run, *means: np.ndarray) -> np.ndarray:
        of_mean, of_each = variance(*means[:2]), variance(*means[2:]).mean(axis=-1)
        return np.where(of_each > 0, np.sqrt(np.minimum(of_mean / of_each, 1)), np.nan)
