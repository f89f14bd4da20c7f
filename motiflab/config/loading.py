"""Pours config files and overrides into settings."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from motiflab import registry
from motiflab.config import grammar, grids
from motiflab.config.files import SUFFIXES, SearchPath, is_file, read_config, shown
from motiflab.config.settings import (
    EXPERIMENT,
    GROUPS,
    NAME,
    Setting,
    Settings,
    assign,
    found_in,
    plugin_kind,
)
from motiflab.errors import UserError, suggest

PROJECT_FILE = "config"
HYDRA_PARAMS = "hydra.sweeper.params"

_PLUGIN_GROUPS = (*GROUPS, "metrics")


@dataclass
class Loader:
    search: SearchPath
    note: Callable[[str], None]
    replaced: set[str] = field(default_factory=set)
    """Groups of files that the command line chooses for itself."""
    settings: Settings = field(default_factory=dict)
    _open_files: list[Path] = field(default_factory=list)

    def options(self, key: str) -> list[str]:
        group = key.partition("@")[0]
        files = self.search.options(group) if group in (*GROUPS, EXPERIMENT) else []
        plugins = registry.plugins(plugin_kind(group)) if group in _PLUGIN_GROUPS else {}
        return sorted({*files, *plugins})

    def is_file_group(self, key: str) -> bool:
        """Whether the key's values are files, as those of `experiment` are."""
        if key.split("/")[0] in (*_PLUGIN_GROUPS, "hydra", "sweep", "") or "." in key:
            return False
        return key == EXPERIMENT or bool(self.search.options(key))

    def parse(self, key: str, text: str) -> Any:
        try:
            return grammar.parse(text, lambda: self.options(key))
        except UserError as error:
            raise UserError(f"{key}={text}: {error}") from None

    def swept(self, key: str, given: Any) -> Any:
        """An entry of a sweep section: some values, or text as on the command line."""
        if isinstance(given, str):
            return self.parse(key, given)
        if isinstance(given, range):
            return self.parse(key, f"range({given.start},{given.stop},{given.step})")
        if hasattr(given, "__array__"):
            given = given.__array__()
            if given.ndim == 1 and given.size and given.dtype.kind in "iuf":
                return grids.listed(given)
            given = given.tolist()
        if isinstance(given, str | dict) or not isinstance(given, Iterable):
            return given
        if not (values := list(given)):
            raise UserError(f"{key} is swept over nothing. Give it at least one value.")
        return grids.listed(values)

    def put(self, key: str, value: Any, origin: str = "") -> None:
        if key in ("sweep", HYDRA_PARAMS):
            self._put_sweep(value, origin)
        elif key.startswith(("sweep.", f"{HYDRA_PARAMS}.")):
            self._put_sweep({unprefixed(key): value}, origin)
        elif isinstance(value, dict) and (value or not key.startswith("metrics.")):
            for name, inner in value.items():
                self.put(f"{key}.{name}", inner, origin)
        else:
            assign(self.settings, key.removesuffix(f".{NAME}"), Setting(value, origin))

    def include(self, group: str, name: Any, package: str | None = None) -> None:
        """Read a file by its name within a group, or by its path if the command line gave that."""
        if not isinstance(name, str):
            raise UserError(f"{group}={grammar.spell(name)}: give the name of one file.")
        found = self.search.find(f"{group}/{name}" if group else name)
        if name.lower().endswith(SUFFIXES) and not self._open_files and is_file(Path(name)):
            found = [Path(name)]
        if not found:
            known = self.search.options(group) if group else self.search.own_top_files()
            what = group or "config file"
            raise UserError(f"There is no {what} '{name}'. {suggest(name, known)}")
        for other in found[1:]:
            self.note(f"{found[0]} is used in place of {shown(other)}.")
        if package is None:
            package = "" if group.split("/")[0] == EXPERIMENT else group.replace("/", ".")
        self.read(found[0], group, package)

    def read(self, path: Path, group: str = "", package: str = "") -> None:
        """`package` is the prefix of the file's keys, unless its header names another."""
        if path.resolve() in self._open_files:
            raise UserError(f"{shown(path)} includes itself. Take that out of `defaults`.")
        self._open_files.append(path.resolve())
        file = read_config(path)
        if file.package and file.package != "_group_":
            package = file.package.removeprefix("_global_").strip(".")
        content = dict(file.content)
        entries = content.pop("defaults", None) or []
        with found_in(shown(path)):
            if not isinstance(entries, list):
                raise UserError("`defaults` must be a list: start each entry with `- `.")
            for entry in entries if "_self_" in entries else [*entries, "_self_"]:
                if entry == "_self_":
                    self._put_content(content, package, shown(path))
                elif isinstance(entry, str):
                    self._include_named(entry.partition("@")[0], path, group, package)
                else:
                    self._choose(entry, shown(path))
        self._open_files.pop()

    def _put_content(self, content: dict[str, Any], package: str, origin: str) -> None:
        own = replace(self, settings={})
        # Within a file a sweep beats a single value, wherever the two stand.
        for key in sorted(content, key=lambda key: key.split(".")[0] in ("sweep", "hydra")):
            own.put(f"{package}.{key}" if package else key, content[key], origin)
        for key, setting in own.settings.items():
            assign(self.settings, key, setting)

    def _put_sweep(self, entries: Any, origin: str, prefix: str = "") -> None:
        if not isinstance(entries or {}, dict):
            raise UserError("`sweep` must map keys to their values, as in `noise.D: 1,2,3`.")
        for name, given in (entries or {}).items():
            key = prefix + name.lstrip("+")
            if isinstance(given, dict):
                self._put_sweep(given, origin, f"{key}.")
            else:
                self.put(key, self.swept(key, given), origin)

    def _choose(self, entry: Any, origin: str) -> None:
        """`- GROUP: NAME`, with or without Hydra's `override` and leading slash."""
        if not isinstance(entry, dict) or len(entry) != 1:
            raise UserError("Write each entry of `defaults` as `- NAME` or `- GROUP: NAME`.")
        ((words, name),) = entry.items()
        group = words.rpartition(" ")[2].strip("/")
        is_optional = "optional" in words.split()
        if name is None or group in self.replaced:
            return
        if self.is_file_group(group):
            if not is_optional or self.search.find(f"{group}/{name}"):
                self.include(group, name)
        elif not is_optional or group.split("/")[0] in (*_PLUGIN_GROUPS, "hydra"):
            self.put(group, name, origin)

    def _include_named(self, name: str, path: Path, group: str, package: str) -> None:
        """`- NAME`: a plugin to build on, or a file beside this one."""
        if group in _PLUGIN_GROUPS and name in registry.plugins(plugin_kind(group)):
            self.put(package, name, shown(path))
        elif name.startswith("/"):
            group, slash, name = name[1:].partition("/")
            self.include(*((group, name) if slash else ("", group)))
        elif beside := [p for end in ("", *SUFFIXES) if is_file(p := path.parent / (name + end))]:
            self.read(beside[0], group, package)
        else:
            # A copy of a packaged file still finds what stood beside the original.
            homes = [f / group for f in self.search.folders if path.is_relative_to(f / group)]
            near = (path.parent.relative_to(homes[0]) / name).as_posix() if homes else name
            self.include(group, near if self.search.find(f"{group}/{near}") else name, package)


def unprefixed(key: str) -> str:
    """A swept key, without the section that it may have been addressed through."""
    return key.removeprefix(f"{HYDRA_PARAMS}.").removeprefix("sweep.")
