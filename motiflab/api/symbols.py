"""Symbols that record the NumPy arithmetic a plugin does on them."""

import hashlib
import numbers
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from motiflab.errors import AuthorError

_COMPARISONS = {"less", "less_equal", "greater", "greater_equal", "equal", "not_equal"}
_LOGIC = {"logical_and", "logical_or", "logical_xor", "logical_not"}
_BITWISE = {
    "bitwise_and": np.logical_and,
    "bitwise_or": np.logical_or,
    "bitwise_xor": np.logical_xor,
    "invert": np.logical_not,
}
PRIMITIVES = {
    *("add", "subtract", "multiply", "divide", "negative", "absolute", "copysign", "sqrt"),
    *("floor", "ceil", "rint", "trunc", "minimum", "maximum", "remainder", "power"),
    *("exp", "expm1", "log", "log1p", "sin", "cos", "tanh", "sinh", "cosh", "arctan2", "hypot"),
}
"""The NumPy functions of numbers that the compiler implements itself."""

_COMPOSED: dict[str, Callable[..., Any]] = {
    "positive": lambda x: x,
    "fabs": abs,
    "square": lambda x: x * x,
    "reciprocal": lambda x: 1 / x,
    "float_power": lambda x, y: x**y,
    "floor_divide": lambda x, y: np.where(
        y == 0, x / y, np.where(abs(x % y) == np.inf, -1.0, np.rint((x - x % y) / y))
    ),
    "sign": lambda x: np.where(x > 0, 1.0, np.where(x < 0, -1.0, abs(x))),
    "heaviside": lambda x, at: np.where(x > 0, 1.0, np.where(x < 0, 0.0, np.where(x == 0, at, x))),
    "exp2": lambda x: 2.0**x,
    "log2": lambda x: np.log(x) / np.log(2),
    "log10": lambda x: np.log(x) / np.log(10),
    "tan": lambda x: np.sin(x) / np.cos(x),
    "arctan": lambda x: np.arctan2(x, 1.0),
    "arcsin": lambda x: np.arctan2(x, np.sqrt((1 - x) * (1 + x))),
    "arccos": lambda x: np.arctan2(np.sqrt((1 - x) * (1 + x)), x),
    "expit": lambda x: 1 / (1 + np.exp(-x)),
    "isnan": lambda x: x != x,
    "isfinite": lambda x: abs(x) < np.inf,
}
SUPPORTED = sorted({*PRIMITIVES, *_COMPOSED, "where", "clip"})
_LARGEST_UNROLLED_POWER = 16


class Symbol(NDArrayOperatorsMixin):
    """A node of an expression. Equal expressions are one object, so symbols can key a dict.

    `varies` is false if it depends on constants and parameters alone: then NumPy computes it
    once, before the run.
    """

    __slots__ = ("args", "is_condition", "op", "value", "varies")
    op: str
    args: tuple["Symbol", ...]
    value: Any
    varies: bool
    is_condition: bool

    __hash__ = object.__hash__

    def __repr__(self) -> str:
        return f"<symbolic {self.op}>"

    @property
    def is_arithmetic(self) -> bool:
        return self.op == "where" or isinstance(self.value, np.ufunc)

    def as_number(self) -> "Symbol":
        return _where(self, 1.0, 0.0) if self.is_condition else self

    def as_condition(self) -> "Symbol":
        return self if self.is_condition else _apply(np.not_equal, self, 0.0)

    def astype(self, kind: type) -> "Symbol":
        if kind is bool:
            return self.as_condition()
        return np.trunc(self.as_number()) if kind is int else self.as_number()  # type: ignore[return-value]

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        # `x += y` arrives with out=x; symbols are immutable, so it just gives a new one.
        if method != "__call__" or options.keys() - {"out"}:
            raise AuthorError(
                f"np.{ufunc.__name__} can only be called plainly, on one node's values"
            )
        return _apply(ufunc, *inputs)

    def __array_function__(self, function: Any, _: Any, args: Any, options: Any) -> Any:
        if function is np.where:
            return _where(*args)
        if function is np.clip:
            return _clip(*args, **options)
        if function in (np.zeros_like, np.ones_like):
            return lift(float(function is np.ones_like))
        raise _unsupported(function.__name__)

    def __bool__(self) -> NoReturn:
        raise AuthorError(
            "`if`, `and`, `or`, `min` and `max` cannot look at a state or a float parameter, "
            "because many runs are computed at once. Use np.where(condition, a, b), & and |, "
            "np.minimum and np.maximum."
        )

    def __float__(self) -> NoReturn:
        raise AuthorError(
            "`math` functions, float() and int() cannot take a state or a float parameter, "
            "because many runs are computed at once. Use NumPy's: np.exp for math.exp."
        )

    __int__ = __index__ = __floor__ = __ceil__ = __trunc__ = __float__

    def __array__(self, *_: Any, **__: Any) -> NoReturn:
        raise AuthorError(
            "states and float parameters cannot be put in an array. Work on them one by one, "
            "and return several as a tuple."
        )


_interned: dict[tuple[Any, ...], Symbol] = {}


def node(op: str, *args: Symbol, value: Any = None, condition: bool = False) -> Symbol:
    """The one symbol with this operation, arguments and value."""
    key = (op, *map(id, args), repr(value) if op == "constant" else value)
    if key not in _interned:
        symbol = Symbol()
        symbol.op, symbol.args, symbol.value, symbol.is_condition = op, args, value, condition
        if symbol.is_arithmetic:
            symbol.varies = any(arg.varies for arg in args)
        else:
            symbol.varies = op not in ("constant", "parameter")
        _interned.setdefault(key, symbol)
    return _interned[key]


