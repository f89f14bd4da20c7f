import numpy as np

from motiflab import Metric, Run, Value, register

from ._spectra import Stimulated, chosen_stimulus, whole_periods


class FourierResponse(Metric):
    """Amplitude of the signal at the stimulus frequency: Q = 2·abs(mean of x·e^(iωt)).

    The mean is over a whole number of periods. Q is at least 0, and A for x = A·sin(ωt + θ).
    """

    best = "high"
    long_name = "Fourier response Q"
    units = "{signal}"

    def needs(self, run: Run) -> Value:
        periods, samples = whole_periods(run, stimulus=chosen_stimulus(self))
        return run.fourier(run.signal, [periods], samples)

    def measure(self, run: Run, spectrum: np.ndarray) -> np.ndarray:
        _, samples = whole_periods(run, stimulus=chosen_stimulus(self))
        return 2 * np.hypot(spectrum.real, spectrum.imag)[..., 0] / samples


# Later keys have a class of their own, since a user's subclass of the above may use their names.
@register("fourier_response")
class AnyFourierResponse(Stimulated, FourierResponse):
    __doc__ = FourierResponse.__doc__
