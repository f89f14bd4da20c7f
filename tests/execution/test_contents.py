"""What the results hold beside the estimates, and what the summary says."""

import copy
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import xarray as xr

import motiflab
from motiflab import registry
from motiflab.config.compose import plan
from motiflab.execution import timing
from motiflab.execution.survey import survey
from motiflab.results import layout, reading, wiring

RANDOM = ("model=leak", "motif=erdos_renyi", "motif.n=7", "motif.p=0.5", "sim.trials=4")


def test_an_unstable_step_is_counted_and_the_advised_one_does(lab):
    command = ("motif=pair", "coupling=electrical", "metrics=[rate]", "sim.duration=100")
    status, text = lab.main(*command, "coupling.g=0.1,10", "output.plot=false", "output.dir=out")
    ds = motiflab.load("out")
    assert (status, ds.unstable.values.tolist()) == (0, [0, ds.rate_n.max()])
    assert ds.stable_dt.notnull().values.tolist() == [False, True]
    assert "weights" not in text
    assert text.splitlines()[-2].endswith("motiflab check out")  # the warning follows, on stderr
    advice = text.split("Try ")[-1].split()[0]
    assert not lab.compute(*command, "coupling.g=10", advice).unstable


def test_a_step_that_swings_gives_no_optimum(lab):
    command = ("motif=ffl_t2", "metrics=[rate]", "sim.trials=4", "sim.duration=2000")
    with pytest.warns(UserWarning, match="8 trials at 2 points"):
        ds = lab.compute(*command, "coupling.g=1,10,30,100")
    best = motiflab.optimum(ds, "rate", node=3)
    assert ds.rate.max() > 500 and best.rate < 5 and best.left_out == 2


def test_a_map_that_is_written_as_a_drift_gets_a_note(lab):
    Path("plugins/logistic.py").write_text(
        "from motiflab import Model, register\n"
        "@register('logistic')\n"
        "class Logistic(Model):\n"
        "    start, defaults = {'x': 0.3}, {'sim.dt': 1, 'metrics': ['mean']}\n"
        "    def drift(self, s, drive):\n"
        "        return (3.7 * s.x * (1 - s.x) - s.x + drive.x,)\n"
    )
    assert "write it with `update`" in survey(plan(["model=logistic", "sim.method=heun"])).notes[0]
    assert not survey(plan(["model=rulkov"])).notes


def test_the_warning_mentions_large_weights(lab):
    Path("a.csv").write_text("source,target,weight\nA,B,50\nB,A,50\n")
    command = ("motif=file", "motif.path=a.csv", "coupling=electrical", "sim.duration=100")
    with pytest.warns(UserWarning, match=r"sim\.dt.*weights reach 50"):
        lab.compute(*command, "metrics=[rate]", "coupling.g=0.2")


def test_a_users_metric_keeps_a_name_that_the_results_have_since_gained(lab):
    plugin = Path("plugins/probe.py")
    plugin.write_text(plugin.read_text().replace('"height"', '"unstable"'))
    registry.refresh()
    ds = lab.compute("model=leak", "model.level=3")
    np.testing.assert_allclose(ds.unstable, 3, atol=0.1)


def test_the_values_without_each_trial_give_the_error(lab):
    spiking = ("motif=single", "noise.D=10", "sim.duration=2000", "sim.trials=5")
    ds = lab.compute(*spiking, "metrics=[cv,rate]", "metrics.cv.pool=true", "output.trials=true")
    np.testing.assert_allclose(2 * ds.cv_jackknife.std("trial"), ds.cv_se)
    fewer = lab.compute(*spiking, "metrics=[cv]", "metrics.cv.pool=true", "sim.trials=4")
    np.testing.assert_allclose(ds.cv_jackknife.sel(trial=4), fewer.cv)
    assert "rate_jackknife" not in ds


