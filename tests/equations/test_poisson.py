"""The compiled Poisson quantile against SciPy's distribution."""

import numpy as np
import pytest
from expressions import evaluated
from scipy import stats

from motiflab.api.draw import drawing, poisson
from motiflab.api.operations import Op
from motiflab.api.symbols import node

MEANS = [1e-4, 0.01, 0.5, 2, 9.99, 10, 10.5, 17.3, 50, 149, 151, 400, 1e3, 3999]


def quantile(u, mean):
    return Op.POISSON.function(u, mean, np.exp(-mean))


def counts(u, mean, width=16):
    """With a mean that may vary, and with a parameter, which takes a shorter way."""
    u, mean = np.broadcast_arrays(u, mean * 1.0)
    leaves = [
        node("variable", value="u"),
        node("variable", value="m"),
        node("parameter", value="m"),
    ]
    with drawing("kick", lambda law, label: leaves[0]):
        roots = [poisson(leaf) for leaf in leaves[1:]]
    varying, steady = evaluated(roots, dict(zip(leaves, (u, mean, mean), strict=True)), width)
    clear = u < 1 - 1e-15
    np.testing.assert_array_equal(varying[clear], steady[clear])
    return steady


@pytest.mark.parametrize("mean", MEANS)
def test_the_count_steps_where_the_distribution_does(mean):
    """Far into both tails, and at any distance from each step."""
    k = np.arange(2 * mean + 40)
    steps, chances = stats.poisson.cdf(k, mean), stats.poisson.pmf([k, k + 1], mean).min(axis=0)
    for share in (1e-8, 1e-6, 1e-4, 1e-3, 1e-2, 0.1, 0.5):
        gap = share * chances
        clear = (gap > 1e-12 * steps) & (steps > 1e-15) & (gap > 1e-18)
        np.testing.assert_array_equal(counts(np.r_[0.5, (steps - gap)[clear]], mean)[1:], k[clear])
        np.testing.assert_array_equal(
            counts(np.r_[0.5, (steps + gap)[clear]], mean)[1:], k[clear] + 1
        )


def test_means_that_differ_between_lanes_at_any_width():
    rng = np.random.default_rng(0)
    u, mean = rng.random(100_000), 10 ** rng.uniform(-4, 3.5, 100_000)
    expected = quantile(u, mean)
    np.testing.assert_array_equal(expected[:2000], stats.poisson.ppf(u[:2000], mean[:2000]))
    for width in (1, 4, 16):
        np.testing.assert_array_equal(counts(u, mean, width), expected)


@pytest.mark.parametrize("mean", [5e3, 1e6, 1e10])
def test_a_huge_mean_is_right_to_a_millionth_of_its_spread(mean):
    u = np.random.default_rng(0).random(5000)
    misses = abs(counts(u, mean) - quantile(u, mean))
    assert misses.max() <= 1 + 1e-5 * mean**0.5 and misses.mean() < 1e-3 + 2e-6 * mean**0.5


@pytest.mark.parametrize("mean", [*MEANS, 1e5])
def test_the_extreme_uniforms_stay_in_the_tails(mean):
    low, high = counts(np.array([2.0**-53, 1 - 2.0**-53]), mean)
    assert low >= 0 and stats.poisson.cdf(low, mean) < max(1e-14, 2 * np.exp(-mean))
    assert stats.poisson.sf(high, mean) < 1e-12 and stats.poisson.sf(high - 1, mean) > 1e-19


def test_the_ends_of_the_means():
    found = counts(np.array(0.999), np.array([0, -1, np.nan, np.inf, 1e300]))
    np.testing.assert_array_equal(found, [0, np.nan, np.nan, np.nan, 1e300])
