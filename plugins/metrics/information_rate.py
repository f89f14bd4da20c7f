import math

import numpy as np

from motiflab import Run, Value, register

from ._spectra import ROUNDING
from ._welch import Welch, coherence


@register("information_rate")
class InformationRate(Welch):
    """−∫ log₂(1 − `coherence`) df from 0 to `max_frequency`, by the trapezoid rule.

    For a Gaussian stimulus it is a lower bound on the rate at which x informs about it. It is at
    least 0, and B·log₂(1 + S/N) for a linear system with flat densities up to B. With K windows in
    all, each unit of frequency adds about 1/(K·ln 2) by chance, so set `max_frequency` to the
    stimulus's cutoff.
    """

    best = "high"
    long_name = "information rate"
    units = "bit/{second}"

    def needs(self, run: Run) -> Value:
        if self.max_frequency is None:
            run.notes.append(
                "without max_frequency it adds up chance coherence as far as half the sampling "
                "rate, and comes out too high. Set that to the stimulus's highest frequency."
            )
        return super().needs(run)

    def bins(self, run: Run) -> int:
        return math.ceil(self.top(run) / ROUNDING) + 1

    def combine(self, run: Run, total: np.ndarray, trials: np.ndarray) -> np.ndarray:
        bits = -np.log2(1 - coherence(total))
        # Of the last interval only a part may lie below max_frequency.
        part = self.top(run) - (self.bins(run) - 2)
        end = bits[..., -2] + part * (bits[..., -1] - bits[..., -2])
        whole = np.ascontiguousarray(bits[..., :-2] + bits[..., 1:-1]).sum(axis=-1)
        return (whole + part * (bits[..., -2] + end)) / (2 * self.span(run))
