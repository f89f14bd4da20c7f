"""Each scheme's orders of convergence, against exact solutions on the same Brownian paths."""

from dataclasses import replace

import numpy as np
import pytest
from batches import make_batch
from engine_tools import draw, recorded

from motiflab import Model, Scheme, UserError
from motiflab.engine.describe import describe

FINEST = 256


class Geometric(Model):
    """dX = a·X·dt + b·X·dW."""

    a: float = 0.5
    b: float = 0.0
    start = {"x": 1.0}

    def drift(self, s, drive):
        return self.a * s.x + drive.x

    def diffusion(self, s):
        return self.b * s.x


class Spiral(Model):
    """z' = (−1 + 2i)·z, whose variables no scheme can solve one by one."""

    start = {"x": 1.0, "y": 0.0}

    def drift(self, s, drive):
        return -s.x - 2 * s.y + drive.x, 2 * s.x - s.y


def at_time_one(model, method, steps, config, trials=1, **groups):
    timing = {"sim.dt": 1 / steps, "sim.transient": 0.0, "sim.duration": 1.0, "sim.trials": trials}
    config = timing | {"sim.method": method, "record.variables": ["x"], "noise.D": 0.0} | config
    batch = make_batch(config | {"record.every": steps}, model=model, motif="single", **groups)
    return recorded(replace(batch, draws_per_step=FINEST // steps))[1]["x"][0, :, 0, 0]


def order(errors):
    """From errors at steps that halve."""
    return -np.polyfit(np.arange(len(errors)), np.log2(errors), 1)[0]


def increments(trials, key=("normal", "noise")):
    """Of the Brownian paths, over (finest step, trial)."""
    firsts = range(0, trials, 16)
    paths = [draw(0, range(first, first + 16), FINEST, 1, key)[:, 0] for first in firsts]
    return np.hstack(paths) / FINEST**0.5


ORDERS = {"euler": 1, "milstein": 1, "exponential_euler": 1, "heun": 2, "rk4": 4}


@pytest.mark.parametrize("method", ORDERS)
def test_order_of_the_drift_under_a_stimulus(method):
    config = {"stimulus.amplitude": 1.0, "stimulus.frequency": 0.5 / np.pi}
    k = -1 + 2j
    forced = (np.exp(k) - k * np.sin(1) - np.cos(1)) / (1 + k * k)
    found = [at_time_one(Spiral, method, n, config, stimulus="sine")[0] for n in (32, 64, 128)]
    assert order(abs(np.array(found) - (np.exp(k) + forced).real)) == pytest.approx(
        ORDERS[method], abs=0.1
    )


@pytest.mark.parametrize("method", ORDERS)
def test_strong_order_with_additive_noise(method):
    dW, k = increments(64), -1 + 2j
    left = 1 - (np.arange(FINEST) + 0.5) / FINEST
    exact = (np.exp(k) + 4 * np.exp(k * left) @ dW).real
    found = [at_time_one(Spiral, method, n, {"noise.D": 8.0}, 64) for n in (8, 16, 32, 64)]
    assert order(np.sqrt(np.mean((found - exact) ** 2, axis=1))) == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize(
    ("method", "expected"),
    [("euler", 0.5), ("heun", 0.5), ("exponential_euler", 0.5), ("milstein", 1)],
)
def test_strong_order_with_a_models_own_diffusion_which_is_itos(method, expected):
    path = increments(512, ("normal", "model", 0, "#diffusion")).sum(axis=0)
    exact = np.exp(-0.5 - 0.32 + 0.8 * path)
    config = {"model.a": -0.5, "model.b": 0.8}
    found = [at_time_one(Geometric, method, n, config, 512) for n in (16, 32, 64, 128, 256)]
    assert order(np.mean(abs(found - exact), axis=1)) == pytest.approx(expected, abs=0.12)


@pytest.mark.parametrize(("method", "ito"), [("milstein", 1), ("heun", 0)])
def test_strong_order_1_with_multiplicative_noise_and_how_it_is_read(method, ito):
    exact = np.exp(0.5 - ito * 0.25 + 0.5**0.5 * increments(256).sum(axis=0))
    config, steps = {"noise.D": 0.25}, (16, 32, 64, 128)
    found = [at_time_one(Geometric, method, n, config, 256, noise="multiplicative") for n in steps]
    assert order(np.mean(abs(found - exact), axis=1)) == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize(
    ("method", "expected"),
    [("euler", 1), ("milstein", 1), ("exponential_euler", 1), ("rk4", 1), ("heun", 2)],
)
def test_weak_order_of_the_variance(method, expected):
    """x(1) is linear in the normals, so a fit to enough paths gives its variance exactly."""
    grid = (np.arange(10**5) + 0.5) / 10**5
    exact, errors = np.mean(np.exp(-2 * grid) * np.cos(2 * grid) ** 2), []
    for steps in (16, 32, 64):
        dW = increments(80).reshape(steps, -1, 80).sum(axis=1)
        found = at_time_one(Spiral, method, steps, {"noise.D": 0.5}, 80)
        weights = np.linalg.lstsq(np.c_[dW.T, np.ones(80)], found)[0][:-1]
        errors.append(abs(weights @ weights / steps - exact))
    assert order(errors) == pytest.approx(expected, abs=0.2)


def test_exponential_euler_is_exact_for_a_linear_variable_with_white_noise():
    config = {"model.a": -3.0, "noise.D": 2.0}
    found = at_time_one(Geometric, "exponential_euler", 1, config, 16)
    spread = np.sqrt(4 * (1 - np.exp(-6)) / 6)
    np.testing.assert_allclose(found, np.exp(-3) + spread * increments(16).sum(axis=0), atol=1e-5)


@pytest.mark.parametrize(
    ("method", "config", "cause"),
    [
        ("rk4", {"model.b": 1.0, "noise.D": 0.0}, "only additive noise"),
        ("milstein", {"model.b": 1.0, "noise.D": 1.0}, "shakes too"),
    ],
)
def test_a_scheme_that_cannot_serve_the_noise_is_refused(method, config, cause):
    with pytest.raises(UserError, match=f"sim.method={method}: .*{cause}"):
        describe(make_batch(config | {"sim.method": method}, model=Geometric))


def test_a_users_scheme_works_on_a_network_with_delays(registered):
    class Midpoint(Scheme):
        def step(self, x, terms, dt):
            return x + terms.noise(x) + dt * terms.drift(x + dt / 2 * terms.drift(x), at=0.5)

    registered(midpoint=Midpoint)

    def end(method, steps):
        config = {"sim.dt": 1 / steps, "sim.transient": 0.0, "sim.duration": 1.0, "noise.D": 0.0}
        config |= {"sim.method": method, "coupling.g": 2.0, "coupling.delay_1_3": 0.25}
        batch = make_batch(config | {"record.variables": ["x"], "sim.trials": 1}, model=Spiral)
        return recorded(batch)[1]["x"][0, 0, 2, -1]

    errors = [abs(end("midpoint", steps) - end("heun", 16384)) for steps in (64, 128, 256)]
    assert order(errors) == pytest.approx(2, abs=0.15)
