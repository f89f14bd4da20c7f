"""An unstable step is counted, a sound one is not, and the step that is named will do."""

import numpy as np
import pytest
from engine_tools import batch_of

from motiflab import registry
from motiflab.engine.describe import describe
from motiflab.engine.simulate import simulate
from motiflab.engine.stepping import watch

DECAY = "model=linear motif=single sim.dt=1 sim.transient=0 sim.duration=40 sim.trials=2"
SPREAD = "model=linear model.decay=0 sim.dt=0.1 sim.transient=0 sim.duration=10 sim.trials=2"


def outcome(command):
    return simulate([batch_of(f"{command} metrics=[mean]")], threads=1)[0]


@pytest.mark.parametrize(
    ("method", "limit"), [("euler", 2), ("heun", 2), ("milstein", 2), ("rk4", 2.785)]
)
def test_the_limit_of_each_scheme_on_a_decay(method, limit):
    found = outcome(f"{DECAY} sim.method={method} model.decay=-0.5,{0.99 * limit},{1.01 * limit}")
    assert found.unstable.tolist() == [0, 0, 2]


def test_what_a_scheme_solves_exactly_is_never_unstable():
    assert outcome(f"{DECAY} sim.method=exponential_euler model.decay=50").unstable == 0


@pytest.mark.parametrize(
    ("wiring", "largest"),
    [
        ("motif=pair", 2),
        ("motif=chain motif.n=5 coupling=diffusive", 1),
        ("motif=ring motif.n=100 motif.directed=false", 4),
        ("motif=complete motif.n=200", 200),
    ],
)
def test_the_limit_of_a_network_is_its_laplacians(wiring, largest):
    strengths = [share * 20 / largest for share in (0.95, 1.05)]
    found = outcome(f"{SPREAD} {wiring} coupling.g={strengths[0]},{strengths[1]}")
    assert found.unstable.tolist() == [0, 2]


def test_an_oscillation_that_euler_pumps_up():
    linear = "model=lambda_omega motif=single model.alpha=0 model.gamma=0 sim.trials=2 sim.dt=0.2"
    assert outcome(f"{linear} sim.duration=20").unstable == 2
    assert outcome(f"{linear} sim.duration=20 sim.method=rk4").unstable == 0


@pytest.mark.parametrize(
    "command",
    [
        "motif=ffl_t2 coupling.g=100",
        "motif=pair coupling=electrical coupling.g=10",
        "model=hodgkin_huxley model.bias=10 sim.transient=0 sim.dt=0.07",
    ],
)
def test_the_step_that_is_named_will_do(command):
    command += " sim.trials=4 sim.duration=2000"
    found = outcome(command)
    assert found.unstable + found.diverged > 0
    assert batch_of(command).sim.dt / 50 <= found.stable_dt[0]
    words = [word for word in command.split() if not word.startswith("sim.dt")]
    again = outcome(" ".join([*words, f"sim.dt={found.stable_dt[0]}"]))
    assert again.unstable + again.diverged == 0


@pytest.mark.parametrize("model", registry.plugins("model"))
def test_no_model_is_flagged_at_its_defaults(model):
    batch = batch_of(f"model={model} sim.trials=2 metrics=[mean]")
    assert describe(batch).notes == ()
    assert simulate([batch], threads=1)[0].unstable == 0


def test_rare_kicks_up_a_steep_wall_that_fall_back_are_not_counted(monkeypatch):
    command = "model=lambda_omega motif=single noise.D=6 sim.trials=200"
    found = outcome(command)
    assert found.unstable + found.diverged == 0
    monkeypatch.setattr(watch, "_SELDOM", 0)
    assert outcome(command).unstable > 0


def test_a_rare_instability_that_lasts_is_counted(monkeypatch):
    monkeypatch.setattr(watch, "_SELDOM", np.inf)
    assert outcome("motif=ffl_t2 coupling.g=30,100 sim.trials=4").unstable.tolist() == [4, 4]


def test_the_verdict_is_the_same_alone_and_in_a_sweep():
    batch = batch_of("motif=ffl_t2 coupling.g=linspace(20,30,6) sim.duration=500 metrics=[mean]")
    whole = simulate([batch], threads=2)[0]
    alone = simulate([batch.select(slice(i, i + 1)) for i in range(6)], threads=1)
    assert whole.unstable.tolist() == [each.unstable[0] for each in alone]
    assert np.ptp(whole.unstable) > 0


@pytest.mark.parametrize(
    ("command", "note"),
    [
        ("model=lif sim.dt=15", "too long for the model"),
        ("model=lambda_omega sim.dt=0.2", "too long for the model"),
        ("model=lif model.t_ref=0.01", "(model.t_ref) is rounded to whole steps: 0.01 acts as 0"),
        ("stimulus=step stimulus.duration=0.04", "lasts 0.04"),
        ("stimulus@p=pulses p.width=0.04", "lasts 0.04"),
        ("stimulus.frequency=6000", "half the sampling rate"),
        ("coupling@gap=electrical gap.delay=0.26", "gap.delay=0.26 acts as 0.3"),
        ("coupling.source=3", "No edge is left"),
    ],
)
def test_what_the_step_loses_gets_a_note(command, note):
    assert any(note in text for text in describe(batch_of(f"{command} metrics=[mean]")).notes)
