"""What the metrics of the coherence with a stimulus share."""

import math

import numpy as np

from motiflab import NotApplicable, Run, Value, param

from ._spectra import ROUNDING, Stimulated

LEAST_SAMPLES = 4


class Welch(Stimulated):
    """A metric of the spectra of the stimulus and x, in Hann windows that overlap by half."""

    segment: float | None = param(
        None,
        "a window's length, rounded to whole steps; by default a tenth of sim.duration",
        above=0,
    )
    max_frequency: float | None = param(
        None, "highest frequency; by default half the sampling rate", above=0
    )

    def length(self, run: Run) -> int:
        """Of a window, in steps."""
        return round(min((self.segment or run.duration / 10) / run.dt, run.samples + 1))

    def span(self, run: Run) -> float:
        """The inverse of the spacing of the frequencies."""
        return float(f"{self.length(run) * run.dt * run.time_scale:.12g}")

    def top(self, run: Run) -> float:
        """The highest frequency, in bins."""
        return min(self.length(run) // 2, (self.max_frequency or math.inf) * self.span(run))

    def bins(self, run: Run) -> int:
        """How many frequencies are computed."""
        return math.floor(self.top(run) * ROUNDING) + 1

    def needs(self, run: Run) -> Value:
        length = self.length(run)
        if length < LEAST_SAMPLES or 2 * length - length // 2 > run.samples:
            raise NotApplicable(
                f"its segment must hold {LEAST_SAMPLES} steps, and be at most two thirds of "
                "sim.duration: a single window makes any two signals look coherent"
            )
        if self.top(run) * ROUNDING < 1:
            raise NotApplicable("max_frequency is below 1/segment: raise one of them")
        return run.trace(run.stimulus(self.stimulus)), run.trace()

    def measure(self, run: Run, stimuli: np.ndarray, traces: np.ndarray) -> np.ndarray:
        """Sums over the windows, shaped (trial, node, frequency, 4): two powers, and the product.

        A node that gets no stimulus is compared with the input node's, or else the first one's.
        """
        sums = np.empty((*traces.shape[:-1], self.bins(run), 4))
        for trial, (given, trace) in enumerate(zip(stimuli, traces, strict=True)):
            varies = np.ptp(given, axis=-1) > 0
            usual = self._spectra(run, given[run.input if varies[run.input] else varies.argmax()])
            for node in range(run.nodes):
                s = self._spectra(run, given[node]) if varies[node] else usual
                x = self._spectra(run, trace[node])
                products = (
                    s.real**2 + s.imag**2,
                    x.real**2 + x.imag**2,
                    s.real * x.real + s.imag * x.imag,
                    s.real * x.imag - s.imag * x.real,
                )
                sums[trial, node] = np.stack(products, axis=-1).sum(axis=0)
        return sums

    def _spectra(self, run: Run, signal: np.ndarray) -> np.ndarray:
        from scipy.fft import rfft

        length = self.length(run)
        windows = np.lib.stride_tricks.sliding_window_view(signal, length)[:: length - length // 2]
        windows = windows - windows[:, :1]  # this leaves a flat signal exactly zero
        hann = np.sin(np.pi * np.arange(length) / length) ** 2
        return rfft((windows - windows.mean(axis=-1, keepdims=True)) * hann)[:, : self.bins(run)]


def coherence(sums: np.ndarray) -> np.ndarray:
    of_stimulus, of_signal, real, imaginary = np.moveaxis(sums, -1, 0)
    return np.minimum((real**2 + imaginary**2) / (of_stimulus * of_signal), 1)
