import numpy as np

from motiflab import Events, Metric, Run, Value, register


@register("rate")
class Rate(Metric):
    """Events per unit time; in Hz if the model's time has a unit.

    The count over the measured span, divided by `sim.duration`. A silent node has rate 0.
    """

    best = "high"
    long_name = "event rate"
    units = "{frequency}"

    def needs(self, run: Run) -> Value:
        # A subclass with a `measure` of its own expects the events themselves.
        return run.event_counts() if type(self).measure is Rate.measure else run.events()

    def measure(self, run: Run, events: Events | np.ndarray) -> np.ndarray:
        count = events.count if isinstance(events, Events) else events[..., 0]
        return count / (run.duration * run.time_scale)
