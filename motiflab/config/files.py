"""Finds and reads config files."""

import codecs
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from typing import Any

import yaml

import motiflab
from motiflab import registry
from motiflab.config.grammar import Word
from motiflab.config.settings import CHOOSERS, EXPERIMENT, GROUPS, plugin_kind
from motiflab.errors import UserError

# Not imported: that would plug it into the Hydra of whoever calls motiflab.run.
PACKAGED = next(path for root in motiflab.__path__ if (path := Path(root, "conf")).is_dir())
PRIMARY, LAUNCHING = "config", "launching"
SUFFIXES = (".yaml", ".yml")

_PACKAGE = re.compile(r"(?:[ \t\r]*+(?:#.*+)?\n)*?[ \t]*#[ \t]*@package[ \t]+(\S+)")
_MERGE = "tag:yaml.org,2002:merge"
# Aliases let a few lines stand for billions of values.
_MOST_VALUES = 2_000_000


@dataclass(frozen=True)
class ConfigFile:
    """A YAML file as it was read."""

    content: dict[str, Any]
    package: str | None
    """From Hydra's `# @package` header."""


class SearchPath:
    """Folders of config files. The first that has a name wins."""

    def __init__(self, config_dirs: Sequence[str], local: bool = True) -> None:
        given = [Path(os.path.expanduser(folder)) for folder in config_dirs]  # noqa: PTH111
        for folder in given:
            if not folder.is_dir():
                raise UserError(f"--config-dir {folder}: there is no such folder. Give another.")
        own = {f.resolve(): f for f in [*given, *[Path("conf")] * local] if f.is_dir()}
        self.own = [folder for folder in own.values() if not folder.samefile(PACKAGED)]

    @property
    def folders(self) -> list[Path]:
        return [*self.own, PACKAGED]

    def extend(self, place: str) -> bool:
        """Add an entry of `hydra.searchpath`, if it exists."""
        folder = place.removeprefix("file://")
        if place.startswith("pkg://"):
            try:
                folder = str(resources.files(place[6:].replace("/", ".")) / "_").removesuffix("_")
            except (ImportError, TypeError, ValueError):
                return False
        if not os.path.isdir(folder := os.path.expanduser(folder)):  # noqa: PTH111, PTH112
            return False
        if not any(map(Path(folder).samefile, self.folders)):
            self.own.append(Path(folder))
        return True

    def find(self, name: str) -> list[Path]:
        """Every file of this name, the one that counts first."""
        names = [name] if name.endswith(SUFFIXES) else [name + suffix for suffix in SUFFIXES]
        found = [
            path
            for start, folder in self._homes()
            for each in names
            if each.startswith(start) and is_file(path := folder / each.removeprefix(start))
        ]
        if name == PRIMARY:
            # motiflab's own, here or in a checkout, holds no settings of the user's.
            return [path for path in found if not _is_motiflabs(path.parent)]
        # An installed copy that runs inside a checkout sees its own files twice.
        is_twice = len(found) == 2 and not any(map(found[1].is_relative_to, self.own))
        return found[:1] if is_twice and _decode(found[0]) == _decode(found[1]) else found

    def name_of(self, path: Path) -> str | None:
        """The inverse of `find`."""
        for start, folder in reversed(self._homes()):
            if path.is_relative_to(folder):
                return start + path.relative_to(folder).with_suffix("").as_posix()
        return None

    def choices(self, key: str) -> list[str]:
        """The files and the plugins that a group offers."""
        group = key.partition("@")[0]
        files = self.options(group) if group in (*GROUPS, EXPERIMENT) else []
        return sorted(
            {*files, *(registry.plugins(plugin_kind(group)) if group in CHOOSERS else ())}
        )

    def has_files_for(self, key: str) -> bool:
        """Whether the key's values are files, as those of `experiment` are."""
        group = key.partition("@")[0]
        if group.split("/")[0] in (*CHOOSERS, "hydra", "sweep", "") or "." in group:
            return False
        return group == EXPERIMENT or bool(self.options(group))

    def options(self, group: str) -> list[str]:
        """A name that starts with `_` is a part of others, and is not listed."""
        homes = [("", folder / group) for folder in self.folders]
        if group == EXPERIMENT:
            homes += [(f"{name}/", path) for name, path in registry.experiment_folders().items()]
        return sorted(
            {
                prefix + path.relative_to(home).with_suffix("").as_posix()
                for prefix, home in homes
                if os.path.isdir(home)  # noqa: PTH112 (Path.is_dir may raise)
                for path in home.rglob("*.y*ml")
                if path.suffix in SUFFIXES and not path.name.startswith(("_", "."))
            }
        )

    def _homes(self) -> list[tuple[str, Path]]:
        """Each folder, with the start of its files' names. A study has a folder of its own."""
        studies = registry.experiment_folders().items()
        return [("", f) for f in self.folders] + [(f"{EXPERIMENT}/{n}/", f) for n, f in studies]

    def own_top_files(self) -> list[str]:
        return sorted({path.stem for folder in self.own for path in folder.glob("*.y*ml")})


