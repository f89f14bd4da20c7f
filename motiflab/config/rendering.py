"""The resolved configuration as YAML that runs again as an experiment."""

from collections.abc import Mapping, Sequence
from typing import Any

import yaml

from motiflab.config.grammar import Word, natural, spell
from motiflab.config.grids import as_list
from motiflab.config.links import escape, followed_key, has_reference
from motiflab.config.points import PointTable
from motiflab.config.schema import is_formula
from motiflab.config.settings import CHOOSERS, GROUPS, NAME, Setting, Settings
from motiflab.config.variants import Resolution
from motiflab.sweep.dimension import POINTS, Dimension
from motiflab.sweep.variant import VARS

_MOST_LISTED = 10_000


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True


def _represent_text(dumper: yaml.SafeDumper, text: str) -> yaml.Node:
    # YAML would leave `1e3` bare, and it would come back as a number.
    style = "|" if "\n" in text else None if isinstance(natural(Word(text)), str) else "'"
    return dumper.represent_scalar("tag:yaml.org,2002:str", str(text), style)


_Dumper.add_representer(str, _represent_text)
_Dumper.add_representer(Word, _represent_text)
_Dumper.add_representer(
    list, lambda dumper, items: dumper.represent_sequence("tag:yaml.org,2002:seq", items, True)
)


def to_yaml(tree: Any) -> str:
    text = yaml.dump(tree, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=100)
    return text.removesuffix("...\n")


def render(
    resolutions: Sequence[Resolution],
    dimensions: Mapping[str, Dimension],
    given: Settings,
    command_values: Mapping[str, Any],
    table: PointTable | None,
) -> str:
    """Values that differ between the swept options, or that define one, follow as comments."""
    swept = {*dimensions, *(table.keys if table else ())}
    columns = [_column(resolution) for resolution in resolutions]
    shared: dict[str, Any] = {}
    differing = []
    defining = {key for resolution in resolutions for key in _defining_keys(resolution)}
    for key in dict.fromkeys(key for column in columns for key in column if key not in swept):
        found = [column[key] for column in columns if key in column]
        if found.count(found[0]) == len(found) and key not in defining:
            shared[key] = found[0]
        elif key in given and has_reference(written := resolutions[0].settings[key].value):
            shared[key] = written
        else:
            differing.append(key)
    # Metrics that were only defaults must stay so: one that is named is never left out.
    if not all(resolution.choice.metrics_named for resolution in resolutions):
        shared.pop("metrics", None)
    tree: dict[str, Any] = {group: {} for group in CHOOSERS}
    for key, value in (shared | {k: escape(v) for k, v in command_values.items()}).items():
        _plant(tree, f"{key}.{NAME}" if key in CHOOSERS else key, value)
    for resolution in resolutions:
        for name in resolution.choice.metrics:
            tree["metrics"].setdefault(name, {})
    # Dimensions come in the order of their keys, so the table stands between those swept.
    tree["sweep"] = {
        key: [_table(table)] if table and key == POINTS else _spelt(dimensions[key], given)
        for key in dimensions
    }
    lines = dict.fromkeys(
        "# "
        + "".join(f"{label}: " for label in _labels(resolution, dimensions))
        + " ".join(f"{key}={spell(column[key])}" for key in differing if key in column)
        for resolution, column in zip(resolutions, columns, strict=True)
        if any(key in column for key in differing)
    )
    body = to_yaml({key: value for key, value in tree.items() if value != {}})
    return body + "".join(" ".join(line.splitlines()) + "\n" for line in lines)


def _column(resolution: Resolution) -> dict[str, Any]:
    choice = resolution.choice
    plugins = {key: choice.plugins[key.rpartition("@")[2]] for key in choice.options if "@" in key}
    plugins = {group: choice.plugins[group] for group in GROUPS} | plugins
    links = {key: f"${{{swept}}}" for swept, keys in resolution.targets.items() for key in keys}
    values = {key: _kept_value(resolution, key) for key in resolution.values}
    return plugins | {"metrics": choice.metrics} | values | links | resolution.formulas


def _kept_value(resolution: Resolution, key: str) -> Any:
    """A formula stays one, so that it still follows if the config runs with other numbers."""
    written, field = resolution.settings.get(key, Setting(None)).value, resolution.field(key)
    other = followed_key(written)
    is_computed = other.startswith(VARS) if other else field and is_formula(written, field)
    return written if is_computed else escape(resolution.values[key])


def _table(table: PointTable) -> str:
    """The table itself, as its file may change; a long one by its path."""
    source = table.file.source
    by_path = table.is_whole and table.size > _MOST_LISTED
    return escape(source.path) if source and by_path else table.text()


def _labels(resolution: Resolution, dimensions: Mapping[str, Dimension]) -> list[str]:
    at = [dimensions[key].label(index) for key, index in resolution.choice.at.items()]
    columns = dimensions[POINTS].columns if POINTS in dimensions else {}
    picked = (columns[key] for key in columns if key in resolution.branch.picked)
    return [*at, *(column.label(resolution.branch.rows[0]) for column in picked)]


def _defining_keys(resolution: Resolution) -> list[str]:
    """A motif's own node types: written as a key, they would turn any other motif into it."""
    choice = resolution.choice
    is_own = "motif.types" not in choice.given | choice.defaults
    return ["motif.types"] if is_own and resolution.values.get("motif.types") is not None else []


def _plant(tree: dict[str, Any], key: str, value: Any) -> None:
    # Whatever follows the section may be a node's label, dots and all.
    *branches, leaf = key.split(".", 2 if key.startswith("metrics.") else 1)
    for branch in branches:
        tree = tree.setdefault(branch, {})
    tree[leaf] = value


def as_override(dimension: Dimension, given: Settings) -> str:
    spelt = _spelt(dimension, given)
    if isinstance(spelt, list):
        values = ",".join(map(spell, spelt))
        spelt = values if len(spelt) > 1 else f"choice({values})"
    return f"{dimension.key}={spelt}"


def _spelt(dimension: Dimension, given: Settings) -> str | list[Any]:
    """A formula stays as it was typed; the coordinate holds its values anyway."""
    text = given[dimension.key].value.text if dimension.key in given else ""
    if "(" in text and dimension.values.dtype.kind in "if":
        return text
    if len(dimension) > _MOST_LISTED:
        return f"the {len(dimension)} values of the coordinate {dimension.name}"
    return dimension.mixed or as_list(dimension.values)
