"""A user's plugin file, copied to ./plugins. A file named `trap` springs on a point."""

import json
import os
import time
from pathlib import Path

import numpy as np

from motiflab import Metric, Model, register


@register("leak")
class Leak(Model):
    """Stays near `level`, by which the metric can tell the points apart."""

    level: float = 0.0
    start = {"x": 0.0}
    defaults = {
        "sim.dt": 0.1,
        "sim.transient": 0.0,
        "sim.duration": 5.0,
        "sim.trials": 16,
        "motif": "pair",
        "noise.D": 0.001,
        "metrics": ["height"],
    }

    def initial(self, normal):
        return {"x": self.level}

    def drift(self, s, drive):
        return self.level - s.x + drive.x


@register("height")
class Height(Metric):
    """The signal's mean. It logs who measured which level."""

    def needs(self, run):
        return run.mean(run.signal)

    def measure(self, run, mean):
        levels = sorted({int(x) for x in np.rint(mean[:, 0]) if np.isfinite(x)})
        with Path("measured").open("a") as log:
            log.write(json.dumps([os.getpid(), levels]) + "\n")
        trap = Path("trap")
        if trap.exists():
            action, *doomed = trap.read_text().split()
            if set(map(int, doomed)) & set(levels):
                spring(action, trap, len(levels))
        return mean


def spring(action, trap, points):
    if action == "crawl":
        time.sleep(points)
        return
    if action == "raise":
        raise ValueError("the trap sprang")
    if action == "die":
        os.kill(os.getpid(), 9)
    Path("waiting").touch()
    deadline = time.monotonic() + 120
    while trap.exists() and time.monotonic() < deadline:
        time.sleep(0.02)
