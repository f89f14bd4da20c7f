"""One dataset from options that differ: each point holds what it gives alone."""

import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
import yaml

import motiflab
from motiflab.execution import schedule
from motiflab.results import assembly

SHORT = ("sim.trials=3", "sim.transient=1", "sim.duration=20")


def assert_holds(whole, alone, **point):
    """`whole` has all of `alone` at the point, and beyond it only padding."""
    part = whole.sel(point, drop=True)
    if part.node.dtype.kind not in "i":
        alone = alone.assign_coords(node=alone.node.astype(str))
    for name, wanted in alone.data_vars.items():
        if "edge" in wanted.dims or name == "node_type":
            continue
        found = part[name].sel({dim: wanted[dim] for dim in wanted.dims if dim in wanted.coords})
        if "event" in wanted.dims:
            found = found.isel(event=slice(wanted.sizes["event"]))
        np.testing.assert_array_equal(found, wanted, err_msg=name)
        if not name.endswith("_n"):
            assert part[name].count() == wanted.count(), name


def test_threads_and_chunk_sizes_change_no_bit(lab, monkeypatch):
    overrides = (
        "model=leak",
        "-m",
        "noise.D=range(0.1,0.4,0.1)",
        "model.level=0,1",
        "sim.trials=5",
    )
    overrides += ("record.variables=[x]", "output.trials=true")
    small = lab.compute(*overrides, "sim.threads=1")
    monkeypatch.setattr(schedule, "CHUNK_SECONDS", 100)
    xr.testing.assert_equal(lab.compute(*overrides, "sim.threads=2"), small)
    assert small.noise_D.values.tolist() == [0.1, 0.2, 0.3]
    assert small.x.dims == ("noise_D", "model_level", "trial", "node", "time")
    assert len(np.unique(small.x.sel(noise_D=0.3, model_level=1, node=1, time=5))) == 5
    assert (small.height_se > 0).all()
    np.testing.assert_allclose(small.x.mean("time"), small.height_trials, atol=1e-12)


def test_motifs_of_other_sizes_and_labels(lab):
    Path("nets").mkdir()
    Path("nets/a.csv").write_text("source,target,weight\nB,A,-2\n")
    common = ("model=leak", "record.variables=[x]")
    whole = lab.compute(*common, "-m", "motif=single,ffl_t2,file", "motif.path=nets/a.csv")
    assert sorted(whole.node.values) == ["1", "2", "3", "A", "B"]
    for motif, *more in (["single"], ["ffl_t2"], ["file", "motif.path=nets/a.csv"]):
        assert_holds(whole, lab.compute(*common, f"motif={motif}", *more), motif=motif)
    edge = whole.sel(motif="file").isel(edge=0)
    assert (edge.edge_source, edge.edge_target, edge.edge_weight) == ("B", "A", -2)
    assert whole.edge_weight.count("edge").values.tolist() == [0, 3, 1]


def test_models_with_other_keys_steps_variables_and_metrics(lab):
    common = (*SHORT, "motif=pair", "record.variables=[x]", "record.every=5")
    whole = lab.compute(*common, "-m", "model=leak,lambda_omega", "model.level=0,1")
    assert_holds(
        whole, lab.compute(*common, "model=leak", "model.level=1"), model="leak", model_level=1
    )
    alone = lab.compute(*common, "model=lambda_omega")
    for level in (0, 1):
        assert_holds(whole, alone, model="lambda_omega", model_level=level)
    assert whole.height.sel(model="lambda_omega").isnull().all()
    assert "model_level" not in whole.edge_source.dims


