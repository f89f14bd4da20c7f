import math

import numpy as np

from motiflab import Events, Metric, NotApplicable, Run, Value, param, register


@register("latency")
class Latency(Metric):
    """Time from `after` to the first later event; undefined in a trial without one.

    It is positive. A noiseless leaky integrator that charges from 0 towards V reaches its
    threshold θ after tau·ln(V/(V − θ)). Trials without an event are left out, so the mean is too
    low unless `latency_n` equals the number of trials.
    """

    after: float | None = param(
        None,
        "on the clock of a stimulus, which counts the transient; by default the transient's end",
    )

    best = "low"
    long_name = "latency"
    units = "{time}"

    def _wait(self, run: Run) -> float:
        """Steps from the start of the measured span to `after`."""
        return 0 if self.after is None else round((self.after - run.transient) / run.dt, 6)

    def needs(self, run: Run) -> Value:
        if not -0.5 <= self._wait(run) < run.samples:  # sim.transient is rounded to whole steps
            raise NotApplicable(
                f"its option `after` counts the transient, so it must lie from {run.transient:g} "
                f"to below {run.transient + run.duration:g}, in the measured span"
            )
        return run.events()

    def measure(self, run: Run, events: Events) -> np.ndarray:
        wait = self._wait(run)
        earliest = math.floor(wait)
        is_first = (events.step >= earliest) & (
            (events.gap == 0) | (events.step - events.gap < earliest)
        )
        steps = events.total(is_first * (events.step + 1 - wait))
        return np.where(events.total(is_first) > 0, steps * run.dt, np.nan)
