"""The whole configuration as Hydra's groups: for `hydra.compose`, `--info` and completion."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import yaml
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra.core.object_type import ObjectType
from hydra.plugins.config_source import ConfigResult
from omegaconf import DictConfig, OmegaConf

from motiflab import registry
from motiflab.api.general import all_fields
from motiflab.config.choices import Chooser, names_as_lists
from motiflab.config.compose import Composition, own_defaults
from motiflab.config.files import LAUNCHING, PACKAGED, PRIMARY
from motiflab.config.launching import compose_hydra, create_loader
from motiflab.config.links import escape
from motiflab.config.request import Request
from motiflab.config.schema import SECTIONS, Owners, is_hydra
from motiflab.config.settings import (
    CHOOSERS,
    EXPERIMENT,
    KIND,
    NAME,
    Setting,
    Settings,
    is_chooser,
    named_part,
    plugin_kind,
)
from motiflab.config.shorthand import is_sweep, nest, plain
from motiflab.config.sources import Default, MadeSource
from motiflab.errors import UserError

BROUGHT = "model_defaults"
"""The group of the values that a model brings. They depend on all the other choices."""

_GLOBAL = "_global_"


class TreeSource(MadeSource):
    """Serves config.yaml, an option for each plugin, and the user's files in Hydra's form."""

    def __init__(self, provider: str, path: str, request: Request | None = None) -> None:
        super().__init__(provider, path)
        self.request = request or Request([], project=False)

    def __deepcopy__(self, memo: Any) -> Any:
        """Hydra copies its sources for each composition, which should see edited files."""
        registry.refresh()
        return TreeSource(self.provider, self.full_path())

    def load_config(self, config_path: str) -> ConfigResult:
        group, option = self._split(config_path)
        if not group:
            return self.result(self._primary(), _GLOBAL)
        if group == BROUGHT:
            return self.result(nest(self._brought(option)), _GLOBAL)
        if group not in CHOOSERS:
            return self.result(self._file(group, option), _GLOBAL)
        if is_sweep(option):
            return self.result({NAME: option, KIND: group}, None)
        if group == "metrics" and option.startswith("["):
            return self.result({"defaults": [*filter(None, option[1:-1].split(","))]}, _GLOBAL)
        plugin, preset = self.request.preset(group, option)
        fields = all_fields(registry.lookup(plugin_kind(group), plugin))
        values = {name: escape(field.default) for name, field in fields.items()}
        values |= {key: setting.value for key, setting in preset.items()}
        package = f"metrics.{option}" if group == "metrics" else None
        return self.result({NAME: option, KIND: group, **nest(values)}, package)

    def is_group(self, config_path: str) -> bool:
        return config_path in (*CHOOSERS, BROUGHT) or self.request.search.has_files_for(config_path)

    def is_config(self, config_path: str) -> bool:
        group, option = self._split(config_path)
        if group in CHOOSERS and (is_sweep(option) or option.startswith("[")):
            return True
        if group in CHOOSERS and option in registry.plugins(plugin_kind(group)):
            return True
        is_file = self.is_group(group) and bool(self.request.search.find(config_path))
        return is_file or group == BROUGHT or (group, option) == ("", PRIMARY)

    def _split(self, config_path: str) -> tuple[str, str]:
        group, slash, option = config_path.removesuffix(".yaml").partition("/")
        return (group, option) if slash else ("", group)

    def _primary(self) -> dict[str, Any]:
        content = yaml.safe_load((PACKAGED / f"{PRIMARY}.yaml").read_text(encoding="utf-8"))
        entries = [entry for entry in content.pop("defaults") if entry != "_self_"]
        listed = {key: option for entry in entries for key, option in entry.items()}
        defaults = ["_self_", *self._entries(listed)]
        return {"defaults": defaults, **self._sections(), **content}

    def _sections(self) -> dict[str, Any]:
        return nest(own_defaults(SECTIONS))

    def _entries(self, listed: dict[str, Any]) -> list[Default]:
        """What the model brings is looked up once the model is known: see `brought`."""
        late = {key: f"${{motiflab.brought:{key}}}" for key in (*CHOOSERS[1:], BROUGHT)}
        chosen = {key: listed[key] for key in listed if key != EXPERIMENT} | late
        return [{key: option} for key, option in (chosen | {EXPERIMENT: None}).items()]

    def _brought(self, option: str) -> dict[str, Any]:
        *names, metrics = option.split(";")
        options = dict(zip(CHOOSERS, [*names, metrics.split(",") if metrics else []], strict=True))
        given = {key: Setting(name) for key, name in options.items() if name != "*"}
        if metrics == "*":
            del given["metrics"]
        defaults = Chooser(self.request, {}).choose(given, {}).defaults
        known = (*given, *SECTIONS)
        return {k: s.value for k, s in defaults.items() if k.partition(".")[0] in known}

    def _file(self, group: str, option: str) -> dict[str, Any]:
        request = Request([f"{group}='{option}'"], project=False)
        settings = request.settings()
        names_as_lists(settings)
        if request.needs_choice or ("model" in settings and settings["model"].swept):
            raise UserError(
                f"{group}={option} sweeps the model or picks files after it, which no single "
                f'config can hold. Call motiflab.run("{group}={option}").'
            )
        choosers = {key: plain(each.value) for key, each in settings.items() if is_chooser(key)}
        # Hydra wants the overrides last.
        parts = [{f"/{k}": v} for k, v in choosers.items() if named_part(k) and v is not None]
        groups = [{f"override /{k}": v} for k, v in choosers.items() if not named_part(k)]
        return {"defaults": [*parts, "_self_", *groups], **_content(settings)}

    def list(self, config_path: str, results_filter: ObjectType | None) -> list[str]:
        search = self.request.search
        if results_filter == ObjectType.GROUP:
            return [] if config_path else [*CHOOSERS, EXPERIMENT]
        return search.choices(config_path) or search.options(config_path)


def brought(key: str, *, _root_: DictConfig) -> str:
    """The option of a group that nobody chose. Hydra passes the defaults list as `_root_`."""
    entries: Any = OmegaConf.to_container(_root_.defaults)
    listed = {k: v for entry in entries if isinstance(entry, dict) for k, v in entry.items()}
    chosen = {k: listed[k] for k in CHOOSERS if "${motiflab." not in str(listed[k])}
    given = {k: Setting(option) for k, option in chosen.items() if not is_sweep(option)}
    options = Chooser(Request([], project=False), {}).choose(given, {}).options
    options["metrics"] = ",".join(options["metrics"])
    if key == BROUGHT:
        return ";".join("*" if is_sweep(chosen.get(k)) else options[k] for k in CHOOSERS)
    return f"[{options[key]}]" if key == "metrics" else options[key]


def _content(settings: Settings) -> dict[str, Any]:
    """A sweep stands at its key, where an override replaces it. `sweep` keeps their order."""
    content = nest({k: s.value for k, s in settings.items() if not (is_chooser(k) or is_hydra(k))})
    places = {key: place_of(key) for key, setting in settings.items() if setting.swept}
    order = {k: f"${{{place}}}" for k, place in places.items() if re.fullmatch(r"[\w./]+", place)}
    return content | {"sweep": order}


def place_of(key: str) -> str:
    """Where a key's value stands in a composed config."""
    return f"{key.rpartition('@')[2]}.{NAME}" if is_chooser(key) else key


