import numpy as np

from motiflab import Axis, Run, register

from ._welch import Welch, coherence


@register("coherence")
class Coherence(Welch):
    """Magnitude-squared coherence between the stimulus s and x: abs(S_sx)²/(S_ss·S_xx).

    The spectra are Welch's, summed over the windows of all trials. It runs from 0 to 1, and is
    S/(S + N) for a linear system with signal and noise of those densities. K windows of unrelated
    signals give about 1/K. It is undefined if either is flat.
    """

    best = None
    long_name = "coherence with the stimulus"
    units = ""

    def axis(self, run: Run) -> Axis:
        return Axis("frequency", np.arange(self.bins(run)) / self.span(run), "{frequency}")

    def combine(self, run: Run, total: np.ndarray, trials: np.ndarray) -> np.ndarray:
        return coherence(total)
