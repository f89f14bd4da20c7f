"""What the spectral metrics share."""

import math

import numpy as np

from motiflab import Metric, NotApplicable, Run, Value, param

ROUNDING = 1 + 1e-12
"""Keeps a product such as 0.29 × 100 from falling below the whole number that it stands for."""


class Stimulated(Metric):
    """A metric of the response to one stimulus."""

    stimulus: str | None = param(None, "the NAME of a stimulus@NAME; by default the unnamed one")


def chosen_stimulus(metric: Metric) -> str | None:
    return metric.stimulus if isinstance(metric, Stimulated) else None


def whole_periods(run: Run, margin: int = 0, stimulus: str | None = None) -> tuple[int, int]:
    """How many stimulus periods fit in the measured span, and how many samples they take.

    The first is also the stimulus's Fourier bin. `margin` bins on each side of it must lie
    between zero and the Nyquist frequency.
    """
    cycles_per_step = run.frequency_of(stimulus) * run.time_scale * run.dt
    periods = math.floor(run.samples * min(cycles_per_step, 1) * ROUNDING)
    key = f"{stimulus or 'stimulus'}.frequency"
    if periods <= margin:
        raise NotApplicable(
            f"it takes {margin + 1} or more periods of the stimulus, and sim.duration holds "
            f"{periods}: raise sim.duration or {key}"
        )
    samples = min(run.samples, round(periods / cycles_per_step))
    if 2 * (periods + margin) >= samples:
        raise NotApplicable(f"{key} is too high for sim.dt: lower one of them")
    return periods, samples


class Spectral(Metric):
    """A metric of the signal's periodogram."""

    max_frequency: float | None = param(
        None, "highest frequency kept; by default half the sampling rate", above=0
    )

    def frequencies(self, run: Run) -> np.ndarray:
        span = float(f"{run.duration * run.time_scale:.12g}")
        highest = float(run.samples // 2)
        if self.max_frequency is not None:
            highest = min(highest, self.max_frequency * span * ROUNDING)
        return np.arange(math.floor(highest) + 1) / span

    def needs(self, run: Run) -> Value:
        if self.max_frequency and self.max_frequency * run.duration * run.time_scale * ROUNDING < 1:
            raise NotApplicable("max_frequency is below 1/sim.duration: raise one of them")
        return run.trace()

    def periodogram(self, run: Run, traces: np.ndarray) -> np.ndarray:
        """The one-sided density at `frequencies`, shaped (trial, node, frequency)."""
        from scipy.fft import rfft

        kept = self.frequencies(run).size
        density = np.empty((*traces.shape[:-1], kept))
        # Trial by trial: the rounding of an FFT can depend on how many rows it is given.
        for trial, trace in enumerate(traces):
            # An offset changes bin 0 alone, and this one leaves a flat signal exactly zero.
            spectrum = rfft(trace - trace[:, :1])[:, :kept]
            density[trial] = spectrum.real**2 + spectrum.imag**2
        density[..., 0] = 0
        density[..., : (run.samples + 1) // 2] *= 2  # the Nyquist bin has no mirror image
        density *= run.dt * run.time_scale / run.samples
        return density