def test_each_trial_is_measured_on_its_own_graph_which_is_stored(lab):
    more = ("motif.seed=trial", "metrics=[clustering,height]", "output.trials=true")
    ds = lab.compute(*RANDOM, *more, "model.level=0,1")
    assert ds.edge_source.dims == ("trial", "edge")
    for trial in range(4):
        own = ds.sel(trial=trial, model_level=1).dropna("edge")
        graph = nx.empty_graph(range(1, 8))
        graph.add_edges_from(zip(own.edge_source.values, own.edge_target.values, strict=True))
        assert own.clustering_trials == pytest.approx(nx.average_clustering(graph))
    seed = f"motif.seed={int(own.drawn_motif_seed)}"
    alone = lab.compute(*RANDOM, seed, "model.level=1", "output.trials=true")
    np.testing.assert_array_equal(alone.height_trials.sel(trial=3), own.height_trials)
    assert (ds.clustering_se > 0).all()


def test_the_drawn_values_are_those_that_ran(lab):
    drawn = ("vars.s=1,3", "model.level=normal(0,${vars.s})", "coupling.g=uniform(0,1e-9)")
    ds = lab.compute("model=leak", *drawn, "noise.D=0,1e-20", "output.trials=true")
    assert ds.drawn_model_level.dims == ("vars_s", "trial", "node")
    assert ds.drawn_coupling_g.dims == ("trial", "edge")
    assert abs(ds.height_trials - ds.drawn_model_level).max() < 1e-7
    assert 0 < ds.drawn_coupling_g.min() < ds.drawn_coupling_g.max() < 1e-9


def test_what_is_too_large_to_store_is_said(lab, monkeypatch):
    command = (*RANDOM, "model.level=normal(0,1)", "output.plot=false")
    whole = lab.compute(*command)
    monkeypatch.setattr(wiring, "_MOST_EDGES", 3)
    monkeypatch.setattr(wiring, "_MOST_SEPARATE_TEXTS", 3)
    monkeypatch.setattr(layout, "_DRAWN_BYTES", 8)
    status, text = lab.main(*command, "output.dir=out")
    assert status == 0
    assert "edges are too many to store" in text
    assert "drawn for model.level are not stored" in text
    ds = motiflab.load("out")
    assert ("edge" in ds.dims, ds.edge_count) == (False, whole.sizes["edge"])
    xr.testing.assert_equal(ds[["height", "node_type"]], whole[["height", "node_type"]])


def test_keys_become_coordinates_with_their_units(lab):
    Path("a.csv").write_text("source,target\nA/1,B\n")
    Path("rows.csv").write_text("stimulus.frequency,model.bias\n5,1\n7,0\n")
    graph = ("motif=file", "motif.path=a.csv", "sim.duration=10", "metrics=[rate]")
    ds = lab.compute(*graph, "noise.D_A/1=1,2", "points=rows.csv")
    assert ds.noise_D_A_1.attrs["key"] == "noise.D_A/1"
    assert ds.stimulus_frequency.dims == ("point",)
    assert ds.stimulus_frequency.values.tolist() == [5, 7]
    assert ds.stimulus_frequency.attrs["units"] == "Hz"


@pytest.mark.parametrize(
    ("overrides", "idle"),
    [
        ("motif=single coupling.g=0,1", True),
        ("motif=single vars.g=0,1 coupling.g=2*${vars.g}", True),
        ("motif=watts_strogatz motif.n=6 motif.k=2 motif.p=0 motif.seed=0,1", True),
        ("motif=watts_strogatz motif.n=6 motif.k=2 motif.p=1 motif.seed=0,1", False),
        ("motif=single,pair coupling.g=0,1 sim.seed=0,1", False),
    ],
)
def test_a_swept_key_that_cannot_matter_gets_a_note(lab, overrides, idle):
    text = lab.main("model=leak", *overrides.split(), "output.plot=false")[1]
    assert ("cannot change any result" in text) == idle