class _CommandSource(TreeSource):
    """The tree of one command line. Of a swept group it shows the first option."""

    def __init__(self, request: Request, extra: Owners) -> None:
        super().__init__("motiflab", "motiflab://groups", request)
        self._extra, self._composition = extra, Composition(request, extra)
        self._choice = self._composition.choices()[0]
        experiment = self._composition.experiments[0]
        chosen = self._choice.options | {EXPERIMENT: experiment}
        self.files, self._names = request.files(experiment, chosen)

    def __deepcopy__(self, memo: Any) -> Any:
        return self

    def load_config(self, config_path: str) -> ConfigResult:
        if config_path == "settings":
            return self.result(_content(self._composition.given | self._choice.given), _GLOBAL)
        return super().load_config(config_path)

    def is_config(self, config_path: str) -> bool:
        return config_path == "settings" or super().is_config(config_path)

    def _sections(self) -> dict[str, Any]:
        return nest(own_defaults({**SECTIONS, **self._extra}))

    def _brought(self, option: str) -> dict[str, Any]:
        return {key: setting.value for key, setting in self._choice.defaults.items()}

    def _entries(self, listed: dict[str, Any]) -> list[Default]:
        options = self._choice.options | {BROUGHT: self._choice.options["model"]}
        files = [
            dict([name.split("/", 1)]) if name.startswith(f"{EXPERIMENT}/") else name
            for name in self._names
        ]
        return [LAUNCHING, *({k: v} for k, v in options.items()), *files, "settings"]


def command_loader(argv: Sequence[str], extra: Owners) -> tuple[ConfigLoaderImpl, list[str]]:
    """A loader of the command's whole config, and the overrides that choose Hydra's own groups."""
    request = Request(argv)
    source, loader = _CommandSource(request, extra), create_loader(request.search)
    loader.repository.sources[1:1] = [source.files, source]
    return loader, list(compose_hydra(request).hydra.overrides.hydra)


class Completer(ConfigLoaderImpl):
    """Answers Hydra's completion plugins, given words that Hydra's own parser may refuse."""

    def __init__(self) -> None:
        pass

    def get_group_options(
        self, group_name: str, results_filter: Any = None, *_: Any, **named: Any
    ) -> list[str]:
        request = Request([])
        with suppress(UserError):
            request = Request(named.get("overrides") or [])
        if group_name.startswith("hydra/"):
            return create_loader(request.search).get_group_options(group_name, results_filter)
        source = TreeSource("motiflab", "motiflab://groups", request)
        return (
            source.list(group_name, results_filter)
            if source.is_group(group_name.partition("@")[0]) or not group_name
            else []
        )

    def load_configuration(
        self, config_name: Any, overrides: list[str], *_: Any, **named: Any
    ) -> DictConfig:
        try:
            loader, groups = command_loader(overrides, {})
        except UserError:
            loader, groups = command_loader([], {})
        config = loader.load_configuration(PRIMARY, groups, named["run_mode"])
        return OmegaConf.create(_public(OmegaConf.to_container(config)))


def _public(tree: Any) -> Any:
    """Without what cannot be typed, or cannot be looked up outside a run."""
    if isinstance(tree, dict):
        return {key: _public(value) for key, value in tree.items() if key not in (NAME, KIND)}
    return None if "${" in str(tree) else tree
