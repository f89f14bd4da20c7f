import math

import numpy as np

from motiflab import Events, Metric, NotApplicable, Run, Value, param, register

POINTS_PER_WIDTH = 3
"""Sums over so fine a grid equal the integrals of products of the Gaussians."""
REACH = 6
"""In widths."""


@register("reliability")
class Reliability(Metric):
    """Mean Pearson correlation between the smoothed event trains of all pairs of trials.

    Each event becomes a Gaussian of standard deviation `width`. It is 1 if all trials fire alike,
    and near 0 if they are unrelated. Sparse events with a Gaussian jitter s give
    1/√(1 + s²/width²). Trials without an event are left out, and it takes two with one.
    """

    width: float | None = param(
        None,
        "of the Gaussian; by default a thousandth of sim.duration",
        above=0,
    )

    best = "high"
    long_name = "reliability"
    units = ""

    def needs(self, run: Run) -> Value:
        if self.width and not run.dt <= self.width < run.duration:
            raise NotApplicable("its width must be at least sim.dt, and below sim.duration")
        return run.events()

    def measure(self, run: Run, events: Events) -> np.ndarray:
        """Each smoothed train less its mean, scaled to the length 1."""
        width = self.width or max(run.dt, run.duration / 1000)
        points = max(min(run.samples, 1000), math.ceil(POINTS_PER_WIDTH * run.duration / width))
        spacing = run.duration / points
        place = (events.step + 0.5) * run.dt / spacing - 0.5
        nearest, reach = np.rint(place).astype(np.int64), math.ceil(REACH * width / spacing)
        trains = np.zeros(events.count.size * points)
        for offset in range(-min(reach, points), min(reach, points) + 1):
            point = nearest + offset
            inside = (point >= 0) & (point < points)
            height = np.exp(-0.5 * ((point - place) * spacing / width) ** 2)
            np.add.at(trains, (events.train * points + point)[inside], height[inside])
        shaped = trains.reshape(*events.count.shape, points)
        shaped -= shaped.mean(axis=-1, keepdims=True)
        return shaped / np.sqrt((shaped**2).sum(axis=-1, keepdims=True))

    def combine(self, run: Run, total: np.ndarray, trials: np.ndarray) -> np.ndarray:
        # The square of a sum of n unit vectors is n plus the products of all pairs.
        n = trials[..., 0]
        pairs = np.ascontiguousarray(total**2).sum(axis=-1) - n
        return np.where(n > 1, np.minimum(pairs / (n * (n - 1.0)), 1), np.nan)
