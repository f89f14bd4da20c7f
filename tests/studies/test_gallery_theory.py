"""The gallery's theory curves, each against a limit or another method."""

import numpy as np
import pytest
from motiflab.plugins.studies.gallery.figures.theory import double_well, neurons, oscillators
from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq
from scipy.special import iv

CELL = neurons.Integrator(tau=10, threshold=15, reset=0, refractory=2)


def hopping(x, force, D):
    """The generator of a walk on a grid that tends to the diffusion: rows are the starts."""
    dx = x[1] - x[0]
    up, down = D / dx**2 + force / (2 * dx), D / dx**2 - force / (2 * dx)
    rates = np.diag(up[:-1], 1) + np.diag(down[1:], -1)
    return rates - np.diag(rates.sum(axis=1))


def passage_moments(x, force, D):
    """Of the time to reach the last place, by the backward equation."""
    inner = hopping(x, force, D)[:-1, :-1]
    first = np.linalg.solve(inner, -np.ones(len(inner)))
    return first, np.linalg.solve(inner, -2 * first)


@pytest.mark.parametrize("D", [0.06, 0.2])
def test_the_passage_time_solves_the_backward_equation(D):
    x = np.linspace(-2, 1, 601)
    assert double_well.passage_time(D) == pytest.approx(
        passage_moments(x, x - x**3, D)[0][200], 2e-3
    )


def test_kramers_rate_is_its_limit_with_the_stated_correction():
    excess = double_well.kramers_rate(0.005) * double_well.passage_time(0.005) - 1
    assert excess == pytest.approx(1.5 * 0.005, rel=0.05)


def test_the_exact_response_is_that_of_the_density_followed_in_time():
    x, D, amplitude, frequency = np.linspace(-2.2, 2.2, 121), 0.15, 0.3, 0.02
    still = hopping(x, x - x**3, D).T
    pushed = hopping(x, x - x**3 + amplitude, D).T - still

    def generator(t, p=None):
        return still + np.sin(2 * np.pi * frequency * t) * pushed

    t = np.linspace(150, 200, 100, endpoint=False)
    start = np.full(x.size, 1 / x.size)
    options = {"jac": generator, "t_eval": t, "rtol": 1e-5, "atol": 1e-8}
    mean = x @ solve_ivp(lambda t, p: generator(t) @ p, (0, 200), start, "LSODA", **options).y
    expected = 2 * abs(np.mean(mean * np.exp(2j * np.pi * frequency * t)))
    assert double_well.exact_response(D, amplitude, frequency) == pytest.approx(expected, 5e-3)


def test_the_two_state_theory_is_its_limit_for_weak_noise_and_signal():
    D = 0.02
    signal = 1e-4, double_well.kramers_rate(D) / np.pi
    ratio = double_well.two_state_response(D, *signal) / double_well.exact_response(D, *signal)
    assert 1 < ratio < 1 + 3 * D


@pytest.mark.parametrize("fast", [8, 24])
def test_the_averaged_equation_answers_as_the_whole_one(fast):
    def drift(t, x):
        return x - x**3 + 0.01 * np.sin(0.2 * np.pi * t) + fast * np.cos(6 * np.pi * t)

    t = np.linspace(10, 20, 1000, endpoint=False)
    slope = double_well.averaged_slope(fast, 3)
    x = solve_ivp(drift, (0, 20), [np.sqrt(max(slope, 0))], t_eval=t, rtol=1e-7, atol=1e-9).y[0]
    expected = 2 * abs(np.mean(x * np.exp(0.2j * np.pi * t)))
    assert double_well.vibrational_response(slope, 0.01, 0.1) == pytest.approx(expected, 0.02)


def test_the_diverse_response_in_one_well_and_in_one_state():
    assert double_well.diverse_response(0, 0.02) == pytest.approx(0.02 / 2, 0.01)

    def mean(h):
        density = lambda b: np.exp(-(b**2) / 2) / np.sqrt(2 * np.pi)  # noqa: E731
        return quad(lambda b: np.cbrt(h + 1.2 * b) * density(b), -8, 8, points=[-h / 1.2])[0]

    sines = np.sin((np.arange(8) + 0.5) * np.pi / 16)
    X = [brentq(lambda X, s=s: mean(X + 0.2 * s) - X, 0, 2) for s in sines]
    assert double_well.diverse_response(1.2, 0.2) == pytest.approx(2 * np.mean(X * sines), 5e-3)


