"""What all plugins share: annotated class attributes are their config keys."""

import inspect
import math
import numbers
import types
import typing
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar, TypeAlias

from motiflab.errors import AuthorError, UserError, suggest

Value: TypeAlias = Any
"""A number, an array, or the symbol that stands for them while a plugin is compiled."""

_TYPE_NAMES = {float: "a number", int: "a whole number", bool: "true or false", str: "text"}


@dataclass(frozen=True)
class Field:
    """One config key: its default, and the values that it accepts."""

    default: Any
    doc: str = ""
    at_least: float | None = None
    above: float | None = None
    at_most: float | None = None
    choices: tuple[Any, ...] | None = None
    types: tuple[type, ...] = ()
    fixed: bool = False
    units: str = ""

    @property
    def numeric(self) -> bool:
        return self.types in ((float,), (int,))

    def check(self, key: str, value: Any) -> Any:
        """The value in the field's type, or a UserError that names `key`."""
        value = self._convert(key, value)
        if self.choices is not None and value not in self.choices:
            raise UserError(f"{key}={value} is not an option. {suggest(value, self.choices)}")
        if isinstance(value, bool) or not isinstance(value, int | float):
            return value
        if isinstance(value, float) and not math.isfinite(value):
            raise UserError(f"{key}={value}: give a finite number.")
        if self.at_least is not None and value < self.at_least:
            raise UserError(f"{key}={value} is out of range: give at least {self.at_least:g}.")
        if self.above is not None and value <= self.above:
            raise UserError(f"{key}={value} is out of range: give more than {self.above:g}.")
        if self.at_most is not None and value > self.at_most:
            raise UserError(f"{key}={value} is out of range: give at most {self.at_most:g}.")
        return value

    def _convert(self, key: str, value: Any) -> Any:
        if isinstance(value, numbers.Real) and not isinstance(value, bool):
            if int in self.types and abs(float(value)) < math.inf and value == math.floor(value):
                return math.floor(value)
            if float in self.types:
                return float(value)
            if str in self.types:
                return str(value)
        elif isinstance(value, list | tuple) and list in self.types:
            return list(value)
        elif type(value) in self.types:
            return value
        wanted = [_TYPE_NAMES.get(t, f"a {t.__name__}") for t in self.types if t is not type(None)]
        raise UserError(f"{key}={'null' if value is None else value}: give {' or '.join(wanted)}.")


def param(
    default: Any,
    doc: str = "",
    *,
    at_least: float | None = None,
    above: float | None = None,
    at_most: float | None = None,
    choices: tuple[Any, ...] | None = None,
    fixed: bool = False,
    units: str = "",
) -> Any:
    """A field's default with a description and limits: `tau: float = param(10, above=0)`.

    A `fixed` float reaches the plugin as an ordinary number, so that it can size a table or stand
    in an `if`. It takes no subscript or distribution, and each swept value is set up on its own.
    `units` label a swept value, and may hold {time}, {frequency} and {signal} for the model's.
    """
    return Field(default, doc, at_least, above, at_most, choices, fixed=fixed, units=units)


class Configurable:
    """An object whose annotated class attributes are checked config keys."""

    fields: ClassVar[dict[str, Field]] = {}

    def __init_subclass__(cls) -> None:
        fields: dict[str, Field] = {}
        settings: set[str] = set()
        for base in reversed(cls.__mro__[1:]):
            fields |= vars(base).get("fields", {})
            settings |= {n for n, hint in _annotations(base).items() if _is_class_setting(hint)}
        hints = _annotations(cls)
        for name in {**hints, **vars(cls)}:
            hint = hints.get(name)
            if name.startswith("_") or _is_class_setting(hint):
                continue
            is_field = isinstance(vars(cls).get(name), Field)
            if name in settings:
                if is_field or hint is float:
                    raise _reserved(cls, name)
            elif hint is not None or name in fields or is_field:
                if name not in fields and callable(getattr(super(cls, cls), name, None)):
                    raise _reserved(cls, name)
                fields[name] = _declare(cls, name, hint, fields.get(name))
                setattr(cls, name, fields[name].default)
        cls.fields = fields

    def __init__(self, **values: Any) -> None:
        for key in values.keys() - self.fields.keys():
            raise UserError(f"{type(self).__name__} has no '{key}'. {suggest(key, self.fields)}")
        vars(self).update({name: field.default for name, field in self.fields.items()} | values)

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={getattr(self, name)!r}" for name in self.fields)
        return f"{type(self).__name__}({values})"


def _annotations(cls: type) -> dict[str, Any]:
    return inspect.get_annotations(cls, eval_str=True)


def _is_class_setting(hint: Any) -> bool:
    return hint is ClassVar or typing.get_origin(hint) is ClassVar


def _reserved(cls: type, name: str) -> AuthorError:
    return AuthorError(
        f"{cls.__name__}.{name} cannot be a config key: its base class uses that name. "
        f"Call it something else, such as my_{name}."
    )


def _declare(cls: type, name: str, hint: Any, inherited: Field | None) -> Field:
    if name not in vars(cls):
        raise AuthorError(f"{cls.__name__}.{name} needs a default, as in `{name}: float = 1.0`")
    given = vars(cls)[name]
    if inherited and callable(given):
        raise AuthorError(f"{cls.__name__}.{name} is a config key, so no method can have that name")
    field = given if isinstance(given, Field) else replace(inherited or Field(None), default=given)
    if typing.get_origin(hint) is typing.Literal:
        field, hint = replace(field, choices=typing.get_args(hint)), type(field.default)
    if hint is not None:
        is_union = typing.get_origin(hint) in (types.UnionType, typing.Union)
        members = typing.get_args(hint) if is_union else (hint,)
        accepted = tuple(typing.get_origin(member) or member for member in members)
    else:
        accepted = inherited.types if inherited else (type(field.default),)
    if not set(accepted) <= {*_TYPE_NAMES, list, type(None)}:
        raise AuthorError(
            f"{cls.__name__}.{name} is a config key, so it must be a float, int, bool, str or "
            "list. Drop the annotation to make it a constant."
        )
    field = replace(field, types=accepted)
    return replace(field, default=field.check(f"{cls.__name__}.{name}", field.default))


class Plugin(Configurable):
    """Base of every kind of plugin."""

    kind: ClassVar[str]
    plugin_name: ClassVar[str] = ""

    if typing.TYPE_CHECKING:
        # The engine sets these on each model, coupling, noise and stimulus that lacks its own.
        time_scale: ClassVar[float]
        """Seconds per time unit, so that `rate * time_scale * dt` is a count: 0.001 for ms."""
        run_time: ClassVar[float]
        """`sim.transient` plus `sim.duration`."""

    @classmethod
    def culprit(cls) -> str:
        """How messages name this plugin."""
        return f"{cls.kind} '{cls.plugin_name or cls.__name__}'"


class State:
    """Variables by name, as `s.v`. It also unpacks in order: `v, u = s`."""

    def __init__(self, values: Mapping[str, Value]) -> None:
        vars(self).update(values)

    def __getattr__(self, name: str) -> Value:
        if name.startswith("__"):
            raise AttributeError(name)
        raise AuthorError(f"there is no variable '{name}'. {suggest(name, vars(self))}")

    def __iter__(self) -> Iterator[Value]:
        return (value for name, value in vars(self).items() if not _is_aside(name, value))


def _is_aside(name: str, value: Value) -> bool:
    """A noise's `s.model` does not unpack with its variables."""
    return name == "model" and isinstance(value, State)
