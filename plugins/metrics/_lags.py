"""What the metrics of the autocorrelation share."""

import numpy as np

from motiflab import Metric, NotApplicable, Run, Value, param


class Lagged(Metric):
    """A metric of the autocovariance, which is pooled over the trials."""

    max_lag: float | None = param(
        None, "rounded to whole steps; by default a tenth of sim.duration", above=0
    )

    def lags(self, run: Run) -> int:
        """The longest lag, in steps."""
        if self.max_lag is None:
            return max(1, run.samples // 10)
        return round(min(self.max_lag / run.dt, run.samples))

    def needs(self, run: Run) -> Value:
        if not 0 < self.lags(run) < run.samples:
            raise NotApplicable("its max_lag must be at least sim.dt, and below sim.duration")
        return run.trace()

    def measure(self, run: Run, traces: np.ndarray) -> np.ndarray:
        """The mean product at each lag, shaped (trial, node, lag)."""
        from scipy.fft import irfft, next_fast_len, rfft

        lags = np.arange(self.lags(run) + 1)
        padded = next_fast_len(run.samples + len(lags), real=True)
        sums = np.empty((*traces.shape[:-1], len(lags)))
        # Trial by trial: the rounding of an FFT can depend on how many rows it is given.
        for trial, trace in enumerate(traces):
            x = trace - trace[:, :1]  # this leaves a flat signal exactly zero
            spectrum = rfft(x - x.mean(axis=-1, keepdims=True), padded)
            sums[trial] = irfft(spectrum.real**2 + spectrum.imag**2, padded)[:, : len(lags)]
        return sums / (run.samples - lags)
