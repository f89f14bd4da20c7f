"""Registers plugins, searches for them, and looks them up."""

import os
import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from types import FrameType
from typing import Any, TypeVar

from motiflab.api.plugin import Plugin
from motiflab.errors import AuthorError, UserError, explain, is_library, suggest
from motiflab.registry import importer, places
from motiflab.registry.checks import check_class
from motiflab.registry.entries import Entry, clash, contenders
from motiflab.registry.names import KINDS, check_name

P = TypeVar("P", bound=type[Plugin])

_entries: dict[tuple[str, str], list[Entry]] = {}
"""By kind and name."""
_problems: dict[str, list[str]] = {}
"""For each place that has been searched, what failed to import."""
_warned: set[str] = set()
_importing: list[str] = []
_lock = threading.RLock()


@contextmanager
def _holding_the_lock() -> Iterator[None]:
    with _lock:
        yield


_locked = _holding_the_lock()
"""Decorates what reads the entries, since another thread may be refreshing them."""


def register(name: str) -> Callable[[P], P]:
    """Class decorator that makes a plugin available under `name`."""
    if not isinstance(name, str):
        raise AuthorError('register needs a name, as in @register("my_name")')
    check_name(name)
    caller = sys._getframe(1)

    def add(plugin: P) -> P:
        if not (
            isinstance(plugin, type) and issubclass(plugin, Plugin) and hasattr(plugin, "kind")
        ):
            bases = ", ".join(kind.capitalize() for kind in KINDS)
            raise AuthorError(f"@register belongs on a subclass of one of {bases}")
        entry = _entry(name, plugin, caller)
        if not (entry.is_built_in and is_library(entry.file)):
            entry = replace(entry, doubts=check_class(plugin))
        if not entry.is_built_in:
            _search_once("built in", places.built_in)
        rivals = _entries.setdefault((plugin.kind, name), [])
        # During discovery both are kept, so that neither wins by the order of the files.
        if not _importing and (problem := clash([*rivals, entry])):
            raise UserError(problem)
        plugin.plugin_name = name
        rivals.append(entry)
        if not _importing:
            _warn(_doubts(entry))
        return plugin

    return add


def refresh(directory: str | os.PathLike[str] | None = None) -> None:
    """Import `directory`/plugins afresh, helpers included; by default ./plugins."""
    project = Path(directory or ".").resolve()
    with _lock:
        if places.forget_edited_built_ins():
            _forget(lambda entry: entry.is_built_in)
            _problems.pop("built in", None)
        _search_once("built in", places.built_in)
        _search_once("installed", places.installed)
        folder = project / importer.FOLDER
        _forget(
            lambda entry: (
                importer.is_private(entry.module)
                or (Path(entry.file).is_relative_to(folder) and not entry.is_built_in)
            )
        )
        importer.reset(project)
        _problems.pop("local", None)
        _search_once("local", lambda: places.local(project))
        # A checkout of another version may keep a built-in in a file of another name.
        _forget(
            lambda entry: (
                importer.is_private(entry.module)
                and any(rival.is_built_in for rival in _entries[entry.plugin.kind, entry.name])
                and places.is_among_built_ins(Path(entry.file), project)
            )
        )
        current = [*_failures(), *filter(None, map(clash, _entries.values()))]
        current += [doubt for each in _entries.values() if each for doubt in _doubts(_winner(each))]
        _warned.intersection_update(current)
    _warn(current)


def discover() -> None:
    """Import every plugin that can be found, unless that has been done."""
    with _lock:
        if "local" not in _problems and not _importing:
            refresh()


@_locked
def plugins(kind: str) -> dict[str, type[Any]]:
    """Every plugin of a kind, by name."""
    discover()
    found = {
        name: _winner(each).plugin for (k, name), each in _entries.items() if k == kind and each
    }
    return dict(sorted(found.items()))


@_locked
def lookup(kind: str, name: str) -> type[Any]:
    """The plugin of this name, or a UserError that says why there is none."""
    discover()
    rivals = _entries.get((kind, name))
    if not rivals:
        lines = [f"There is no {kind} '{name}'. {suggest(name, plugins(kind))}"]
        raise UserError("\n".join([*lines, *_unregistered(kind), *_failures()]))
    if problem := clash(rivals):
        raise UserError(problem)
    return _winner(rivals).plugin


