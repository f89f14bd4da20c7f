import json
import re
import shlex
import shutil
from collections import Counter
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path

import pytest
from matplotlib.figure import Figure

import motiflab
from motiflab import registry
from motiflab.bifurcation.task import SECTIONS
from motiflab.cli import main
from motiflab.config.compose import plan
from motiflab.studies import report, reproduction
from motiflab.studies.catalogue import overrides, select
from motiflab.studies.criteria import check
from motiflab.studies.datasets import Experiment
from motiflab.studies.drawing import save
from motiflab.studies.records import discrepancies, read_records, tally

FIGURES = {
    "izhikevich_ffl": [2, 3, 4, 5, 6, 7, 8],
    "fhn_small_world": [1, 2, 3, 4],
    "hopf_ffl": [2, 3, 4, 5, 6, 7],
    "hopf_pair": [1, 2, 3, 4, 5, 6, 7, 8, 9, "S1"],
}
# Released commands, whose numbers the figures now take from other experiments.
SUPERSEDED = {
    "izhikevich_ffl": {"coupling", "spike_coupling"},
    "hopf_ffl": {"synchrony"},
    "hopf_pair": {"synchrony"},
}
PAPERS_TRIALS = {"izhikevich_ffl": 20, "hopf_ffl": 200, "hopf_pair": 200}
STUDIES = list(FIGURES)
FOLDERS = registry.experiment_folders()
EXPERIMENTS = [path for name in STUDIES for path in sorted(FOLDERS[name].glob("[!_]*.yaml"))]
SMALL = ["reproduce", "izhikevich_ffl", "2"]


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def find_study(name):
    return registry.lookup("study", name)()


def claims(out):
    return json.loads((out / "claims.json").read_text(), parse_constant=pytest.fail)


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for key, value in attributes if key in ("src", "href")]

    def handle_data(self, data):
        self.text += data


@pytest.mark.parametrize("name", STUDIES)
def test_every_figure_has_claims_and_every_experiment_a_figure(name):
    study = find_study(name)
    assert [figure.number for figure in study.figures()] == FIGURES[name]
    assert all(figure.claims for figure in study.figures())
    used = {experiment for figure in study.figures() for experiment in figure.experiments}
    files = {path.stem for path in FOLDERS[name].glob("[!_]*.yaml")}
    assert used == files - SUPERSEDED.get(name, set())
    assert set(study.quick_exceptions) <= used


@pytest.mark.parametrize(
    "path", EXPERIMENTS, ids=lambda path: f"{path.parents[1].name}/{path.stem}"
)
def test_an_experiment_starts_with_its_command_and_has_enough_samples(path):
    name = path.parents[1].name
    words = overrides(find_study(name), path.stem, quick=False)
    assert (
        path.read_text(encoding="utf-8").splitlines()[0] == f"# {Experiment(words, Path()).command}"
    )
    sweep = plan(words, extra=SECTIONS)
    values = sweep.variants[0].values
    if name == "fhn_small_world":
        assert len(sweep.by_key["motif.seed"]) >= 8
        assert path.stem == "topology" or "sim.seed" in sweep.variants[0].split["motif.seed"]
    elif not values["record.variables"] and not values["bifurcation.parameter"]:
        assert values["sim.trials"] >= PAPERS_TRIALS[name] or path.stem == "current_steps"


@pytest.mark.parametrize("name", STUDIES)
def test_each_figure_draws_and_each_claim_is_measured(name, tmp_path):
    study, data = find_study(name), {}
    for figure in study.figures():
        for experiment in set(figure.experiments) - set(data):
            words = overrides(study, experiment, quick=True)
            words = [re.sub(r"sim.trials=\d+", "sim.trials=2", each) for each in words]
            data[experiment] = Experiment(words, tmp_path / experiment).dataset()
        own = {experiment: data[experiment] for experiment in figure.experiments}
        canvas = Figure()
        figure.draw(canvas, own)
        assert all(ax.has_data() for ax in canvas.axes)
        entries = [check(claim, own) for claim in figure.claims]
        assert any(entry["measured"] is not None for entry in entries)
        if name == "hopf_pair" and figure.number in (1, 2):
            assert {entry["verdict"] for entry in entries} == {"reproduced"}


@pytest.mark.parametrize("name", STUDIES)
def test_the_manual_has_a_verdict_for_every_claim(name):
    manual = (Path(__file__).parents[2] / "docs" / "studies.md").read_text(encoding="utf-8")
    section = manual.partition(f"### `{name}`")[2].partition("\n#")[0]
    rows = re.findall(r"^\| (S?\d) \|[^|]*\| (\d+) \| (\d+) \| (\d+) \|", section, re.MULTILINE)
    listed = {figure: sum(map(int, counts)) for figure, *counts in rows}
    assert listed == Counter(
        str(f.number) for f in find_study(name).figures() for claim in f.claims if not claim.extra
    )


def test_a_figure_its_claims_and_its_report(tmp_path):
    out = tmp_path / "a, b [é] ${x}"
    assert main([*SMALL, "--out", str(out)]) == 0
    folder = out / "izhikevich_ffl"
    assert (folder / "figure_2.png").read_bytes().startswith(b"\x89PNG")
    assert (folder / "figure_2.pdf").read_bytes().startswith(b"%PDF")
    for entry in claims(out):
        assert {"claim", "published", "measured", "error"} <= set(entry)
        assert (entry["study"], entry["figure"]) == ("izhikevich_ffl", 2)
    assert [entry["verdict"] for entry in claims(out)] == ["reproduced", "differs"]
    page = Page((out / "report.html").read_text(encoding="utf-8"))
    assert page.tags.count("img") == 1
    assert all(link.startswith(("data:", "#")) for link in page.links)
    stored = motiflab.load(folder / "current_steps")
    assert stored.attrs["command"] in page.text
    assert motiflab.run(*shlex.split(stored.attrs["command"])[1:]).v.equals(stored.v)