@pytest.mark.parametrize(("mean", "sigma"), [(11, 3), (18, 6), (14, 2)])
def test_siegerts_rate_and_the_cv_solve_the_backward_equation(mean, sigma):
    v = np.linspace(-15, 15, 801)
    first, second = (m[400] for m in passage_moments(v, (mean - v) / 10, sigma**2 / 20))
    assert CELL.rate(mean, sigma) == pytest.approx(1000 / (first + 2), 2e-3)
    assert CELL.cv(mean, sigma) == pytest.approx(np.sqrt(second - first**2) / (first + 2), 3e-3)


def test_the_raised_threshold_is_a_random_walks_mean_overshoot():
    walks = np.random.default_rng(0).normal(0.05, 1, (4000, 600)).cumsum(axis=1)
    walks = walks[walks.max(axis=1) > 5]
    overshoot = walks[np.arange(len(walks)), (walks > 5).argmax(axis=1)] - 5
    assert CELL.stepped(1, dt=10).threshold - 15 == pytest.approx(overshoot.mean(), abs=0.04)


def test_rare_spikes_carry_what_a_modulated_poisson_process_does():
    rate, slope = CELL.rate(6, 3), (CELL.rate(6.01, 3) - CELL.rate(5.99, 3)) / 0.02
    expected = (0.1 * slope) ** 2 / (2 * rate * np.log(2))
    assert CELL.information_rate(6, 3, 0.1, 5) == pytest.approx(expected, 0.01)


def test_the_networks_rate_reproduces_itself():
    rate = CELL.network_rate([(800, 0.1), (200, -0.5)], (20_000, 0.1))
    mean, variance = 20 + 0.01 * rate * (80 - 100), 2 + 0.01 * rate * (8 + 50)
    assert rate > 1 and CELL.rate(mean, np.sqrt(variance)) == pytest.approx(rate)


def test_the_pair_rule_counts_every_pair_and_clips():
    rule = {"A_plus": 0.2, "A_minus": 0.1, "tau_plus": 10, "tau_minus": 20, "w0": 0.5, "w_max": 1}
    trains, times = (np.array([0, 10, 40]), np.array([20])), np.array([15, 25, 45])
    gained, lost = 0.5 + 0.2 * (np.exp(-2) + np.exp(-1)), 0.1 * np.exp(-1)
    assert neurons.pair_rule(*trains, times, rule) == pytest.approx([0.5, gained, gained - lost])
    clipped = neurons.pair_rule(*trains, times, rule | {"w_max": 0.55})
    assert clipped == pytest.approx([0.5, 0.55, 0.55 - lost])


def test_the_lyapunov_exponent_at_weak_noise_and_in_equilibrium():
    # The phase response is (1 + a·cos φ)/√(1 − a²); the exponent is −D·(its mean square slope).
    assert oscillators.lyapunov_exponent(1e-3, 1, 0.5) == pytest.approx(-1e-3 / 6, 1e-3)
    assert oscillators.lyapunov_exponent(0.4, 0, 2) == pytest.approx(-2 * iv(1, 5) / iv(0, 5))


@pytest.mark.parametrize("g", [1.1, 3])
def test_kuramotos_curve_is_what_the_locked_oscillators_give(g):
    r = oscillators.kuramoto_order(g, 0.5)
    locked = quad(lambda w: np.sqrt(1 - (w / (g * r)) ** 2) / (0.25 + w**2), -g * r, g * r)[0]
    assert r > 0.3 and r == pytest.approx(locked * 0.5 / np.pi)
    assert oscillators.kuramoto_order(0.9, 0.5) == 0


def test_the_chimera_is_where_the_continuum_settles():
    # z is the local mean of e^(iθ), which obeys Ott and Antonsen's closed equation.
    n, k, lag = 200, 70, 1.46
    distance = np.minimum(np.arange(n), n - np.arange(n))
    window = np.fft.fft((distance <= k) / (2 * k + 1)) * np.exp(-1j * lag)

    def drift(t, z):
        field = np.fft.ifft(window * np.fft.fft(z))
        return (field - field.conj() * z**2) / 2

    start = 1 - 0.9 * np.exp(-30 * (np.arange(n) / n - 0.5) ** 2) + 0j
    z = solve_ivp(drift, (0, 400), start, t_eval=np.arange(200, 400), rtol=1e-6).y
    locked = np.diff(np.unwrap(np.angle(z[0]))).mean()
    speeds = oscillators.chimera_speeds((k + 0.5) / n, lag)
    assert speeds[0] == speeds.min() == pytest.approx(locked, abs=0.005)
    drifting = np.mean(abs(z).mean(axis=1) < 0.99)
    assert np.mean(speeds > speeds[0]) == pytest.approx(drifting, abs=0.03)


def test_too_small_a_lag_has_no_chimera():
    with pytest.raises(ValueError, match="no chimera"):
        oscillators.chimera_speeds(0.35, 1.3)
