"""Pooling, divergence, refusals and interruption."""

import numpy as np
import pytest
from batches import make_batch

from motiflab import Metric, Model, UserError
from motiflab.engine.describe import describe
from motiflab.engine.measuring import pooling
from motiflab.engine.simulate import simulate

SHORT = {"sim.transient": 0.0, "sim.duration": 5.0, "sim.trials": 12}
pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def test_the_average_leaves_out_undefined_trials():
    values = np.array([[1, 2, np.nan, 6], [np.inf, 3, np.nan, np.nan], [np.nan] * 4, [0.1] * 4])
    value, se, n, _ = pooling.average(values, False)
    np.testing.assert_array_equal(value, [3, 3, np.nan, 0.1])
    np.testing.assert_allclose(se, [np.std([1, 2, 6], ddof=1) / 3**0.5, np.nan, np.nan, 0])
    assert n.tolist() == [3, 1, 0, 4]


def test_the_jackknife_of_a_ratio():
    statistics = np.random.default_rng(0).uniform(1, 2, (2, 9, 3, 2))
    statistics[1, 4, 2, 0] = np.nan
    value, se, n, trials = pooling.pool(statistics, True, lambda t, _: t[..., 0] / t[..., 1], True)
    kept = np.delete(statistics[1, :, 2], 4, axis=0)
    others = [np.divide(*np.delete(kept, i, axis=0).sum(0)) for i in range(8)]
    assert n.tolist() == [[9, 9, 9], [9, 9, 8]]
    assert value[1, 2] == pytest.approx(np.divide(*kept.sum(0)))
    assert se[1, 2] == pytest.approx(np.std(others) * np.sqrt(7))
    np.testing.assert_allclose(trials, statistics[..., 0] / statistics[..., 1])


def test_the_jackknife_of_a_mean_is_its_standard_error():
    values = np.random.default_rng(0).normal(size=(3, 7, 300))
    pooled, averaged = pooling.pool(values, False, np.divide, False), pooling.average(values, False)
    np.testing.assert_allclose(pooled[:3], averaged[:3])


class Explosive(Model):
    """Blows up if it starts above the threshold."""

    threshold: float = 0.0
    start = {"x": 0.0}

    def initial(self, normal):
        return {"x": np.where(normal() > self.threshold, 50.0, -1.0)}

    def drift(self, s, drive):
        return s.x**2 + drive.x


class HiddenByReset(Explosive):
    def drift(self, s, drive):
        return np.exp(100 * s.x) + drive.x

    def fires(self, s):
        return s.x > 1

    def reset(self, s):
        return -1.0


@pytest.mark.parametrize("model", [Explosive, HiddenByReset])
def test_runs_that_blow_up_are_counted_and_enter_no_metric(model):
    config = SHORT | {"model.threshold": [-9, 0, 9], "noise.D": 0.0}
    batch = make_batch(config, model=model, motif="single", metrics=["amplitude", "rate"])
    (outcome,) = simulate([batch], threads=1)
    assert outcome.diverged[0] == 12 > outcome.diverged[1] > 0 == outcome.diverged[2]
    for estimate in outcome.metrics.values():
        assert np.array_equal(estimate.n[:, 0], 12 - outcome.diverged)
        assert np.isnan(estimate.value[0]) and estimate.value[1] == estimate.value[2]


class ForgetsTheNodes(Metric):
    def measure(self, run, x):
        return x.mean(axis=(1, 2))


class ChangesItsInput(Metric):
    def measure(self, run, x):
        x -= 1


class AsksForASignal(Metric):
    def needs(self, run):
        return run.signal


@pytest.mark.parametrize(
    ("metric", "cause"),
    [
        (ForgetsTheNodes, "trial, node"),
        (ChangesItsInput, "read-only"),
        (AsksForASignal, "run.mean"),
    ],
)
def test_a_metrics_mistake_names_its_line(metric, cause):
    with pytest.raises(UserError, match=rf"(?s){cause}.*test_outcomes.py, line \d+"):
        simulate([make_batch(SHORT, metrics=[metric])], threads=2)


@pytest.mark.parametrize(
    ("config", "key"),
    [
        ({"sim.duration": 1e9}, "sim.duration"),
        ({"sim.duration": 0.01}, "sim.dt"),
        ({"sim.trials": 10**6}, "sim.trials"),
        ({"sim.transient": 1e9, "coupling.delay": 1e8}, "coupling.delay"),
    ],
)
def test_sizes_past_the_limits_are_refused(config, key):
    with pytest.raises(UserError, match=key):
        describe(make_batch(config, metrics=["psd"]))


def test_progress_adds_up_to_the_runs():
    steps = []
    simulate([make_batch(SHORT | {"noise.D": [1, 2, 3]})], threads=2, progress=steps.append)
    assert sum(steps) == pytest.approx(36)


def test_a_failure_stops_the_other_threads():
    endless = make_batch(SHORT | {"sim.duration": 1e10}, metrics=["rate"])
    with pytest.raises(UserError):
        simulate([make_batch(SHORT, metrics=[ForgetsTheNodes]), endless], threads=2)