def test_text_in_the_report_stays_text(tmp_path):
    main([*SMALL, "--out", "."])
    text = '<script>"&amp;'
    (record,) = read_records(tmp_path)
    entries = [
        each | dict.fromkeys(["claim", "reason", "published"], text) for each in record.claims
    ]
    record = replace(record, title=text, caption=text, commands=[text], claims=entries)
    page = Page(report.page([record], tmp_path))
    assert "script" not in page.tags
    assert page.text.count(text) == 3 + 3 * len(entries)


def test_a_quick_run_judges_nothing_and_never_replaces_a_full_one(tmp_path):
    command = ["reproduce", "hopf_pair", "3", "--out", "."]
    main([*command, "--quick"])
    assert {(each["verdict"], each["quick"]) for each in claims(tmp_path)} == {("unresolved", True)}
    main(command)
    full = claims(tmp_path)
    assert {(each["verdict"], each["quick"]) for each in full} == {("reproduced", False)}
    main([*command, "--quick"])
    assert claims(tmp_path) == full
    folders = sorted(tmp_path.glob("hopf_pair/trace_synchrony*"))
    assert [motiflab.load(folder).sizes["trial"] for folder in folders] == [200, 8]


def test_an_interrupted_run_reports_what_it_has_and_goes_on(tmp_path, monkeypatch):
    shortened = select("izhikevich_ffl", None)[:2]
    monkeypatch.setattr("motiflab.studies.catalogue.select", lambda *_: shortened)

    def stop_at_the_second(figure, *others):
        if figure.number == 3:
            raise KeyboardInterrupt
        save(figure, *others)

    command = ["reproduce", "izhikevich_ffl", "--quick", "--out", "."]
    with monkeypatch.context() as patch:
        patch.setattr(reproduction, "save", stop_at_the_second)
        assert main(command) == 130
    assert {each["figure"] for each in claims(tmp_path)} == {2}
    monkeypatch.setattr("motiflab.execution.run.Worker", lambda *_, **__: pytest.fail("simulated"))
    assert main(command) == 0
    assert {each["figure"] for each in claims(tmp_path)} == {2, 3}


@pytest.mark.parametrize("experiment", ["izhikevich_ffl/current_steps", "hopf_pair/uncoupled"])
def test_the_users_conf_has_no_say(tmp_path, experiment):
    copy = tmp_path / "conf" / "experiment" / f"{experiment}.yaml"
    copy.parent.mkdir(parents=True)
    copy.write_text("model: no_such_model")
    (tmp_path / "conf" / "config.yaml").write_text("sim.seed: 77")
    config = Experiment([f"experiment={experiment}"], tmp_path / "out").dataset().attrs["config"]
    assert "seed: 0" in config


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["hopf_par"], "Did you mean 'hopf_pair'"),
        (["hopf_ffl", "1"], "Choices: 2, 3, 4, 5, 6, 7"),
        ([*SMALL[1:], "--out", " "], "--out names no folder"),
        ([*SMALL[1:], "--out", "mine/report.html/x"], "--out"),
        ([*SMALL[1:], "--out", "mine"], "never overwritten"),
    ],
)
def test_mistakes(tmp_path, capsys, arguments, message):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "report.html").write_text("mine")
    assert main(["reproduce", *arguments]) == 2
    assert message in capsys.readouterr().err
    assert (tmp_path / "mine" / "report.html").read_text() == "mine"


def test_a_dataset_of_other_settings_is_refused(capsys):
    folder = "izhikevich_ffl/current_steps"
    motiflab.run(f"experiment={folder}", "model.bias=1", f"output.dir={folder}")
    assert main([*SMALL, "--out", "."]) == 2
    message = capsys.readouterr().err
    assert "model.bias: 1.0 there, 0.0 here" in message
    assert message.endswith("Give another --out, or remove that folder.\n")


def test_a_folder_of_the_first_release_is_redrawn_and_reported(tmp_path):
    out = shutil.copytree(Path(__file__).with_name("release_1"), tmp_path / "out")
    stored = {path: path.read_bytes() for path in out.rglob("results.nc")}
    record = json.loads((out / "hopf_pair/figure_4_quick.json").read_text())
    (out / "mine").mkdir()
    (out / "mine/figure_1.json").write_text("[1, 2]")
    assert main(["reproduce", "hopf_pair", "4", "--quick", "--out", str(out)]) == 0
    assert stored and all(path.read_bytes() == content for path, content in stored.items())
    redrawn = [each["measured"] for each in claims(out) if each["study"] == "hopf_pair"]
    assert redrawn == pytest.approx([each["measured"] for each in record["claims"]])
    kept = [record for record in read_records(out) if not record.quick]
    assert tally(kept) == {"reproduced": 2, "differs": 2, "unresolved": 0}
    assert discrepancies(kept) == 1
    assert "The same cause as for" in (out / "report.html").read_text(encoding="utf-8")
