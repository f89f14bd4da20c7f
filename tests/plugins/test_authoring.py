"""`new` and `list`, used as an author would."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import motiflab
from motiflab import UserError, registry
from motiflab.cli import main
from motiflab.cli.new import example

BRIEF = ["sim.transient=0", "sim.duration=500", "sim.trials=2"]


def run_command(line):
    arguments = shlex.split(line, comments=True)[1:]
    folder = f"out{len(list(Path().glob('out*')))}"
    assert main([*arguments, f"output.dir={folder}", "output.plot=false"]) == 0
    results = motiflab.load(folder)
    assert not results.diverged.any()
    for metric in results.attrs["metrics"].split(","):
        assert np.isfinite(results[metric]).any()
    return results


@pytest.mark.parametrize("kind", [kind for kind in registry.KINDS if kind != "study"])
def test_a_new_plugin_works_at_once(project, capsys, kind):
    assert main(["new", kind, "mine"]) == 0
    suggestion = capsys.readouterr().out.split("Try it: ")[1]
    results = run_command(f"{suggestion} sim.trials=2")
    metric = results[results.attrs["metrics"].split(",")[-1]]
    assert len(np.unique(metric.sel(node=2) if "node" in metric.dims else metric)) > 1


def test_one_name_serves_every_kind(project):
    for kind in registry.KINDS:
        assert main(["new", kind, "lambda"]) == 0
    registry.refresh()
    assert all(registry.lookup(kind, "lambda").kind == kind for kind in registry.KINDS)


@pytest.mark.filterwarnings("ignore:Skipped")
@pytest.mark.parametrize("text", ["notes = 1", "half an edit (", example("model", "cell")])
def test_new_never_overwrites(project, capsys, text):
    path = project("plugins/cell.py", text)
    assert main(["new", "model", "cell"]) == 2
    assert "plugins/cell.py" in capsys.readouterr().err
    assert path.read_text("utf-8") == text
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize(
    ("kind", "name", "message"),
    [
        ("modle", "cell", "Did you mean 'model'"),
        ("model", "lif", "already a model 'lif'"),
        ("model", "../cell", "cannot name"),
        ("model", 'a")\nprint("b', "cannot name"),
        ("model", "cell\n", "cannot name"),
        ("model", "null", "cannot name"),
    ],
)
def test_new_refuses_bad_words_and_writes_nothing(project, capsys, kind, name, message):
    assert main(["new", kind, name]) == 2
    assert message in capsys.readouterr().err
    assert not list(Path().iterdir())


def test_new_says_when_plugins_is_no_folder(project, capsys):
    project("plugins", "a file")
    assert main(["new", "model", "cell"]) == 2
    assert "plugins already exists" in capsys.readouterr().err


@given(st.sampled_from(registry.KINDS), st.text("aZ9_-. '\"$\né") | st.sampled_from(["if", "None"]))
def test_any_accepted_name_gives_valid_python(kind, name):
    try:
        registry.check_name(name)
    except UserError:
        return
    assert name in compile(example(kind, name), "example", "exec").co_consts


def test_list_shows_descriptions_defaults_and_origins(project, capsys):
    project("plugins/cell.py", example("model", "cell"))
    assert main(["list", "models"]) == 0
    models = capsys.readouterr().out
    assert "cell (plugins/cell.py): Excitable rotator" in models
    assert "lif (built in): Leaky" in models
    assert re.search(r"tau=1 +time constant \(> 0\)", models)
    assert re.search(r"start.x=1 +starting value", models)
    assert "ffl_t1" not in models
    assert main(["list"]) == 0
    everything = capsys.readouterr().out
    assert "sim.method=NAME" in everything and "mean_field=false" in everything
    assert all(f"  {n} (" in everything for k in registry.KINDS for n in registry.plugins(k))


def test_list_imports_nothing_heavy(project):
    code = "import sys; from motiflab.cli import main; main(['list']); print(*sys.modules)"
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout
    modules = printed.splitlines()[-1].decode().split()
    assert "motiflab.plugins.models.lif" in modules
    assert {"numba", "llvmlite", "matplotlib", "scipy", "xarray"}.isdisjoint(modules)


def test_each_run_in_a_process_sees_the_latest_edit(project):
    project(
        "plugins/ramp.py",
        """
        from motiflab import Model
        from motiflab import register
        from shape import slope

        @register("ramp")
        class Ramp(Model):
            start = {"x": 0.0}

            def drift(self, s, drive):
                return slope() + drive.x
        """,
    )
    means = []
    for slope in (1, 2, 3):
        project("plugins/shape.py", f"def slope():\n    return {slope}")
        results = motiflab.run("model=ramp", "noise.D=0", "metrics=[amplitude]", *BRIEF)
        means.append(results.amplitude.sel(node=1).item())
    np.testing.assert_allclose(means, [250, 500, 750], rtol=1e-4)
