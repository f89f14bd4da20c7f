import numpy as np

from motiflab import Metric, Run, Value, register


@register("mean_weight")
class MeanWeight(Metric):
    """Mean of a plastic coupling's w over its edges, at the end of the run.

    For `stdp` it lies between 0 and w_max, and stays at w0 if no pair of events occurs.
    """

    over = "network"
    best = None
    long_name = "mean weight"
    units = ""

    def needs(self, run: Run) -> Value:
        return run.edge_values("w")

    def measure(self, run: Run, weights: np.ndarray) -> np.ndarray:
        weights = np.ascontiguousarray(weights)  # NumPy's order of summing follows the layout
        return np.nansum(weights, axis=-1) / np.isfinite(weights).sum(axis=-1)
