"""The particle x' = x − x³ + force + √(2D)·ξ, in the potential U = x⁴/4 − x²/2."""

import numpy as np
from scipy import sparse
from scipy.integrate import cumulative_trapezoid, trapezoid
from scipy.sparse.linalg import spsolve
from scipy.special import gamma, hyp1f1

BARRIER = 0.25


def potential(x: np.ndarray) -> np.ndarray:
    return x**4 / 4 - x**2 / 2


def kramers_rate(D: np.ndarray) -> np.ndarray:
    """Of escapes from one well. It is too high by about 3D/2 of itself."""
    return np.exp(-BARRIER / D) / (np.sqrt(2) * np.pi)


def passage_time(D: float) -> float:
    """The exact mean time from −1 to 1: (1/D) ∫ dy e^(U(y)/D) ∫ e^(−U/D) up to y."""
    x = np.linspace(-5, 1, 6001)
    behind = cumulative_trapezoid(np.exp(-potential(x) / D), x, initial=0)
    way = slice(4000, None)
    return trapezoid(np.exp(potential(x[way]) / D) * behind[way], x[way]) / D


def two_state_response(D: np.ndarray, amplitude: float, frequency: float) -> np.ndarray:
    """Of a particle that only hops between ±1, at Kramers' rate, to a weak sine."""
    hopping = 2 * kramers_rate(D)
    return amplitude / D * hopping / np.hypot(hopping, 2 * np.pi * frequency)


def exact_response(D: float, amplitude: float, frequency: float) -> float:
    """The first harmonic of the mean of x, by the periodic Fokker-Planck solution.

    The density is a sum of harmonics on a grid, and the sine couples each to its neighbours.
    """
    cells, highest = 300, 8
    x, dx = np.linspace(-3.2, 3.2, cells, retstep=True)
    # From the cells to the borders between them.
    gradient = sparse.diags([-1 / dx, 1 / dx], [0, 1], (cells - 1, cells))
    middle = abs(gradient) * dx / 2
    rise = np.diff(potential(x)) / (2 * D)
    flux = sparse.diags([np.exp(-rise), -np.exp(rise)], [0, 1], gradient.shape) * D / dx
    orders = np.arange(-highest, highest + 1)
    sine = sparse.diags([0.5j, -0.5j], [1, -1], (orders.size, orders.size)) * amplitude
    system = (
        sparse.kron(sparse.eye(orders.size), gradient.T @ flux)
        + sparse.kron(sine, gradient.T @ middle)
        - sparse.kron(sparse.diags(2j * np.pi * frequency * orders), sparse.eye(cells))
    )
    # The equations leave the density's scale open. This sets its mean at x = 1 to 1.
    anchor = 1.0 * (np.arange(system.shape[0]) == highest * cells + np.searchsorted(x, 1))
    density = spsolve((system + sparse.diags(anchor)).tocsc(), anchor)
    mean, first = density.reshape(-1, cells)[highest : highest + 2]
    return 2 * abs(first @ x / mean.sum())


def averaged_slope(fast_amplitude: np.ndarray, fast_frequency: float) -> np.ndarray:
    """A fast sine turns the slow motion into X' = slope·X − X³."""
    return 1 - 1.5 * (fast_amplitude / (2 * np.pi * fast_frequency)) ** 2


def vibrational_response(slope: np.ndarray, amplitude: float, frequency: float) -> np.ndarray:
    """Of that slow motion to a weak sine, about its resting point."""
    stiffness = np.where(slope > 0, 2 * slope, -slope)
    return amplitude / np.hypot(stiffness, 2 * np.pi * frequency)


def diverse_response(diversity: float, amplitude: float) -> float:
    """Of the mean X of infinitely many units, coupled with g = 1, to an infinitely slow sine.

    A unit with the normal tilt b rests at ∛(b + X + force), so each h = X + force has one X. As
    the force rises, h rises, and jumps across any stretch where that would take less force.
    """
    h, spread = np.linspace(-2, 2, 801), max(diversity, 1e-4)
    # The mean cube root of a normal number.
    kummer = hyp1f1(1 / 3, 3 / 2, -((h / spread) ** 2) / 2)
    force = h - h * (2 / spread) ** (2 / 3) * gamma(7 / 6) / np.sqrt(np.pi) * kummer
    phase = np.linspace(-np.pi / 2, np.pi / 2, 2001)
    rising = amplitude * np.sin(phase)
    X = np.interp(rising, np.maximum.accumulate(force), h) - rising
    if X[-1] < 0:  # It never leaves its well, and returns the way that it came.
        return 2 / np.pi * abs(trapezoid(X * np.sin(phase), phase))
    return 2 / np.pi * abs(trapezoid(X * np.exp(1j * phase), phase))
