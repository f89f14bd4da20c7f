"""Means, variances and correlations in time, against closed forms and NumPy."""

import numpy as np
import pytest
from batches import make_batch
from engine_tools import recorded
from numpy.testing import assert_allclose
from players import DT, Player, assert_within_error, by_node, measure
from scipy.integrate import trapezoid
from traces import Leak

ONE_TRIAL = {"sim.trials": 1}


@pytest.mark.parametrize("offset", [0, 1e8 + 0.1])
def test_sines_about_any_offset(offset):
    config = ONE_TRIAL | {"model.offset": offset, "model.size": 0.5, "sim.duration": 2000.0}
    config |= by_node("model.lag", [0, np.pi, 1])
    assert_allclose(measure("mean", Player, config).value, offset, rtol=0, atol=1e-7)
    assert_allclose(measure("variance", Player, config).value, 0.125, rtol=1e-6)
    assert_allclose(measure("correlation", Player, config).value, np.cos(1), rtol=1e-6)
    assert_allclose(measure("synchrony", Player, config).value, 1 / 3, rtol=1e-6)


def test_a_flat_signal_has_no_variance_and_no_correlation():
    config = ONE_TRIAL | {"model.x0": 0.3, "noise.D": 0.0, "motif": "pair", "sim.duration": 5.0}
    assert (measure("mean", Leak, config).value == 0.3).all()
    assert (measure("variance", Leak, config).value == 0).all()
    for name in "correlation", "synchrony", "autocorrelation", "correlation_time":
        assert not measure(name, Leak, config).n.any(), name


def test_independent_nodes_have_the_synchrony_of_chance():
    config = {"model.size": 0.0, "noise.D": 1.0, "motif.n": 25}
    assert_within_error(measure("synchrony", Player, config), 0.2)


def test_the_autocorrelation_of_a_sine():
    config, options = ONE_TRIAL | {"sim.duration": 200.0}, {"max_lag": 2.0}
    found = measure("autocorrelation", Player, config, options=options).value
    assert_allclose(found[0], np.cos(2 * np.pi * DT * np.arange(201)), atol=1e-3)
    assert_allclose(
        measure("correlation_time", Player, config, options=options).value, 1, rtol=1e-3
    )


def test_the_correlation_time_of_a_leak():
    config = {"model.k": 2.0, "noise.D": 1.0, "sim.transient": 5.0, "sim.trials": 16}
    found = measure(
        "correlation_time", Leak, config | {"sim.duration": 500.0}, options={"max_lag": 3}
    )
    assert_within_error(found, 0.25, bias=0.01)


def test_against_numpy_on_a_recorded_network():
    names = ["mean", "variance", "correlation", "synchrony", "autocorrelation", "correlation_time"]
    config = {"sim.trials": 4, "sim.duration": 100.0, "noise.D": 10.0, "record.variables": ["v"]}
    outcome, traces = recorded(make_batch(config, metrics=names))
    v, found = traces["v"][0], outcome.metrics
    assert_allclose(found["mean"].trials[0], v.mean(-1), rtol=1e-12)
    assert_allclose(found["variance"].trials[0], v.var(-1), rtol=1e-10)
    assert_allclose(found["correlation"].trials[0], [np.corrcoef(x[0], x[2])[0, 1] for x in v])
    assert_allclose(found["synchrony"].trials[0] ** 2, v.mean(1).var(-1) / v.var(-1).mean(-1))
    d = v - v.mean(-1, keepdims=True)
    c = np.transpose([(d[..., k:] * d[..., : 1000 - k]).mean((0, 2)) for k in range(101)])
    c /= c[:, :1]
    assert_allclose(found["autocorrelation"].value[0], c, atol=1e-12)
    assert_allclose(found["correlation_time"].value[0], trapezoid(c**2, dx=0.1))
