import numpy as np

from motiflab import Metric, Run, Value, register

from ._moments import moments, shifted, variance


@register("variance")
class Variance(Metric):
    """Variance of x over time (ddof 0).

    It is at least 0: A²/2 for A·sin(ωt), and D/decay for the model `linear` in white noise.
    """

    best = None
    long_name = "variance"
    units = "{signal}²"

    def needs(self, run: Run) -> Value:
        return moments(run, shifted(run, run.signal))

    def measure(self, run: Run, mean: np.ndarray, mean_square: np.ndarray) -> np.ndarray:
        return variance(mean, mean_square)
