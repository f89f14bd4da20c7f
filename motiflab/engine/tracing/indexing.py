"""Lets a symbol index a constant array, as in `TABLE[k]`.

NumPy gives an index no say. So a method that fails for want of a number is run again, with the
arrays that it can see replaced by views that know symbols, and `np` by a module that gives such.
"""

import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from types import ModuleType
from typing import Any

import numpy as np

from motiflab.api import tables
from motiflab.api.hooks import names_used
from motiflab.api.recording import NeedsNumber, Symbol, is_authors

_replacing = threading.RLock()


class _Indexable(np.ndarray):
    """An array that also takes symbols as indices."""

    def __getitem__(self, key: Any) -> Any:
        indices = key if isinstance(key, tuple) else (key,)
        if any(isinstance(index, Symbol) for index in indices):
            return tables.indexed(np.asarray(self), indices)
        return super().__getitem__(key)

    def take(self, indices: Any, axis: Any = None, out: Any = None, mode: Any = "raise") -> Any:
        if isinstance(indices, Symbol):
            array = np.asarray(self)
            return tables.indexed(array if axis is not None else array.ravel(), (indices,), mode)
        return super().take(indices, axis, out, mode)


def _indexable(value: Any) -> Any:
    return value.view(_Indexable) if type(value) is np.ndarray and value.ndim else value


class _NumPy(ModuleType):
    """NumPy, whose new arrays take symbols, and which leaves a symbol as it is in `asarray`."""

    def __getattr__(self, name: str) -> Any:
        function = getattr(np, name)
        if not callable(function) or isinstance(function, type | np.ufunc):
            return function

        def call(*args: Any, **options: Any) -> Any:
            if name in ("array", "asarray", "asanyarray") and isinstance(args[0], Symbol):
                dtype = options.get("dtype", args[1] if args[1:] else None)
                same = args[0].copy() if name == "array" else args[0]
                return same if dtype is None else same.astype(dtype)
            if name == "take":
                args = _indexable(np.asarray(args[0])), *args[1:]
            return _indexable(function(*args, **options))

        return call


def with_tables(plugin: object, attempt: Callable[[], Any]) -> Any:
    """The result of `attempt`, which calls a method of `plugin`."""
    with ExitStack() as replacements:
        while True:
            try:
                return attempt()
            except NeedsNumber as error:
                replacements.enter_context(_replacing)
                found = list(_replaceable(plugin, error))
                if not found:
                    raise
            for names, name, value in found:
                replacements.enter_context(_replaced(names, name, value))


def _replaceable(plugin: object, error: Exception) -> Iterator[tuple[dict[str, Any], str, Any]]:
    for frame, _ in traceback.walk_tb(error.__traceback__):
        if not is_authors(frame):
            continue
        for name in set(names_used(frame.f_code)):
            if frame.f_globals.get(name) is np:
                yield frame.f_globals, name, _NumPy("numpy")
            own = vars(plugin).get(name, getattr(type(plugin), name, None))
            for names, value in (frame.f_globals, frame.f_globals.get(name)), (vars(plugin), own):
                if (view := _indexable(value)) is not value:
                    yield names, name, view


@contextmanager
def _replaced(names: dict[str, Any], name: str, value: Any) -> Iterator[None]:
    before = {name: names[name]} if name in names else {}
    names[name] = value
    try:
        yield
    finally:
        if before:
            names.update(before)
        else:
            del names[name]
