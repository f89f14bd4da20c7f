"""Finds and reads config files."""

import codecs
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

import yaml

from motiflab import registry
from motiflab.config.grammar import Word
from motiflab.errors import UserError

PACKAGED = Path(import_module("motiflab.conf").__path__[0])
FALLBACKS, LAUNCHING = "fallbacks", "launching"
SUFFIXES = (".yaml", ".yml")

_PACKAGE = re.compile(r"(?:[ \t\r]*+(?:#.*+)?\n)*?[ \t]*#[ \t]*@package[ \t]+(\S+)")
_MERGE = "tag:yaml.org,2002:merge"
# Aliases let a few lines stand for billions of values.
_MOST_VALUES = 2_000_000


@dataclass(frozen=True)
class ConfigFile:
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
        self.folders = [*self.own, PACKAGED]

    def find(self, name: str) -> list[Path]:
        """Every file of this name, the one that counts first."""
        names = [name] if name.endswith(SUFFIXES) else [name + suffix for suffix in SUFFIXES]
        paths = [folder / each for folder in self.folders for each in names]
        for group, folder in self.mounted().items():
            paths += [folder / n.removeprefix(group) for n in names if n.startswith(group)]
        found = [path for path in paths if is_file(path)]
        # An installed copy that runs inside a checkout sees its own files twice.
        if (
            len(found) == 2
            and not any(map(found[1].is_relative_to, self.own))
            and _same_text(*found)
        ):
            return found[:1]
        return found

    def options(self, group: str) -> list[str]:
        """A name that starts with `_` is a part of others, and is not listed."""
        homes = [("", folder / group) for folder in self.folders]
        if group == "experiment":
            homes += [(name.partition("/")[2], folder) for name, folder in self.mounted().items()]
        return sorted(
            {
                prefix + path.relative_to(home).with_suffix("").as_posix()
                for prefix, home in homes
                if os.path.isdir(home)  # noqa: PTH112 (Path.is_dir may raise)
                for path in home.rglob("*.y*ml")
                if path.suffix in SUFFIXES and not path.name.startswith(("_", "."))
            }
        )

    def mounted(self) -> dict[str, Path]:
        """The studies' own folders of experiments, by the start of their files' names."""
        return {f"experiment/{name}/": path for name, path in registry.experiment_folders().items()}

    def own_top_files(self) -> list[str]:
        return sorted({path.stem for folder in self.own for path in folder.glob("*.y*ml")})


def is_file(path: Path) -> bool:
    return os.path.isfile(path)  # noqa: PTH113 (Path.is_file may raise)


def _same_text(one: Path, other: Path) -> bool:
    return _decode(one) == _decode(other)


def shown(path: Path) -> str:
    """A packaged file goes by its name within the package."""
    inside = path.is_relative_to(PACKAGED)
    return f"motiflab's conf/{path.relative_to(PACKAGED).as_posix()}" if inside else str(path)


def read_config(path: Path) -> ConfigFile:
    """Unquoted values stay Words, so a file and the command line mean the same by `1e-3`."""
    text = _decode(path)
    try:
        root = yaml.compose(text, yaml.SafeLoader)
        content = _Reader(path).value(root) if root else None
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


class _Reader:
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
