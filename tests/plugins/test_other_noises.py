"""Shot, Lévy and telegraph noise and a plugin's own draws, against their laws, tails included."""

import numpy as np
import pytest
from scipy import stats
from traces import Leak, trace

from motiflab import Noise, draw

TRIALS, STEPS = 16, 25_000


class Forgetful(Leak):
    """With k = 1/dt, each sample is that step's kick."""


class InMilliseconds(Forgetful):
    time_unit = "ms"


def kicks(noise, config, model=Forgetful, dt=0.25):
    """Over (trial, step)."""
    settings = {"model.k": 1 / dt, "sim.dt": dt, "sim.duration": STEPS * dt, "sim.trials": TRIALS}
    return trace("x", settings | config, model=model, noise=noise)[:, 0]


def assert_law(samples, cdf, edges):
    """Chi-squared over the bins, and each bin's own count, so that a thin tail is heard."""
    chances = np.diff(np.r_[0, cdf(edges), 1])
    counts = np.bincount(np.searchsorted(edges, samples.ravel()), minlength=len(chances))
    lower = stats.binom.cdf(counts, samples.size, chances)
    upper = stats.binom.sf(counts - 1, samples.size, chances)
    assert np.minimum(lower, upper).min() > 1e-5
    full = chances * samples.size > 10
    expected = chances[full] * samples.size
    assert stats.chi2.sf(np.sum((counts[full] - expected) ** 2 / expected), full.sum()) > 1e-4


def assert_independent(a, b):
    assert abs(stats.spearmanr(a.ravel(), b.ravel()).statistic) < 4.5 / np.sqrt(a.size)


@pytest.mark.parametrize("mean", [1e-4, 0.1, 2, 7, 50, 1e3])
def test_poisson_counts(mean):
    counts = kicks("poisson", {"noise.rate": mean / 0.25, "noise.size": -0.5}) / -0.5
    np.testing.assert_array_equal(counts, np.rint(counts))
    law = stats.poisson(mean)
    edges = np.unique(law.ppf(stats.norm.cdf(np.linspace(-5, 5, 41)))) + 0.5
    assert_law(counts, law.cdf, edges)
    assert_independent(counts[:, 1:], counts[:, :-1])
    assert_independent(counts[1:], counts[:-1])


@pytest.mark.parametrize("alpha", [0.5, 1, 1.5, 1.9, 2])
def test_levy_steps(alpha):
    config = {"noise.alpha": alpha, "noise.D": 3.0, "noise.convention": "amplitude"}
    steps = kicks("levy", config) / (3 * 0.25) ** (1 / alpha)
    for k in (0.3, 1, 2):
        assert abs(np.mean(np.exp(1j * k * steps)) - np.exp(-(k**alpha))) < 4.5 / steps.size**0.5
    edges = np.array([0.3, 1, 2, 4, 6] + [20, 100] * (alpha < 2) + [1e4] * (alpha <= 1))
    assert_law(steps, stats.levy_stable(alpha, 0).cdf, np.r_[-edges[::-1], 0, edges])


def test_levy_noise_of_no_intensity_is_zero_even_where_its_powers_overflow():
    assert not kicks("levy", {"noise.alpha": 0.01, "noise.D": 0.0}).any()


@pytest.mark.parametrize("rate", [0.2, 4.0])
def test_telegraph_noise_forgets_at_twice_its_rate(rate):
    eta = kicks("telegraph", {"noise.rate": rate, "noise.amplitude": 2.0}) / 0.25
    assert set(np.unique(eta)) == {-2, 2}
    flips = np.flatnonzero(np.diff(eta).ravel())
    waits = stats.geom((1 - np.exp(-2 * rate * 0.25)) / 2)
    edges = np.unique(waits.isf(np.geomspace(0.5, 1e-5, 12))) + 0.5
    assert_law(np.diff(flips), waits.cdf, edges)


def test_telegraph_noise_starts_with_either_sign():
    first = trace("x", {"sim.trials": 4000, "sim.duration": 0.01}, model=Leak, noise="telegraph")
    assert abs(np.sign(first).mean()) < 4 / np.sqrt(4000)


def test_rates_are_in_hertz_for_a_model_in_milliseconds():
    for noise in ("poisson", "telegraph"):
        in_hertz = kicks(noise, {"noise.rate": 500.0}, InMilliseconds)
        np.testing.assert_array_equal(in_hertz, kicks(noise, {"noise.rate": 0.5}))


class Drawing(Noise):
    show: int = 0
    start = {"kept": 0.0}

    def kick(self, s, z, dt):
        shared = draw.uniform(name="shared")
        return [z, draw.normal(), draw.normal(), draw.uniform(), shared, s.kept][self.show] + 0 * z

    def advance(self, s, z, dt):
        return draw.uniform(name="shared")


def test_a_plugins_own_draws():
    z, first, second, uniform, shared, kept = (kicks(Drawing, {"noise.show": i}) for i in range(6))
    edges = np.linspace(-5, 5, 41)
    assert_law(first, stats.norm.cdf, edges)
    assert_law(uniform, stats.uniform.cdf, stats.norm.cdf(edges))
    assert len(np.unique(uniform)) == uniform.size
    for a, b in ((z, first), (first, second), (first, uniform), (uniform, shared)):
        assert_independent(a, b)
    np.testing.assert_allclose(kept[:, 1:], shared[:, :-1], atol=1e-15)
