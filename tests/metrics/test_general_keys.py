"""`variable`, `signal` and `mean_field`, on built-in metrics and on users' own."""

from dataclasses import replace

import numpy as np
import pytest
from batches import make_batch
from engine_tools import recorded
from numpy.testing import assert_allclose, assert_array_equal
from players import Clock, measure
from scipy.signal import periodogram

import motiflab
from motiflab import Metric, UserError
from motiflab.engine.describe import describe

BUSY = {"sim.trials": 3, "sim.duration": 300.0, "noise.D": 10.0, "stimulus.frequency": 40.0}
RECORDED = {"record.variables": ["v", "u"], "record.events": True}


class Highest(Metric):
    """As a user of the release would write it."""

    units = "{signal}"

    def measure(self, run, trace):
        assert trace.shape[1] == run.nodes
        return trace.max(axis=2)


def batch_with(metric, keys, config=None):
    batch = make_batch(BUSY | RECORDED | (config or {}), metrics=[metric])
    return replace(batch, metric_keys=dict.fromkeys(batch.metrics, keys))


def spike_trains(outcome, batch):
    trains = np.zeros((3, 3, batch.sim.measured_steps))
    times = outcome.event_times[0]
    trial, node, _ = np.nonzero(np.isfinite(times))
    steps = np.rint(times[np.isfinite(times)] / 0.1).astype(int) - 1 - batch.sim.transient_steps
    trains[trial, node, steps] = 1e4
    return trains


@pytest.mark.parametrize("mean_field", [False, True])
@pytest.mark.parametrize("keys", [{}, {"variable": "u"}, {"signal": "spikes"}], ids=str)
@pytest.mark.parametrize("metric", ["variance", "psd", "autocorrelation", Highest])
def test_each_key_chooses_x(metric, keys, mean_field):
    batch = batch_with(metric, keys | {"mean_field": mean_field})
    outcome, traces = recorded(batch)
    x = spike_trains(outcome, batch) if "signal" in keys else traces[keys.get("variable", "v")][0]
    x = x.mean(axis=1) if mean_field else x
    (found,) = (estimate.value[0] for estimate in outcome.metrics.values())
    if metric == "autocorrelation":
        d = x - x.mean(-1, keepdims=True)
        found, expected = found[..., 7], (d[..., 7:] * d[..., :-7]).mean((0, -1)) / d.var((0, -1))
    else:
        each = {"variance": x.var(-1), "psd": periodogram(x, 1e4)[1], Highest: x.max(-1)}
        expected = each[metric].mean(0)
    assert np.shape(found) == np.shape(expected)
    assert_allclose(found, expected, rtol=1e-7, atol=1e-12)


@pytest.mark.parametrize(
    ("keys", "over", "label", "units"),
    [
        ({}, "node", "variance", "mV²"),
        ({"signal": "spikes"}, "node", "variance of the spikes", "Hz²"),
        ({"mean_field": True}, "network", "variance of the mean field", "mV²"),
        ({"variable": "r", "mean_field": True}, "network", "variance of the mean field of r", ""),
    ],
)
def test_what_the_result_is_called(keys, over, label, units):
    info = describe(batch_with("variance", keys)).metrics["variance"]
    assert (info.over, info.long_name, info.units) == (over, label, units)


def test_counts_have_a_mean_field_and_spikes_the_rate_as_their_mean():
    rate = measure("rate", "izhikevich", BUSY).value
    assert_allclose(measure("mean", "izhikevich", BUSY, options={"signal": "spikes"}).value, rate)
    for name in "rate", "psth":
        whole = measure(name, "izhikevich", BUSY, options={"mean_field": True}).value
        assert_allclose(whole.mean(), rate.mean())


def test_the_snr_of_the_mean_train_of_one_node_is_that_of_its_events():
    config, spikes = BUSY | {"motif": "single"}, {"signal": "spikes"}
    own = measure("snr", "izhikevich", config, options=spikes)
    mean = measure("snr", "izhikevich", config, options=spikes | {"mean_field": True})
    assert_allclose([mean.value, mean.se], [own.value[0], own.se[0]], rtol=1e-9)


def test_peaks_are_those_of_the_variable():
    config = {"noise.D": 0.0, "model.lambda0": 0.5, "sim.trials": 1, "motif": "single"}
    of_x, of_y = (
        measure("latency", "lambda_omega", config, options={"variable": name}).value
        for name in "xy"
    )
    assert_allclose((of_y - of_x) % np.pi, np.pi / 4, atol=0.02)


@pytest.mark.parametrize(
    ("metric", "key", "value", "cause"),
    [
        ("rate", "variable", "u", "change nothing"),
        ("cv", "signal", "spikes", "change nothing"),
        ("kuramoto", "variable", "u", "phase=hilbert"),
        ("clustering", "mean_field", True, "change nothing"),
        ("cv", "mean_field", True, "own events"),
        ("correlation", "mean_field", True, "one node"),
        ("synchrony", "mean_field", True, "one node"),
        ("mean", "variable", "q", "no such variable"),
    ],
)
def test_a_key_that_means_nothing_is_refused(metric, key, value, cause):
    with pytest.raises(UserError, match=f"metrics.{metric}.{key}=.*{cause}"):
        describe(batch_with(metric, {key: value}))


def test_a_metrics_own_field_keeps_its_meaning():
    class Own(Metric):
        variable: str = "anything"

        def needs(self, run):
            return run.mean(run.signal * 0 + len(self.variable))

    batch = make_batch({"metrics.Own.variable": "odd"}, model=Clock, metrics=[Own])
    assert_array_equal(recorded(batch)[0].metrics["Own"].value, [[3, 3, 3]])


def test_named_metrics_are_stored_and_labelled_apart():
    ds = motiflab.run(
        *(f"{key}={value}" for key, value in BUSY.items()),
        *("metrics=[variance,snr]", "metrics@slow=variance", "slow.variable=u"),
        *("metrics@level=snr", "level.decibel=true", "stimulus.amplitude=10"),
    )
    assert ds.slow.long_name == "slow: variance of u" and (ds.slow < ds.variance).all()
    assert (ds.snr.units, ds.level.units) == ("", "dB") and ds.level[0] > 0
    assert_allclose(ds.level, 10 * np.log10(ds.snr.where(ds.snr > 0)))
