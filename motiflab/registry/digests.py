"""Hashes of a plugin's code, which tell a resumed sweep that it was edited."""

import ast
import hashlib
import sys
from collections.abc import Iterable, Iterator
from functools import cached_property
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

from motiflab.api.hooks import names_used
from motiflab.api.plugin import Field
from motiflab.errors import is_library
from motiflab.registry import importer
from motiflab.registry.places import BUILT_IN


def code_digest(plugin: type) -> str:
    """Covers the class, its bases and their helpers; neither comments nor paths count."""
    contents = _Contents()
    contents.add(plugin)
    return hashlib.sha256(repr(contents.parts).encode()).hexdigest()


class _Contents:
    """Code from a file is taken as text. A notebook has none, so its objects are read instead."""

    def __init__(self) -> None:
        self.parts: list[str] = []
        self._files: set[Path] = set()
        self._objects: dict[int, object] = {}

    def add(self, thing: Any) -> None:
        if isinstance(thing, Field):
            # As version 0.1.0 wrote it, whose digests are stored in results.
            self.parts.append(repr(thing).replace(", fixed=False)", ")"))
        elif isinstance(thing, str | bytes | int | float | complex | range | None):
            self.parts.append(repr(thing))
        elif isinstance(thing, tuple):
            self._add_all(thing)
        elif id(thing) not in self._objects:
            self._objects[id(thing)] = thing
            self._add_object(thing)

    def _add_all(self, things: Iterable[Any]) -> None:
        for thing in things:
            self.add(thing)

    def _add_object(self, thing: Any) -> None:
        if isinstance(thing, type):
            self._add_class(thing)
        elif isinstance(thing, FunctionType):
            self._add_function(thing)
        elif isinstance(thing, CodeType):
            self._add_all([thing.co_code, thing.co_names, thing.co_consts])
        elif isinstance(thing, ModuleType):
            self._add_module(thing.__name__)
        elif isinstance(thing, list | dict):
            self._add_all(thing.items() if isinstance(thing, dict) else thing)
        elif isinstance(thing, set | frozenset):
            self._add_all(sorted(map(repr, thing)))
        elif hasattr(thing, "tolist"):
            self.add(thing.tolist())
        elif isinstance(thing, property | cached_property):
            self.add(thing.fget if isinstance(thing, property) else thing.func)
        else:
            self.add(getattr(thing, "__wrapped__", type(thing).__qualname__))

    def _add_class(self, cls: type) -> None:
        if _file_of(cls.__module__):
            self._add_module(cls.__module__, libraries=hasattr(cls, "plugin_name"))
        elif cls.__module__ != "builtins":
            self._add_all(item for item in vars(cls).items() if not item[0].startswith("__"))
        self._add_all(cls.__bases__)

    def _add_function(self, function: FunctionType) -> None:
        if _file_of(function.__module__):
            self._add_module(function.__module__)
            return
        code, known = function.__code__, function.__globals__
        self._add_all([code, function.__defaults__, function.__kwdefaults__])
        self._add_all(cell.cell_contents for cell in function.__closure__ or ())
        self._add_all(known[name] for name in names_used(code) if name in known)

    def _add_module(self, name: str, libraries: bool = False) -> None:
        file = _file_of(name)
        is_framework = name.partition(".")[0] == "motiflab" and not name.startswith(BUILT_IN)
        if file and not is_framework and (libraries or not is_library(file)):
            self._add_file(file, name)

    def _add_file(self, file: Path, module: str) -> None:
        if file in self._files:
            return
        self._files.add(file)
        try:
            tree = ast.parse(importer.source(file))
        except (OSError, SyntaxError, ValueError):
            self.parts.append("unreadable")
            return
        self.parts.append(ast.unparse(tree))
        for helper in _helpers(tree, file, module):
            self._add_file(helper, module)


def _file_of(module: str) -> Path | None:
    """None for a notebook, and for a script, of which only the plugin should count."""
    file = None if module == "__main__" else getattr(sys.modules.get(module), "__file__", None)
    return Path(file) if file else None


def _helpers(tree: ast.AST, file: Path, module: str) -> Iterator[Path]:
    """The files that `file` imports, at any depth of its code, other than libraries."""
    for statement in ast.walk(tree):
        if isinstance(statement, ast.Import):
            level, names = 0, [alias.name for alias in statement.names]
        elif isinstance(statement, ast.ImportFrom):
            prefix = f"{statement.module}." if statement.module else ""
            level, names = statement.level, [prefix + alias.name for alias in statement.names]
        else:
            continue
        for name in names:
            folder = file.parents[level - 1] if 0 < level <= len(file.parents) else None
            if folder := folder or _home(name, file, module):
                yield from _files_along(folder, name.split("."), inside_package=level > 0)


def _home(name: str, file: Path, module: str) -> Path | None:
    first = name.partition(".")[0]
    if first == "motiflab":
        return None
    if first == module.partition(".")[0] and (top := _file_of(first)):
        return top.parents[top.name == "__init__.py"]
    return importer.home_of(first, file)


def _files_along(folder: Path, parts: list[str], inside_package: bool) -> Iterator[Path]:
    files = [folder / "__init__.py"] if inside_package else []
    for part in parts:
        files += [folder / f"{part}.py", folder / part / "__init__.py"]
        folder /= part
    return (file for file in files if file.is_file())
