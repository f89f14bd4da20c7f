"""Models that play constructed signals and trains, for the tests of the metrics."""

from dataclasses import replace

import numpy as np
from batches import make_batch

from motiflab import Model, Motif, registry
from motiflab.engine.outcome import Estimate
from motiflab.engine.simulate import simulate

DT = 0.01


class Unlinked(Motif):
    n: int = 3

    def graph(self):
        import networkx as nx

        return nx.empty_graph(self.n)


class Player(Model):
    """Each step forgets the last: x = offset + size·cos(angle) + stimulus + white noise.

    y is the sine beside that cosine. The noise has the standard deviation noise.D·√dt.
    """

    frequency: float = 1.0
    lag: float = 0.0
    size: float = 1.0
    offset: float = 0.0
    start = {"x": 0.0, "y": 0.0, "t": 0.0, "jitter": 0.0}
    defaults = {
        "motif": Unlinked,
        "noise.D": 0.0,
        "noise.convention": "amplitude",
        "sim.dt": DT,
        "sim.transient": 0.0,
        "sim.duration": 20.0,
        "sim.trials": 16,
    }

    def drift(self, s, drive):
        angle = 2 * np.pi * self.frequency * s.t - self.lag + s.jitter
        x, y = self.offset + self.size * np.cos(angle) + drive.x, self.size * np.sin(angle)
        return (x - s.x) / DT, (y - s.y) / DT, 1.0, -s.jitter / DT

    def phase(self, s):
        return np.arctan2(s.y, s.x)


class Jittery(Player):
    """The noise is added to the angle."""

    noisy = ("jitter",)


class Clock(Model):
    """Fires after `first` steps, then after `second`, and so on in turn."""

    first: float = 10.0
    second: float = 10.0
    start = {"steps": 0.0, "odd": 0.0}
    defaults = Player.defaults

    def drift(self, s, drive):
        return 1 / DT + drive.steps, 0.0

    def fires(self, s):
        return s.steps > np.where(s.odd > 0.5, self.second, self.first) - 0.5

    def reset(self, s):
        return 0.0, 1 - s.odd


class Coin(Model):
    """Fires on each step on which a standard normal passes `threshold`: Poisson in whole steps."""

    threshold: float = 2.0
    start = {"z": 0.0}
    defaults = Player.defaults | {"noise.D": DT**-0.5}

    def drift(self, s, drive):
        return -s.z / DT + drive.z

    def fires(self, s):
        return s.z > self.threshold

    def reset(self, s):
        return 0.0


def measure(metric, model, config=None, *, options=None, **groups):
    """One metric's estimate at one point. `options` may hold general keys."""
    own, options = registry.lookup("metric", metric).fields, options or {}
    config = (config or {}) | {f"metrics.{metric}.{k}": v for k, v in options.items() if k in own}
    batch = make_batch(config, model=model, metrics=[metric], **groups)
    batch = replace(batch, metric_keys={metric: {k: options[k] for k in options if k not in own}})
    (outcome,) = simulate([batch], threads=1, keep_trials=True)
    return Estimate(*(array[0] for array in outcome.metrics[metric]))


def by_node(key, values):
    return {f"{key}_{node}": value for node, value in enumerate(values, 1)}


def assert_within_error(estimate, expected, bias=0.0):
    """Within 4 standard errors and a relative bias, with an error small enough to tell."""
    assert np.all(abs(estimate.value - expected) <= 4 * estimate.se + bias * np.abs(expected))
    assert np.all(estimate.se < 0.04 * (np.abs(expected) if np.all(expected) else 1))
