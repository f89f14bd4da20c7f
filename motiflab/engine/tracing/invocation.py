"""A plugin and the calls of its methods, each of which can be made on symbols or on numbers."""

from collections.abc import Callable, Mapping
from itertools import count
from types import FunctionType
from typing import Any, NamedTuple

import numpy as np

from motiflab.api.draw import drawing
from motiflab.api.hooks import names_used
from motiflab.api.plugin import Plugin, State
from motiflab.api.symbols import Symbol, node
from motiflab.engine.tracing.indexing import with_tables
from motiflab.engine.tracing.mutable import Mutable

NORMAL = object()
"""Stands for the argument of `initial`."""


class Invocation(NamedTuple):
    """A method with its arguments, which are symbols, alone or in a `State` or an `Edge`."""

    prefix: str
    method: str
    args: tuple[Any, ...]
    copy: int

    def run(self, plugin: Plugin, give: Callable[[Symbol], Any]) -> Any:
        """The method's result, with `give(symbol)` for each argument and random number."""
        normals = count()

        def normal() -> Any:
            return give(node("start_normal", value=(self.prefix, self.copy, next(normals))))

        def draw(law: str, label: str) -> Any:
            return give(node("draw", value=(law, self.prefix, self.copy, label)))

        args = [normal if arg is NORMAL else _given(arg, give) for arg in self.args]
        with drawing(self.method, draw):
            result = getattr(plugin, self.method)(*args)
            if self.method == "initial" and plugin.kind == "model" and isinstance(result, dict):
                starts = {name: node("start", value=name) for name in plugin.start}  # type: ignore[attr-defined]
                result = {
                    name: value(_given(State(starts), give)) if callable(value) else value
                    for name, value in result.items()
                }
        return result

    def trace(self, plugin: Plugin) -> Any:
        """As on numbers, what varies is an array and the rest a float."""
        return with_tables(plugin, lambda: self.run(plugin, _as_argument))


def _as_argument(symbol: Symbol) -> Symbol:
    return Mutable(symbol) if symbol.varies else symbol


def _given(arg: Any, give: Callable[[Symbol], Any]) -> Any:
    if isinstance(arg, State):
        return State({name: _given(value, give) for name, value in vars(arg).items()})
    if isinstance(arg, tuple):
        return type(arg)(*(_given(value, give) for value in arg))
    return give(arg) if isinstance(arg, Symbol) else arg


def flattened(result: Any) -> list[Any]:
    """The values that a method returned."""
    if isinstance(result, dict):
        return list(result.values())
    if isinstance(result, tuple | list | State):
        return list(result)
    return [] if result is None else [result]


class Subject:
    """A plugin with its values, of which any number of instances can be made."""

    def __init__(
        self,
        plugin: type[Plugin],
        prefix: str,
        fields: Mapping[str, Any],
        context: Mapping[str, Any],
    ) -> None:
        self.plugin, self._context = plugin, context
        self.samples = {name: v.ravel() for name, v in fields.items() if isinstance(v, np.ndarray)}
        self.plain = {name: v for name, v in fields.items() if name not in self.samples}
        self.parameters = {name: node("parameter", value=(prefix, name)) for name in self.samples}

    def on_symbols(self) -> Any:
        try:
            return self.on(self.parameters)
        except TypeError:
            # A __post_init__ that checks its values needs numbers. The comparison gives it those,
            # and notices if it does more.
            return self.on(self.parameters, finished=False)

    def on(self, values: Mapping[str, Any], finished: bool = True) -> Any:
        made = self.plugin(**self.plain, **values)
        vars(made).update(self._context)
        if finished and hasattr(made, "__post_init__"):
            constructors = (vars(cls).get("__init__") for cls in self.plugin.__mro__)
            codes = (f.__code__ for f in constructors if isinstance(f, FunctionType))
            if not any("__post_init__" in names_used(code) for code in codes):
                made.__post_init__()
        return made
