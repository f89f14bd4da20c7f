import numpy as np

from motiflab import Metric, Run, Value, register

from ._moments import moments, shifted, variance


@register("correlation")
class Correlation(Metric):
    """Pearson correlation over time between the input's x and the output's: cov/(σ₁·σ₂).

    It runs from −1 to 1, and is cos θ for two sines with a lag θ. It is undefined if either
    signal is flat.
    """

    over = "pair"
    best = "high"
    long_name = "correlation"
    units = ""

    def needs(self, run: Run) -> Value:
        a, b = (shifted(run, run.at(run.signal, node)) for node in (run.input, run.output))
        return *moments(run, a), *moments(run, b), run.mean(a * b)

    def measure(self, run: Run, *means: np.ndarray) -> np.ndarray:
        a, a_square, b, b_square, product = means
        scale = np.sqrt(variance(a, a_square)) * np.sqrt(variance(b, b_square))
        return np.where(scale > 0, np.clip((product - a * b) / scale, -1, 1), np.nan)
