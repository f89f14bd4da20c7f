"""A folder `studies` was a folder like any other."""

from motiflab import Metric, register


@register("information_rate")
class Range(Metric):
    def measure(self, run, trace):
        return trace.max(axis=-1) - trace.min(axis=-1)
