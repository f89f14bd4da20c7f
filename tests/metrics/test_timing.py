"""When events come: the two clocks, latency, the PSTH and reliability."""

from itertools import combinations

import numpy as np
import pytest
from batches import make_batch
from engine_tools import recorded, spy
from numpy.testing import assert_allclose, assert_array_equal
from players import DT, Clock, Coin, assert_within_error, by_node, measure
from scipy.stats import norm

from motiflab import Events, Metric, registry
from motiflab.engine.describe import describe


@pytest.mark.parametrize(("transient", "steps"), [(9, [0, 10, 20]), (10, [9, 19]), (0, [9, 19])])
def test_both_clocks_and_the_first_and_last_measured_step(transient, steps):
    """The clock fires at the ends of steps 10, 20, 30…"""
    metric, seen = spy(lambda run: run.events())
    config = {"sim.transient": transient * DT, "sim.duration": 21 * DT, "sim.trials": 1}
    config |= {"record.events": True, "motif.n": 1}
    outcome, _ = recorded(make_batch(config, model=Clock, metrics=[metric]))
    (events,) = seen[0]
    assert events.step.tolist() == steps
    assert_allclose(events.time, (np.array(steps) + 1) * DT)
    assert_array_equal(events.time_in_span, events.time)
    assert_allclose(events.time_in_run, events.time + transient * DT)
    assert_array_equal(events.time_in_run, outcome.event_times.ravel())
    assert_array_equal(events.apply(max, clock="run"), [[events.time_in_run[-1]]])
    del config["record.events"]
    assert_allclose(measure("rate", Clock, config).value, len(steps) / (21 * DT))


def test_complex_values_stay_complex():
    events = Events(count=np.array([[0, 2]]), step=np.array([0, 1]), dt=np.pi / 2)
    turned = events.apply(lambda t: np.exp(1j * t).sum() if len(t) else np.nan)
    assert_allclose(turned, [[np.nan, 1j - 1]])
    assert_allclose(events.total(np.exp(1j * events.time)), [[0, 1j - 1]])
    assert events.apply(len).dtype == float


def test_a_subclass_of_rate_still_gets_events():
    class Count(registry.lookup("metric", "rate")):
        def measure(self, run, events):
            return events.count + 0 * super().measure(run, events)

    assert issubclass(Count, Metric)
    outcome, _ = recorded(make_batch({"sim.duration": 1.0}, model=Clock, metrics=[Count]))
    assert [found.value.tolist() for found in outcome.metrics.values()] == [[[10, 10, 10]]]


@pytest.mark.parametrize(
    ("after", "expected"),
    [(None, [0.05, 0.05, 0.55]), (0.3, [0.1, 0.3, 0.5]), (0.795, [0.005, np.nan, 0.005])],
)
def test_latency(after, expected):
    config = {"sim.transient": 0.25, "sim.duration": 0.6}
    for key in "model.first", "model.second":
        config |= by_node(key, [10, 30, 80])
    found = measure("latency", Clock, config, options={"after": after})
    assert_allclose(found.value, expected)
    assert_array_equal(found.n, 16 * np.isfinite(expected))


def test_the_psth_of_a_clock():
    config = {"sim.transient": 0.05, "sim.duration": 0.32, "metrics.psth.bin_width": 0.05}
    assert_allclose(measure("psth", Clock, config).value[0], [20, 0] * 3)
    axis = describe(make_batch(config, model=Clock, metrics=["psth"])).metrics["psth"].axis
    assert axis.values.tolist() == [0.075, 0.125, 0.175, 0.225, 0.275, 0.325]


def test_a_folded_psth_follows_the_stimulus_whatever_the_transient():
    config = {"stimulus.frequency": 0.7, "stimulus.amplitude": 50.0, "model.threshold": 1.0}
    config |= {"sim.transient": 0.43, "sim.duration": 200.0, "motif.n": 1}
    found = measure("psth", Coin, config, stimulus="sine", options={"fold": True})
    # A step reads the stimulus at its start, half a step before its middle.
    phase = 2 * np.pi * ((np.arange(2000) + 0.5) / 2000 - 0.7 * DT / 2)
    expected = norm.sf(1 - 50 * DT * np.sin(phase)).reshape(20, -1).mean(-1) / DT
    assert_within_error(found, expected[None], bias=0.005)


def test_reliability_of_equal_and_of_unrelated_trials():
    assert_allclose(measure("reliability", Clock).value, 1)
    assert_within_error(measure("reliability", Coin), 0)
    assert not measure("reliability", Clock, {"sim.trials": 1}).n.any()


@pytest.fixture(scope="module")
def driven():
    config = {"sim.trials": 6, "sim.duration": 600.0, "noise.D": 1.0, "stimulus.amplitude": 4.0}
    config |= {"record.events": True, "sim.transient": 100.0, "motif": "single"}
    config |= {"metrics.reliability.width": 3.0, "metrics.psth.bin_width": 20.0}
    outcome, _ = recorded(make_batch(config, metrics=["reliability", "psth"]))
    return outcome.metrics, [t[np.isfinite(t)] - 0.05 for t in outcome.event_times[0, :, 0]]


def test_reliability_against_every_pair(driven):
    found, trains = driven
    time = np.arange(100.05, 700, 0.1)[:, None]
    smooth = [np.exp(-0.5 * ((time - train) / 3) ** 2).sum(-1) for train in trains]
    expected = np.mean([np.corrcoef(a, b)[0, 1] for a, b in combinations(smooth, 2)])
    assert 0.2 < expected < 0.95
    assert_allclose(found["reliability"].value, expected, rtol=1e-3)


@pytest.mark.filterwarnings("ignore:::(elephant|quantities|neo)")
def test_the_psth_against_elephant(driven):
    statistics = pytest.importorskip("elephant.statistics")
    from neo import SpikeTrain
    from quantities import ms

    found, trains = driven
    trains = [SpikeTrain(train * ms, t_start=100 * ms, t_stop=700 * ms) for train in trains]
    expected = statistics.time_histogram(trains, 20 * ms, output="rate").rescale("Hz")
    assert_allclose(found["psth"].value.ravel(), expected.magnitude.ravel())
