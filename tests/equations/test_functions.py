"""Every function that plugins may call, compiled, against NumPy's."""

import itertools

import numpy as np
import pytest
from expressions import compiled
from scipy import special

from motiflab.api.idioms import UFUNCS

SPECIAL = [0.0, -0.0, 1, -1, 2, -2, 3, -3, 0.5, -0.5, np.inf, -np.inf, np.nan]
COMPARISONS = ["less", "less_equal", "greater", "greater_equal", "equal", "not_equal"]
LOGIC = ["logical_and", "logical_or", "logical_xor", "logical_not"]
# The error of a power grows with the logarithm of its result.
TOLERANCES = {"power": 3e-13, "float_power": 3e-13, "exp2": 3e-13}
# These are composed of others, and lose digits where terms cancel.
TOLERANCES |= dict.fromkeys(["erf", "erfc", "logaddexp", "logit"], 1e-13)


def arguments(count):
    rng = np.random.default_rng(0)
    scales = 10.0 ** rng.uniform(-12, 5, (count, 4000))
    ordinary = rng.normal(size=(count, 4000)) * np.repeat([1, 30], 2000)
    special_values = np.array(list(itertools.product(SPECIAL, repeat=count))).T
    return np.hstack([scales * rng.choice([-1, 1], scales.shape), ordinary, special_values])


@pytest.mark.parametrize("name", [*UFUNCS, "where", "clip", *COMPARISONS, *LOGIC])
def test_function(name):
    function = getattr(np, name, None) or getattr(special, name)
    args = arguments(getattr(function, "nin", 3))
    with np.errstate(all="ignore"):
        expected = np.asarray(function(*args), float)
    if name == "floor_divide":  # past 2^53 a quotient is no whole number to begin with
        args, expected = (x[..., ~(abs(expected) > 1e15)] for x in (args, expected))
    tolerance = TOLERANCES.get(name, 2e-15)
    np.testing.assert_allclose(compiled(function, *args), expected, rtol=tolerance, atol=1e-300)


@pytest.mark.parametrize("name", ["exp", "expm1", "log", "log1p", "tanh", "sqrt"])
def test_the_ends_of_the_range(name):
    x = np.array([5e-324, 1e-310, 2.3e-308, 1.7e308, 709.7, 709.8, 745.0, 708.5, 1e-20])
    x = np.concatenate([x, -x])
    with np.errstate(all="ignore"):
        expected = getattr(np, name)(x)
    np.testing.assert_allclose(compiled(getattr(np, name), x), expected, rtol=2e-15, atol=1e-323)


@pytest.mark.parametrize("exponent", [-3, -1, 0, 0.5, 1, 2, 3, 7, 2.5])
def test_constant_powers(exponent):
    (x,) = arguments(1)
    with np.errstate(all="ignore"):
        expected = x**exponent
    np.testing.assert_allclose(compiled(lambda v: v**exponent, x), expected, rtol=1e-13)


def test_every_width_gives_the_same_bits():
    def mixture(x, y):
        return np.where(x > y, np.exp(x) * y + np.sin(y), np.arctan2(x, y) - np.log(abs(x)) * x)

    first, *others = (compiled(mixture, *arguments(2), width=width) for width in (1, 4, 16))
    assert all(np.array_equal(first, other, equal_nan=True) for other in others)
