"""What a command says and returns."""

import io
import sys
from pathlib import Path

import numpy as np
import pytest

import motiflab
from motiflab.execution import cores, schedule
from motiflab.execution.terminal import Terminal


def test_a_command_sums_up_its_work_and_names_its_files(lab):
    status, text = lab.main("model=leak", "-m", "model.level=0,2,1", "output.dir=out")
    assert status == 0
    for wanted in ("model=leak", "3 points, 48 runs", "100%", "optimum", "out/results.nc"):
        assert wanted in text
    assert motiflab.load("out").attrs["noise_formula"] in text
    assert "out/height.png" in text
    assert Path("out/height.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("seconds", [0, 100])
def test_failing_points_are_named_and_the_others_kept(lab, monkeypatch, seconds):
    monkeypatch.setattr(schedule, "CHUNK_SECONDS", seconds)
    lab.trap("raise 2 6 7")
    status, text = lab.main(*lab.sweep, "output.dir=out")
    assert status == 2
    assert "Failed at model.level=2" in text
    assert "the 2 points from model.level=6" in text
    assert "the trap sprang" in text
    assert "probe.py, line" in text
    with pytest.warns(UserWarning, match="3 of 10 points"):
        missing = motiflab.load("out").height.isnull().all("node")
    assert np.flatnonzero(missing).tolist() == [2, 6, 7]
    with pytest.raises(motiflab.UserError, match="the trap sprang"):
        lab.compute(*lab.sweep)


def test_a_sweep_that_failed_throughout_leaves_its_folder_free(lab):
    lab.trap("raise 0")
    assert lab.main("model=leak", "output.dir=out")[0] == 2
    assert lab.main("model=leak", "model.level=1", "output.plot=false", "output.dir=out")[0] == 0


def test_runs_that_blow_up_are_counted_and_warned_of(lab):
    overrides = ("model=leak", "-m", "sim.dt=0.5,5", "sim.duration=5000", "output.plot=false")
    status, text = lab.main(*overrides, "output.dir=out")
    assert status == 0
    assert "16 trials at 1 point diverged" in text
    with pytest.warns(UserWarning, match="sim.dt"):
        ds = lab.compute(*overrides)
    assert ds.diverged.values.tolist() == [0, 16]
    assert ds.height_n.sel(node=1).values.tolist() == [16, 0]
    assert ds.height.sel(sim_dt=5).isnull().all()


def test_a_dry_run_estimates_and_writes_nothing(lab):
    status, text = lab.main(*lab.sweep, "record.variables=[x]", "dry_run=true", "output.dir=out")
    assert status == 0
    # 10 points × 16 trials × 2 nodes × 50 samples × 8 bytes, and the metrics.
    for wanted in ("model_level 10", "time 50", "160 runs", "129 kB", "roughly"):
        assert wanted in text
    assert {path.name for path in Path().iterdir()} == {"plugins", "measured"}


@pytest.mark.parametrize(
    ("overrides", "named"),
    [
        ("record.variables=[x] sim.duration=1e9", "record.variables"),
        ("record.variables=[x] sim.duration=1e5 sim.trials=1000", "record.variables"),
        ("record.variables=[y]", "record.variables"),
        ("record.variables=[x] record.every=51", "record.every"),
        ("output.trials=true sim.trials=10000000 noise.D=range(1,100)", "output.trials"),
        ("metrics=[snr]", "periodic stimulus"),
    ],
)
def test_refusals_come_before_any_file(lab, overrides, named):
    status, text = lab.main(*lab.sweep, *overrides.split())
    assert status == 2
    assert named in text
    assert [path.name for path in Path().iterdir()] == ["plugins"]


def test_the_terminal_shows_text_as_text(monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), encoding="ascii")
    monkeypatch.setattr(sys, "stdout", stream)
    Terminal().row("note", "[bold]λ\x1b[2J")
    assert stream.buffer.getvalue() == rb"note     [bold]\u03bb\x1b[2J" + b"\n"


def test_threads_keep_to_what_slurm_gave(monkeypatch):
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "1")
    assert cores.usable_cores() == 1


def test_without_a_swept_number_there_is_no_optimum_and_no_trial_is_missed(lab):
    status, text = lab.main("model=leak", "sim.trials=2,4", "output.plot=false")
    assert status == 0
    assert "\nvalues " in text and "optimum" not in text and "defined in only" not in text


def test_checking_many_setups_shows_its_progress(lab, monkeypatch):
    monkeypatch.setattr("motiflab.execution.run._FAMILIES_CHECKED_IN_SILENCE", 2)
    _, text = lab.main("model=leak", "sim.seed=range(3)", "dry_run=true")
    assert "100% of 3 set-ups" in text


def test_the_summary_says_which_metrics_a_swept_model_leaves_out(lab):
    _, text = lab.main("model=leak,izhikevich", "dry_run=true")
    assert "model=leak measures its own default metrics, which leaves NaN in rate, cv, snr" in text
    _, text = lab.main("model=leak,izhikevich", "metrics=[rate]", "dry_run=true")
    assert "leaves NaN" not in text


def test_the_summary_says_when_the_step_changes_a_delay(lab):
    _, text = lab.main("model=leak", "coupling.delay_1_2=0.3,0.04", "dry_run=true")
    assert "coupling.delay_1_2=0.04 acts as 0 at sim.dt=0.1" in text
    assert "acts as" not in lab.main("model=leak", "coupling.delay=0,0.3", "dry_run=true")[1]
