"""`lyapunov` and `mean_weight`, which read more than signals, and networks of several models."""

import numpy as np
import pytest
from batches import make_batch
from engine_tools import recorded
from numpy.testing import assert_allclose

import motiflab
from motiflab import Model


class Logistic(Model):
    start = {"x": 0.3}

    def update(self, s, drive):
        return 4 * s.x * (1 - s.x) + drive.x


def test_the_exponent_of_the_logistic_map():
    config = {"sim.dt": 1.0, "sim.duration": 5000.0, "noise.D": 0.0, "sim.trials": 1}
    batch = make_batch(config, model=Logistic, motif="single", metrics=["lyapunov"])
    assert_allclose(recorded(batch)[0].metrics["lyapunov"].value, np.log(2), rtol=2e-3)


@pytest.mark.parametrize("nodes", [3, 100])
def test_the_exponent_of_a_linear_ring_is_that_of_its_mean(nodes):
    ring = ["model=linear", "motif=ring", f"motif.n={nodes}", "coupling.g=0.01", "model.decay=2"]
    ds = motiflab.run(
        *ring, "sim.dt=0.001", "sim.duration=10", "sim.trials=2", "metrics=[lyapunov]"
    )
    assert_allclose(ds.lyapunov, -2, rtol=0.01)


def test_mean_weight_is_the_mean_of_the_last_weights():
    config = {
        "noise.D": 20.0,
        "sim.duration": 500.0,
        "sim.trials": 3,
        "record.variables": ["v", "w"],
    }
    batch = make_batch(config, motif="ffl_t1", coupling="stdp", metrics=["mean_weight"])
    outcome, traces = recorded(batch)
    last = traces["w"][..., -1]
    assert last.std() > 0
    assert_allclose(outcome.metrics["mean_weight"].trials, last.mean(-1))


MIXED = [
    *("model=izhikevich", "model@relay=lif", "relay.target=2", "sim.duration=300", "sim.trials=2"),
    *("noise.D=10", "stimulus.frequency=40"),
]


@pytest.mark.parametrize(
    "name", ["mean", "variance", "snr", "correlation_time", "information_rate"]
)
def test_a_node_that_lacks_the_variable_is_undefined(name):
    ds = motiflab.run(*MIXED, f"metrics=[{name}]", f"metrics.{name}.variable=u")
    assert ds[name].isnull().values.tolist() == [False, True, False]


def test_the_mean_field_is_over_the_nodes_that_have_the_variable():
    whole = ["metrics@whole=mean", "whole.variable=u", "whole.mean_field=true"]
    ds = motiflab.run(*MIXED, "metrics=[mean]", "metrics.mean.variable=u", *whole)
    assert_allclose(ds.whole, ds["mean"].mean("node"))
