"""Compares what a method recorded on symbols with what it gives on arrays of numbers."""

import inspect
import linecache
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import zip_longest
from types import FrameType
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from motiflab.api.recording import is_authors
from motiflab.api.symbols import Symbol, walk
from motiflab.engine.tracing.invocation import Invocation, Subject, flattened
from motiflab.engine.tracing.memory import memory_of
from motiflab.engine.tracing.mutable import Mutable
from motiflab.engine.tracing.probes import ROUNDS, STATES, Probes
from motiflab.errors import UserError, explain, is_library

_FEWEST_SETTINGS, _MOST_SETTINGS = 4, 64
_REPEATS = 2000
"""Of a method that keeps changing its plugin, to see whether that ever matters."""

_BRANCHES = (
    "A float parameter is a symbol while equations are compiled, so it cannot be looked up in a "
    "dict or tested for its type. Declare it with param(..., fixed=True) to get a plain number."
)
_REMEMBERS = (
    "It gives other values from call to call, but is called only once, to be compiled. Keep what "
    "changes in a variable of `start`, and take random numbers from `motiflab.draw`."
)


class _Verdict:
    """The parameter values at which a call has been compared."""

    def __init__(self) -> None:
        self.settings = 0
        self.seen: set[tuple[str, float]] = set()
        self.remarks: list[str] = []


_verdicts: WeakKeyDictionary[type, dict[Any, _Verdict]] = WeakKeyDictionary()


class _Line(NamedTuple):
    """A line that is about to run, and the local values before it."""

    file: str
    number: int
    values: dict[str, Any]


class Comparison:
    """Of one plugin's calls, in their order. A call is compared once for each parameter value."""

    def __init__(self, subject: Subject) -> None:
        self._subject = subject
        self._values = {(n, x) for n, v in subject.samples.items() for x in v.tolist() if x == x}
        self._calls: list[tuple[Invocation, list[Symbol]]] = []
        self._has_memory = False

    def check(self, invocation: Invocation, results: list[Symbol], remembers: bool) -> list[str]:
        """Refuses a difference, and returns remarks. `remembers`: the call changed the plugin."""
        self._calls.append((invocation, results))
        self._has_memory |= remembers
        # Through the plugin's attributes, one method may act on any other.
        calls = self._calls if self._has_memory else self._calls[-1:]
        key = repr(self._subject.plain), *((call.method, *map(id, found)) for call, found in calls)
        verdict = _verdicts.setdefault(self._subject.plugin, {}).setdefault(key, _Verdict())
        if not verdict.settings or (
            verdict.settings < _MOST_SETTINGS and self._values - verdict.seen
        ):
            settings = self._settings(verdict.seen)
            with np.errstate(all="ignore"):
                verdict.remarks = _Replay(self._subject, calls, settings).compare(self._has_memory)
            verdict.settings += len(settings)
            verdict.seen |= self._values
        return verdict.remarks

    def _settings(self, seen: set[tuple[str, float]]) -> list[dict[str, float]]:
        """Rows of the samples, so that values that belong together stay together."""
        length = max(map(len, self._subject.samples.values()), default=1)
        rows: list[dict[str, float]] = []
        seen = set(seen)
        for i in range(length):
            row = {name: float(v[i % len(v)]) for name, v in self._subject.samples.items()}
            if not rows or (len(rows) < _MOST_SETTINGS and row.items() - seen):
                rows.append(row)
                seen |= row.items()
        return [rows[i % len(rows)] for i in range(max(len(rows), _FEWEST_SETTINGS))]


