import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest
import xarray as xr
import yaml

from motiflab.cli.dispatch import COMMANDS, main

SHORT = ["sim.duration=200", "sim.transient=0", "sim.trials=2", "metrics=[rate]"]


def test_a_sweep_leaves_one_folder_and_nothing_of_hydras():
    assert main(["noise.D=range(0.1,0.4,0.1)", "-m", *SHORT, "output.plot=false"]) == 0
    (results,) = (p for p in Path().rglob("*") if p.is_file() and p.name != ".lock")
    assert results.match("outputs/*/*/results.nc")
    assert len([path for path in Path().rglob("*") if path.is_dir()]) == 3
    dataset = xr.load_dataset(results)
    assert dataset.rate.sel(noise_D=0.3).shape == (3,)
    assert dataset.attrs["command"].startswith("motiflab 'noise.D=range(0.1,0.4,0.1)' -m")
    assert yaml.safe_load(dataset.attrs["config"])["sim"]["trials"] == 2


def test_an_experiment_runs_without_m(write):
    write("conf/experiment/mine.yaml", "hydra: {sweeper: {params: {noise.D: '1,2'}}}")
    assert main(["experiment=mine", *SHORT, "output.plot=false", "output.dir=é (1)"]) == 0
    assert xr.load_dataset("é (1)/results.nc").noise_D.values.tolist() == [1, 2]


@pytest.mark.parametrize("launcher", ["basic", "joblib", "submitit_local", "submitit_slurm"])
def test_a_dry_run_writes_nothing(launcher, capsys):
    assert main(["noise.D=1,2", f"hydra/launcher={launcher}", "dry_run=true"]) == 0
    assert "2 points" in capsys.readouterr().out
    assert not list(Path().iterdir())


def test_cfg_prints_the_resolved_config(capsys):
    assert main(["model=lambda_omega", "--cfg", "job", "noise.D_1=1,2", "-m"]) == 0
    config = yaml.safe_load(capsys.readouterr().out)
    assert (config["sim"]["dt"], config["sweep"]) == (0.01, {"noise.D_1": [1, 2]})
    assert main(["hydra/launcher=joblib", "--cfg", "hydra", "-p", "hydra.launcher.n_jobs"]) == 0
    assert capsys.readouterr().out == "-1\n"
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    ("flags", "text"),
    [(["--version"], "motiflab 0"), (["--hydra-help"], "Hydra"), (["-i", "plugins"], "Motiflab")],
)
def test_hydras_other_flags(flags, text, capsys):
    assert main(flags) == 0
    assert text in capsys.readouterr().out


def test_help_lists_the_options_without_heavy_imports():
    command = [sys.executable, "-X", "importtime", "-m", "motiflab", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert all(word in done.stdout for word in ("izhikevich", "sim.dt", "resume", "--cfg"))
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "numpy" in imported
    assert not imported & {"numba", "llvmlite", "matplotlib", "xarray"}


def test_other_hydra_applications_do_not_import_motiflab():
    code = "import sys, hydra_plugins.motiflab_sweeper.sweeper; print('motiflab' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("noise.d=1", "Did you mean 'noise.D'"),
        ("lst", "Did you mean 'list'"),
        ("--cfg", "expected one argument"),
        ("--cfg job -p nois", "Did you mean 'noise'"),
        ("hydra/launcher=joblb", "Did you mean 'joblib'"),
        ("hydra/lancher=joblib", "Did you mean 'hydra/launcher'"),
        ("hydra.launcher=joblib", "hydra/launcher=joblib"),
        ("hydra.launcher.n_jobs=2", "Choose hydra/launcher=NAME first"),
        ("hydra/launcher=joblib hydra.launcher.njobs=2", "Did you mean 'n_jobs'"),
        ("hydra/launcher=joblib hydra.launcher.n_jobs=x", "hydra.launcher.n_jobs=x"),
        ("hydra/launcher=joblib,basic", "cannot be swept"),
        ("hydra/sweeper=basic", "Leave it out"),
        ("hydra.sweep.subdir=here", "output.dir"),
        ("hydra=1", "takes no value"),
        ("sim.duration=1e9 record.variables=[v]", "record.variables"),
    ],
)
def test_a_mistake_ends_with_status_2_and_leaves_nothing(line, message, capsys):
    assert main(line.split()) == 2
    printed = capsys.readouterr()
    assert message in printed.err
    assert (printed.out, list(Path().iterdir())) == ("", [])


def test_the_status_reaches_the_shell_and_warnings_are_plain(write):
    write("plugins/broken.py", "import no_such_module")
    command = [sys.executable, "-m", "motiflab", "sim.dt=0"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 2
    assert done.stderr.startswith("Warning: ")
    assert "broken.py" in done.stderr
    assert "Traceback" not in done.stderr


def test_a_subcommand_gets_the_rest_of_the_line(monkeypatch):
    assert "list" in COMMANDS
    monkeypatch.setattr(import_module("motiflab.cli.list"), "main", len)
    assert main(["list", "a", "b", "c"]) == 3


def test_single_quotes_that_cmd_passes_on(capsys):
    line = "'noise.D=range(1,4)' 'metrics=[rate, cv]' output.dir='l'été' --cfg job"
    assert main(line.split()) == 0
    config = yaml.safe_load(capsys.readouterr().out)
    assert (config["sweep"], config["metrics"]["_name_"]) == (
        {"noise.D": "range(1,4)"},
        ["rate", "cv"],
    )


@pytest.mark.parametrize(
    "folder", ["[a]", "{a:1}", "run(1", "a]", "'tis", "5%j", "int(3)", "null2"]
)
def test_the_folder_is_text_whatever_it_holds(folder, capsys):
    assert main([f"output.dir={folder}", "--cfg", "job"]) == 0
    assert yaml.safe_load(capsys.readouterr().out)["output"]["dir"] == folder
