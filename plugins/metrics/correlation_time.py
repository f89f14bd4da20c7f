import numpy as np

from motiflab import Run, register

from ._lags import Lagged


@register("correlation_time")
class CorrelationTime(Lagged):
    """∫ C(τ)² dτ from 0 to `max_lag`, by the trapezoid rule, with C the `autocorrelation`.

    It is positive, and grows with the regularity of x: T/2 for C = e^(−τ/T), and max_lag/2 for a
    sine. The scatter of C adds to it, so keep `max_lag` near where C has died away.
    """

    best = "high"
    long_name = "correlation time"
    units = "{time}"

    def combine(self, run: Run, total: np.ndarray, trials: np.ndarray) -> np.ndarray:
        square = np.ascontiguousarray((total / total[..., :1]) ** 2)
        return (square.sum(axis=-1) - (square[..., 0] + square[..., -1]) / 2) * run.dt
