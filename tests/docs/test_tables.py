"""The manual's tables list what the product has."""

import re
from pathlib import Path

import pytest
from doc_examples import blocks

from motiflab import limits, registry
from motiflab.cli.dispatch import COMMANDS
from motiflab.config.schema import SECTIONS, all_keys

DOCS = Path(__file__).parents[2] / "docs"


def page(name):
    return (DOCS / f"{name}.md").read_text("utf-8")


def built_in(kind):
    registry.refresh()
    plugins = registry.plugins(kind).items()
    return {name: cls for name, cls in plugins if cls.__module__.startswith("motiflab.plugins.")}


def test_configuration_has_every_command_and_key_and_the_limits_in_force():
    text = page("configuration")
    assert [key for key in [*COMMANDS, *all_keys([SECTIONS])] if f"`{key}`" not in text] == []
    for count in (limits.POINTS, limits.SETUPS, limits.TRIALS, limits.NODES, limits.EDGES):
        assert f" {count:,} " in text
    for size in (limits.RECORDED_BYTES, limits.RESULT_BYTES, limits.RUN_BYTES):
        assert f" {size // 10**9} GB " in text


def test_metrics_has_every_metric_with_its_options():
    for name, metric in built_in("metric").items():
        (row,) = re.findall(rf"^\| `{name}` \| {metric.over}\b.*", page("metrics"), re.M)
        options = row.split(" | ")[-1]
        assert [key for key in metric.fields if f"`{key}`" not in options] == []


@pytest.mark.parametrize(
    ("kind", "name"),
    [
        *((kind, "models") for kind in ("model", "noise", "stimulus")),
        ("coupling", "couplings"),
        ("scheme", "schemes"),
    ],
)
def test_every_built_in_has_a_row(kind, name):
    assert [each for each in built_in(kind) if f"\n| `{each}` |" not in page(name)] == []


def test_a_model_takes_25_lines():
    model = next(block for block in blocks(DOCS / "plugins.md") if block.language == "python")
    assert len(model.text.splitlines()) <= 25
