import numpy as np
import pytest
from engine_tools import draw
from scipy import special, stats

from motiflab.api.symbols import node
from motiflab.engine.stepping import seeds

STEPS, NODES, LANES = 2**17, 4, 16
SIGMAS = 4.5


@pytest.fixture(scope="module")
def z():
    return draw(0, range(LANES), STEPS, NODES)


def test_moments(z):
    for order in range(1, 7):
        exact = stats.norm.moment(order)
        error = np.sqrt((stats.norm.moment(2 * order) - exact**2) / z.size)
        assert abs(np.mean(z**order) - exact) < SIGMAS * error


@pytest.mark.parametrize("level", [1, 2, 3, 4, 4.5])
def test_tails(z, level):
    expected = z.size * stats.norm.sf(level)
    for count in (z > level).sum(), (z < -level).sum():
        assert abs(count - expected) < SIGMAS * np.sqrt(expected)


def test_distribution(z):
    counts = np.bincount((special.ndtr(z.ravel()) * 1000).astype(int))
    assert stats.chisquare(counts).pvalue > 1e-4


@pytest.mark.parametrize("power", [1, 2])
def test_lanes_nodes_steps_and_seeds_are_uncorrelated(z, power):
    other_seed = draw(1, range(LANES), STEPS, NODES)
    columns = [z[:-2], z[1:-1, :, :2], z[2:, :, :2], other_seed[:-2]]
    table = np.concatenate([c.reshape(STEPS - 2, -1) for c in columns], axis=1) ** power
    correlations = np.corrcoef(table.T)[np.triu_indices(table.shape[1], 1)]
    assert stats.kstest(correlations * np.sqrt(STEPS), "norm").pvalue > 1e-4
    assert abs(correlations).max() * np.sqrt(STEPS) < 5.5


def test_the_two_normals_of_one_draw_are_independent(z):
    cells = (special.ndtr(z[:, :2]) * 32).astype(int)
    assert stats.chisquare(np.bincount((cells[:, 0] * 32 + cells[:, 1]).ravel())).pvalue > 1e-4


def test_a_trial_draws_the_same_at_any_width_and_in_any_lane():
    wide = draw(3, range(16), 100, 3)
    assert np.array_equal(draw(3, [7], 100, 3)[..., 0], wide[..., 7])
    assert np.array_equal(draw(3, [9, 2, 2, 15], 100, 3), wide[..., [9, 2, 2, 15]])


def test_against_a_plain_xoshiro_and_box_muller():
    a, b, c, d = map(int, seeds.streams(11, np.array([4]))[:, 0])

    def rotate(x, k):
        return (x << k | x >> 64 - k) % 2**64

    for first, second in draw(11, [4], 500, 2)[..., 0]:
        bits = (rotate((a + d) % 2**64, 23) + a) % 2**64
        c, d = c ^ a, d ^ b
        a, b, c, d = a ^ d, b ^ c, c ^ (b << 17) % 2**64, rotate(d, 45)
        uniform = ((bits >> 33 << 8 | bits & 255) + 0.5) / 2**39
        assert np.hypot(first, second) == pytest.approx(np.sqrt(-2 * np.log(uniform)), abs=1e-5)


def test_starting_normals():
    keys = [("model", 0, 0), ("model", 0, 1), ("noise", 0, 0), ("noise", 1, 0)]
    table = np.concatenate(
        [
            seeds.start_numbers(seed, np.arange(20_000), 3, node("start_normal", value=key))
            for key in keys
            for seed in (0, 1)
        ]
    )
    assert stats.kstest(table.ravel(), "norm").pvalue > 1e-4
    assert abs(np.corrcoef(table) - np.eye(len(table))).max() < SIGMAS / np.sqrt(20_000)
