"""A point's bits depend on nothing but its own configuration."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from batches import make_batch
from engine_tools import batch_of
from hypothesis import given
from hypothesis import strategies as st

from motiflab.engine.simulate import simulate
from motiflab.engine.stepping import lanes

LEVELS = list(np.linspace(0.1, 3, 21))
CASES = {
    "izhikevich": (
        {"sim.transient": 13.3, "sim.duration": 700.0, "model.bias": 5.0},
        ["rate", "cv", "snr", "psd", "kuramoto"],
    ),
    "lambda_omega": (
        {"sim.transient": 1.0, "sim.duration": 25.0},
        ["amplitude", "cv", "rms_deviation", "phase_coherence", "entropy_index", "peak_sharpness"],
    ),
}


def sweep(model, trials):
    config, metrics = CASES[model]
    config = config | {"noise.D_1": LEVELS, "sim.trials": trials}
    return make_batch(config, model=model, motif="ffl_t2", metrics=metrics)


def assert_same(whole, part, points):
    for name, estimate in whole.metrics.items():
        for mine, other in zip(estimate[:3], part.metrics[name], strict=False):
            np.testing.assert_array_equal(mine[points], other, err_msg=name)


@pytest.mark.parametrize("trials", [1, 3, 19])
@pytest.mark.parametrize("model", CASES)
def test_alone_in_a_sweep_and_on_two_threads(model, trials):
    batch = sweep(model, trials)
    (whole,) = simulate([batch], threads=1)
    choices = [slice(None), slice(20, 21), slice(3, 10), np.array([8, 2])]
    parts = simulate([batch.select(points) for points in choices], threads=2)
    for points, part in zip(choices, parts, strict=True):
        assert_same(whole, part, points)


@pytest.mark.parametrize("model", CASES)
def test_sharing_the_noise_changes_nothing(model, monkeypatch):
    (shared,) = simulate([sweep(model, 19)], threads=1)
    monkeypatch.setattr(lanes, "SHARE_NOISE", False)
    assert_same(shared, simulate([sweep(model, 19)], threads=1)[0], slice(None))


def test_more_trials_extend_fewer_and_all_differ():
    few, many = simulate([sweep("lambda_omega", n) for n in (3, 19)], threads=1, keep_trials=True)
    values = many.metrics["amplitude"].trials
    assert np.array_equal(few.metrics["amplitude"].trials, values[:, :3])
    assert len(np.unique(values)) == values.size


@given(st.integers(1, 40), st.integers(1, 70), st.sampled_from(lanes.WIDTHS), st.integers(1, 5))
def test_every_run_gets_one_lane(points, trials, width, threads):
    seen = np.zeros((points, trials), int)
    for task in lanes.tasks(
        points, range(trials), lanes.Geometry(width, 32, 32, 1, 7, False), threads
    ):
        for tile in task:
            block, lane = np.nonzero(tile.points >= 0)
            np.add.at(seen, (tile.points[block, lane], tile.trials[lane]), 1)
    assert (seen == 1).all()


PROBE = """
from batches import make_batch
from motiflab.engine.simulate import simulate
compiled = []
batch = make_batch({"sim.transient": 0.0, "sim.duration": 10.0, "sim.trials": 16},
                   model="lambda_omega", metrics=["amplitude"])
(outcome,) = simulate([batch], threads=1, on_compile=lambda: compiled.append(1))
print(len(compiled), outcome.metrics["amplitude"].value[0, 2])
"""


def probe(cache, **settings):
    env = os.environ | {
        "MOTIFLAB_CACHE_DIR": str(cache),
        "PYTHONPATH": str(Path(__file__).parents[1]),
    }
    output = subprocess.check_output([sys.executable, "-c", PROBE], env=env | settings, text=True)
    compiled, value = output.split()
    return int(compiled), float(value)


def test_the_cache_is_used_repaired_and_kept_apart_by_processor(tmp_path):
    compiled, value = probe(tmp_path)
    assert compiled > 1
    damaged = next(tmp_path.iterdir())
    damaged.write_bytes(damaged.read_bytes()[:-9])
    assert probe(tmp_path) == (1, value)
    # Without fused multiply-adds the float32 normals round differently.
    again, plain = probe(tmp_path, NUMBA_CPU_NAME="generic", NUMBA_CPU_FEATURES="")
    assert again == compiled
    assert plain == pytest.approx(value, rel=1e-5)


def test_it_runs_without_a_cache(tmp_path):
    (tmp_path / "file").touch()
    compiled, value = probe(tmp_path / "file" / "cache")
    assert compiled > 0 and value > 0


@pytest.mark.parametrize("method", ["euler", "heun"])
@pytest.mark.parametrize("model", ["izhikevich", "fitzhugh_nagumo", "lif"])
def test_the_kernel_for_motifs_equals_the_general_one(model, method, monkeypatch):
    dt = make_batch(model=model).sim.dt
    config = {"sim.method": method, "sim.transient": 37 * dt, "sim.duration": 6000 * dt}
    batch = make_batch(
        config, model=model, noise="ornstein_uhlenbeck", metrics=["amplitude", "rate"]
    )
    (unrolled,) = simulate([batch], threads=1)
    monkeypatch.setattr("motiflab.engine.stepping.motif_code.MOST_NODES", 0)
    assert_same(unrolled, simulate([batch], threads=1)[0], slice(None))


@pytest.mark.parametrize("trials", [1, 2])
@pytest.mark.parametrize(
    "parts",
    [
        "model=fitzhugh_nagumo motif=watts_strogatz motif.n=70 sim.duration=5 model.a_3=0.9",
        "model=lif model.bias=16 motif=erdos_renyi motif.n=70 motif.p=0.3 coupling=delta "
        "motif.inhibitory_fraction=0.2 model.tau_I=8 sim.duration=100",
    ],
)
def test_a_large_network_alone_and_beside_other_values(parts, trials):
    """Alone, its parameters are common to all lanes, and a silent noise is not read."""
    swept = "noise.D=0,0.01,0.02 coupling.g=linspace(0.01,0.3,6)"
    batch = batch_of(f"{parts} {swept} sim.transient=0 sim.trials={trials} metrics=[variance]")
    (whole,) = simulate([batch], threads=1)
    choices = [slice(0, 1), slice(17, 18), slice(0, 6), slice(2, None, 6)]
    for points in choices:
        assert_same(whole, simulate([batch.select(points)], threads=1)[0], points)
    assert len(np.unique(whole.metrics["variance"].value[:, 2])) == 18
