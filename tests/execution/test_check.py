"""The check, mostly on dx = −x·dt + dW, whose variance under Euler's step is 1/(2 − dt)."""

from pathlib import Path

import numpy as np
import pytest

import motiflab
from motiflab import UserError
from motiflab.cli import check as command
from motiflab.execution.checking.report import report_lines

LINEAR = ("model=linear", "motif=single", "noise.convention=amplitude", "sim.trials=2")
SHORT = (*LINEAR, "sim.transient=5", "sim.duration=100", "metrics=[variance]")
RELEASED = Path(__file__).parents[1] / "promises" / "release_1"


def rows(found):
    return found.to_dataframe().to_dict("records")


def test_the_shift_is_the_exact_one_and_the_step_it_names_passes():
    found = motiflab.check(motiflab.run(*SHORT, "noise.D=1", "sim.dt=0.2"))
    (row,) = rows(found)
    assert row["shift"] == pytest.approx(1 / 1.8 - 1 / 1.975, abs=4 * row["shift_se"])
    # On other paths the error would be 0.02.
    assert row["shift_se"] < 0.002 and row["verdict"] == "shifted" and not found.passed
    again = motiflab.check(motiflab.run(*SHORT, "noise.D=1", f"sim.dt={row['small_enough_dt']}"))
    assert again.passed and again.verdict.item() == "small" and row["small_enough_dt"] > 0.02


def test_the_command_leaves_the_folder_alone_and_tells_by_its_status(tmp_path, capsys):
    motiflab.run(*SHORT, f"output.dir={tmp_path.as_posix()}", sweep={"sim.dt": [0.2, 0.02]})
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert command.main([str(tmp_path)]) == 1
    assert "The step shifts variance" in capsys.readouterr().out
    assert command.main([str(tmp_path), "sim.dt=0.02"]) == 0
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_the_papers_steps_shift_their_numbers():
    spiking = motiflab.check(motiflab.run("metrics=[snr]", "sim.trials=1"), node=2)
    assert spiking.verdict.item() == "shifted" and 0.2 < spiking.relative.item() < 0.6
    hopf = motiflab.run("model=lambda_omega", "metrics=[amplitude]", "sim.trials=1")
    hopf = motiflab.check(hopf, node=3, trials=16)
    assert hopf.verdict.item() == "shifted" and hopf.relative.item() < 0.1


def test_the_line_that_is_shown_is_one_of_those_in_doubt():
    found = motiflab.check(
        motiflab.run(*SHORT, "noise.D=1", "sim.dt=0.02", "motif=pair"), trials=4
    ).assign(verdict=("comparison", ["small", "unsettled"]))
    found["relative_bound"][1] = 9
    (_, (verdict, line)), *_ = report_lines(found)
    assert "cannot rule out" in verdict and "node 2" in line


def test_optima_corners_and_selections_are_what_runs():
    ds = motiflab.run(*SHORT, "sim.dt=0.05", sweep={"noise.D": [1, 2, 3, 4, 5]})
    ds["variance"] = ds.variance.copy(data=[[1], [2], [9], [3], [1]]).assign_attrs(best="high")

    def points(part, **selection):
        return [int(p[-1]) for p in motiflab.check(part, trials=4, **selection).point.values]

    assert points(ds) == [1, 3, 5] and points(ds, points=1) == [3]
    assert points(ds, noise_D=slice(2, 5)) == [2, 3, 4, 5]
    (row,) = rows(motiflab.check(ds.sel(noise_D=4)))
    assert row["fine"] == pytest.approx(4**2 / 2, rel=0.1)


def test_rows_of_a_table(tmp_path):
    (tmp_path / "rows.csv").write_text("noise.D,model.decay\n1,1\n2,8\n", encoding="utf-8")
    ds = motiflab.run(*SHORT, "sim.dt=0.04", f"points={(tmp_path / 'rows.csv').as_posix()}")
    assert motiflab.check(ds).verdict.values.tolist() == ["small", "shifted"]
    assert motiflab.check(ds, model_decay=1).passed


def test_many_nodes_and_bins_raise_no_false_alarm():
    ds = motiflab.run(
        *("model=linear", "motif=ring", "motif.n=40", "sim.trials=1", "sim.duration=20"),
        *(
            "sim.transient=2",
            "metrics=[mean,psd]",
            "metrics.psd.max_frequency=5",
            "noise=telegraph",
        ),
    )
    found = motiflab.check(ds, trials=8)
    assert found.passed and "uniform draws" in found.notes
    means = found["where"].values[found.metric == "mean"].tolist()
    assert means == ["mean of 40 nodes", "node 1", "node 40"] and found.sizes["comparison"] <= 27


@pytest.mark.filterwarnings("ignore:.*diverged")
def test_a_point_that_diverged_is_run_at_steps_that_hold():
    ds = motiflab.run(*SHORT, "sim.dt=0.05", "model.decay=100", "noise.D=1")
    (row,) = rows(motiflab.check(ds))
    assert np.isnan(row["value"]) and row["verdict"] == "shifted"
    assert row["fine_dt"] < 0.005 and row["small_enough_dt"] < 0.005


def test_a_map_has_no_step_to_check():
    found = motiflab.check(motiflab.run("model=rulkov", "sim.trials=1", "metrics=[mean]"))
    assert found.passed and not found.sizes["comparison"] and "is a map" in found.notes


def test_a_file_of_format_1():
    found = motiflab.check(motiflab.load(RELEASED / "hopf.nc"), points=1, trials=4)
    assert "amplitude" in found.metric.values


def test_an_edited_plugin_is_noticed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "plugins").mkdir()
    source = (
        "from motiflab import Metric, register\n"
        "@register('square')\n"
        "class Square(Metric):\n"
        "    def needs(self, run):\n"
        "        return run.mean(run.signal**2)\n"
    )
    (tmp_path / "plugins" / "square.py").write_text(source, encoding="utf-8")
    ds = motiflab.run(*LINEAR, "sim.duration=10", "metrics=[square]")
    assert motiflab.check(ds, trials=4).sizes["comparison"] == 1
    (tmp_path / "plugins" / "square.py").write_text(source.replace("**2", "**4"), encoding="utf-8")
    with pytest.raises(UserError, match="changed"):
        motiflab.check(ds)


@pytest.mark.parametrize(
    ("keys", "message"),
    [({"trials": 1}, "from 2"), ({"points": 0}, "at least 1"), ({"nosie_D": 1}, "no dimension")],
)
def test_mistakes(keys, message):
    with pytest.raises(UserError, match=message):
        motiflab.check(motiflab.run(*SHORT), **keys)
