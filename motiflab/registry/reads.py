"""Notes which data files plugins read, so that an edit of one is noticed like an edit of code."""

import hashlib
import os
import sys
import threading
from collections.abc import Hashable, Iterable
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path
from types import FrameType, ModuleType
from typing import Any

from motiflab.api.plugin import Plugin
from motiflab.errors import is_library

_PLUGIN_MODULES = ("_motiflab_project", "motiflab.plugins.")
_WRITES = os.O_WRONLY | os.O_RDWR
_NO_DATA = (".py", ".pyc", ".nbi", ".nbc")

_read: dict[Hashable, dict[str, str]] = {}
"""Each file's digest as it was last read: by a module's file, or by a class and its texts."""
_written: set[str] = set()
_thread = threading.local()


@cache
def watch() -> None:
    """From now on. Python offers no way to stop."""
    sys.addaudithook(_on_event)


def files_read(plugins: Iterable[type[Plugin]], texts: set[str]) -> dict[str, str]:
    """Digests by absolute path. `texts` are the values of the plugins' keys that are text.

    A file that a plugin also writes, such as a log or a cache, is no data.
    """
    classes = set(plugins)
    modules = {file for plugin in classes for file in _module_files(plugin)}
    found: dict[str, str] = {}
    for reader, files in list(_read.items()):
        if reader in modules or (
            isinstance(reader, tuple) and reader[0] in classes and reader[1] <= texts
        ):
            found |= files
    # A library such as HDF5 opens its file unseen by Python.
    for path in (str(Path(text).absolute()) for text in texts if Path(text).suffix):
        if path not in found and (digest := file_digest(path)):
            found[path] = digest
    return {path: digest for path, digest in found.items() if path not in _written}


def file_digest(path: str) -> str:
    """Empty unless it is an ordinary file that can be read."""
    with suppress(OSError, ValueError):
        if Path(path).is_file() and not path.startswith(("/proc/", "/sys/")):
            state = Path(path).stat()
            return _digest(path, state.st_ino, state.st_size, state.st_mtime_ns, state.st_ctime_ns)
    return ""


@lru_cache(maxsize=1024)
def _digest(path: str, *_state: int) -> str:
    with Path(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:16]


def _on_event(event: str, arguments: tuple[Any, ...]) -> None:
    if event != "open" or isinstance(arguments[0], int) or getattr(_thread, "busy", False):
        return
    _thread.busy = True
    try:
        # An exception here would fail the caller's `open`.
        with suppress(Exception):
            _note(os.fsdecode(arguments[0]), arguments[2], sys._getframe(1))
    finally:
        _thread.busy = False


def _note(name: str, flags: int, frame: FrameType) -> None:
    if name.endswith(_NO_DATA) or not (readers := _readers(frame)):
        return
    path = str(Path(name).absolute())
    if flags & _WRITES:
        _written.add(path)
    elif not is_library(path) and (digest := file_digest(path)):
        for reader in readers:
            _read.setdefault(reader, {})[path] = digest


def _readers(frame: FrameType | None) -> list[Hashable]:
    """The plugin whose method is running, or else the plugin files that are being imported."""
    files: list[Hashable] = []
    while frame:
        code = frame.f_code
        if code.co_filename.startswith("<frozen importlib") and not files:
            break  # a library reads its own files as it is imported
        if code.co_varnames[:1] == ("self",):
            plugin: Any = frame.f_locals.get("self")
            if issubclass(type(plugin), Plugin):
                values = (getattr(plugin, name, None) for name in plugin.fields)
                return [(type(plugin), frozenset(x for x in values if isinstance(x, str)))]
        if str(frame.f_globals.get("__name__")).startswith(_PLUGIN_MODULES):
            files.append(code.co_filename)
        frame = frame.f_back
    return files


def _module_files(plugin: type) -> set[str | None]:
    """Those of the class, of its bases, and of the modules that these use."""
    names = {cls.__module__ for cls in plugin.__mro__}
    for name in [name for name in names if name.startswith(_PLUGIN_MODULES)]:
        for thing in list(vars(sys.modules.get(name, sys)).values()):
            is_module = isinstance(thing, ModuleType)
            names.add(str(getattr(thing, "__name__" if is_module else "__module__", "")))
    return {getattr(sys.modules.get(name), "__file__", None) for name in names}
