import numpy as np

from motiflab import Axis, Run, register

from ._axes import tidy
from ._lags import Lagged


@register("autocorrelation")
class Autocorrelation(Lagged):
    """C(τ) = mean of δ(t)·δ(t + τ) over mean of δ², where δ is x less its trial's time mean.

    Each mean is over all trials and all pairs of samples at that lag. C is 1 at lag 0 and lies
    within ±1 but for sampling error: cos ωτ for a sine, and e^(−decay·τ) for the model `linear`.
    """

    best = None
    long_name = "autocorrelation"
    units = ""

    def axis(self, run: Run) -> Axis:
        return Axis("lag", tidy(np.arange(self.lags(run) + 1) * run.dt), "{time}")

    def combine(self, run: Run, total: np.ndarray, trials: np.ndarray) -> np.ndarray:
        return total / total[..., :1]