class _Replay:
    """Some calls again, on numbers: twice in a row for each setting of the parameters."""

    def __init__(
        self,
        subject: Subject,
        calls: Sequence[tuple[Invocation, list[Symbol]]],
        settings: list[dict[str, float]],
    ) -> None:
        self._subject, self._calls, self._settings = subject, calls, settings
        parameters = {
            symbol: np.array([setting[name] for setting in settings])
            for name, symbol in subject.parameters.items()
        }
        self._probes = Probes(parameters, len(settings))
        self._expected = [self._probes.expect(results) for _, results in calls]
        self._is_tame = np.all([each.is_tame for each in self._expected], axis=0)
        # On Python's own booleans, ~ and + are arithmetic.
        parts = walk(symbol for _, results in calls for symbol in results)
        has_logic = any(part.op.startswith("logical") and not part.varies for part in parts)
        self._real: type = np.float64 if has_logic else float

    def compare(self, has_memory: bool) -> list[str]:
        for setting in range(len(self._settings)):
            plugin = self._instance(setting)
            for turn in range(ROUNDS):
                self._round(plugin, setting, turn)
        if not has_memory or (plugin := self._instance(0)) is None:
            return []
        memory = None
        for repeat in range(_REPEATS):
            self._round(plugin, 0, repeat * ROUNDS)
            before, memory = memory, [memory_of(plugin, c.method, True) for c, _ in self._calls]
            if memory == before:
                return []
        return [
            "its equations keep changing an attribute, a global or a generator, but they are "
            "called only once, to be compiled"
        ]

    def _instance(self, setting: int) -> Any:
        plugin = self._subject.plugin
        values = {
            name: int(x) if plugin.fields[name].types == (int,) and x % 1 == 0 else self._real(x)
            for name, x in self._settings[setting].items()
        }
        try:
            return self._subject.on(values)
        except (ValueError, AssertionError) as error:
            raise UserError(f"{plugin.culprit()}: {explain(error)}") from error
        except Exception:
            return None

    def _run(self, call: Invocation, plugin: Any, at: tuple[Any, ...]) -> list[Any] | None:
        """None if the method does not work on numbers, which says nothing against its symbols."""

        def give(symbol: Symbol) -> Any:
            values = self._probes.of(symbol)
            return values[at].copy() if symbol.varies else values[at[0], 0, 0]

        try:
            return flattened(call.run(plugin, give))
        except Exception:
            return None

    def _round(self, plugin: Any, setting: int, turn: int) -> None:
        at = setting, turn % ROUNDS, np.flatnonzero(self._is_tame[setting, turn % ROUNDS])
        for index, (call, _) in enumerate(self._calls):
            found = self._run(call, plugin, at)
            if found is not None and (how := self._expected[index].mismatch(found, at)):
                raise self._refusal(index, at, turn, how)

    def _refusal(self, index: int, at: tuple[Any, ...], turn: int, how: str) -> UserError:
        """Finds the first line at which the calls on symbols and on numbers part."""
        call, setting = self._calls[index][0], at[0]
        symbolic, real, twin = self._subject.on_symbols(), *map(self._instance, [setting] * 2)
        before = [(c, t) for t in range(min(turn, ROUNDS)) for c, _ in self._calls]
        for earlier, round_ in before + [(c, at[1]) for c, _ in self._calls[:index]]:
            self._run(earlier, real, (setting, round_, at[2]))
        for earlier, _ in self._calls[:index]:
            earlier.trace(symbolic)
            self._run(earlier, twin, at)
        code = getattr(inspect.unwrap(getattr(symbolic, call.method)), "__code__", None)
        start = (code.co_filename, code.co_firstlineno) if code else ("its method", 1)
        with _lines(start[0]) as traced, suppress(Exception):
            call.trace(symbolic)
        with _lines(start[0]) as run:
            first = self._run(call, real, at)
        memory = memory_of(real, call.method, True)
        is_repeatable = not turn and repr(first) == repr(self._run(call, twin, at))
        is_repeatable &= memory == memory_of(twin, call.method, True)
        file, number = self._parting(traced, run, at) or start
        return UserError(
            f"{self._subject.plugin.culprit()}, {call.method}(): it gives {how}. "
            f"{_BRANCHES if is_repeatable else _REMEMBERS}\n  {file}, line {number}:\n"
            f"    {linecache.getline(file, number).strip()}".rstrip()
        )

    def _parting(self, traced: list[_Line], run: list[_Line], at: Any) -> tuple[str, int] | None:
        last = None
        for one, other in zip_longest(traced, run):
            if one is None or other is None or one[:2] != other[:2]:
                break
            if any(self._differs(x, other.values.get(n, x), at) for n, x in one.values.items()):
                break
            last = one[:2]
        return last

    def _differs(self, traced: Any, real: Any, at: Any) -> bool:
        if isinstance(traced, Symbol):
            return bool(self._probes.expect([traced]).mismatch([real], at))
        return isinstance(traced, float | int | str | None) and repr(traced) != repr(real)


@contextmanager
def _lines(home: str) -> Iterator[list[_Line]]:
    """The author's lines that run in this thread. An installed plugin's are those in `home`."""
    lines: list[_Line] = []

    def follow(frame: FrameType, event: str, _: Any) -> Any:
        if frame.f_code.co_filename != home and (
            not is_authors(frame) or is_library(frame.f_code.co_filename)
        ):
            return None
        if event == "line":
            values = {name: _frozen(value) for name, value in frame.f_locals.items()}
            lines.append(_Line(frame.f_code.co_filename, frame.f_lineno, values))
        return follow

    previous = sys.gettrace()
    sys.settrace(follow)
    try:
        yield lines
    finally:
        sys.settrace(previous)


def _frozen(value: Any) -> Any:
    if isinstance(value, Mutable):
        return value.current
    return value.copy() if isinstance(value, np.ndarray) and value.size <= STATES else value
