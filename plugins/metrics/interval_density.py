import math

import numpy as np

from motiflab import Axis, Events, Metric, NotApplicable, Run, Value, param, register

from ._axes import tidy
from ._trains import bin_steps


@register("interval_density")
class IntervalDensity(Metric):
    """Probability density of the intervals between events, pooled over trials.

    A bin holds its left edge but not its right. The density integrates to 1, and is r·e^(−r·t)
    for a Poisson train of rate r. `max_interval` cuts the axis short and changes no value, so
    that the area is then the share of the intervals that are shown.
    """

    bin_width: float | None = param(
        None, "rounded to whole steps; by default a thousandth of sim.duration", above=0
    )
    max_interval: float | None = param(None, "end of the axis; by default sim.duration", above=0)

    best = None
    long_name = "density of intervals"
    units = "1/{time}"

    def _bins(self, run: Run) -> tuple[int, int]:
        """Their number, and their width in steps."""
        width = bin_steps(run, self.bin_width)
        longest = min(run.duration, self.max_interval or run.duration)
        return math.ceil(max(1, round(longest / run.dt)) / width), width

    def axis(self, run: Run) -> Axis:
        bins, width = self._bins(run)
        centres = (np.arange(bins) + 0.5) * width * run.dt
        return Axis("interval", tidy(centres), "{time}")

    def needs(self, run: Run) -> Value:
        if bin_steps(run, self.bin_width) > run.samples:
            raise NotApplicable("its bin_width is longer than sim.duration")
        return run.events()

    def measure(self, run: Run, events: Events) -> np.ndarray:
        bins, width = self._bins(run)
        # One more bin counts the intervals past the axis.
        index = np.where(events.gap > 0, np.minimum(events.gap // width, bins), -1)
        return np.where(events.count[..., None] > 1, events.binned(index, bins + 1), np.nan)

    def combine(self, run: Run, total: np.ndarray, trials: np.ndarray) -> np.ndarray:
        _, width = self._bins(run)
        return total[..., :-1] / (total.sum(axis=-1, keepdims=True) * width * run.dt)
