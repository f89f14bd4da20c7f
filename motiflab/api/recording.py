"""Symbols that record the NumPy arithmetic a plugin does on them."""

import numbers
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType
from typing import Any, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from motiflab.api.idioms import COMPOSED, COMPOSED_FOR_STATES, FUNCTIONS, SUPPORTED
from motiflab.api.operations import LOGIC, OPS, TESTS, Function, Op
from motiflab.errors import AuthorError

_BITWISE = {
    "bitwise_and": np.logical_and,
    "bitwise_or": np.logical_or,
    "bitwise_xor": np.logical_xor,
    "invert": np.logical_not,
}
_LARGEST_UNROLLED_POWER = 16
_FRAMEWORK = ("motiflab.api.", "motiflab.engine.", "numpy.", "contextlib")


class NeedsNumber(AuthorError):
    """A symbol was asked for its value, as it is when it indexes an array."""


class Symbol(NDArrayOperatorsMixin):
    """A node of an expression. Equal expressions are one object, so symbols can key a dict.

    `varies` is false if it depends on constants and parameters alone: then NumPy computes it
    once, before the run.
    """

    __slots__ = ("args", "divisor", "is_condition", "op", "value", "varies")
    op: str
    args: tuple["Symbol", ...]
    value: Any
    varies: bool
    is_condition: bool
    divisor: "Symbol | None"
    """Of a division that became a product with the reciprocal."""

    __hash__ = object.__hash__

    def __repr__(self) -> str:
        return f"<symbolic {self.op}>"

    @property
    def is_arithmetic(self) -> bool:
        return self.op == "where" or isinstance(self.value, np.ufunc | Function)

    def settled(self) -> "Symbol":
        """The expression that it stands for now."""
        return self

    def as_number(self) -> "Symbol":
        return _where(self, 1.0, 0.0) if self.is_condition else self

    def as_condition(self) -> "Symbol":
        return self if self.is_condition else _apply(np.not_equal, self, 0.0)

    def astype(self, dtype: Any, copy: bool = True) -> Any:
        return np.astype(self, dtype)  # type: ignore[call-overload]

    def clip(self, *bounds: Any, **options: Any) -> Any:
        return np.clip(self, *bounds, **options)

    def round(self, decimals: int | None = None) -> Any:
        return np.round(self, decimals or 0)

    __round__ = round

    def copy(self) -> Any:
        return np.copy(self)

    def __divmod__(self, other: Any) -> Any:
        return self // other, self % other

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        # `x += y` arrives with out=x. As with a float, the result is a new object.
        out, mask = options.pop("out", None), options.pop("where", True)
        is_plain = method == "__call__" and np.dtype(options.pop("dtype", float)) == float
        if options or not is_plain or (out is None and mask is not True):
            raise AuthorError(
                f"np.{ufunc.__name__} can only be called plainly, on one node's values"
            )
        result = _apply(ufunc, *inputs)
        return result if mask is True else _where(mask, result, out[0])

    def __array_function__(self, function: Any, _: Any, args: Any, options: Any) -> Any:
        if function is np.where:
            return _where(*args)
        if function is np.astype:
            return _converted(lift(args[0]), np.dtype(args[1]))
        if function not in FUNCTIONS:
            raise _unsupported(function.__name__)
        return lift(FUNCTIONS[function](*args, **options))

    def __bool__(self) -> NoReturn:
        raise AuthorError(
            "`if`, `and`, `or`, `min` and `max` cannot look at a state or a float parameter, "
            "because many runs are computed at once. Use np.where(condition, a, b), & and |, "
            "np.minimum and np.maximum, or declare the parameter with param(..., fixed=True)."
        )

    def __float__(self) -> NoReturn:
        raise NeedsNumber(
            "`math` functions, float(), int() and a list's index cannot take a state or a float "
            "parameter, because many runs are computed at once. Use NumPy's: np.exp for math.exp, "
            "an array for a list."
        )

    __int__ = __index__ = __floor__ = __ceil__ = __trunc__ = __float__

    def __array__(self, *_: Any, **__: Any) -> NoReturn:
        raise NeedsNumber(
            "states and float parameters cannot be put in an array. Work on them one by one, "
            "and return several as a tuple. They can index a table that is an attribute of the "
            "plugin or a constant of its module."
        )


_interned: dict[tuple[Any, ...], Symbol] = {}
_remarks: ContextVar[list[str] | None] = ContextVar("remarks", default=None)


def node(
    op: str, *args: Symbol, value: Any = None, condition: bool = False, divisor: Any = None
) -> Symbol:
    """The one symbol with this operation, arguments and value."""
    key = (op, id(divisor), *map(id, args), repr(value) if op == "constant" else value)
    if key not in _interned:
        symbol = Symbol()
        symbol.op, symbol.args, symbol.value, symbol.is_condition = op, args, value, condition
        symbol.divisor = divisor
        if symbol.is_arithmetic:
            symbol.varies = any(arg.varies for arg in args)
        else:
            symbol.varies = op not in ("constant", "parameter")
        _interned.setdefault(key, symbol)
    return _interned[key]


