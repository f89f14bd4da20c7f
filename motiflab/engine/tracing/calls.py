"""Calls a plugin's methods on symbols, and checks what they return."""

from collections.abc import Callable, Mapping
from typing import Any

from motiflab.api.plugin import Plugin
from motiflab.api.recording import remarking
from motiflab.api.symbols import Symbol, as_written, lift, node, substitute, walk
from motiflab.engine.tracing.comparison import Comparison
from motiflab.engine.tracing.invocation import NORMAL, Invocation, Subject, flattened
from motiflab.engine.tracing.memory import memory_of
from motiflab.engine.tracing.mutable import require_whole
from motiflab.errors import AuthorError, UserError, blame

_as_written: dict[tuple[int, ...], list[Symbol]] = {}


class Caller:
    """One part's plugin, with a symbol for each field that may differ between places or points.

    In `fields`, such a field is an array of its values at some places and points. It becomes
    `node("parameter", value=(prefix, name))`. `context` holds attributes for the instance.
    Every call is compared with the same call on arrays of numbers, and refused if they differ.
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
        self.notes: list[str] = []
        """What the methods do that their author may not mean."""
        subject = Subject(plugin, prefix, fields, context)
        with blame(plugin.culprit()):
            self.plugin: Any = subject.on_symbols()
        self._comparison = Comparison(subject)

    def call(
        self, method: str, expected: int, *args: Any, optional: bool = False, copy: int = 0
    ) -> list[Symbol]:
        """The method's results, counted; none if it is optional and returns None.

        Each argument is a leaf symbol, or a `State` or `Edge` of them. A noise is called once for
        each variable that it enters, and each such `copy` has random numbers of its own.
        """

        def read(result: Any) -> list[Symbol]:
            if isinstance(result, dict):
                raise AuthorError("it returns a dict: give the values in the order of `start`")
            values = flattened(result)
            if len(values) != expected and not (result is None and optional):
                raise AuthorError(f"it returns {len(values)} where {expected} are needed")
            symbols = [lift(value) for value in values]
            if is_test and not all(symbol.is_condition for symbol in symbols):
                raise AuthorError("it must return a condition, such as s.v > 0, not a number")
            return symbols

        is_test = method in ("fires", "rearms")
        _, symbols = self._trace(Invocation(self.prefix, method, args, copy), read)
        return [s if is_test else s.as_number() for s in symbols]

    def assignments(self, method: str, *args: Any, copy: int = 0) -> dict[str, Symbol]:
        """The results of a method that returns a dict by variable, or None."""

        def read(result: Any) -> list[Symbol]:
            if not isinstance(result, dict | None):
                raise AuthorError('it must return a dict by variable, as in {"v": 0.0}')
            return [lift(value).as_number() for value in flattened(result)]

        names, symbols = self._trace(Invocation(self.prefix, method, args, copy), read)
        return dict(zip(names or (), symbols, strict=True))

    def initial(self, copy: int = 0) -> dict[str, Symbol]:
        """`initial(normal)`; its k-th normal is the leaf ("start_normal", (prefix, copy, k)).

        A model's values may read each other, through leaves that `settled_starts` replaces.
        """
        return self.assignments("initial", NORMAL, copy=copy)

    def _trace(
        self, invocation: Invocation, read: Callable[[Any], list[Symbol]]
    ) -> tuple[Any, list[Symbol]]:
        plugin, before = self.plugin, memory_of(self.plugin, invocation.method)
        with blame(plugin.culprit()), remarking() as remarks:
            result = invocation.trace(plugin)
            try:
                symbols = read(result)
                if (key := tuple(map(id, symbols))) not in _as_written:
                    require_whole(symbols)
                    _as_written[key] = as_written(symbols)
            except AuthorError as error:
                raise wrong_result(plugin, getattr(plugin, invocation.method), error) from None
        self.traced.extend(symbols)
        remembers = memory_of(plugin, invocation.method) != before
        remarks += self._comparison.check(invocation, symbols, remembers)
        for text in remarks:
            if (note := f"{plugin.culprit()}: {text}.") not in self.notes:
                self.notes.append(note)
        return result, list(_as_written[key])


def settled_starts(values: Mapping[str, Symbol]) -> dict[str, Symbol]:
    """A model's starting values, where some were functions of the others."""
    known = {node("start", value=name): value for name, value in values.items()}
    settled = dict(zip(values, substitute(values.values(), known), strict=True))
    for name, value in settled.items():
        if any(part.op == "start" for part in walk([value])):
            raise UserError(
                f"initial(): '{name}' reads a starting value that is itself a function."
            )
    return settled


def wrong_result(plugin: Plugin, method: Callable[..., Any], problem: AuthorError) -> UserError:
    """The method has returned, so no traceback holds its line."""
    code = getattr(method, "__code__", None)
    place = f"\n  {code.co_filename}, line {code.co_firstlineno}" if code else ""
    return UserError(f"{plugin.culprit()}, {method.__name__}(): {problem}{place}")
