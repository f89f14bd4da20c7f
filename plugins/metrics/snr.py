from typing import Any, Literal

import numpy as np

from motiflab import Events, Metric, Run, Value, param, register

from ._spectra import Stimulated, chosen_stimulus, whole_periods

SIDE_BINS = 5
ROUNDING_FLOOR = 1e-20
"""Power below this share of the largest possible is rounding error, not noise."""


class SignalToNoise(Metric):
    """Signal-to-noise ratio at the stimulus frequency: (S − N)/N.

    S is the trial-averaged periodogram at that frequency and N its mean over 5 bins on each
    side, with no taper, over a whole number of periods. It is at least −1, near 0 without a
    response, and grows in proportion to the duration: n samples of A·sin(ωt) in white noise of
    variance σ² give n·A²/(4σ²). It is undefined where N is only rounding error.
    """

    signal: Literal["voltage", "spikes"] = param(
        "voltage", "measure the variable, or the train of events"
    )

    best = "high"
    long_name = "signal-to-noise ratio"
    units = ""

    def needs(self, run: Run) -> Value:
        bins, samples = _bins(run, chosen_stimulus(self))
        if self.signal == "spikes" and not run.mean_field:
            return run.events()  # far fewer than the samples
        x = run.spikes if self.signal == "spikes" else run.signal
        return run.fourier(x, bins, samples), run.mean(x**2)

    def measure(self, run: Run, *data: Value) -> np.ndarray:
        bins, samples = _bins(run, chosen_stimulus(self))
        if isinstance(data[0], Events):
            spectrum, largest = _train_spectrum(data[0], bins, samples), data[0].count ** 2.0
        else:
            spectrum, largest = data[0], data[1] * float(samples) ** 2
        power = list(np.moveaxis(spectrum.real**2 + spectrum.imag**2, -1, 0))
        signal = power.pop(SIDE_BINS)
        return np.stack([signal, sum(power) / len(power), largest], axis=-1)

    def combine(self, run: Run, total: np.ndarray, trials: np.ndarray) -> np.ndarray:
        signal, noise, largest = np.moveaxis(total, -1, 0)
        return np.where(noise > ROUNDING_FLOOR * largest, (signal - noise) / noise, np.nan)


# Later keys have a class of their own, since a user's subclass of the above may use their names.
@register("snr")
class AnySignalToNoise(Stimulated, SignalToNoise):
    __doc__ = SignalToNoise.__doc__

    decibel: bool = param(False, "give 10·log₁₀ of the ratio; undefined unless that is positive")

    def __init__(self, **values: Any) -> None:
        super().__init__(**values)
        if self.decibel:
            vars(self)["units"] = "dB"

    def combine(self, run: Run, total: np.ndarray, trials: np.ndarray) -> np.ndarray:
        ratio = super().combine(run, total, trials)
        return 10 * np.log10(np.where(ratio > 0, ratio, np.nan)) if self.decibel else ratio


def _bins(run: Run, stimulus: str | None) -> tuple[np.ndarray, int]:
    periods, samples = whole_periods(run, SIDE_BINS, stimulus)
    return periods + np.arange(-SIDE_BINS, SIDE_BINS + 1), samples


def _train_spectrum(events: Events, bins: np.ndarray, samples: int) -> np.ndarray:
    """Fourier bins of a signal that is 1 at each event and 0 elsewhere."""
    inside = events.step < samples
    angles = (2 * np.pi / samples * (k * events.step % samples) for k in bins)
    sums = [
        events.total(inside * np.cos(a)) - 1j * events.total(inside * np.sin(a)) for a in angles
    ]
    return np.stack(sums, axis=-1)
