"""Each combination of swept groups, with the plugins and the defaults that it brings."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import Any

from motiflab import registry
from motiflab.api.hooks import is_map
from motiflab.api.plugin import Configurable
from motiflab.config.dimensions import from_values
from motiflab.config.grammar import Word, called_function, natural, spell
from motiflab.config.grids import Grid, as_list
from motiflab.config.request import Request
from motiflab.config.schema import SECTIONS, Owners, all_keys, locate
from motiflab.config.settings import (
    CHOOSERS,
    GROUPS,
    Setting,
    Settings,
    found_in,
    is_chooser,
    named_part,
    plugin_kind,
)
from motiflab.errors import UserError, suggest
from motiflab.sweep.plan import Dimension

_NAMEABLE = [group for group in CHOOSERS if group != "motif"]
_TAKEN = (
    *(*CHOOSERS, *SECTIONS, "experiment", "output", "dry_run", "vars", "points", "sweep"),
    *("hydra", "defaults", "bifurcation"),
    *("node", "pair", "edge", "trial", "time", "point", "diverged", "unstable", "stable_dt"),
)


@dataclass(frozen=True)
class Choice:
    """One combination of plugins, with the settings that hold for it."""

    at: dict[str, int]
    """Its position along each swept group."""
    options: dict[str, Any]
    """What each of `CHOOSERS` is set to. An option may be a file that builds on a plugin."""
    plugins: dict[str, str]
    owners: Owners
    defaults: Settings
    """From the model and the options' files: all but the fields' own."""
    given: Settings
    """What the user set, whether or not it applies here."""
    metrics_named: bool
    """Whether the user chose the metrics, rather than the model."""
    named: dict[str, str]
    """The kind of each named part. `plugins` and `owners` have it under its name too."""

    @property
    def metrics(self) -> list[str]:
        return self.options["metrics"]


def group_dimension(key: str, grid: Grid) -> Dimension:
    def read(value: Any) -> Any:
        if key == "metrics":
            return _metric_names(value)
        return None if named_part(key) and natural(value) is None else _option_name(key, value)

    return from_values(key, [read(value) for value in as_list(grid.build())])


def names_as_lists(settings: Settings) -> None:
    """`metrics=rate,cv` is one list: sweeping from one name to the next would mean nothing."""
    for key in ("metrics", "record.variables"):
        if (setting := settings.get(key)) and setting.swept:
            values = as_list(setting.value.build())
            if not any(isinstance(value, list | tuple) for value in values):
                settings[key] = Setting(values, setting.origin)


class Chooser:
    """Reads each option once, however many combinations it stands in."""

    def __init__(self, request: Request, extra: Owners) -> None:
        self._request, self._extra = request, extra
        self._preset = cache(request.preset)
        self._model_defaults: Callable[[Any], Settings] = cache(_model_defaults)

    def choices(
        self, given: Settings, dimensions: Mapping[str, Dimension], at: dict[str, int]
    ) -> Iterator[Choice]:
        swept = [dimensions[key] for key in given if is_chooser(key) and key in dimensions]
        for indices in product(*(range(len(dimension)) for dimension in swept)):
            places = list(zip(swept, indices, strict=True))
            here = given | {d.key: Setting(d.value(i), given[d.key].origin) for d, i in places}
            yield self.choose(here, at | {d.key: i for d, i in places})

    def choose(self, given: Settings, at: dict[str, int]) -> Choice:
        options: dict[str, Any] = {}
        plugins: dict[str, str] = {}
        owners: dict[str, type[Configurable]] = {}
        named: dict[str, str] = {}
        of_model: Settings = {}
        of_files: Settings = {}

        def take(group: str, option: str, prefix: str) -> str:
            plugin, preset = self._preset(group, option)
            of_files.update({f"{prefix}.{key}": setting for key, setting in preset.items()})
            owners[prefix] = registry.lookup(plugin_kind(group), plugin)
            return plugin

        for group in CHOOSERS:
            setting = given.get(group) or of_model.get(group) or self._request.fallbacks[group]
            with found_in(setting.origin):
                if group == "metrics":
                    options[group] = _metric_names(setting.value)
                    for name in options[group]:
                        take(group, name, f"metrics.{name}")
                else:
                    options[group] = _option_name(group, setting.value)
                    plugins[group] = take(group, options[group], group)
            if group == "model":
                of_model = self._model_defaults(owners[group])
        for key, setting in given.items():
            if "@" in key.partition(".")[0]:
                with found_in(setting.origin):
                    group, name = self._checked_part(key, [*named, *options["metrics"]])
                    if natural(setting.value) is not None:
                        options[key] = _option_name(key, setting.value)
                        plugins[name] = take(group, options[key], name)
                        named[name] = plugin_kind(group)
        for note in [*registry.notes(owners.values()), *_dropped_defaults(owners["model"])]:
            self._request.note(note)
        owners |= {**SECTIONS, **self._extra}
        for key, setting in of_files.items():
            if not locate(key, owners):
                raise _no_such_key(key, setting, owners)
        brought = {k: v for k, v in of_model.items() if _applies(k, owners, plugins, of_model)}
        rest = {key: setting for key, setting in given.items() if not is_chooser(key)}
        return Choice(
            at, options, plugins, owners, brought | of_files, rest, "metrics" in given, named
        )

    def _checked_part(self, key: str, parts: list[str]) -> tuple[str, str]:
        group, _, name = key.partition("@")
        if group not in _NAMEABLE:
            raise UserError(f"{key}: no {group} can be added by name. {suggest(group, _NAMEABLE)}")
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,63}", name):
            raise UserError(
                f"{key}: '{name}' cannot name a part. Use up to 64 letters a-z, digits and "
                "underscores, starting with a letter."
            )
        if name in parts or name in (*_TAKEN, *self._extra):
            holder = "another part or metric" if name in parts else "motiflab's own keys or results"
            raise UserError(f"{key}: the name '{name}' is taken by {holder}. Choose another.")
        return group, name


def _applies(key: str, owners: Owners, plugins: dict[str, str], of_model: Settings) -> bool:
    """A plugin may keep its own default, as a recording keeps its scale, unless it was meant."""
    if not (place := locate(key, owners)):
        return False
    group = key.partition(".")[0]
    is_meant = group in of_model and of_model[group].value == plugins.get(group)
    return is_meant or place[1] not in getattr(place[0], "own_defaults", ())


def _dropped_defaults(model: type[Any]) -> list[str]:
    setters: list[Any] = [
        cls for cls in model.__mro__ if isinstance(vars(cls).get("defaults"), Mapping)
    ]
    # A built-in drops what it means to.
    if len(setters) < 2 or setters[0].__module__.startswith("motiflab.plugins."):
        return []
    if not (lost := [key for key in setters[1].defaults if key not in model.defaults]):
        return []
    parent = setters[1].__name__
    return [
        f"The defaults of {model.culprit()} replace those of its parent {parent}, and drop "
        f"{', '.join(lost)}. To keep them, write `defaults = {parent}.defaults | {{...}}`."
    ]


def _model_defaults(model: type[Any]) -> Settings:
    """A default for a key that the chosen option lacks is skipped, but some option must have it."""
    origin = f"the defaults of {model.culprit()}"
    if not isinstance(model.defaults, Mapping):
        raise UserError(f"Write {origin} as a dict, such as {{'sim.dt': 0.1}}.")
    values = {**({"sim.dt": 1.0} if is_map(model) else {}), **model.defaults}
    defaults = {str(key): Setting(value, origin) for key, value in values.items()}
    for key, setting in defaults.items():
        prefix = ".".join(key.split(".")[: 2 if key.startswith("metrics.") else 1])
        possible: list[Owners] = [{prefix: rival} for rival in _rivals(prefix, model)]
        if key not in CHOOSERS[1:] and not any(locate(key, owners) for owners in possible):
            raise _no_such_key(key, setting, *possible or [SECTIONS])
    return defaults


def _rivals(prefix: str, model: type[Any]) -> list[type[Any]]:
    """Every class that could stand at `prefix`, whatever else the user chooses."""
    if prefix == "model":
        return [model]
    if prefix in GROUPS:
        return list(registry.plugins(prefix).values())
    metric = registry.plugins("metric").get(prefix.removeprefix("metrics."))
    owner = metric if prefix.startswith("metrics.") else SECTIONS.get(prefix)
    return [owner] if owner else []


def _no_such_key(key: str, setting: Setting, *owners: Owners) -> UserError:
    known = all_keys(owners)
    near = [other for other in known if other.split(".")[0] == key.split(".")[0]]
    return UserError(f"{setting.origin}: there is no key '{key}'. {suggest(key, near or known)}")


def _option_name(group: str, value: Any) -> str:
    if not isinstance(value, str) or (isinstance(value, Word) and "," in value):
        raise UserError(
            f"{group}={spell(value)}: give the name of one {plugin_kind(group.partition('@')[0])}. "
            "To sweep it, write "
            f"{group}=a,b without brackets, or in a file put it under `sweep:`."
        )
    if isinstance(value, Word) and called_function(value):
        raise UserError(f"{group}={value}: sweep a group as {group}=a,b or {group}=glob(PATTERN).")
    return str(value)


def _metric_names(value: Any) -> list[str]:
    names = value if isinstance(value, list | tuple) else [] if natural(value) is None else [value]
    if not all(isinstance(name, str) for name in names):
        raise UserError(f"metrics={spell(value)}: give a list of names, as in metrics=[a,b].")
    return list(dict.fromkeys(map(str, names)))
