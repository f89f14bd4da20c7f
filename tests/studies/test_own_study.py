"""A user's study, from `motiflab new study` to its report."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

import motiflab
from motiflab import registry
from motiflab.cli import main
from motiflab.studies.catalogue import select

FOLDER = Path("plugins/studies/mine")


@pytest.fixture(autouse=True)
def new_study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["new", "study", "mine"]) == 0
    yield
    monkeypatch.undo()
    registry.refresh()


def edit(file, old, new):
    text = (FOLDER / file).read_text("utf-8")
    assert old in text
    (FOLDER / file).write_text(text.replace(old, new), "utf-8")


def reproduce(*words):
    return main(["reproduce", "mine", *words, "--out", "out"])


def claims():
    return json.loads(Path("out/claims.json").read_text("utf-8"))


def test_it_gets_experiments_figures_verdicts_and_a_report(capsys):
    assert reproduce() == 0
    assert [each["verdict"] for each in claims()] == ["reproduced"] * 2
    assert "<h1>Coherence resonance in one" in Path("out/report.html").read_text("utf-8")
    assert Path("out/mine/figure_1.pdf").is_file()
    assert motiflab.run("experiment=mine/regularity").cv.equals(
        motiflab.load("out/mine/regularity").cv
    )
    assert main(["list", "study"]) == 0
    assert "experiment=mine/NAME: regularity" in capsys.readouterr().out

    edit("figures.py", "below(0.5)", "below(0.01), extra=True")
    edit("figures.py", 'lambda data: cv(data).min("', 'measure=lambda data: cv(data).min("')
    assert reproduce("1") == 0
    assert [each["verdict"] for each in claims()] == ["reproduced", "differs"]
    totals = "in all   1 reproduced, 0 differs, 0 unresolved; extra tests: 0 reproduced, 1 differs"
    assert totals in capsys.readouterr().out


def test_a_bare_reproduce_is_the_four_papers():
    registry.refresh()
    names = {study.plugin_name for study, _ in select(None, None)}
    assert names == {"fhn_small_world", "hopf_ffl", "hopf_pair", "izhikevich_ffl"}


def test_no_other_command_imports_the_figures():
    code = "import sys; from motiflab.cli import main; main(['list']); print(*sys.modules)"
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout
    modules = printed.splitlines()[-1].decode().split()
    assert any(name.endswith("mine.study") for name in modules)
    assert not [name for name in modules if ".figures" in name or name == "motiflab.studies"]


def test_it_may_bring_its_own_model_named_figures_and_no_claims():
    assert main(["new", "model", "rotor"]) == 0
    Path("plugins/rotor.py").rename(FOLDER / "rotor.py")
    edit("experiments/regularity.yaml", "fitzhugh_nagumo", "rotor")
    edit(
        "figures.py",
        "FIGURES = [",
        "FIGURES = [StudyFigure(n, n, '', ['regularity'], draw_regularity) for n in 'za']\n_ = [",
    )
    assert reproduce("--quick") == reproduce("A", "--quick") == 0
    assert claims() == []
    page = Path("out/report.html").read_text("utf-8")
    assert page.index("<h3>z</h3>") < page.index("<h3>a</h3>")


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("figures.py", ' ["regularity"],', '["regularity", "typo"],', "mine/typo"),
        ("figures.py", ' ["regularity"],', '"regularity",', "as a list"),
        ("figures.py", "        1,\n", '        "../1",\n', "part of a file's name"),
        ("figures.py", "RESONANT,\n", "0.05,\n", "a criterion such as"),
        ("figures.py", "import plot", "import plto", "figures.py, line 3"),
        ("study.py", "return FIGURES", "return FIGURES * 2", "has 2 figures '1'"),
        ("study.py", "return FIGURES", "return FIGURES[0]", "must return a list"),
        ("experiments/regularity.yaml", "sim.trials", "sim.trails", "sim.trials"),
    ],
)
def test_a_mistake_is_named_before_any_work(capsys, file, old, new, message):
    edit(file, old, new)
    assert reproduce() == 2
    assert message in capsys.readouterr().err
    assert not Path("out").exists()


@pytest.mark.parametrize(("old", "line"), [('.min("noise_D")', 34), ("figure.subplots()", 8)])
def test_a_failure_in_a_figure_names_its_line_and_keeps_the_data(capsys, old, line):
    edit("figures.py", old, f"{old}.nothing")
    assert reproduce("--quick") == 2
    assert f"figures.py, line {line}" in capsys.readouterr().err
    assert Path("out/mine/regularity_quick/results.nc").is_file()


def test_new_leaves_an_existing_folder_alone(capsys):
    Path("plugins/studies/other").mkdir()
    assert main(["new", "study", "other"]) == main(["new", "study", "mine"]) == 2
    assert "other already exists" in capsys.readouterr().err
    assert not list(Path("plugins/studies/other").iterdir())
