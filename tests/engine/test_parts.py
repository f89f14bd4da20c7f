"""Named parts, the later hooks of a model, and plugins that used those names first."""

import numpy as np
import pytest
from batches import make_batch
from engine_tools import batch_of, draw, recorded
from motiflab.plugins.models.hodgkin_huxley import HodgkinHuxley
from motiflab.plugins.models.lambda_omega import LambdaOmega

from motiflab import Coupling, Model, Noise, Stimulus, UserError, param
from motiflab.engine.describe import describe
from motiflab.engine.simulate import simulate

BRIEF = {"sim.dt": 1.0, "sim.transient": 0.0, "sim.duration": 3.0, "sim.trials": 1, "noise.D": 0.0}
LINEAR = "model=linear sim.dt=0.1 sim.transient=0 sim.duration=3 sim.trials=2 record.variables=[x]"


def trace(model, config=None, name="x", **groups):
    config = BRIEF | {"record.variables": [name]} | (config or {})
    return recorded(make_batch(config, model=model, **{"motif": "single"} | groups))[1][name][0, 0]


def test_adding_a_noise_leaves_the_others_numbers_as_they_were():
    first, second = "noise.D=1", "noise@b=white b.D=2"
    one, other, both = (
        recorded(batch_of(f"{LINEAR} {keys}"))[1]["x"]
        for keys in (first, f"noise.D=0 noise@a=poisson a.size=0 {second}", f"{first} {second}")
    )
    np.testing.assert_allclose(both, one + other, atol=1e-12)
    assert abs(np.corrcoef(np.diff(one).ravel(), np.diff(other).ravel())[0, 1]) < 0.3


@pytest.mark.parametrize("segment", [1, 2, 8])
@pytest.mark.parametrize("lanes", [1, 4, 16])
def test_a_stream_does_not_depend_on_how_it_is_cut(lanes, segment):
    found = draw(3, range(lanes), 40, 5, segment=segment)[..., 0]
    assert np.array_equal(found, draw(3, [0], 40, 5)[..., 0])


def test_a_stimulus_on_a_variable_without_drive_is_added_to_its_derivative():
    class Two(Model):
        start = {"x": 0.0, "y": 0.0}

        def drift(self, s, drive):
            return 10 * drive.x, 0.0

    config = {"stimulus@b": "constant", "b.variable": "y", "b.amplitude": 2.0}
    assert trace(Two, config, "y", stimulus="constant")[0].tolist() == [2, 4, 6]
    assert trace(Two, config, "x", stimulus="constant")[0].tolist() == [10, 20, 30]


class Doubling(Model):
    start = {"x": 0.1}
    bounds = {"x": (None, 0.5)}

    def update(self, s, drive):
        return 2 * s.x + drive.x


def test_a_map_with_bounds():
    assert trace(Doubling)[0].tolist() == [0.2, 0.4, 0.5]


@pytest.mark.parametrize("config", [{"sim.method": "heun"}, {"sim.dt": 0.5}])
def test_a_map_takes_no_other_scheme_or_step(config):
    with pytest.raises(UserError, match="is a map"):
        trace(Doubling, config)


def test_a_models_own_use_of_the_later_names_keeps_its_meaning():
    class Older(Model):
        target: float = 3.0
        start = {"x": 0.0}
        bounds = {"x": (-1, 1)}

        def diffusion(self, s):
            return self.target * self.bounds["x"][1]

        def update(self, s, drive):
            return self.diffusion(s)

        def drift(self, s, drive):
            return self.update(s, drive) + drive.x

    assert trace(Older, {"model.target": 2.0})[0].tolist() == [2, 4, 6]


def test_other_plugins_own_use_of_the_general_keys_keeps_its_meaning():
    class Pull(Coupling):
        normalize: float = 2.0
        target: float = 1.0

        def current(self, source, target, edge):
            return self.normalize * self.target

    class Push(Noise):
        variable: float = 0.25
        time_scale = 4.0

        def kick(self, s, z, dt):
            return self.variable * self.time_scale

    class Aim(Stimulus):
        target: float = param(5.0)

        def signal(self, t):
            return self.target

    config = {"model.decay": 0.0, "coupling.normalize": 3.0}
    found = trace("linear", config, motif="chain", coupling=Pull, noise=Push, stimulus=Aim)
    assert found[:2, 0].tolist() == [6, 4]


def test_a_noise_sees_the_models_variables_by_their_own_names():
    class Both(Model):
        start = {"v": 1.0, "w": 5.0}
        noisy = ("v", "w")

        def drift(self, s, drive):
            return drive.v, 0.0

    class ByVoltage(Noise):
        def kick(self, s, z, dt):
            (own,) = s
            return s.model.v + 0 * own

    assert trace(Both, name="w", noise=ByVoltage)[0].tolist() == [6, 8, 12]


def first_state(model, name, config=None):
    still = {"sim.dt": 1e-12, "sim.duration": 1e-12, "stimulus": "none", "metrics": []}
    return trace(model, still | (config or {}), name)[0, 0]


def test_a_subclass_that_sets_start_beats_its_parents_initial():
    class Far(LambdaOmega):
        start = {"x": 1.0, "y": 0.0}

    class Depolarised(HodgkinHuxley):
        start = HodgkinHuxley.start | {"v": -60.0}

    assert [first_state(Far, name) for name in "xy"] == pytest.approx([1, 0], abs=1e-9)
    assert first_state(Depolarised, "v") == pytest.approx(-60)
    assert first_state(Depolarised, "m") == pytest.approx(first_state(HodgkinHuxley, "m"))
    assert first_state(Far, "x", {"model.start.x_1": 7.0}) == pytest.approx(7)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ("noise.variable=q", "noise.variable=q"),
        ("stimulus.target=I", "stimulus.target=I"),
        ("model@b=lif", "b.target"),
        ("model@b=lif b.target=1 model@c=lif c.target=input", "share a node"),
        ("model=lambda_omega coupling=delta", "has no fires"),
        ("coupling.tau=uniform(1,2)", "belongs to the source node"),
    ],
)
def test_bad_parts_are_refused_before_any_work(keys, cause):
    with pytest.raises(UserError, match=cause):
        describe(batch_of(keys))


@pytest.mark.parametrize("nodes", [4, 80])
def test_the_exponent_of_a_linear_network_is_its_slowest_mode(nodes):
    batch = batch_of(
        f"model=linear motif=ring motif.n={nodes} motif.directed=false coupling.g=-0.2 sim.dt=0.05 "
        "sim.method=rk4 sim.transient=300 sim.duration=300 sim.trials=2 metrics=[lyapunov]"
    )
    assert simulate([batch], threads=1)[0].metrics["lyapunov"].value == pytest.approx(
        -0.2, abs=2e-3
    )


@pytest.mark.parametrize("keys", ["model=lif", "model=linear coupling.delay=1", "model=izhikevich"])
def test_no_exponent_across_a_reset_or_a_delay(keys):
    assert "lyapunov" in describe(batch_of(f"{keys} metrics=[lyapunov,mean]")).skipped
