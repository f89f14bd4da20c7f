"""A command line and the files that it names, in their order of precedence."""

from collections.abc import Mapping, Sequence
from typing import Any

from motiflab import registry
from motiflab.config import grammar, grids
from motiflab.config.arguments import read_arguments
from motiflab.config.files import FALLBACKS, LAUNCHING, PACKAGED, SearchPath
from motiflab.config.grids import Grid
from motiflab.config.loading import PROJECT_FILE, Loader, unprefixed
from motiflab.config.settings import EXPERIMENT, NAME, Setting, Settings, plugin_kind
from motiflab.errors import UserError, suggest


class Request:
    """`sweep` holds swept keys that are given from Python."""

    def __init__(
        self, argv: Sequence[str], sweep: Mapping[str, Any] | None = None, local_files: bool = True
    ) -> None:
        self.argv = list(argv)
        self.arguments = read_arguments(argv)
        self.search = SearchPath(self.arguments.config_dirs, local_files)
        self.sweep = sweep or {}
        self.notes: list[str] = []

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def loader(self) -> Loader:
        return Loader(self.search, self.note)

    def experiment(self) -> Setting | None:
        """The command line's choice, which may be swept."""
        if EXPERIMENT in self.sweep:
            return Setting(self.loader().swept(EXPERIMENT, self.sweep[EXPERIMENT]))
        texts = [text for key, text in self.arguments.overrides if key == EXPERIMENT]
        if not texts:
            return None
        return Setting(self.loader().parse(EXPERIMENT, "null" if texts[-1] is None else texts[-1]))

    def settings(self, experiment: Any = None) -> Settings:
        """Everything but the defaults, with one of the experiments."""
        loader = self.loader()
        files = {
            key: loader.parse(key, "null" if text is None else text)
            for key, text in self.arguments.overrides
            if loader.is_file_group(key)
        }
        if experiment is not None:
            files[EXPERIMENT] = experiment
        loader.replaced = set(files)
        if self.arguments.config_name:
            loader.include("", self.arguments.config_name)
        elif project := self.search.find(PROJECT_FILE):
            self.note(f"Settings come from {project[0]} too.")
            loader.include("", PROJECT_FILE)
        for group, name in files.items():
            if isinstance(name, Grid):
                raise UserError(f"{group}={name.text}: give one file. Only experiments sweep.")
            if grammar.natural(name) is not None:
                loader.include(group, name)
        of_files = dict(loader.settings)
        for key, text in self.arguments.overrides:
            if key in files:
                continue
            if text is None:
                _take_back(loader.settings, unprefixed(key))
            else:
                loader.put(unprefixed(key), loader.parse(unprefixed(key), text))
        for key, values in self.sweep.items():
            if key != EXPERIMENT:
                grid = loader.swept(key, values)
                loader.put(key, grid if isinstance(grid, Grid) else grids.listed([grid]))
        self._note_inherited(of_files, loader.settings)
        return loader.settings

    def _note_inherited(self, of_files: Settings, settings: Settings) -> None:
        """Two models may have a key of one name that means different things."""
        for group in ("model", "motif"):
            old, new = of_files.get(group), settings.get(group)
            if not old or not new or old.value == new.value:
                continue
            if kept := [k for k, s in settings.items() if k.startswith(f"{group}.") and s.origin]:
                self.note(
                    f"{', '.join(kept)}, set for another {group} in {old.origin}, "
                    f"still hold where this {group} has them."
                )

    def fallbacks(self) -> Settings:
        """The defaults that hold where a model has none."""
        for name in (FALLBACKS, LAUNCHING):
            for own in self.search.find(name)[:-1]:
                self.note(f"{own} is not read. Put your own settings in {PROJECT_FILE}.yaml.")
        loader = self.loader()
        loader.read(PACKAGED / f"{FALLBACKS}.yaml")
        return loader.settings

    def preset(self, group: str, option: str) -> tuple[str, Settings]:
        """The plugin that an option stands for, and the values that a file of its name gives."""
        kind, loader = plugin_kind(group), self.loader()
        found = self.search.find(f"{group}/{option}")
        if not found:
            if option not in registry.plugins(kind) and self.search.options(group):
                hint = suggest(option, loader.options(group))
                raise UserError(f"There is no {kind} '{option}'. {hint}")
            registry.lookup(kind, option)
            return option, {}
        prefix = f"metrics.{option}" if group == "metrics" else group
        loader.read(found[0], group, prefix)
        base = loader.settings.pop(prefix, None)
        plugin = str(base.value) if base and group != "metrics" else option
        for key, setting in loader.settings.items():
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
        return plugin, loader.settings


def _take_back(settings: Settings, key: str) -> None:
    doomed = [key] if key in settings else [k for k in settings if k.startswith(f"{key}.")]
    if not doomed:
        raise UserError(f"~{key}: no file has set this key. {suggest(key, settings)}")
    for each in doomed:
        del settings[each]
