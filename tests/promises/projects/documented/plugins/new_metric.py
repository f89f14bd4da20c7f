"""Try it: motiflab 'metrics=[new_metric]' -m 'noise.D=range(0.5,5,0.5)'"""

import numpy as np

from motiflab import Metric, param, register


@register("new_metric")
class NewMetricMetric(Metric):
    """Width of the range in which the signal spends most of its time."""

    # Annotated attributes are config keys: metrics.new_metric.share=0.5.
    share: float = param(0.9, "share of the time", above=0, at_most=1)

    best = "high"
    units = "{signal}"

    def measure(self, run, trace):
        # trace is shaped (trial, node, time). Return (trial, node), with NaN where undefined.
        low, high = np.quantile(trace, [(1 - self.share) / 2, (1 + self.share) / 2], axis=-1)
        return high - low