def is_file(path: Path) -> bool:
    return os.path.isfile(path)  # noqa: PTH113 (Path.is_file may raise)


def _is_motiflabs(folder: Path) -> bool:
    return is_file(folder / f"{LAUNCHING}.yaml") and is_file(folder / "__init__.py")


def shown(path: Path) -> str:
    """A packaged file goes by its name within the package."""
    for folder in (PACKAGED, PACKAGED.with_name("plugins")):
        if path.is_relative_to(folder):
            return f"motiflab's {path.relative_to(folder.parent).as_posix()}"
    return str(path)


def read_config(path: Path) -> ConfigFile:
    """Unquoted values stay Words, so a file and the command line mean the same by `1e-3`."""
    text = _decode(path)
    try:
        root = yaml.compose(text, yaml.SafeLoader)
        content = _YamlReader(path).value(root) if root else None
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f"{shown(path)}, line {mark.line + 1}" if mark else shown(path)
        problem = getattr(error, "problem", None) or str(error).splitlines()[0]
        raise UserError(
            f"{place}: this is not YAML ({problem}). Write `key: value`, and indent with spaces."
        ) from None
    except RecursionError:
        raise UserError(f"{shown(path)} nests without end. Take out its aliases.") from None
    if content is not None and not isinstance(content, dict):
        raise UserError(f"{shown(path)} holds no keys. Write each on a line as `key: value`.")
    header = _PACKAGE.match(text)
    return ConfigFile(content or {}, header[1] if header else None)


def _decode(path: Path) -> str:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise UserError(f"{path} cannot be read: {error.strerror}. Check its rights.") from None
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return data.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise UserError(f"{path}, line {line}: this is not UTF-8. Save it as UTF-8.") from None


class _YamlReader:
    def __init__(self, path: Path) -> None:
        self._path, self._values = path, 0

    def value(self, node: yaml.Node) -> Any:
        self._values += 1
        if self._values > _MOST_VALUES:
            raise self._mistake(node, f"more than {_MOST_VALUES:,} values. Use range(…) instead.")
        if not node.tag.startswith("tag:yaml.org,2002:") or "python/" in node.tag:
            raise self._mistake(node, f"the tag {node.tag} means nothing here. Take it out.")
        if isinstance(node, yaml.SequenceNode):
            return [self.value(item) for item in node.value]
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node)
        assert isinstance(node, yaml.ScalarNode)
        if node.style:
            return node.value
        return None if node.tag.endswith(":null") else Word(node.value)

    def _mapping(self, node: yaml.MappingNode) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for key, child in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise self._mistake(key, "a key must be plain text.")
            if key.value in own:
                raise self._mistake(key, f"'{key.value}' is given twice. Keep one.")
            value = self.value(child)
            if key.tag != _MERGE:
                own[key.value] = value
                continue
            for base in value if isinstance(value, list) else [value]:
                if not isinstance(base, dict):
                    raise self._mistake(key, "<< takes a mapping.")
                merged = base | merged
        return merged | own

    def _mistake(self, node: yaml.Node, text: str) -> UserError:
        return UserError(f"{shown(self._path)}, line {node.start_mark.line + 1}: {text}")