@_locked
def origin(kind: str, name: str) -> str:
    """Where a plugin came from, in a few words."""
    discover()
    entry = _winner(_entries[kind, name])
    if entry.is_built_in:
        return "built in"
    if importer.is_private(entry.module):
        return os.path.relpath(entry.file)
    return entry.found_by or (entry.file if entry.execution else "this Python session")


@_locked
def notes(plugins: Iterable[type[Any]]) -> list[str]:
    """For a summary: which of these plugins stand in the place of a built-in."""
    return [
        f"The {kind} '{name}' is your own ({origin(kind, name)}), not the built-in of that name."
        for kind, name in dict.fromkeys((each.kind, each.plugin_name) for each in plugins)
        if (rivals := _entries.get((kind, name))) and len(contenders(rivals)) < len(rivals)
    ]


@_locked
def experiment_folders() -> dict[str, Path]:
    """By study, the folder that holds the files of `experiment=STUDY/NAME`. It imports no more."""
    folders = {
        name: Path(_winner(_entries["study", name]).file).with_name(places.EXPERIMENTS)
        for name in plugins("study")
    }
    return {name: folder for name, folder in folders.items() if folder.is_dir()}


@_locked
def source_digests(plugins: Iterable[type[Plugin]], built_ins: bool = True) -> dict[str, str]:
    """A hash of each plugin's code, helpers included, under keys such as "model 'name'"."""
    from motiflab.registry.digests import code_digest

    return {
        plugin.culprit(): code_digest(plugin)
        for plugin in plugins
        if built_ins or origin(plugin.kind, plugin.plugin_name) != "built in"
    }


def _entry(name: str, plugin: type[Plugin], caller: FrameType) -> Entry:
    module, file = caller.f_globals.get("__name__", "__main__"), caller.f_code.co_filename
    is_session = module == "__main__" or file.startswith("<")
    execution = None if is_session else caller.f_globals.get("__spec__")
    found_by = _importing[-1] if _importing else ""
    return Entry(name, plugin, module, file, caller.f_lineno, execution, found_by, ())


def _winner(rivals: list[Entry]) -> Entry:
    return contenders(rivals)[-1]


def _doubts(entry: Entry) -> list[str]:
    return [f"{entry.place}: {doubt}" for doubt in entry.doubts]


def _warn(problems: list[str]) -> None:
    for problem in problems:
        if problem not in _warned:
            _warned.add(problem)
            warnings.warn(problem, stacklevel=3)


def _search_once(place: str, candidates: Callable[[], Iterable[places.Candidate]]) -> None:
    with _lock:
        if place in _problems:
            return
        _problems[place] = []
        try:
            _problems[place] = list(filter(None, map(_import, candidates())))
        except BaseException:
            del _problems[place]
            raise


def _import(candidate: places.Candidate) -> str:
    """What went wrong, if anything did."""
    _importing.append(candidate.label)
    try:
        candidate.load()
    except (Exception, SystemExit) as error:
        # Python has dropped the modules that failed; what they registered goes with them.
        _forget(lambda e: e.found_by == candidate.label and e.module not in sys.modules)
        return f"Skipped the plugins of {candidate.label}: {explain(error)}"
    finally:
        _importing.pop()
    return ""


def _forget(is_gone: Callable[[Entry], bool]) -> None:
    for rivals in _entries.values():
        rivals[:] = [entry for entry in rivals if not is_gone(entry)]


def _failures() -> list[str]:
    return [problem for problems in _problems.values() for problem in problems]


def _unregistered(kind: str) -> list[str]:
    """Hints at classes in ./plugins that look like plugins but for the decorator."""
    return [
        f'The class {cls.__name__} in {module.__file__} has no @register("a_name") above it.'
        for name, module in list(sys.modules.items())
        if importer.is_private(name)
        for cls in vars(module).values()
        if isinstance(cls, type) and issubclass(cls, Plugin) and cls.__module__ == name
        if getattr(cls, "kind", None) == kind
        if "plugin_name" not in vars(cls) and not cls.__subclasses__()
    ]
