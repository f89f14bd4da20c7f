import numpy as np

from motiflab import Run, Value, register

from ._spectra import Stimulated, whole_periods


@register("fourier_response")
class FourierResponse(Stimulated):
    """Amplitude of the signal at the stimulus frequency: Q = 2·abs(mean of x·e^(iωt)).

    The mean is over a whole number of periods. Q is at least 0, and A for x = A·sin(ωt + θ).
    """

    best = "high"
    long_name = "Fourier response Q"
    units = "{signal}"

    def needs(self, run: Run) -> Value:
        periods, samples = whole_periods(run, stimulus=self.stimulus)
        return run.fourier(run.signal, [periods], samples)

    def measure(self, run: Run, spectrum: np.ndarray) -> np.ndarray:
        _, samples = whole_periods(run, stimulus=self.stimulus)
        return 2 * np.hypot(spectrum.real, spectrum.imag)[..., 0] / samples
