"""Offers config files to Hydra, which orders them and finds each one's package."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from hydra._internal.config_repository import CachingConfigRepository, ConfigRepository
from hydra._internal.config_search_path_impl import ConfigSearchPathImpl
from hydra._internal.defaults_list import create_defaults_list
from hydra.core.object_type import ObjectType
from hydra.plugins.config_source import ConfigResult, ConfigSource
from omegaconf import OmegaConf
from omegaconf.errors import InterpolationKeyError

from motiflab import registry
from motiflab.config.files import SUFFIXES, SearchPath, is_file, read_config, shown
from motiflab.config.grammar import natural, spell
from motiflab.config.settings import (
    CHOOSERS,
    EXPERIMENT,
    Settings,
    as_user_error,
    assign,
    found_in,
    plugin_kind,
)
from motiflab.config.shorthand import Shorthand
from motiflab.errors import UserError, suggest

Default = str | dict[str, Any]
"""A line of a defaults list."""


class MadeSource(ConfigSource):
    """Configs that are made when Hydra asks for them."""

    @staticmethod
    def scheme() -> str:
        return "motiflab"

    def __deepcopy__(self, memo: Any) -> Self:
        return self

    def available(self) -> bool:
        return True

    def result(self, content: dict[str, Any], package: str | None) -> ConfigResult:
        config = OmegaConf.create(content)
        return ConfigResult(self.provider, self.full_path(), config, {"package": package})


@dataclass(frozen=True)
class _Config:
    content: Mapping[str, Any]
    origin: str = ""
    package: str = ""
    defaults: Any = ()
    group: str = ""
    chain: tuple[Path, ...] = ()
    """The files that led here, ending with this one."""


class FileSource(MadeSource):
    """Hydra sees each file's defaults list. The values stay here, as typed and with their file.

    Files do not choose among the `replaced` groups. `chosen` fills in `${model}` in a list.
    """

    def __init__(
        self,
        search: SearchPath,
        note: Callable[[str], None],
        replaced: Collection[str] = (),
        chosen: Mapping[str, Any] | None = None,
    ) -> None:
        super().__init__("motiflab", "motiflab://files")
        self._search, self._note, self._replaced, self._chosen = search, note, replaced, chosen
        self._nodes: dict[str, _Config] = {}
        self.origins: list[str] = []
        """The files that `settings` has read, the weakest first."""
        self.needs_choice = False
        """Whether an entry was passed over for want of `chosen`."""

    def settings(self, names: Sequence[str]) -> Settings:
        """What these files say, with all that they include."""
        repository = ConfigRepository(ConfigSearchPathImpl())
        repository.sources = [self]
        cached, shorthand = CachingConfigRepository(repository), Shorthand(self._search)
        settings: Settings = {}
        for name in names:
            with as_user_error(self._nodes[name].origin):
                defaults = create_defaults_list(cached, name, [], False, False).defaults
            for default in defaults:
                node = self._nodes[str(default.config_path)]
                self.origins.append(node.origin)
                with found_in(node.origin):
                    own = shorthand.flatten(node.content, default.package or "", node.origin)
                for key, setting in own.items():
                    assign(settings, key, setting)
        return settings

    def find(self, group: str, name: Any, chain: tuple[Path, ...] = ()) -> Path:
        """A file by its name within a group, or by its path if the command line gave that."""
        if not isinstance(name, str):
            raise UserError(f"{group}={spell(name)}: give the name of one file.")
        if name.lower().endswith(SUFFIXES) and not chain and is_file(Path(name)):
            return Path(name)
        if not (found := self._search.find(f"{group}/{name}" if group else name)):
            known = self._search.options(group) if group else self._search.own_top_files()
            what = group or "config file"
            raise UserError(f"There is no {what} '{name}'. {suggest(name, known)}")
        for other in found[1:]:
            self._note(f"{found[0]} is used in place of {shown(other)}.")
        return found[0]

    def add(
        self, path: Path, group: str, package: str | None = None, chain: tuple[Path, ...] = ()
    ) -> str:
        """Read a file, and return the name under which Hydra finds it."""
        if path.resolve() in map(Path.resolve, chain):
            raise UserError(f"{shown(path)} includes itself. Take that out of `defaults`.")
        file = read_config(path)
        if file.package and file.package != "_group_":
            package = file.package.removeprefix("_global_").strip(".")
        elif package is None:
            package = "" if group.split("/")[0] == EXPERIMENT else group.replace("/", ".")
        content = dict(file.content)
        defaults = content.pop("defaults", None) or []
        if group == EXPERIMENT and not (chain or defaults or any(content.values())):
            raise UserError(f"{shown(path)} is empty. Write its settings as `key: value`.")
        name = self._search.name_of(path) or f"{group}/{path.name}".lstrip("/")
        node = _Config(content, shown(path), package, defaults, group, (*chain, path))
        return self._keep(name if group else shown(path), node)

    def load_config(self, config_path: str) -> ConfigResult:
        node = self._nodes[config_path]
        with found_in(node.origin):
            if not isinstance(node.defaults, list | tuple):
                raise UserError("`defaults` must be a list: start each entry with `- `.")
            entries = [each for entry in node.defaults for each in self._entries(entry, node)]
        while entries.count("_self_") > 1:
            entries.remove("_self_")
        return self.result({"defaults": entries}, node.package or "_global_")

    def is_config(self, config_path: str) -> bool:
        return config_path in self._nodes

    def is_group(self, config_path: str) -> bool:
        return False

    def _keep(self, name: str, node: _Config) -> str:
        name = re.sub(r"[@$?]", "_", name).lstrip("/")
        while self._nodes.setdefault(name, node) != node:
            name += "'"
        return name

    def _entries(self, entry: Any, node: _Config) -> Iterator[Default]:
        """An entry in Hydra's form. Here `override` and the leading slash may be left out."""
        if entry == "_self_":
            yield "_self_"
        elif isinstance(entry, str):
            name, at, package = entry.partition("@")
            if filled := self._filled(name):
                yield self._include(filled, at + package, node)
        elif not isinstance(entry, dict) or len(entry) != 1:
            raise UserError("Write each entry of `defaults` as `- NAME` or `- GROUP: NAME`.")
        else:
            ((words, option),) = entry.items()
            key, is_optional = words.rpartition(" ")[2].strip("/"), "optional" in words.split()
            group, at, package = key.partition("@")
            if self._search.has_files_for(key):
                for name in map(self._filled, option if isinstance(option, list) else [option]):
                    absent = is_optional and not self._search.find(f"{group}/{name}")
                    if name is not None and key not in self._replaced and not absent:
                        path = self.find(group, name, node.chain)
                        yield f"/{self.add(path, group, None, node.chain)}{at}{package}"
            elif not is_optional or group.split("/")[0] in (*CHOOSERS, "hydra"):
                part = package.removeprefix("_global_").strip(".")
                if part not in ("", group):
                    yield self._choice(f"{group}@{part}", option, node)
                elif option is not None:
                    yield self._choice(group, option, node)

    def _choice(self, key: str, option: Any, node: _Config) -> Default:
        """A plugin or a launcher that a list chooses. It may yet be swept, so it is a value."""
        return "/" + self._keep(
            f"{key}={spell(natural(option))}", _Config({key: option}, node.origin)
        )

    def _include(self, name: str, package: str, node: _Config) -> Default:
        """`- NAME`: a plugin to build on, or a file beside this one."""
        group, path = node.group, node.chain[-1]
        if group in CHOOSERS and name in registry.plugins(plugin_kind(group)):
            return self._choice(node.package, name, node)
        if name.startswith("/"):
            group, slash, rest = name[1:].partition("/")
            group, name = (group, rest) if slash else ("", group)
            return (
                f"/{self.add(self.find(group, name, node.chain), group, None, node.chain)}{package}"
            )
        beside = [p for end in ("", *SUFFIXES) if is_file(p := path.parent / (name + end))]
        if not beside:
            # A copy of a packaged file still finds what stood beside the original.
            folder = (self._search.name_of(path) or "").rpartition("/")[0]
            beside = self._search.find(f"{folder}/{name}") if folder else []
        found = beside[0] if beside else self.find(group, name, node.chain)
        return f"/{self.add(found, group, node.package, node.chain)}{package}"

    def _filled(self, name: Any) -> Any:
        if not isinstance(name, str) or "${" not in name:
            return name
        with as_user_error(name):
            try:
                return str(OmegaConf.create({**(self._chosen or {}), "name": str(name)}).name)
            except InterpolationKeyError:
                if self._chosen is not None:
                    raise
        self.needs_choice = True
        return None

    def list(self, config_path: str, results_filter: ObjectType | None) -> list[str]:
        return []
