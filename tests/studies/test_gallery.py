"""Each entry of the gallery is one short file that runs, and the manual shows that file."""

import json
import re
from pathlib import Path

import pytest

import motiflab
from motiflab import registry
from motiflab.cli import main
from motiflab.plot.overview import draw_automatically, new_figure
from motiflab.studies.catalogue import select

DOCS = Path(__file__).parents[2] / "docs"
FILES = {path.stem: path for path in registry.experiment_folders()["gallery"].glob("*.yaml")}
ENTRIES = {figure.number: figure for _, figure in select("gallery", None)}


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_each_entry_is_one_short_file_with_claims():
    assert set(FILES) == set(ENTRIES)
    for name, figure in ENTRIES.items():
        assert figure.experiments == [name] and figure.claims
        assert len(FILES[name].read_text("utf-8").splitlines()) <= 30


def test_the_page_shows_each_file_as_it_is_with_its_picture():
    page = (DOCS / "gallery.md").read_text("utf-8")
    shown = re.findall(r"```yaml\n(.*?)```", page, re.DOTALL)
    assert shown == [FILES[name].read_text("utf-8") for name in ENTRIES]
    for name, text in zip(ENTRIES, shown, strict=True):
        assert text.startswith(f"# motiflab experiment=gallery/{name}\n")
        assert f"(img/gallery/{name}.png)" in page
    assert {path.stem for path in DOCS.glob("img/gallery/*.png")} == set(ENTRIES)


@pytest.mark.parametrize("name", ENTRIES)
def test_an_entry_runs_and_is_drawn(name):
    assert main(["reproduce", "gallery", name, "--quick", "--out", "out"]) == 0
    record = json.loads(Path(f"out/gallery/figure_{name}_quick.json").read_text())
    assert record["diverged"] == record["unstable"] == 0
    assert all(claim["measured"] is not None for claim in record["claims"])


def test_the_weights_of_a_motif_are_named_by_their_ends():
    ds = motiflab.run("experiment=gallery/plasticity", "coupling.delay_1_3=5", "sim.duration=500")
    draw_automatically(ds, "w", figure := new_figure(), {})
    assert [line.get_label() for line in figure.axes[0].lines] == ["1 → 2", "1 → 3", "2 → 3"]
