import numpy as np

from motiflab import Metric, Run, Value, register


@register("mean")
class Mean(Metric):
    """Time mean of x.

    It may be any number: bias/decay for the model `linear`, and the rate with `signal=spikes`.
    """

    best = None
    long_name = "time mean"
    units = "{signal}"

    def needs(self, run: Run) -> Value:
        # Sums of distances from one sample lose no digits to a large offset.
        first = run.first(run.signal)
        return first, run.mean(run.signal - first)

    def measure(self, run: Run, first: np.ndarray, distance: np.ndarray) -> np.ndarray:
        return first + distance
