"""Imports a project's own files, so that an edit is never missed.

They live in a private package that `reset` forgets, and they are compiled from source: Python's
bytecode cache overlooks an edit that keeps a file's size within one second. Their import
statements look beside the file first, with no change to `sys.path`.
"""

import builtins
import hashlib
import importlib
import linecache
import sys
from collections.abc import Mapping, Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from motiflab.errors import is_library
from motiflab.registry import reads

PACKAGE = "_motiflab_project"
FOLDER = "plugins"

_roots: dict[str, Path] = {}
"""The folder behind each private package: the project, and those of helpers outside it."""
_sources: dict[Path, bytes] = {}


def reset(project: Path) -> None:
    """Forget every file imported so far, and import from `project` from now on."""
    reads.watch()
    for name in [name for name in list(sys.modules) if is_private(name)]:
        del sys.modules[name]
    for file in _sources:
        linecache.cache.pop(str(file), None)
    _sources.clear()
    _roots.clear()
    _roots[PACKAGE] = project
    importlib.invalidate_caches()
    if _Finder not in sys.meta_path:
        sys.meta_path.insert(0, _Finder)


def is_private(module: str) -> bool:
    return module.startswith(PACKAGE)


def load(file: Path) -> ModuleType:
    """Import a file of the project."""
    parts = file.relative_to(_roots[PACKAGE]).with_suffix("").parts
    if any("." in part for part in parts):
        raise ImportError("Python cannot import a file or folder with a dot in its name; rename it")
    return importlib.import_module(".".join([PACKAGE, *parts]).removesuffix(".__init__"))


def source(file: Path) -> bytes:
    """The file as it was imported, or else as it is now."""
    return _sources[file] if file in _sources else file.read_bytes()


def home_of(name: str, importer: Path) -> Path | None:
    """The folder that holds the user's own module `name`; None if it is a library or unknown."""
    if name in sys.stdlib_module_names or name == "motiflab":
        return None
    try:
        installed = find_spec(name)
    except (ImportError, ValueError):
        installed = None
    if installed is not None and installed.origin and is_library(installed.origin):
        return None
    project = _roots.get(PACKAGE)
    inside = [folder for folder in importer.parents if project and folder.is_relative_to(project)]
    for folder in inside:
        if (folder / f"{name}.py").is_file() or (folder / name / "__init__.py").is_file():
            return folder
    if installed is not None and installed.origin:
        # A whole package elsewhere may not survive being imported twice; a single file does.
        is_file = Path(installed.origin).name == f"{name}.py"
        return Path(installed.origin).parent if is_file else None
    if installed is not None and any(map(is_library, installed.submodule_search_locations or ())):
        return None
    return next((folder for folder in inside if (folder / name).is_dir()), None)


def _package_of(folder: Path) -> str:
    if folder.is_relative_to(_roots[PACKAGE]):
        return ".".join([PACKAGE, *folder.relative_to(_roots[PACKAGE]).parts])
    package = f"{PACKAGE}_{hashlib.sha256(bytes(folder)).hexdigest()[:8]}"
    _roots[package] = folder
    return package


def _import(
    name: str,
    globals: Mapping[str, Any] | None = None,
    locals: Mapping[str, Any] | None = None,
    fromlist: Sequence[str] | None = (),
    level: int = 0,
) -> ModuleType:
    """The import statement of the project's files."""
    first, file = name.partition(".")[0], (globals or {}).get("__file__")
    home = home_of(first, Path(file)) if file and not level else None
    if home is None:
        return builtins.__import__(name, globals, locals, fromlist or (), level)
    package = _package_of(home)
    module = builtins.__import__(f"{package}.{name}", fromlist=fromlist or ())
    return module if fromlist else sys.modules[f"{package}.{first}"]


class _Loader(SourceFileLoader):
    def get_code(self, fullname: str) -> CodeType:
        text = _sources[Path(self.path)] = self.get_data(self.path)
        return compile(text, self.path, "exec", dont_inherit=True)

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__builtins__"] = vars(builtins) | {"__import__": _import}
        super().exec_module(module)


class _Finder:
    @staticmethod
    def find_spec(
        name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name in _roots:
            root = ModuleSpec(name, None, is_package=True)
            root.submodule_search_locations = [str(_roots[name])]
            return root
        spec = PathFinder.find_spec(name, path) if is_private(name) else None
        if spec is not None and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _Loader(name, spec.loader.path)
        return spec
