"""Mistakes that can be seen in a plugin's class before it runs."""

import difflib
import dis
import inspect
import numbers
from collections.abc import Iterator
from itertools import pairwise
from types import CodeType
from typing import Any

from motiflab.api.plugin import Plugin
from motiflab.errors import AuthorError

_REQUIRED = {"model": "drift", "motif": "graph", "coupling": "current", "stimulus": "signal"}


def check_class(plugin: type[Plugin]) -> None:
    base = next(cls for cls in reversed(plugin.__mro__) if "kind" in vars(cls))
    if plugin.kind != vars(base)["kind"]:
        raise AuthorError(f"{plugin.__name__}.kind is reserved: call it something else")
    try:
        inspect.signature(plugin).bind(**plugin.fields)
    except TypeError:
        raise AuthorError(
            f"{plugin.__name__} needs no __init__ or @dataclass: annotated class attributes, "
            "such as `a: float = 1.0`, are its parameters"
        ) from None
    _check_spelling(plugin, base)
    for name, hook in vars(base).items():
        if inspect.isfunction(hook) and not name.startswith("_"):
            _check_method(plugin, name, hook)
    if "start" in vars(base):
        _check_start(plugin, inspect.getattr_static(plugin, "start"))


def names_used(code: CodeType) -> Iterator[str]:
    """The globals and attributes that a function mentions."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from names_used(constant)


def _check_spelling(plugin: type[Plugin], base: type) -> None:
    """A misspelt `fires` or `noisy` would be ignored, and the numbers silently wrong."""
    own = [vars(cls) for cls in plugin.__mro__[: plugin.__mro__.index(base)]]
    functions = [getattr(x, "fget", x) for members in own for x in members.values()]
    used = {n for f in functions if inspect.isfunction(f) for n in names_used(f.__code__)}
    unset = [n for n in vars(base) if not n.startswith("_") and not any(n in m for m in own)]
    for name, member in vars(plugin).items():
        if name.startswith("_") or name in used or name in plugin.fields or hasattr(base, name):
            continue
        alike = [n for n in unset if callable(vars(base)[n]) == callable(member)]
        for meant in difflib.get_close_matches(name, alike, n=1, cutoff=0.8):
            raise AuthorError(
                f"{plugin.__name__}.{name} is never used. Did you mean '{meant}'? "
                "If not, start its name with _."
            )


def _check_method(plugin: type[Plugin], name: str, hook: Any) -> None:
    method, arguments = inspect.getattr_static(plugin, name), inspect.signature(hook).parameters
    wanted = f"{plugin.__name__} needs a method {name}({', '.join(arguments)})"
    if method is hook:
        if name == _REQUIRED.get(plugin.kind):
            raise AuthorError(wanted)
    elif not callable(getattr(plugin, name)):
        raise AuthorError(f"{wanted}, so nothing else can have that name")
    elif inspect.isfunction(method) and not inspect.getfullargspec(hook).varargs:
        try:
            inspect.signature(method).bind(*arguments)
        except TypeError:
            line = method.__code__.co_firstlineno
            raise AuthorError(f"{wanted}; the one on line {line} takes other arguments") from None
        if _forgets_to_return(method.__code__):
            raise AuthorError(
                f"{plugin.__name__}.{name} on line {method.__code__.co_firstlineno} returns "
                "nothing, so it has no effect. Return its result; assigning to `s` is not enough"
            )


def _forgets_to_return(code: CodeType) -> bool:
    """Whether it does some work and can only return None, which would switch the method off."""
    gives_none = [
        (step.opname == "RETURN_CONST" and step.argval is None)
        or (before.opname == "LOAD_CONST" and before.argval is None and not step.is_jump_target)
        for before, step in pairwise(dis.get_instructions(code))
        if step.opname in ("RETURN_VALUE", "RETURN_CONST")
    ]
    return bool(code.co_names and gives_none and all(gives_none))


def _check_start(plugin: type[Plugin], start: object) -> None:
    if not (
        isinstance(start, dict)
        and (start or plugin.kind != "model")
        and all(isinstance(name, str) and name.isidentifier() for name in start)
        and all(isinstance(value, numbers.Real) for value in start.values())
    ):
        raise AuthorError(
            f"{plugin.__name__} needs its variables and their starting values, "
            'as in `start = {"x": 0.0}`'
        )
    if plugin.kind != "model" and (taken := start.keys() & {"v", "now"}):
        raise AuthorError(f"{plugin.__name__}.start: the name '{taken.pop()}' is reserved")
