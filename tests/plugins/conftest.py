import sys
import textwrap
import warnings
from pathlib import Path

import pytest

from motiflab import registry
from motiflab.registry import catalogue


@pytest.fixture
def project(tmp_path, monkeypatch):
    """An empty working folder, and a function that writes a file there."""
    folder = tmp_path / "my projéct"
    folder.mkdir()
    monkeypatch.chdir(folder)
    # `python -m pytest` puts the checkout on the path, where its plugins/ would hide the project's.
    monkeypatch.setattr(sys, "path", [p for p in sys.path if Path(p) != Path(__file__).parents[2]])
    registry.refresh()
    monkeypatch.setattr(catalogue, "_entries", {k: list(v) for k, v in catalogue._entries.items()})
    monkeypatch.setattr(catalogue, "_problems", dict(catalogue._problems))

    def write(name, text):
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
        return path

    yield write
    monkeypatch.undo()
    with warnings.catch_warnings(action="ignore"):
        registry.refresh()
