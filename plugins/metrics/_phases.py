"""What the phase metrics share."""

from typing import Literal

import numpy as np

from motiflab import Metric, Run, Value, param


class PhaseMetric(Metric):
    """A metric of the nodes' phases."""

    phase: Literal["auto", "events", "hilbert"] = param(
        "auto", "source of the phase; auto is the model's own, else events, else hilbert"
    )


class PhaseHistogram(PhaseMetric):
    """A metric of the counts of Δφ in equal bins over one turn."""

    bins: int = param(50, "bins of Δφ", at_least=2, at_most=100_000)

    over = "pair"

    def needs(self, run: Run) -> Value:
        return run.histogram(run.phase_difference(self.phase), self.bins, -np.pi, np.pi)