def lift(value: Any) -> Symbol:
    if isinstance(value, Symbol):
        return value.settled()
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool | np.bool_):
        return node("constant", value=bool(value), condition=True)
    if isinstance(value, float | numbers.Real):
        return node("constant", value=float(value))
    raise AuthorError(
        f"expected one real number, not {type(value).__name__}. Equations are written for one "
        "node; give nodes different values with subscripts, as in model.a_2=0.1."
    )


def is_constant(symbol: Symbol, value: float) -> bool:
    return symbol.op == "constant" and symbol.value == value


def rebuild(symbol: Symbol, args: Iterable[Symbol]) -> Symbol:
    """The symbol's operation on other arguments, simplified if it is arithmetic."""
    args = tuple(args)
    if all(new is old for new, old in zip(args, symbol.args, strict=True)):
        return symbol
    if symbol.is_arithmetic:
        return _where(*args) if symbol.op == "where" else _apply(symbol.value, *args)
    return node(symbol.op, *args, value=symbol.value, condition=symbol.is_condition)


def is_authors(frame: FrameType) -> bool:
    return not frame.f_globals.get("__name__", "").startswith(_FRAMEWORK)


def authors_place() -> str:
    """The file and line of the plugin's code that is running."""
    frame = sys._getframe()
    while frame.f_back and not is_authors(frame):
        frame = frame.f_back
    return f"{frame.f_code.co_filename}, line {frame.f_lineno}"


@contextmanager
def remarking() -> Iterator[list[str]]:
    """Collects what the code that is traced does as NumPy would, but may not mean."""
    remarks: list[str] = []
    token = _remarks.set(remarks)
    try:
        yield remarks
    finally:
        _remarks.reset(token)


def _remark(text: str) -> None:
    if (remarks := _remarks.get()) is not None:
        remarks.append(f"{text} ({authors_place()})")


def _unsupported(name: str) -> AuthorError:
    return AuthorError(f"{name} cannot be compiled for a state. These can: {', '.join(SUPPORTED)}.")


def _converted(x: Symbol, dtype: np.dtype) -> Symbol:
    if dtype.kind not in "biuf":
        raise AuthorError(f"equations work on real numbers, not on {dtype}")
    if dtype.kind == "b":
        return x.as_condition()
    return x.as_number() if dtype.kind == "f" else _apply(np.trunc, x)


def _where(condition: Any, then: Any, otherwise: Any) -> Symbol:
    test, yes, no = lift(condition).as_condition(), lift(then), lift(otherwise)
    if test.op == "constant":
        return yes if test.value else no
    if yes is no:
        return yes
    if yes.is_condition and no.is_condition:
        return lift((test & yes) | (~test & no))
    return node(Op.WHERE, test, yes.as_number(), no.as_number())


def _apply(ufunc: np.ufunc | Function, *inputs: Any) -> Symbol:
    args = [lift(value) for value in inputs]
    if all(arg.is_condition for arg in args):  # as NumPy adds and multiplies booleans
        if ufunc is np.add:
            _remark(
                "a sum of conditions is at most 1, as on NumPy's arrays. To count them, write "
                "1.0 * (condition) + …; for 'or', write |"
            )
        ufunc = {"add": np.logical_or, "multiply": np.logical_and}.get(ufunc.__name__, ufunc)
    elif ufunc.__name__ in _BITWISE:
        raise AuthorError(
            "^, &, | and ~ take conditions, not numbers. Write ** for a power, and put each "
            "comparison in brackets."
        )
    ufunc = _BITWISE.get(ufunc.__name__, ufunc)
    name = ufunc.__name__
    args = [arg.as_condition() if name in LOGIC else arg.as_number() for arg in args]
    if all(arg.op == "constant" for arg in args):
        with np.errstate(all="ignore"):
            return lift(ufunc(*(arg.value for arg in args)))
    if (simpler := _simplify(name, args)) is not None:
        return simpler
    if name not in OPS and any(arg.varies for arg in args):
        if name not in COMPOSED_FOR_STATES:
            raise _unsupported(name)
        return lift(COMPOSED_FOR_STATES[name](*args))
    is_test = name in TESTS or name in ("isinf", "signbit")
    return node(OPS.get(name, name), *args, value=ufunc, condition=is_test)


def _simplify(name: str, args: list[Symbol]) -> Symbol | None:
    """A cheaper form that gives the same value to rounding, if there is one."""
    first, last = args[0], args[-1]
    if name in COMPOSED:
        return lift(COMPOSED[name](*args))
    if name in ("add", "subtract") and is_constant(last, 0):
        return first
    if (name == "add" and is_constant(first, 0)) or (name == "multiply" and is_constant(first, 1)):
        return last
    if name in ("multiply", "divide") and is_constant(last, 1):
        return first
    if name == "divide" and first.varies and not last.varies:
        return node(Op.MULTIPLY, first, lift(1 / last), value=np.multiply, divisor=last)
    if name == "power" and last.op == "constant":
        if last.value == 0.5:
            return lift(np.sqrt(first))
        if last.value.is_integer() and abs(last.value) <= _LARGEST_UNROLLED_POWER:
            return _whole_power(first, int(last.value))
    return None


def _whole_power(base: Symbol, exponent: int) -> Symbol:
    if exponent < 0:
        return lift(1 / _whole_power(base, -exponent))
    if exponent < 2:
        return base if exponent else lift(1.0)
    half = _whole_power(base, exponent // 2)
    return lift(half * half * base if exponent % 2 else half * half)
