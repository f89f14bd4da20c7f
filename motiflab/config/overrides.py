"""Reads the value of an override with Hydra's parser and functions.

Hydra's lexer refuses accents and formulas, and takes `1e3` for a number before it knows that the
key is a folder. So it gets the structure alone, with a stand-in for each word.
"""

import inspect
import math
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

from hydra._internal.grammar.functions import FunctionCall, Functions
from hydra.core.override_parser.overrides_parser import OverridesParser, create_functions
from hydra.core.override_parser.types import ChoiceSweep, Glob
from hydra.errors import HydraException

from motiflab import limits
from motiflab.config import grids
from motiflab.config.grammar import FUNCTIONS, Word, natural
from motiflab.config.grids import Grid, as_list
from motiflab.errors import UserError, suggest

_QUOTED = re.compile(r"""'(?:\\.|[^\\'])*'|"(?:\\.|[^\\"])*\"""", re.S)
_CONTAINER = re.compile(rf"((?:{'|'.join(FUNCTIONS)})\s*\().*\)|(\[).*\]|(\{{).*\}}", re.S)
_LABELS = {")": re.compile(r"\s*(\w+)\s*="), "}": re.compile(r"([^:,{}]*):")}
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
# In `C:\data\(old)` the backslash parts folders: an escaped bracket has no plain partner.
_ESCAPE = re.compile(r"\\([\\)\]}:=, \t]|\((?![^()\\]*\))|\[(?![^][\\]*\])|\{(?![^{}\\]*\}))")
_WINDOWS_PATH = re.compile(r"(?:[A-Za-z]:|\\\\[^\\]+)\\(?!\\)")
_DEEPEST = 20

_EXACT: dict[str, tuple[Callable[..., Grid], str]] = {
    "range": (grids.decimal_range, "start,stop,step"),
    "linspace": (grids.linspace, "first,last,count"),
    "logspace": (grids.logspace, "first exponent,last exponent,count"),
}
_HYDRAS = create_functions()


def parse(text: str, options: Callable[[], Iterable[str]] = tuple) -> Any:
    """A single value, or a Grid. `options` are the names that `glob` picks from."""
    reader = _StandIns(options)
    pieces = list(reader.structure(text))
    if (items := reader.words(pieces)) is None:
        try:
            parsed = OverridesParser(reader).parse_rule("".join(pieces), "value")
        except HydraException as error:
            cause = error.__cause__
            raise cause if isinstance(cause, UserError) else _unreadable() from None
        items = parsed.list if isinstance(parsed, ChoiceSweep) else [parsed]
    values = [reader.value(item) for item in items]
    if len(values) == 1 and not isinstance(values[0], Grid):
        return values[0]
    return replace(grids.joined(values), text=text.strip())


