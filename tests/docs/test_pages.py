"""What holds for every page. `make docs` checks the links."""

import re
import sys
import warnings
from collections import Counter
from pathlib import Path

import matplotlib
import pytest
from doc_examples import Reader

from motiflab import UserError, registry
from motiflab.registry import catalogue

ROOT = Path(__file__).parents[2]
README = ROOT / "README.md"
PAGES = [ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.fixture
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # `python -m pytest` puts the checkout on the path, where its plugins/ would hide the page's.
    monkeypatch.setattr(sys, "path", [p for p in sys.path if Path(p) != ROOT])
    registry.refresh()
    monkeypatch.setattr(catalogue, "_entries", {k: list(v) for k, v in catalogue._entries.items()})
    matplotlib.use("agg")
    with matplotlib.rc_context():
        yield
    monkeypatch.undo()
    with warnings.catch_warnings(action="ignore"):
        registry.refresh()


@pytest.mark.parametrize("page", [README, *PAGES], ids=lambda page: page.stem)
def test_its_examples_run(page, empty_folder):
    Reader().follow(page)


@pytest.mark.parametrize(
    "block",
    [
        "sh\nmotiflab noise.DD=1",
        "sh\nmotiflab sim.duration=1e8 \\\n  model.none=1",
        "sh\nmotiflab plot nowhere",
        "sh\nmotiflab reproduce nothing",
        "sh\nmotiflab noise.D=0 stimulus=none sim.duration=50 'metrics=[cv]'",
        "python\nimport motiflab\nmotiflab.run('model=nothing')",
    ],
)
def test_a_wrong_example_is_noticed(block, empty_folder):
    Path("page.md").write_text(f"```{block}\n```\n", "utf-8")
    with pytest.raises((AssertionError, UserError)):
        Reader().follow(Path("page.md"))


def test_the_readmes_table_has_every_page():
    table = README.read_text("utf-8").partition("## Manual")[2]
    assert [p.name for p in PAGES if f"]({p.relative_to(ROOT).as_posix()})" not in table] == []


def test_each_picture_stands_once():
    """A thumbnail, which is a link, does not count."""
    shown = Counter(
        page.parent / target
        for page in [README, *PAGES]
        for target in re.findall(r"(?<!\[)!\[[^\]]*\]\(([^)]+)\)", page.read_text("utf-8"))
    )
    assert shown == Counter((ROOT / "docs" / "img").rglob("*.png"))
