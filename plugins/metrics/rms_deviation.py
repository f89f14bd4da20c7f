from typing import Literal

import numpy as np

from motiflab import Metric, NotApplicable, Run, Value, param, register


class RmsDeviation(Metric):
    """Spread σ between the nodes: the time mean of the std over nodes of x/A.

    A is each node's own size, so signals that differ by a positive factor give 0. Two in
    anti-phase give 1, or 2/π for sines with `normalize=peak`.
    """

    normalize: Literal["amplitude", "peak", "all_peaks"] = param(
        "amplitude", "A is the mean of abs(x), of the peaks' heights, or of every local maximum"
    )

    over = "network"
    best = "low"
    long_name = "rms deviation σ"
    units = ""

    def needs(self, run: Run) -> Value:
        if run.nodes < 2:
            raise NotApplicable("it needs at least two nodes")
        if self.normalize == "all_peaks":
            size = run.peak_height(prominence=0, above=-np.inf)
        else:
            size = run.peak_height() if self.normalize == "peak" else run.mean(abs(run.signal))
        scaled = run.signal * (1 / size)
        return run.mean(np.sqrt(run.node_mean((scaled - run.node_mean(scaled)) ** 2)))


# Later keys have a class of their own, since a user's subclass of the above may use their names.
@register("rms_deviation")
class AnyRmsDeviation(RmsDeviation):
    __doc__ = RmsDeviation.__doc__

    ddof: int = param(0, "the std divides by the number of nodes less this", at_least=0, at_most=1)

    def measure(self, run: Run, deviation: np.ndarray) -> np.ndarray:
        return deviation * np.sqrt(run.nodes / (run.nodes - self.ddof))