@pytest.mark.parametrize("at_once", [7, 2**20])
def test_durations_and_trial_counts_with_spectra_events_and_traces(lab, monkeypatch, at_once):
    monkeypatch.setattr(assembly, "_VALUES_AT_ONCE", at_once)
    common = ("model=izhikevich", "motif=pair", "model.bias=10", "sim.transient=0")
    common += ("metrics=[rate,psd]", "record.variables=[v]", "record.every=100")
    common += ("record.events=true", "output.trials=true")
    whole = lab.compute(*common, "-m", "sim.duration=200,300", "sim.trials=1,3")
    for duration, trials in ((200, 3), (300, 1)):
        alone = lab.compute(*common, f"sim.duration={duration}", f"sim.trials={trials}")
        assert_holds(whole, alone, sim_duration=duration, sim_trials=trials)
    last = whole.sel(sim_duration=300, sim_trials=3)
    assert last.rate.min() > 0
    np.testing.assert_allclose(last.event_time.count("event") / 0.3, last.rate_trials)


def test_wiring_varies_only_along_the_keys_that_change_it(lab):
    graph = ("motif=watts_strogatz", "motif.n=8", "motif.k=2", "motif.p=0.5")
    ds = lab.compute(
        "model=leak", *graph, "-m", "motif.seed=1,2", "noise.D=0,1e-5,1", "sim.seed=1,2"
    )
    assert ds.edge_target.dims == ("motif_seed", "edge")
    assert (ds.edge_target[0] != ds.edge_target[1]).any()
    assert ds.noise_D.dtype == float


def test_swept_paths_and_truth_values_and_the_config_are_read_back(lab):
    Path("nets").mkdir()
    for name in "ab":
        Path(f"nets/{name}.csv").write_text("source,target\n1,2\n")
    swept = ("motif.path=nets/a.csv,nets/b.csv", "metrics.cv.pool=true,false")
    command = ("model=izhikevich", *SHORT, "motif=file", "metrics=[cv]", "-m", *swept)
    assert lab.main(*command, "output.plot=false", "output.dir=out")[0] == 0
    with xr.open_dataset("out/results.nc") as ds:
        point = ds.sel(motif_path="nets/b.csv", metrics_cv_pool=True)
        # Too few spikes for a cv.
        assert point.cv.isnull().all()
        assert (point.cv_n == 0).all()
        config = yaml.safe_load(ds.attrs["config"])
        assert (config["motif"]["types"], config["output"]["plot"]) == (None, False)
        assert "motif=file" in ds.attrs["command"]
        assert ds.attrs["numpy_version"] == np.__version__
        assert all({"long_name", "units"} <= set(v.attrs) for v in ds.data_vars.values())


def peak_memory(lab, *overrides):
    tracemalloc.start()
    try:
        assert lab.main("model=leak", "output.plot=false", "sim.threads=1", *overrides)[0] == 0
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_ten_times_the_points_take_no_more_memory_beyond_the_results(lab, monkeypatch):
    monkeypatch.setattr(schedule, "CHUNK_SECONDS", 100)
    monkeypatch.setattr(schedule, "_CHUNK_BYTES", 10**6)
    common = ("sim.trials=16", "sim.duration=0.2", "-m")
    _, few, many = (
        peak_memory(lab, *common, f"model.level=linspace(0,1,{n})") for n in (2, 1500, 15_000)
    )
    assert many < 1.25 * few


def test_a_rate_keeps_no_events(lab):
    busy = ("model=lif", "model.bias=1e4", "model.t_ref=0", "motif=single", "metrics=[rate]")
    _, short, long = (
        peak_memory(lab, *busy, "sim.trials=1", f"sim.duration={ms}", f"output.dir={ms}")
        for ms in (10, 10_000, 100_000)
    )
    events = 100 * motiflab.load("100000").rate.item()
    assert events > 10**6 and long - short < events


def test_traces_stream_to_the_disk(lab):
    common = ("record.variables=[x]", "sim.duration=1000", "output.dir=out", "-m")
    lab.compute("model=leak", "record.variables=[x]")
    peak = peak_memory(lab, *common, "model.level=range(30)")
    assert peak < motiflab.load("out").x.nbytes / 2
