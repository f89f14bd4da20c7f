"""A command line and the files that it names, in their order of precedence."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from omegaconf import OmegaConf

from motiflab import registry
from motiflab.config import grammar, grids
from motiflab.config.arguments import read_arguments
from motiflab.config.files import PACKAGED, PRIMARY, SearchPath, read_config, shown
from motiflab.config.grids import Grid
from motiflab.config.settings import (
    EXPERIMENT,
    NAME,
    Setting,
    Settings,
    as_user_error,
    found_in,
    is_chooser,
    named_part,
    plugin_kind,
)
from motiflab.config.shorthand import FOLDER_KEYS, Shorthand, unprefixed
from motiflab.config.sources import FileSource
from motiflab.errors import UserError, suggest

SEARCH_PATH = "hydra.searchpath"


class Request:
    """`sweep` holds swept keys from Python. Without `project`, ./conf/config.yaml is not read."""

    def __init__(
        self,
        argv: Sequence[str],
        sweep: Mapping[str, Any] | None = None,
        local_files: bool = True,
        project: bool = True,
    ) -> None:
        self.argv = list(argv)
        self.arguments = read_arguments(argv)
        self.search = SearchPath(self.arguments.config_dirs, local_files)
        self.shorthand = Shorthand(self.search)
        self.sweep = sweep or {}
        self.notes: list[str] = []
        self.needs_choice = False
        """Whether a defaults list names a file after the chosen plugins, as `${model}` does."""
        self.project = self._project_file() if project else None
        self._extend_search()

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def experiment(self) -> Setting | None:
        """The command line's choice, which may be swept."""
        if EXPERIMENT in self.sweep:
            return Setting(self.shorthand.swept(EXPERIMENT, self.sweep[EXPERIMENT]))
        typed = dict(self.arguments.overrides)
        return Setting(self._typed(EXPERIMENT)) if EXPERIMENT in typed else None

    def files(
        self, experiment: Any = None, chosen: Mapping[str, Any] | None = None
    ) -> tuple[FileSource, list[str]]:
        """The project's file, then those that the command line names."""
        keys = [key for key, _ in self.arguments.overrides if self.search.has_files_for(key)]
        options = {key: self._typed(key) for key in keys}
        if experiment is not None:
            options[EXPERIMENT] = experiment
        source = FileSource(self.search, self.note, options, chosen)
        names = [source.add(self.project, "")] if self.project else []
        for key, option in options.items():
            if isinstance(option, Grid):
                raise UserError(f"{key}={option.text}: give one file. Only experiments sweep.")
            group, at, package = key.partition("@")
            if grammar.natural(option) is not None:
                package = package.removeprefix("_global_").strip(".")
                names.append(source.add(source.find(group, option), group, package if at else None))
        return source, names

    def settings(self, experiment: Any = None, chosen: Mapping[str, Any] | None = None) -> Settings:
        """Everything but the defaults, with one of the experiments."""
        source, names = self.files(experiment, chosen)
        of_files = source.settings(names)
        self.needs_choice |= source.needs_choice
        settings = dict(of_files)
        for key, text in self.arguments.overrides:
            if self.search.has_files_for(key):
                continue
            key = unprefixed(key)
            if text is None:
                _take_back(settings, key)
            else:
                self.shorthand.put(settings, key, self.shorthand.parse(key, text))
        for key, values in self.sweep.items():
            if key != EXPERIMENT:
                grid = self.shorthand.swept(key, values)
                grid = grid if isinstance(grid, Grid) else grids.listed([grid])
                self.shorthand.put(settings, key, grid)
        self._settle_inherited(of_files, settings)
        self._settle_folder(settings, source.origins)
        found = settings.pop(SEARCH_PATH, None)
        if found and found.origin not in ("", self.project and shown(self.project)):
            raise UserError(
                f"{found.origin}: {SEARCH_PATH} belongs in {PRIMARY}.yaml or on the command line."
            )
        return settings

    @cached_property
    def fallbacks(self) -> Settings:
        """The packaged defaults list: what is chosen where a model brings nothing."""
        source = FileSource(self.search, self.note)
        settings = source.settings([source.add(PACKAGED / f"{PRIMARY}.yaml", "")])
        return {key: setting for key, setting in settings.items() if is_chooser(key)}

    def preset(self, group: str, option: str) -> tuple[str, Settings]:
        """The plugin that an option stands for, and the values that a file of its name gives."""
        kind = plugin_kind(group)
        found = self.search.find(f"{group}/{option}")
        if not found:
            if option not in registry.plugins(kind) and self.search.options(group):
                hint = suggest(option, self.search.choices(group))
                raise UserError(f"There is no {kind} '{option}'. {hint}")
            registry.lookup(kind, option)
            return option, {}
        prefix = f"metrics.{option}" if group == "metrics" else group
        source = FileSource(self.search, self.note, chosen={})
        settings = source.settings([source.add(found[0], group, prefix)])
        base = settings.pop(prefix, None)
        plugin = str(base.value) if base and group != "metrics" else option
        for key, setting in settings.items():
            if setting.swept or not key.startswith(f"{prefix}."):
                raise UserError(
                    f"{found[0]} sets {key}, but may only give single values to keys of {prefix}. "
                    "Move that to a file under conf/experiment/."
                )
        if plugin not in registry.plugins(kind):
            raise UserError(
                f"{found[0]} names no {kind} to build on. Give it a line `{NAME}: NAME`. "
                + suggest(plugin, registry.plugins(kind))
            )
        self.note(f"{found[0]} changes the defaults of {kind} '{plugin}'.")
        return plugin, {key.removeprefix(f"{prefix}."): each for key, each in settings.items()}

    def _typed(self, key: str) -> Any:
        text = dict(self.arguments.overrides)[key]
        return self.shorthand.parse(key, "null" if text is None else text)

    def _project_file(self) -> Path | None:
        if (name := self.arguments.config_name) and name != PRIMARY:
            return FileSource(self.search, self.note).find("", name)
        if not (found := self.search.find(PRIMARY)):
            return None
        self.note(f"Settings come from {found[0]} too.")
        return FileSource(self.search, self.note).find("", PRIMARY)

    def _extend_search(self) -> None:
        """As in Hydra, only the primary file or the command line adds to the search path."""
        content = read_config(self.project).content if self.project else {}
        hydra = content.get("hydra")
        places = content.get(SEARCH_PATH) or (isinstance(hydra, dict) and hydra.get("searchpath"))
        origin = shown(self.project) if self.project else ""
        if SEARCH_PATH in dict(self.arguments.overrides):
            places, origin = grammar.natural(self._typed(SEARCH_PATH)) or [], ""
        with found_in(origin), as_user_error(SEARCH_PATH):
            for place in places if isinstance(places, list) else [places] if places else []:
                if not isinstance(place, str):
                    raise UserError(f"{SEARCH_PATH} lists folders, as in [file://a,pkg://b.conf].")
                if not self.search.extend(OmegaConf.create([str(place)])[0]):
                    self.note(f"{SEARCH_PATH}: there is no {place}.")

    def _settle_inherited(self, of_files: Settings, settings: Settings) -> None:
        """What files set for a part that the command line has replaced or taken out."""
        for key, old in of_files.items():
            new, part = settings.get(key), named_part(key)
            if not part and key not in ("model", "motif"):
                continue
            prefix = f"{part[1] if part else key}."
            kept = [k for k, s in settings.items() if k.startswith(prefix) and s.origin]
            if part and (not new or grammar.natural(new.value) is None):
                for each in kept:
                    del settings[each]
            elif kept and new and old.value != new.value:
                # Two models may have a key of one name that means different things.
                group = part[0] if part else key
                self.note(
                    f"{', '.join(kept)}, set for another {group} in {old.origin}, "
                    f"still hold where this {group} has them."
                )

    def _settle_folder(self, settings: Settings, origins: list[str]) -> None:
        """The last source to name the folder wins. Of Hydra's two keys, the one for the mode."""
        sweeps = self.arguments.multirun or any(setting.swept for setting in settings.values())
        ranked = (FOLDER_KEYS[1:] if sweeps else FOLDER_KEYS[:0:-1]) + FOLDER_KEYS[:1]
        if given := [settings.pop(key) for key in ranked if key in settings]:
            given.sort(key=lambda setting: [*origins, ""].index(setting.origin))
            settings["output.dir"] = given[-1]


def _take_back(settings: Settings, key: str) -> None:
    doomed = [key] if key in settings else [k for k in settings if k.startswith(f"{key}.")]
    if not doomed:
        raise UserError(f"~{key}: no file has set this key. {suggest(key, settings)}")
    for each in doomed:
        del settings[each]