def word(text: str) -> str:
    """Text without its quotes, or a Word without its escapes."""
    if _QUOTED.fullmatch(text):
        # Backslashes count only before the quote that encloses the text.
        escaped = rf"(\\+)({text[0]}|\Z)"
        return re.sub(escaped, lambda m: m[1][: len(m[1]) // 2] + m[2], text[1:-1])
    if _WINDOWS_PATH.match(text):
        return Word(re.sub(r"\\([, ])", r"\1", text).replace("\\${", "/${"))
    return Word(_ESCAPE.sub(r"\1", text))


class _StandIns(Functions):
    """Keeps what each stand-in means. The result of a function gets one too."""

    def __init__(self, options: Callable[[], Iterable[str]]) -> None:
        self._options = options
        self.values: dict[str, Any] = {}

    def structure(self, text: str, closer: str = "") -> Iterator[str]:
        items = _items(text)
        if closer == ")":
            # Hydra wants named arguments last, and range(stop=3,1) is valid here.
            items.sort(key=lambda item: bool(_LABELS[closer].match(item)))
        for index, item in enumerate(items):
            if not item and len(items) > 1:
                raise UserError("a value is missing beside a comma. Leave no space after commas.")
            yield from "," * bool(index)
            if label := closer in _LABELS and _LABELS[closer].match(item):
                yield f"{label[1]}=" if closer == ")" else f"{self._keep(label[1].strip())}:"
                item = item[label.end() :].strip()
            elif closer == "}":
                raise UserError("write a mapping as {key:value,key:value}.")
            if not (container := _CONTAINER.fullmatch(item)):
                yield self._keep(word(item))
                continue
            opener = "".join(filter(None, container.groups()))
            inside = item[len(opener) : -1]
            pieces = list(self.structure(inside, item[-1])) if inside.strip() else []
            if opener in ("[", "choice(") and (words := self.words(pieces)):
                values = self.value(words)
                yield self._keep(values if opener == "[" else grids.joined(values))
            else:
                yield from (opener, *pieces, item[-1])

    def words(self, pieces: list[str]) -> list[Any] | None:
        """The items, if they are words alone: thousands would take the parser seconds."""
        plain = all(isinstance(self.values.get(piece), str | list) for piece in pieces[::2])
        return pieces[::2] if plain and set(pieces[1::2]) <= {","} else None

    def value(self, parsed: Any) -> Any:
        if isinstance(parsed, str):
            return self.values[parsed]
        inner = parsed.values() if isinstance(parsed, dict) else parsed
        values = [self.value(item) for item in inner]
        if any(isinstance(value, Grid) for value in values):
            raise UserError("a list holds single values. Sweep whole lists, as in [a,b],[a,c].")
        if isinstance(parsed, dict):
            return dict(zip(map(self.value, parsed), values, strict=True))
        return values

    def eval(self, func: FunctionCall) -> str:
        args = [self.value(item) for item in func.args]
        named = {name: self.value(item) for name, item in func.kwargs.items()}
        if not args and not named:
            raise UserError(f"{func.name}() is empty. Give it values.")
        if func.name in _EXACT:
            return self._keep(_exact(func.name, args, named))
        if func.name == "choice" and not named:
            return self._keep(grids.joined(args))
        # Options and patterns are text, whatever they look like.
        plain = _as_text if func.name == "glob" else _for_hydra
        try:
            call = FunctionCall(func.name, plain(args), {k: plain(v) for k, v in named.items()})
            result = _HYDRAS.eval(call)
        except (TypeError, ValueError, OverflowError, AssertionError) as error:
            raise UserError(f"{func.name} cannot take these values: {error}.") from None
        if isinstance(result, Glob):
            result = self._matches(result)
        elif func.name == "interval":
            raise UserError("an interval has no grid. Write linspace(first,last,count).")
        return self._keep(grids.listed(result.list) if isinstance(result, ChoiceSweep) else result)

    def _keep(self, value: Any) -> str:
        self.values[name := f"w{len(self.values)}"] = value
        return name

    def _matches(self, glob: Glob) -> Grid:
        if not (names := list(self._options())):
            raise UserError("glob picks among a group's options. List this key's values instead.")
        if not (picked := glob.filter(names)):
            raise UserError(f"no option matches. {suggest(','.join(glob.include), names)}")
        return grids.listed(picked)


def _exact(name: str, args: list[Any], named: dict[str, Any]) -> Grid:
    function, usage = _EXACT[name]
    try:
        given = inspect.signature(function).bind(*args, **named).arguments
    except TypeError:
        raise UserError(f"write it as {name}({usage}).") from None
    for value in given.values():
        if type(number := natural(value)) not in (int, float) or not math.isfinite(number):
            what = "a sweep" if isinstance(value, Grid) else f"'{value}'"
            raise UserError(f"{what} is not a finite number. Give one, such as 0.5 or 1e-3.")
    return function(**natural(given))


def _for_hydra(value: Any) -> Any:
    if isinstance(value, list):
        return [_for_hydra(item) for item in value]
    if not isinstance(value, Grid):
        return natural(value)
    if value.count > limits.POINTS:
        raise ValueError(f"the limit is {limits.POINTS:,} points")
    return ChoiceSweep(list=natural(as_list(value.build())))


def _as_text(value: Any) -> Any:
    return [_as_text(item) for item in value] if isinstance(value, list) else str(value)


def _unreadable() -> UserError:
    return UserError("this is no value, list or call. If it is text, put quotes around it.")


def _items(text: str) -> list[str]:
    """The parts between the commas that no bracket, quote or backslash protects."""
    items, expected = [], []
    start = position = end = 0
    previous = ","
    while position < len(text):
        letter, width = text[position], 1
        if letter == "\\" and _ESCAPE.match(text, position):
            width = 2
        elif letter in "'\"" and previous in ",([{:=":
            if not (quoted := _QUOTED.match(text, position)):
                raise UserError(f"a {letter} is not closed. Close it.")
            width = len(quoted[0])
        elif letter in _CLOSERS:
            expected.append(_CLOSERS[letter])
            if len(expected) > _DEEPEST:
                raise UserError(f"brackets nest more than {_DEEPEST} deep. Use fewer.")
        elif letter in ")]}":
            if not expected or expected.pop() != letter:
                raise UserError(f"a '{letter}' closes nothing. Remove it, or write \\{letter}.")
        elif letter == "," and not expected:
            items.append(text[start:end].lstrip())
            start = position + 1
        position += width
        if not letter.isspace():
            previous, end = letter, position
    if expected:
        raise UserError(
            f"a '{expected[-1]}' is missing. Put the whole argument in quotes, "
            "as the shell cuts it at spaces."
        )
    return [*items, text[start:end].lstrip()]