def test_the_summary_names_named_parts(lab):
    text = lab.main("model=leak", "stimulus@fast=sine", "metrics@low=height", "output.plot=false")[
        1
    ]
    assert "stimulus@fast=sine" in text
    assert "metrics@low=height" in text
    assert "height, low" in text


@pytest.mark.parametrize(
    "size", ["sim.trials=1000 model.level=linspace(0,2,500)", "sim.duration=1e8 model.level=1"]
)
def test_a_dry_run_scales_up_what_it_timed_all_along_the_sweep(lab, monkeypatch, size):
    """Here a step costs as many microseconds as the level, which is 1 on average."""

    def clock(batches, _):
        levels = [np.broadcast_to(b.model.values["level"], b.size).sum() for b in batches]
        return 0.002 + 1e-6 * np.dot(levels, [len(b.trials) * b.sim.steps for b in batches]), False

    monkeypatch.setattr(timing, "_time", clock)
    sweep = plan(["model=leak", *size.split()])
    found = survey(sweep)
    seconds = timing.expected_seconds(sweep, found, found.schedule.everything, 2) - found.seconds
    steps = found.schedule.runs(found.schedule.everything) * sweep.families[0].sim.steps
    assert seconds == pytest.approx(1e-6 * steps, rel=0.1)


def test_a_large_file_is_loaded_again_and_again_and_left_open(lab):
    lab.compute("model=leak", "-m", "motif=ffl_t1,ffl_t2", "output.dir=out")
    code = """import random, motiflab, xarray as xr
from motiflab.results import reading
reading._BYTES_READ_AT_ONCE = 0
random.seed(0)
held = []
for _ in range(200):
    if held and random.random() < 0.5:
        held.pop(random.randrange(len(held))).close()
    else:
        held.append(motiflab.load("out"))
left_open = motiflab.load("out")
print(left_open.motif.values[0])"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.returncode == 0
    assert (done.stdout, done.stderr) == ("ffl_t1\n", "")


def test_threads_load_side_by_side(lab, monkeypatch):
    whole = lab.compute("model=leak", "record.variables=[x]", "output.dir=out")
    monkeypatch.setattr(reading, "_BYTES_READ_AT_ONCE", 0)

    def read(_):
        with motiflab.load("out") as lazy:
            return lazy.x.sum().item()

    with ThreadPoolExecutor(8) as pool:
        assert set(pool.map(read, range(40))) == {whole.x.sum().item()}
    with motiflab.load("out") as lazy:
        for twin in (copy.deepcopy(lazy), pickle.loads(pickle.dumps(lazy))):
            xr.testing.assert_equal(twin, whole)


@pytest.mark.parametrize(
    ("overrides", "note"),
    [
        ("model=lif model.t_ref=2,0,0.01 noise.D=range(1,40)", "0.01 acts as 0"),
        ("stimulus=pulses stimulus.width=5,0.01", "stimulus lasts 0.01"),
        ("model=lif vars.k=1,1000 model.tau=10/${vars.k}", "too long for the model"),
        ("stimulus@buzz=noise buzz.cutoff=6000", "buzz.cutoff=6000 is at or above half"),
        ("motif=erdos_renyi motif.n=6 motif.p=0.5 motif.seed=0,1", "use motif.seed=trial"),
        ("motif=single coupling=chemical,electrical", "coupling is swept, but cannot"),
    ],
)
def test_what_would_mislead_is_noted_at_any_point_of_a_sweep(overrides, note):
    assert note in " ".join(survey(plan([*overrides.split(), "metrics=[rate]"])).notes)


def test_graphs_with_seeds_of_their_own_are_not_said_to_share_noise():
    command = "motif=erdos_renyi motif.n=6 motif.p=0.5 motif.seed=0,1 sim.seed=${motif.seed}"
    assert "motif.seed=trial" not in " ".join(survey(plan(command.split())).notes)
