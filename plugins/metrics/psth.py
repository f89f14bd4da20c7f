import math
from functools import lru_cache

import numpy as np

from motiflab import Axis, NotApplicable, Run, Value, param, register

from ._axes import tidy
from ._spectra import ROUNDING, Stimulated
from ._trains import bin_steps

BINS, BINS_OF_A_PERIOD = 100, 20
STEPS_AT_ONCE = 2**18


@register("psth")
class PeristimulusTimeHistogram(Stimulated):
    """The event rate in bins of time: the count of all trials over the time that they spend there.

    It is at least 0, and flat at r for a Poisson train of rate r. The axis holds the bins'
    centres on the clock of a stimulus, which counts the transient; with `fold` it holds that time
    modulo the stimulus's period. An event counts in the bin that holds the middle of its step.
    """

    bin_width: float | None = param(
        None, "by default a hundredth of sim.duration, or a twentieth of the period", above=0
    )
    fold: bool = param(False, "lay the periods of the stimulus on top of each other")

    best = None
    long_name = "event rate over time"
    units = "{frequency}"

    def _bins(self, run: Run) -> tuple[int, float, float]:
        """Their number, their width in steps, and the sample at which the first begins."""
        if not self.fold:
            width = bin_steps(run, self.bin_width or run.duration / BINS)
            if width > run.samples:
                raise NotApplicable("its bin_width is longer than sim.duration")
            return run.samples // width, width, 0
        period = 1 / run.frequency_of(self.stimulus) / (run.time_scale * run.dt)
        if not 1 <= period <= run.samples * ROUNDING:
            raise NotApplicable("the stimulus's period must lie between sim.dt and sim.duration")
        if self.bin_width and self.bin_width > period * run.dt * ROUNDING:
            raise NotApplicable("its bin_width is longer than the stimulus's period")
        wanted = period * run.dt / self.bin_width if self.bin_width else BINS_OF_A_PERIOD
        bins = round(min(wanted, math.floor(period * ROUNDING)))
        return bins, period / bins, -round(run.transient / run.dt) - 0.5

    def axis(self, run: Run) -> Axis:
        bins, width, _ = self._bins(run)
        centres = (np.arange(bins) + 0.5) * width * run.dt
        return Axis("time_bin", tidy(centres + (0 if self.fold else run.transient)), "{time}")

    def needs(self, run: Run) -> Value:
        if self.stimulus is not None and not self.fold:
            raise NotApplicable("its option stimulus only gives the period for fold=true")
        bins, width, start = self._bins(run)
        return run.event_counts(bins, width, self.fold, start)

    def measure(self, run: Run, counts: np.ndarray) -> np.ndarray:
        bins, width, start = self._bins(run)
        steps = _steps_in_bins(run.samples, bins, width, start) if self.fold else width
        return counts / (steps * run.dt * run.time_scale)


@lru_cache(8)
def _steps_in_bins(samples: int, bins: int, width: float, start: float) -> np.ndarray:
    """They differ, since a period is no whole number of steps, nor the run of periods."""
    steps = np.zeros(bins)
    for first in range(0, samples, STEPS_AT_ONCE):
        index = np.floor((np.arange(first, min(first + STEPS_AT_ONCE, samples)) - start) / width)
        steps += np.bincount(index.astype(np.int64) % bins, minlength=bins)
    return steps
