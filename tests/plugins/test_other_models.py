"""The phase oscillator, the map and channel noise, against exact results."""

import numpy as np
import pytest
from motiflab.plugins.models.hodgkin_huxley import _rates
from traces import assert_mean, outcome, trace

ALONE = {"motif": "single", "stimulus": "none"}
QUIET = {"noise.D": 0.0, "sim.transient": 0.0, "sim.trials": 1}


def rate(model, config):
    return outcome(config, model=model, metrics=["rate"], **ALONE).metrics["rate"].value.item()


def test_a_phase_turns_at_adlers_frequency():
    config = QUIET | {"model.omega": 2.0, "model.a": 1.2, "sim.duration": 2000.0}
    assert rate("phase_oscillator", config) == pytest.approx(1.6 / (2 * np.pi), abs=1 / 2000)


@pytest.mark.parametrize("start", [None, -7.0, 0.0, 20.0])
def test_only_the_first_passage_of_each_turn_is_an_event(start):
    config = QUIET | {"model.omega": 0.2, "noise.D": 3.0, "sim.duration": 400.0}
    config |= {} if start is None else {"model.start.theta": start}
    turns = np.floor(trace("theta", config, model="phase_oscillator", **ALONE)[0, 0] / (2 * np.pi))
    first = np.floor((start or 0) / (2 * np.pi))
    assert np.sum(np.diff(turns) > 0) > 5 * (turns.max() - first) > 0
    assert rate("phase_oscillator", config) * 400 == pytest.approx(turns.max() - first)


def test_a_phase_starts_uniform_on_the_circle():
    config = QUIET | {"model.omega": 0.0, "sim.duration": 0.01, "sim.trials": 4000}
    theta = trace("theta", config, model="phase_oscillator", metrics=[], **ALONE).ravel()
    assert abs(np.sort(theta) / (2 * np.pi) - np.linspace(0, 1, 4000)).max() < 2 / np.sqrt(4000)


def test_rulkovs_map_is_iterated():
    config = QUIET | {"model.alpha": 2.5, "model.start.x": -0.9, "sim.duration": 3000.0}
    x, y, expected = -0.9, -2.25, []
    for _ in range(3000):
        x, y = 2.5 / (1 + x * x) + y, y - 0.001 * x - 0.001
        expected.append(x)
    np.testing.assert_allclose(
        trace("x", config, model="rulkov", **ALONE)[0, 0], expected, atol=1e-7
    )
    pulses = np.sum(np.diff(np.sign(np.array(expected) + 0.5)) > 0)
    assert pulses > 1 and rate("rulkov", config) * 3000 == pytest.approx(pulses)


@pytest.mark.parametrize(("gate", "density"), [("m", 60), ("h", 60), ("n", 18)])
def test_clamped_gates_have_the_binomial_variance(gate, density):
    config = {"model.C": 1e12, "model.area": 20.0, "sim.dt": 0.004, "sim.transient": 50.0}
    config |= {"sim.duration": 800.0, "sim.trials": 32, "record.every": 50}
    w = trace(gate, config, model="hodgkin_huxley_channels", metrics=[], **ALONE)[:, 0]
    opening, closing = _rates(-65.0)["mhn".index(gate)]
    share = opening / (opening + closing)
    assert_mean(((w - share) ** 2).mean(axis=-1), share * (1 - share) / (density * 20), bias=0.01)


def test_the_gates_of_a_tiny_patch_stay_in_their_bounds():
    config = {"model.area": 0.05, "sim.transient": 0.0, "sim.duration": 100.0}
    m = trace("m", config, model="hodgkin_huxley_channels", metrics=[], **ALONE)
    assert (m.min(), m.max()) == (0, 1)
