"""Mistakes that can be seen in a plugin's class before it runs."""

import difflib
import dis
import inspect
import numbers
from collections.abc import Iterator, Mapping
from itertools import pairwise
from types import CodeType
from typing import Any

from motiflab.api.hooks import is_map, names_used
from motiflab.api.model import Model
from motiflab.api.plugin import Plugin
from motiflab.errors import AuthorError

_LOADS_CONSTANT = ("LOAD_CONST", "LOAD_COMMON_CONSTANT")
"""Python 3.15 loads None with the second."""
_REQUIRED = {
    "Model": "drift",
    "Motif": "graph",
    "Coupling": "current",
    "Stimulus": "signal",
    "Scheme": "step",
    "Study": "figures",
}
"""By the nearest base class, so a Synapse needs no `current`."""
_UNDECLARED = {
    "diffusion": lambda self, s: None,
    "update": lambda self, s, drive: None,
    "bounds": {},
}
"""A model's hooks that are no attributes of its base class."""


def check_class(plugin: type[Plugin]) -> tuple[str, ...]:
    """Raises for a mistake, and returns what only looks like one."""
    bases = [cls for cls in plugin.__mro__ if _is_base(cls)]
    if not bases:
        raise AuthorError(f"{plugin.__name__} needs a base class such as Model or Metric")
    if plugin.kind != vars(bases[-1])["kind"]:
        raise AuthorError(f"{plugin.__name__}.kind is reserved: call it something else")
    try:
        inspect.signature(plugin).bind(**plugin.fields)
    except TypeError:
        raise AuthorError(
            f"{plugin.__name__} needs no __init__ or @dataclass: annotated class attributes, "
            "such as `a: float = 1.0`, are its parameters"
        ) from None
    hooks = {name: hook for base in reversed(bases) for name, hook in vars(base).items()}
    required = _REQUIRED.get(bases[0].__name__)
    for mistake in _misspellings(plugin, hooks):
        raise AuthorError(mistake)
    # Only doubts: a model may have had such a name before the hook existed.
    doubts = tuple(_misspellings(plugin, _UNDECLARED)) if issubclass(plugin, Model) else ()
    if issubclass(plugin, Model) and is_map(plugin):
        hooks["update"], required = _UNDECLARED["update"], "update"
    for name, hook in hooks.items():
        if inspect.isfunction(hook) and not name.startswith("_"):
            _check_method(plugin, name, hook)
    if required and inspect.getattr_static(plugin, required) is hooks[required]:
        raise AuthorError(". ".join([_needs(plugin, required, hooks[required]), *doubts]))
    if "start" in hooks:
        _check_start(plugin, inspect.getattr_static(plugin, "start"))
    return doubts


def _is_base(cls: type) -> bool:
    return cls.__module__.startswith("motiflab.api.") and hasattr(cls, "kind")


def _misspellings(plugin: type[Plugin], hooks: Mapping[str, Any]) -> Iterator[str]:
    """A misspelt `fires` or `noisy` would be ignored, and the numbers silently wrong."""
    base = next(filter(_is_base, plugin.__mro__))
    own = [vars(cls) for cls in plugin.__mro__[: plugin.__mro__.index(base)]]
    functions = [getattr(x, "fget", x) for members in own for x in members.values()]
    used = {n for f in functions if inspect.isfunction(f) for n in names_used(f.__code__)}
    unset = [n for n in hooks if not n.startswith("_") and not any(n in m for m in own)]
    for name, member in vars(plugin).items():
        if name.startswith("_") or name in used or name in plugin.fields or hasattr(base, name):
            continue
        alike = [n for n in unset if callable(hooks[n]) == callable(member)]
        for meant in difflib.get_close_matches(name, alike, n=1, cutoff=0.8):
            yield (
                f"{plugin.__name__}.{name} is never used. Did you mean '{meant}'? "
                "If not, start its name with _."
            )


def _needs(plugin: type[Plugin], name: str, hook: Any) -> str:
    arguments = ", ".join(inspect.signature(hook).parameters)
    return f"{plugin.__name__} needs a method {name}({arguments})"


def _check_method(plugin: type[Plugin], name: str, hook: Any) -> None:
    method, wanted = inspect.getattr_static(plugin, name), _needs(plugin, name, hook)
    if method is hook:
        return
    if not callable(getattr(plugin, name)):
        raise AuthorError(f"{wanted}, so nothing else can have that name")
    if inspect.isfunction(method) and not inspect.getfullargspec(hook).varargs:
        line = method.__code__.co_firstlineno
        try:
            inspect.signature(method).bind(*inspect.signature(hook).parameters)
        except TypeError:
            raise AuthorError(f"{wanted}; the one on line {line} takes other arguments") from None
        if _forgets_to_return(method.__code__):
            raise AuthorError(
                f"{plugin.__name__}.{name} on line {line} returns nothing, so it has no effect. "
                "Return its result; assigning to `s` is not enough"
            )


def _forgets_to_return(code: CodeType) -> bool:
    """Whether it does some work and can only return None, which would switch the method off."""
    gives_none = [
        (step.opname == "RETURN_CONST" and step.argval is None)
        or (before.opname in _LOADS_CONSTANT and before.argval is None and not step.is_jump_target)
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
