"""One choice of plugins, and where each of its keys gets its value."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from motiflab import registry
from motiflab.sweep.dimension import POINTS
from motiflab.sweep.formulas import Formula, link
from motiflab.sweep.subscripts import SUBSCRIPTED_KINDS, base_fields

VARS = "vars."
"""What the user's own numbers begin with."""
TRIAL = "trial"
"""The value of `motif.seed` that gives each trial a graph of its own."""

_PLACES_DRAWS = re.compile(r"motif\..*|sim\.(seed|trials)|\w+\.(source|target|where)")


@dataclass(frozen=True, eq=False)
class Variant:
    """One choice of plugins, and what each dimension of the sweep means to it.

    A dimension that is in none of `at`, `split` and `arrays` does not apply: the variant is
    computed once and its results repeat along it. A table stands in both `split` and `arrays`,
    with the columns of either sort. A key that only other variants have may be here for a formula.
    """

    plugins: dict[str, str]
    """The name of the model, motif, coupling, noise and stimulus."""
    metrics: list[str]
    """Without the named ones."""
    values: dict[str, Any]
    """Every dotted key that does not vary here, defaults included."""
    at: dict[str, int]
    """Its position along the dimensions that chose it."""
    split: dict[str, list[str]]
    """Dimensions with a family for each value, and the keys that depend on each."""
    arrays: dict[str, list[str]]
    """Dimensions that vary within a family, and the keys that depend on each."""
    named: dict[str, list[str]] = field(default_factory=dict)
    """The kind and the plugin of each named part or metric."""
    formulas: dict[str, str] = field(default_factory=dict)
    """Keys that are computed from swept keys, draws or attributes. Any other key in `split` or
    `arrays` takes its dimension's value, or that of the table's column of its name."""
    rows: list[list[int]] = field(default_factory=list)
    """The rows of the table that are this variant's, in the sets that can share a family."""

    def plugin(self, prefix: str) -> type[Any]:
        """That of a kind, or of a named part."""
        return registry.lookup(*self.named.get(prefix) or (prefix, self.plugins[prefix]))

    def parts_used(self) -> list[tuple[str, str, str]]:
        """What the keys of each plugin begin with, its kind, and its name."""
        return [
            *((kind, kind, name) for kind, name in self.plugins.items()),
            *((f"metrics.{name}", "metric", name) for name in self.metrics),
            *((prefix, kind, name) for prefix, (kind, name) in self.named.items()),
        ]

    @cached_property
    def simulated(self) -> dict[str, str]:
        """The kind of each model, coupling, noise and stimulus, by prefix."""
        return {prefix: kind for prefix, kind, _ in self.parts_used() if kind in SUBSCRIPTED_KINDS}

    def fields_of(self, key: str) -> list[str]:
        """The dotted fields that `key` may set, if it is a key of a simulated part."""
        prefix, _, name = key.partition(".")
        names = base_fields(self.plugin(prefix), name) if prefix in self.simulated else []
        return [f"{prefix}.{name}" for name in names]

    @cached_property
    def linked(self) -> dict[str, Formula]:
        """Each of `formulas` in terms of keys that are none."""
        return {key: link(key, self.formulas) for key in self.formulas}

    @cached_property
    def followed(self) -> dict[str, str]:
        """The dimension of each key that takes its values straight from one."""
        every = [*self.split.items(), *self.arrays.items()]
        return {key: swept for swept, keys in every for key in keys if key not in self.formulas}

    def inputs(self, key: str) -> list[str]:
        """The keys without a formula that `key` is computed from, or else itself."""
        return self.linked[key].leaves("key") if key in self.formulas else [key]

    def swept_under(self, *keys: str) -> list[str]:
        """The dimensions that these keys depend on."""
        inputs = (each for key in keys for each in self.inputs(key) if each in self.followed)
        return list(dict.fromkeys(self.followed[each] for each in inputs))

    @cached_property
    def scattered(self) -> dict[str, list[str]]:
        """The keys that differ between nodes or edges, and the dimensions that each depends on."""
        placing = [
            swept
            for swept, keys in self.split.items()
            if swept == POINTS or any(_PLACES_DRAWS.fullmatch(key) for key in keys)
        ]
        return {
            key: list(dict.fromkeys([*self.at, *placing, *self.swept_under(key)]))
            for key, formula in self.linked.items()
            if formula.is_scattered and self.fields_of(key)
        }

    @property
    def choices(self) -> dict[str, str]:
        """Its plugins by the keys that choose them, such as `model` and `noise@extra`."""
        return self.plugins | {
            f"{'metrics' if kind == 'metric' else kind}@{name}": plugin
            for name, (kind, plugin) in self.named.items()
        }

    @property
    def swept_fields(self) -> dict[str, set[str]]:
        """By swept key or column, the dotted fields that depend on it, without subscripts."""
        reached: dict[str, set[str]] = {}
        for key in (*self.followed, *self.formulas):
            fields = [] if key.startswith(VARS) else self.fields_of(key) or [key]
            for each in self.inputs(key):
                if swept := self.followed.get(each):
                    reached.setdefault(each if swept == POINTS else swept, set()).update(fields)
        return reached


def section(values: Mapping[str, Any], prefix: str) -> dict[str, Any]:
    """The dotted keys under `prefix`, without it."""
    start = f"{prefix}."
    return {key[len(start) :]: value for key, value in values.items() if key.startswith(start)}
