import numpy as np
from motiflab import Metric, register

@register("spread")
class Spread(Metric):
    """Standard deviation of the signal over time."""

    best = "low"
    units = "{signal}"

    def needs(self, run):
        return run.mean(run.signal), run.mean(run.signal**2)

    def measure(self, run, mean, mean_square):
        return np.sqrt(mean_square - mean**2)
