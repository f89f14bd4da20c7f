"""Synapses against exact results."""

import numpy as np
import pytest
from engine_tools import batch_of, recorded

from motiflab import Synapse, UserError
from motiflab.engine.describe import describe

RELAY = (
    "model=lif motif=chain motif.n=2 stimulus=none noise.D=0 model.bias=0 model.bias_1=30 "
    "sim.dt=0.1 sim.transient=0 sim.duration=14 sim.trials=1 metrics=[rate] record.events=true "
    "record.variables=[v] coupling.g=2"
)


def first_response(command):
    """Steps from node 1's first event to the first change of node 2, and the size of that."""
    outcome, traces = recorded(batch_of(f"{RELAY} {command}"))
    change = traces["v"][0, 0, 1] + 65
    step = np.flatnonzero(change)[0]
    return step + 1 - round(outcome.event_times[0, 0, 0, 0] / 0.1), change[step]


@pytest.mark.parametrize(("delay", "steps"), [(0, 1), (0.1, 1), (0.24, 2), (0.26, 3), (1.5, 15)])
def test_a_jump_comes_one_rounded_delay_after_the_event(delay, steps):
    assert first_response(f"coupling=delta coupling.delay={delay}") == (steps, 2)


def test_a_current_acts_from_the_step_after_it_arrives():
    steps, change = first_response("coupling=exponential coupling.delay=1 motif.types=IE")
    assert (steps, change) == (11, pytest.approx(-2 * 0.1 / 10))


@pytest.mark.parametrize(("delay", "steps"), [(0.24, 2), (0.26, 3)])
def test_a_continuous_delay_is_rounded_to_the_nearest_step(delay, steps):
    late, prompt = (
        recorded(batch_of(f"{RELAY} coupling=diffusive coupling.delay={d}"))[1]["v"][0, 0, 1]
        for d in (delay, 0)
    )
    assert np.flatnonzero(late + 65)[0] - np.flatnonzero(prompt + 65)[0] == steps


def test_a_refractory_target_ignores_a_jump_and_keeps_a_current():
    both_fire = "model.bias_2=30 coupling.delay=0.5"
    delta, current = (
        recorded(batch_of(f"{RELAY} {both_fire} coupling={name}"))[1]["v"][0, 0]
        for name in ("delta", "exponential")
    )
    assert np.array_equal(delta[0], delta[1])
    assert current[1, -1] > current[0, -1] + 0.1


@pytest.mark.parametrize("nodes", [5, 70])
def test_plasticity_is_the_pair_rule_over_the_recorded_events(nodes):
    batch = batch_of(
        f"model=lif model.bias=17 noise.D=2 motif=erdos_renyi motif.n={nodes} motif.p={3 / nodes} "
        "coupling=stdp coupling.g=1 coupling.delay=uniform(0,3) coupling.A_plus=0.1 "
        "coupling.A_minus=0.12 coupling.tau_minus=30 sim.dt=0.1 sim.transient=0 sim.duration=600 "
        "sim.trials=1 metrics=[mean_weight] record.events=true record.variables=[w] "
        "record.every=6000"
    )
    outcome, traces = recorded(batch)
    trains = [np.rint(t[~np.isnan(t)] / 0.1) for t in outcome.event_times[0, 0]]
    delays = np.maximum(np.rint(batch.values_of("coupling.delay", [0])[0, 0] / 0.1), 1)
    expected = []
    for j, i, delay in zip(batch.network.source, batch.network.target, delays, strict=True):
        arrivals, events, w = trains[j] + delay, trains[i], 0.5
        for step, is_event in sorted(
            [(a, False) for a in arrivals if a <= 6000] + [(e, True) for e in events]
        ):
            if is_event:
                w += 0.1 * np.exp((arrivals[arrivals <= step] - step) * 0.1 / 20).sum()
            else:
                w -= 0.12 * np.exp((events[events < step] - step) * 0.1 / 30).sum()
            w = min(max(w, 0), 1)
        expected.append(w)
    np.testing.assert_allclose(traces["w"][0, 0, :, 0], expected, atol=1e-12)
    assert outcome.metrics["mean_weight"].value[0] == pytest.approx(np.mean(expected))
    assert np.ptp(expected) > 0.3


def test_a_current_that_is_not_linear_is_refused_with_its_line(registered):
    class Product(Synapse):
        start = {"a": 0.0, "w": 0.0}

        def current(self, source, target, edge):
            return source.a * source.w

    registered(product=Product)
    with pytest.raises(UserError, match=r"(?s)current\(\): the current must be a sum.*line"):
        describe(batch_of("model=lif coupling=product"))
