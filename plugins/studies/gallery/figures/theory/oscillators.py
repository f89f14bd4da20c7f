"""Phase oscillators: under noise, all to all, and on a ring."""

import numpy as np
from scipy.optimize import root


def lyapunov_exponent(D: float, omega: float, a: float) -> float:
    """Of θ' = omega − a·sin θ + √(2D)·ξ: the stationary mean of the slope −a·cos θ.

    The means of e^(inθ) obey a recurrence of three terms, which a continued fraction solves.
    """
    ratio = 0j
    for n in range(500, 0, -1):
        ratio = a / (2 * (n * D - 1j * omega) + a * ratio)
    return -a * ratio.real


def kuramoto_order(g: np.ndarray, half_width: float) -> np.ndarray:
    """Of infinitely many oscillators with Cauchy frequencies. They lock above g = 2·half_width."""
    return np.sqrt(1 - 2 * half_width / np.maximum(g, 2 * half_width))


def chimera_speeds(reach: float, lag: float, places: int = 1000) -> np.ndarray:
    """The mean of θ' − omega round a ring with g = 1, the drifting part in the middle.

    Each oscillator feels a field: the mean of e^(iθ) within `reach` of the circumference on
    either side. It locks where the field exceeds its detuning, and drifts elsewhere. The field
    that reproduces itself is sought among sums of a few cosines.
    """
    count = 12
    averaging = np.sinc(2 * reach * np.arange(count))

    def state(unknowns: np.ndarray) -> tuple[np.ndarray, np.ndarray, float, np.ndarray]:
        # The field's phase is arbitrary, so the detuning takes the place of one imaginary part.
        modes, detuning = unknowns.view(complex).copy(), unknowns[1]
        modes[0] = modes[0].real
        field = np.fft.hfft(modes.real, places) + 1j * np.fft.hfft(modes.imag, places)
        return modes, field, detuning, np.sqrt(detuning**2 - abs(field) ** 2 + 0j)

    def mismatch(unknowns: np.ndarray) -> np.ndarray:
        modes, field, detuning, slip = state(unknowns)
        phasors = np.fft.ifft((detuning - slip) / field.conj())[:count]
        return (1j * np.exp(-1j * lag) * averaging * phasors - modes).view(float)

    found = root(mismatch, np.pad([0.7, 0.7, 0.05], (0, 2 * count - 3)), method="lm")
    *_, detuning, slip = state(found.x)
    if abs(found.fun).max() > 1e-8 or np.ptp(slip.real) < 1e-3:
        raise ValueError(f"no chimera was found for reach {reach:g} and lag {lag:g}")
    return slip.real - detuning
