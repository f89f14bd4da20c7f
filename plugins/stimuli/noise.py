from functools import cached_property, lru_cache

import numpy as np

from motiflab import Stimulus, UserError, Value, param, register

PER_CYCLE = 16
"""Samples in a period of the cutoff."""
BLOCK, TAPS = 2**16, 2**13
MOST_CYCLES = 5e6


@register("noise")
class FrozenNoise(Stimulus):
    """Frozen Gaussian noise, with a flat spectrum up to `cutoff`. It is the same in every trial.

    `seed` picks the signal. Neither sim.dt, sim.seed nor the length of the run changes it, and
    another `cutoff` plays it faster or slower.
    """

    amplitude: float = param(1.0, "standard deviation")
    cutoff: float = param(
        1.0,
        "in Hz, or per time unit if the model has none",
        above=0,
        fixed=True,
        units="{frequency}",
    )
    seed: int = param(0, "picks the signal", at_least=0, fixed=True)

    @cached_property
    def samples(self) -> np.ndarray:
        cycles = self.cutoff * self.time_scale * self.run_time
        if cycles > MOST_CYCLES:
            raise UserError(
                f"stimulus 'noise': cutoff={self.cutoff:g} makes the run {cycles:.2g} of its "
                f"periods long, and the limit is {MOST_CYCLES:g}. Lower it, or shorten the run."
            )
        return _filtered(self.seed, int(cycles * PER_CYCLE + TAPS) // BLOCK + 1)

    def signal(self, t: Value) -> Value:
        place = t * (self.cutoff * self.time_scale * PER_CYCLE)
        first, x = np.floor(place).astype(int), place - np.floor(place)
        a, b, c, d = (np.take(self.samples, first + i, mode="clip") for i in range(4))
        # The cubic through four samples, between the middle two.
        bend = (2 - x) * (a - 2 * b + c) + (1 + x) * (b - 2 * c + d)
        return self.amplitude * (b + x * (c - b) - x * (1 - x) * bend / 6)


@lru_cache(maxsize=8)
def _filtered(seed: int, blocks: int) -> np.ndarray:
    """White noise through a windowed sinc, block by block: a longer signal begins the same."""
    taps = np.sinc(2 * np.arange(-TAPS // 2, TAPS // 2 + 1) / PER_CYCLE) * np.kaiser(TAPS + 1, 8)
    # Rounded, so that the last bits of a processor's sine do not reach the signal.
    response = np.fft.rfft(np.round(taps / np.sqrt(np.sum(taps**2)), 9), BLOCK + TAPS)
    samples = np.random.default_rng(seed).standard_normal(blocks * BLOCK + TAPS)
    for start in range(0, blocks * BLOCK, BLOCK):
        spectrum = np.fft.rfft(samples[start : start + BLOCK + TAPS]) * response
        samples[start : start + BLOCK] = np.fft.irfft(spectrum)[TAPS:]
    samples.flags.writeable = False
    return samples[:-TAPS]
