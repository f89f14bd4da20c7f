"""Each combination of swept groups, with the plugins and the defaults that it brings."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import Any

from motiflab import registry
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


@dataclass(frozen=True)
class Choice:
    at: dict[str, int]
    """Its position along each swept group."""
    options: dict[str, Any]
    """What each of `CHOOSERS` is set to. An option may be a file that builds on a plugin."""
    plugins: dict[str, str]
    owners: Owners
    defaults: Settings
    """From the fallbacks, the model and the options' files: all but the fields' own."""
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
    read = _metric_names if key == "metrics" else lambda value: _option_name(key, value)
    return from_values(key, [read(value) for value in as_list(grid.build())])


def names_as_lists(settings: Settings) -> None:
    """`metrics=rate,cv` is one list: sweeping from one name to the next would mean nothing."""
    for key in ("metrics", "record.variables"):
        if (setting := settings.get(key)) and setting.swept:
            values = as_list(setting.value.build())
            if not any(isinstance(value, list | tuple) for value in values):
                settings[key] = Setting(values, setting.origin)


class Chooser:
    def __init__(self, request: Request, extra: Owners) -> None:
        self._extra = extra
        self._fallbacks = request.fallbacks()
        self._preset = cache(request.preset)
        self._model_defaults: Callable[[Any], Settings] = cache(_model_defaults)

    def choices(
        self, given: Settings, dimensions: Mapping[str, Dimension], at: dict[str, int]
    ) -> Iterator[Choice]:
        swept = [dimensions[key] for key in given if is_chooser(key) and key in dimensions]
        for indices in product(*(range(len(dimension)) for dimension in swept)):
            places = list(zip(swept, indices, strict=True))
            here = given | {d.key: Setting(d.value(i), given[d.key].origin) for d, i in places}
            yield self._choose(here, at | {d.key: i for d, i in places})

    def _choose(self, given: Settings, at: dict[str, int]) -> Choice:
        options: dict[str, Any] = {}
        plugins: dict[str, str] = {}
        owners: dict[str, type[Configurable]] = {}
        of_model: Settings = {}
        of_files: Settings = {}
        for group in CHOOSERS:
            setting = given.get(group) or of_model.get(group) or self._fallbacks[group]
            with found_in(setting.origin):
                if group == "metrics":
                    options[group] = _metric_names(setting.value)
                    for name in options[group]:
                        of_files |= self._preset(group, name)[1]
                        owners[f"metrics.{name}"] = registry.lookup("metric", name)
                    continue
                options[group] = _option_name(group, setting.value)
                plugins[group], preset = self._preset(group, options[group])
            of_files |= preset
            owners[group] = plugin = registry.lookup(group, plugins[group])
            if group == "model":
                of_model = self._model_defaults(plugin)
        named = {}
        for key, setting in given.items():
            if (part := named_part(key)) and natural(setting.value) is not None:
                with found_in(setting.origin):
                    named[part[1]] = kind = plugin_kind(part[0])
                    options[key] = plugins[part[1]] = _option_name(key, setting.value)
                    owners[part[1]] = registry.lookup(kind, options[key])
        owners |= {**SECTIONS, **self._extra}
        for key, setting in of_files.items():
            if not locate(key, owners):
                raise _no_such_key(key, setting, owners)
        general = {k: v for k, v in (self._fallbacks | of_model).items() if locate(k, owners)}
        rest = {key: setting for key, setting in given.items() if not is_chooser(key)}
        return Choice(
            at, options, plugins, owners, general | of_files, rest, "metrics" in given, named
        )


def _model_defaults(model: type[Any]) -> Settings:
    """A default for a key that the chosen option lacks is skipped, but some option must have it."""
    origin = f"the defaults of {model.culprit()}"
    if not isinstance(model.defaults, Mapping):
        raise UserError(f"Write {origin} as a dict, such as {{'sim.dt': 0.1}}.")
    defaults = {str(key): Setting(value, origin) for key, value in model.defaults.items()}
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
            f"{group}={spell(value)}: give the name of one {group}. To sweep it, write "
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
