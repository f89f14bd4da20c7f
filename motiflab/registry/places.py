"""The three places where plugins are looked for."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from importlib import import_module, invalidate_caches
from importlib.util import cache_from_source
from pathlib import Path
from typing import NamedTuple

from motiflab.errors import is_library
from motiflab.registry import importer

BUILT_IN = "motiflab.plugins"
"""The package of the built-in plugins, and the entry-point group of other packages."""
EXPERIMENTS = "experiments"
"""The folder of a study's config files, beside the file that registers it."""

_LEFT_TO_A_STUDY = {"figures", "figures.py"}

_stamps: dict[Path, tuple[int, int]] = {}


class Candidate(NamedTuple):
    """Something that registers plugins when it is imported."""

    label: str
    load: Callable[[], object]


def built_in() -> Iterator[Candidate]:
    folder = _built_in_folder()
    for file in _python_files(folder):
        # A file at the top is a user's, who works in a checkout.
        if file.parent != folder:
            name = ".".join([BUILT_IN, *file.relative_to(folder).with_suffix("").parts])
            yield Candidate(str(file), partial(import_module, name.removesuffix(".__init__")))


def forget_edited_built_ins() -> bool:
    """Whether they must be imported again. In a checkout, users edit them and add to them."""
    folder = _built_in_folder()
    if is_library(folder):
        return False
    stamps = {}
    for file in folder.glob("*/**/*.py"):
        with suppress(OSError):
            status, bytecode = file.stat(), Path(cache_from_source(str(file)))
            stamps[file] = status.st_mtime_ns, status.st_size
            # Python compares whole seconds only.
            if bytecode.stat().st_mtime_ns < status.st_mtime_ns:
                bytecode.unlink()
    edited = bool(_stamps) and stamps != _stamps
    _stamps.clear()
    _stamps.update(stamps)
    if edited:
        for name in [name for name in list(sys.modules) if name.startswith(f"{BUILT_IN}.")]:
            del sys.modules[name]
        invalidate_caches()
    return edited


def installed() -> Iterator[Candidate]:
    from importlib.metadata import entry_points

    for entry in sorted(entry_points(group=BUILT_IN), key=lambda entry: entry.value):
        package = f"{entry.dist.name} {entry.dist.version}" if entry.dist else entry.module
        yield Candidate(f"package {package} (entry point {entry.name})", entry.load)


def local(project: Path) -> Iterator[Candidate]:
    folder, shipped = project / importer.FOLDER, _built_in_folder()
    for file in _python_files(folder):
        if not (
            is_among_built_ins(file, project) and (shipped / file.relative_to(folder)).exists()
        ):
            yield Candidate(str(file.relative_to(project)), partial(importer.load, file))


def is_among_built_ins(file: Path, project: Path) -> bool:
    """Whether the project is a checkout of motiflab, and the file lies where its built-ins do."""
    folder = project / importer.FOLDER
    marks = (project / "motiflab" / name for name in ("registry", "registry.py"))
    is_checkout = folder == _built_in_folder() or any(mark.exists() for mark in marks)
    return is_checkout and folder in file.parent.parents


def _built_in_folder() -> Path:
    return Path(import_module(BUILT_IN).__path__[0])


def _python_files(folder: Path) -> Iterator[Path]:
    """In a fixed order. Names that start with _ or . are left to be imported by others.

    So are a study's figures, which would slow every command that has no use for them.
    """
    seen = set()
    for parent, folders, files in os.walk(folder, followlinks=True):
        real = os.path.realpath(parent)
        if real in seen or "pyvenv.cfg" in files:
            folders.clear()
            continue
        seen.add(real)
        left = _LEFT_TO_A_STUDY if "study.py" in files and EXPERIMENTS in folders else set()
        folders[:] = sorted(name for name in set(folders) - left if not name.startswith((".", "_")))
        for name in sorted(set(files) - left):
            if name == "__init__.py" or (name.endswith(".py") and not name.startswith((".", "_"))):
                yield Path(parent, name)
