"""Calls a plugin's methods on symbols, and checks what they return."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from motiflab.api.draw import drawing
from motiflab.api.plugin import Plugin, State
from motiflab.api.symbols import Symbol, lift, node
from motiflab.errors import AuthorError, UserError, blame


class Caller:
    """One part's plugin, with a symbol for each field that may differ between places or points.

    In `fields`, such a field is an array of its values at some places and points. It becomes
    `node("parameter", value=(prefix, name))`. `context` holds attributes for the instance.
    """

    def __init__(
        self,
        plugin: type[Plugin],
        prefix: str,
        fields: Mapping[str, Any],
        context: Mapping[str, Any],
    ) -> None:
        self.prefix = prefix
        self.traced: list[Symbol] = []
        """Everything that the methods have returned."""
        symbolic = {
            name: node("parameter", value=(prefix, name)) if isinstance(v, np.ndarray) else v
            for name, v in fields.items()
        }
        with blame(plugin.culprit()):
            self.plugin: Any = plugin(**symbolic)
        vars(self.plugin).update(context)

    def call(
        self, method: str, expected: int, *args: Any, optional: bool = False, copy: int = 0
    ) -> list[Symbol]:
        """The method's results, counted; none if it is optional and returns None.

        Each argument is a leaf symbol, or a `State` or `Edge` of them. A noise is called once for
        each variable that it enters, and each such `copy` has random numbers of its own.
        """
        function = getattr(self.plugin, method)
        is_test = method in ("fires", "rearms")
        with blame(self.plugin.culprit()), self._drawing(method, copy):
            result = function(*args)
            if result is None and optional:
                return []
            several = isinstance(result, tuple | list | State)
            values = [] if result is None else list(result) if several else [result]
            try:
                if isinstance(result, dict):
                    raise AuthorError("it returns a dict: give the values in the order of `start`")
                if len(values) != expected:
                    raise AuthorError(f"it returns {len(values)} where {expected} are needed")
                symbols = [lift(value) for value in values]
                if is_test and not symbols[0].is_condition:
                    raise AuthorError("it must return a condition, such as s.v > 0, not a number")
            except AuthorError as error:
                raise wrong_result(self.plugin, function, error) from None
        self.traced.extend(symbols)
        return [s if is_test else s.as_number() for s in symbols]

    def assignments(self, method: str, *args: Any, copy: int = 0) -> dict[str, Symbol]:
        """The results of a method that returns a dict by variable, or None."""
        function = getattr(self.plugin, method)
        with blame(self.plugin.culprit()), self._drawing(method, copy):
            result = function(*args) or {}
            if not isinstance(result, dict):
                problem = AuthorError('it must return a dict by variable, as in {"v": 0.0}')
                raise wrong_result(self.plugin, function, problem)
            symbols = {name: lift(value).as_number() for name, value in result.items()}
        self.traced.extend(symbols.values())
        return symbols

    def _drawing(self, method: str, copy: int) -> Any:
        return drawing(
            method, lambda law, label: node("draw", value=(law, self.prefix, copy, label))
        )

    def initial(self, copy: int = 0) -> dict[str, Symbol]:
        """`initial(normal)`; its k-th normal is the leaf ("start_normal", (prefix, copy, k))."""
        normals: list[Symbol] = []

        def normal() -> Symbol:
            normals.append(node("start_normal", value=(self.prefix, copy, len(normals))))
            return normals[-1]

        return self.assignments("initial", normal, copy=copy)


def wrong_result(plugin: Plugin, method: Callable[..., Any], problem: AuthorError) -> UserError:
    """The method has returned, so no traceback holds its line."""
    code = getattr(method, "__code__", None)
    place = f"\n  {code.co_filename}, line {code.co_firstlineno}" if code else ""
    return UserError(f"{plugin.culprit()}, {method.__name__}(): {problem}{place}")
