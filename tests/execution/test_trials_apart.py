"""A point whose trials are computed in several chunks or jobs has the bits of one in a piece."""

from pathlib import Path

import pytest
import xarray as xr

import motiflab
from motiflab.execution import schedule, work

EVERYTHING = (
    *("model=izhikevich", "motif=pair", "noise.D=8", "sim.transient=0", "sim.duration=300"),
    *(
        "metrics=[rate,cv,fourier_response,psd,clustering]",
        "metrics.cv.pool=true",
        "output.trials=true",
    ),
    *("record.variables=[v]", "record.every=300", "record.events=true", "sim.threads=1"),
    *("output.plot=false", "sim.trials=41"),
)


def in_one_piece(lab, monkeypatch, *overrides):
    with monkeypatch.context() as patch:
        patch.setattr(schedule, "CHUNK_SECONDS", 1000)
        return lab.compute(*overrides)


@pytest.mark.parametrize(
    "more",
    [
        "model.bias=3,6",
        "model.bias=normal(3,1) motif=erdos_renyi motif.n=5 "
        "motif.seed=trial sim.trials=3 coupling.g=0,1",
    ],
)
def test_chunks_of_trials_change_no_bit(lab, monkeypatch, runs, more):
    overrides = (*EVERYTHING, *more.split())
    apart = lab.compute(*overrides)
    assert len(runs) == 6
    runs.clear()
    xr.testing.assert_equal(apart, in_one_piece(lab, monkeypatch, *overrides))
    assert len(runs) == 2
    assert (apart.rate_se > 0).any()


def test_an_interruption_loses_only_the_trials_in_progress(lab, monkeypatch, runs):
    def write_chunk(path, pieces, write=work.write_chunk):
        if "trials-32" in path.name:
            raise KeyboardInterrupt
        write(path, pieces)

    with monkeypatch.context() as patch:
        patch.setattr(work, "write_chunk", write_chunk)
        assert lab.main(*EVERYTHING, "output.dir=out")[0] == 130
    with pytest.warns(UserWarning, match="1 of 1 points are missing"):
        assert motiflab.load("out").rate.isnull().all()
    runs.clear()
    status, text = lab.main("resume", "out")
    assert (status, runs) == (0, [range(32, 41)]), text
    xr.testing.assert_equal(motiflab.load("out"), in_one_piece(lab, monkeypatch, *EVERYTHING))


def test_jobs_share_one_point(lab, monkeypatch):
    pytest.importorskip("hydra_plugins.hydra_joblib_launcher")
    monkeypatch.setattr("motiflab.execution.launch.JOB_SECONDS", 1e-9)
    launcher = ("hydra/launcher=joblib", "hydra.launcher.n_jobs=1")
    status, text = lab.main(*EVERYTHING, *launcher, "output.dir=out")
    assert status == 0
    assert "3 jobs" in text
    xr.testing.assert_equal(motiflab.load("out"), in_one_piece(lab, monkeypatch, *EVERYTHING))


def test_a_metric_that_raises_at_one_point_costs_no_second_run(lab, monkeypatch, runs):
    monkeypatch.setattr(schedule, "CHUNK_SECONDS", 1000)
    lab.trap("raise 6")
    status, text = lab.main(*lab.sweep, "record.variables=[x]", "output.dir=out")
    assert (status, len(runs)) == (2, 10)
    assert "Failed at model.level=6" in text
    lab.trap()
    assert lab.main("resume", "out")[0] == 0
    assert len(runs) == 11
    lab.assert_complete("out", "record.variables=[x]")


def test_a_point_that_failed_gets_no_more_trials(lab, runs):
    lab.trap("raise 1")
    assert lab.main("model=leak", "model.level=0,1", "sim.trials=64", "sim.threads=1")[0] == 2
    assert len(runs) == 4 + 1


def test_a_bad_byte_in_the_traces_is_noticed_before_the_results_are_written(lab, monkeypatch):
    def write_chunk(path, pieces, write=work.write_chunk):
        write(path, pieces)
        if path.name == "4-5.npz" and not Path("spoilt").exists():
            Path("spoilt").touch()
            traces = pieces[0].blocks["x"].values.path
            data = bytearray(traces.read_bytes())
            data[1000] ^= 1
            traces.write_bytes(data)

    monkeypatch.setattr(work, "write_chunk", write_chunk)
    status, text = lab.main(*lab.sweep, "record.variables=[x]", "output.dir=out")
    assert status == 0
    assert "is computed again" in text
    lab.assert_complete("out", "record.variables=[x]")