def lift(value: Any) -> Symbol:
    if isinstance(value, Symbol):
        return value
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool | np.bool_):
        return node("constant", value=bool(value), condition=True)
    if isinstance(value, numbers.Real):
        return node("constant", value=float(value))
    raise AuthorError(
        f"expected one real number, not {type(value).__name__}. Equations are written for one "
        "node; give nodes different values with subscripts, as in model.a_2=0.1."
    )


def is_constant(symbol: Symbol, value: float) -> bool:
    return symbol.op == "constant" and symbol.value == value


def _unsupported(name: str) -> AuthorError:
    return AuthorError(f"{name} cannot be compiled for a state. These can: {', '.join(SUPPORTED)}.")


def _clip(x: Any, a_min: Any = None, a_max: Any = None, *, min: Any = None, max: Any = None) -> Any:
    for bound, limit in (
        (a_min, np.maximum),
        (min, np.maximum),
        (a_max, np.minimum),
        (max, np.minimum),
    ):
        x = x if bound is None else limit(x, bound)
    return x


def _where(condition: Any, then: Any, otherwise: Any) -> Symbol:
    test, yes, no = lift(condition).as_condition(), lift(then), lift(otherwise)
    if test.op == "constant":
        return yes if test.value else no
    if yes.is_condition and no.is_condition:
        return lift((test & yes) | (~test & no))
    return node("where", test, yes.as_number(), no.as_number())


def _apply(ufunc: np.ufunc, *inputs: Any) -> Symbol:
    args = [lift(value) for value in inputs]
    if all(arg.is_condition for arg in args):  # as NumPy adds and multiplies booleans
        ufunc = {"add": np.logical_or, "multiply": np.logical_and}.get(ufunc.__name__, ufunc)
    if ufunc.__name__ in _BITWISE and not all(arg.is_condition for arg in args):
        raise AuthorError(
            "^, &, | and ~ take conditions, not numbers. Write ** for a power, and put each "
            "comparison in brackets."
        )
    ufunc = _BITWISE.get(ufunc.__name__, ufunc)
    name = ufunc.__name__
    args = [arg.as_condition() if name in _LOGIC else arg.as_number() for arg in args]
    if all(arg.op == "constant" for arg in args):
        with np.errstate(all="ignore"):
            return lift(ufunc(*(arg.value for arg in args)))
    if (simpler := _simplify(name, args)) is not None:
        return simpler
    condition = name in _COMPARISONS or name in _LOGIC
    if not condition and name not in PRIMITIVES and any(arg.varies for arg in args):
        raise _unsupported(name)
    return node(name, *args, value=ufunc, condition=condition)


def _simplify(name: str, args: list[Symbol]) -> Symbol | None:
    """A cheaper form that gives the same value to rounding, if there is one."""
    first, last = args[0], args[-1]
    if name in _COMPOSED:
        return lift(_COMPOSED[name](*args))
    if name in ("add", "subtract") and is_constant(last, 0):
        return first
    if (name == "add" and is_constant(first, 0)) or (name == "multiply" and is_constant(first, 1)):
        return last
    if name in ("multiply", "divide") and is_constant(last, 1):
        return first
    if name == "divide" and first.varies and not last.varies:
        return lift(first * (1 / last))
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


def walk(roots: Iterable[Symbol], stop: Callable[[Symbol], bool] | None = None) -> list[Symbol]:
    """Every symbol under `roots`, arguments first; nothing is entered where `stop` holds."""
    done: dict[Symbol, None] = {}
    stack = [(root, False) for root in reversed(list(roots))]
    while stack:
        symbol, expanded = stack.pop()
        if symbol in done:
            continue
        if expanded or (stop is not None and stop(symbol)):
            done[symbol] = None
        else:
            stack.append((symbol, True))
            stack.extend((arg, False) for arg in reversed(symbol.args))
    return list(done)


def inputs_of(roots: Iterable[Symbol]) -> list[Symbol]:
    """What compiled code must load to compute `roots`: leaves, and what NumPy computes before."""

    def is_input(symbol: Symbol) -> bool:
        return not (symbol.is_arithmetic and symbol.varies)

    return [s for s in walk(roots, is_input) if is_input(s) and s.op != "constant"]


def compute(roots: Iterable[Symbol], known: Mapping[Symbol, Any]) -> list[Any]:
    """The value of each root, by NumPy, with `known` in the place of those symbols.

    Where the known values are symbols, this is substitution.
    """
    roots = list(roots)
    values = dict(known)
    for symbol in walk(roots, lambda s: s in known or not s.is_arithmetic):
        if symbol in known:
            continue
        if symbol.is_arithmetic:
            function = np.where if symbol.op == "where" else symbol.value
            values[symbol] = function(*(values[arg] for arg in symbol.args))
        else:
            values[symbol] = symbol.value if symbol.op == "constant" else symbol
    return [values[root] for root in roots]


def digest(roots: Iterable[Symbol]) -> str:
    """A hash of the expressions that is the same in every process."""
    roots = list(roots)
    number = {symbol: index for index, symbol in enumerate(walk(roots))}
    lines = [(s.op, [number[arg] for arg in s.args], s.value) for s in number]
    return hashlib.sha256(repr((lines, [number[root] for root in roots])).encode()).hexdigest()
