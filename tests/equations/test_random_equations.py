"""Random equations: the kernel against NumPy, and derivatives against differences."""

import operator

import numpy as np
import pytest
from expressions import evaluated
from hypothesis import given, settings
from hypothesis import strategies as st
from motiflab.plugins.models.hodgkin_huxley import HodgkinHuxley
from scipy import special

from motiflab import Model, State
from motiflab.api.idioms import UFUNCS
from motiflab.api.symbols import compute, derivative, is_constant, lift, node, substitute
from motiflab.engine.tracing.calls import Caller
from motiflab.engine.tracing.regrouping import regrouped

X, Y = (node("variable", value=name) for name in "xy")
A = node("parameter", value=("model", "a"))
GRID, VALUES = np.array([-2, -0.3, 0.1, 0.2, 1.7]), np.array([1, -1, 0.4, 0.5, 2.0])

EXACT = [
    *(operator.add, operator.sub, operator.mul, np.maximum, np.minimum),
    lambda a, b: a / 49 * 7 - b / 3,
    lambda a, b: a / (abs(b) + 1),
    lambda a, b: np.where(a > b, a - b, -a),
    lambda a, b: np.clip(a, -1, 0.1 * b + 1),
    lambda a, b: np.sqrt(a * a + 1) - b,
]
JUMPS = [
    lambda a, b: np.floor(a * 10) - np.round(b, 1),
    lambda a, b: a % 0.7 + np.fmod(b, 0.3),
    lambda a, b: (a >= b) * 1.0,
    lambda a, b: np.digitize(a, GRID) - np.sign(b),
]
SMOOTH = [
    lambda a, b: np.sin(a) * np.cos(b),
    lambda a, b: np.tanh(a) + np.exp(-b * b),
    lambda a, b: np.log1p(a * a) - np.arctan2(b, 2 + np.sin(a)),
    lambda a, b: np.hypot(a, 1) ** np.tanh(b),
    lambda a, b: np.interp(a, GRID, VALUES) * special.expit(b),
]


def programs(operations):
    step = st.tuples(st.sampled_from(operations), st.integers(1, 3), st.integers(1, 6))
    return st.lists(step, min_size=2, max_size=7)


def run(program, x, y, a):
    values = [1.0, 0.3, -2.0, a, y, x]
    for operation, left, right in program:
        values.append(operation(values[-left], values[-right]))
    return values[-2:]


def assert_kernel_is_numpy(equations, x, y, width):
    class Random(Model):
        a: float = 0.7

        def f(self, s):
            return equations(s.x, s.y, self.a)

    caller = Caller(Random, "model", {"a": np.array([0.7])}, {})
    roots = regrouped(caller.call("f", 2, State({"x": X, "y": Y})))
    found = evaluated(roots, {X: x, Y: y, A: 0.7}, width)
    for mine, expected in zip(found, equations(x, y, 0.7), strict=True):
        np.testing.assert_allclose(mine, expected, rtol=1e-9, atol=1e-9)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(programs(EXACT + SMOOTH), st.sampled_from([1, 4, 16]))
def test_the_kernel_gives_numpys_value(program, width):
    x, y = np.random.default_rng(0).uniform(-2, 2, (2, 100))
    assert_kernel_is_numpy(lambda *inputs: run(program, *inputs), x, y, width)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(programs(EXACT), st.sampled_from(JUMPS))
def test_jumps_fall_where_numpys_do_even_on_round_numbers(program, jump):
    def equations(*inputs):
        a, b = run(program, *inputs)
        return jump(a, b), jump(b, a)

    x, y = np.random.default_rng(0).integers(-70, 70, (2, 500)) / 10
    assert_kernel_is_numpy(equations, x, y, 4)


def assert_slopes_are_differences(roots, x, y):
    rates = {X: 0.6, Y: -0.8, A: 0.5}
    at = {X: x, Y: y, A: 0.7}
    with np.errstate(all="ignore"):
        slopes = compute(derivative(roots, rates), at)
        moved = [compute(roots, {s: at[s] + h * rates[s] for s in at}) for h in (-1e-6, 0, 1e-6)]
    for slope, before, here, after in zip(slopes, *moved, strict=True):
        difference = np.broadcast_to((1.0 * after - before) / 2e-6, x.shape)
        is_smooth = abs((1.0 * after - here) / 1e-6 - difference) < 1e-3 * (1 + abs(difference))
        assert is_smooth.mean() > 0.2
        found = np.broadcast_to(slope, x.shape)[is_smooth]
        np.testing.assert_allclose(found, difference[is_smooth], rtol=1e-4, atol=1e-4)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(programs(EXACT + SMOOTH))
def test_derivatives_are_differences(program):
    roots = [lift(value) for value in run(program, X, Y, A)]
    assert_slopes_are_differences(roots, *np.random.default_rng(0).uniform(-2, 2, (2, 50)))


@pytest.mark.parametrize("name", UFUNCS)
def test_each_functions_derivative(name):
    function = getattr(np, name, None) or getattr(special, name)
    roots = [function(*(X, Y)[: function.nin]).as_number()]
    assert_slopes_are_differences(roots, *np.random.default_rng(0).uniform(-2, 2, (2, 400)))


def test_a_function_that_only_scipy_knows_has_a_derivative_by_a_parameter():
    (slope,) = compute(derivative([special.gamma(A)], {A: 1.0}), {A: 2.5})
    assert slope == pytest.approx(special.gamma(2.5) * special.digamma(2.5))


def test_what_cannot_change_stays_a_structural_zero():
    source = node("source", X)
    one, *zeros = derivative([X + A, Y * A, np.floor(X), np.where(X > 0, Y, A), source], {X: 1.0})
    assert is_constant(one, 1) and all(is_constant(zero, 0) for zero in zeros)
    (slope,) = derivative([source * A], {X: Y}, linear={"source"})
    assert slope is node("source", Y) * A


def test_an_infinite_slope_gives_no_nan():
    roots = [np.sqrt(X), X * np.sqrt(X), X**0.3, np.hypot(X, X), 1 / (1 + np.exp(800 + X))]
    with np.errstate(all="ignore"):
        assert not np.any(compute(derivative(roots, {X: Y}), {X: np.zeros(2), Y: np.arange(2.0)}))
    state = State({"v": X, "m": 0.1, "h": 0.5, "n": 0.3})
    slopes = derivative(HodgkinHuxley().drift(state, State({"v": 0.0})), {X: 1.0})
    assert np.isfinite(evaluated(slopes, {X: np.array([-40.0, -55])})).all()


def test_substitution_is_simultaneous_and_enters_structural_operations():
    (swapped,) = substitute([node("source", X * A + Y) - X], {X: Y, Y: X, A: 1.0})
    assert swapped is node("source", Y + X) - Y
