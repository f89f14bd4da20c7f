"""Symbols that record the NumPy arithmetic a plugin does on them."""

import hashlib
import numbers
from collections.abc import Callable, Container, Iterable, Mapping
from typing import Any, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from motiflab.api.idioms import COMPOSED, FUNCTIONS, SUPPORTED
from motiflab.api.operations import LOGIC, OPS, TESTS, ZERO, Function
from motiflab.errors import AuthorError

_BITWISE = {
    "bitwise_and": np.logical_and,
    "bitwise_or": np.logical_or,
    "bitwise_xor": np.logical_xor,
    "invert": np.logical_not,
}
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
        return self.op == "where" or isinstance(self.value, np.ufunc | Function)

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
        if function not in FUNCTIONS:
            raise _unsupported(function.__name__)
        return lift(FUNCTIONS[function](*args, **options))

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


def _where(condition: Any, then: Any, otherwise: Any) -> Symbol:
    test, yes, no = lift(condition).as_condition(), lift(then), lift(otherwise)
    if test.op == "constant":
        return yes if test.value else no
    if yes is no:
        return yes
    if yes.is_condition and no.is_condition:
        return lift((test & yes) | (~test & no))
    return node(OPS["where"], test, yes.as_number(), no.as_number())


def _apply(ufunc: np.ufunc | Function, *inputs: Any) -> Symbol:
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
    args = [arg.as_condition() if name in LOGIC else arg.as_number() for arg in args]
    if all(arg.op == "constant" for arg in args):
        with np.errstate(all="ignore"):
            return lift(ufunc(*(arg.value for arg in args)))
    if (simpler := _simplify(name, args)) is not None:
        return simpler
    if name not in OPS and any(arg.varies for arg in args):
        raise _unsupported(name)
    return node(OPS.get(name, name), *args, value=ufunc, condition=name in TESTS)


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


def rebuild(symbol: Symbol, args: Iterable[Symbol]) -> Symbol:
    """The symbol's operation on other arguments, simplified if it is arithmetic."""
    args = tuple(args)
    if all(new is old for new, old in zip(args, symbol.args, strict=True)):
        return symbol
    if symbol.is_arithmetic:
        return _where(*args) if symbol.op == "where" else _apply(symbol.value, *args)
    return node(symbol.op, *args, value=symbol.value, condition=symbol.is_condition)


def substitute(roots: Iterable[Symbol], mapping: Mapping[Symbol, Any]) -> list[Symbol]:
    """The roots with all replacements made at once, inside structural operations too."""
    roots = list(roots)
    new: dict[Symbol, Symbol] = {}
    for symbol in walk(roots, mapping.__contains__):
        if symbol in mapping:
            new[symbol] = lift(mapping[symbol])
        else:
            new[symbol] = rebuild(symbol, (new[arg] for arg in symbol.args))
    return [new[root] for root in roots]


def derivative(
    roots: Iterable[Symbol], tangents: Mapping[Symbol, Any], linear: Container[str] = ()
) -> list[Symbol]:
    """How fast each root changes when the symbols in `tangents` change at those rates.

    Every other leaf is constant, and so is a structural operation unless `linear` names it: then
    it is applied to its one argument's tangent. What cannot change gives the constant 0.
    """
    roots = list(roots)
    found: dict[Symbol, Any] = {}

    def is_leaf(symbol: Symbol) -> bool:
        is_open = symbol.is_arithmetic or symbol.op in linear
        return symbol in tangents or symbol.is_condition or not is_open

    for symbol in walk(roots, is_leaf):
        inner = [] if is_leaf(symbol) else [found[arg] for arg in symbol.args]
        if all(rate is ZERO for rate in inner):
            rate = tangents.get(symbol, ZERO)
        elif not symbol.is_arithmetic:
            rate = rebuild(symbol, inner)
        elif symbol.op in OPS:
            rate = OPS[symbol.op].derivative(symbol, *symbol.args, *inner)
        else:
            rate = _by_differences(symbol, inner)
        found[symbol] = ZERO if rate is ZERO or is_constant(lift(rate), 0) else lift(rate)
    return [lift(0.0) if found[root] is ZERO else found[root] for root in roots]


def _by_differences(symbol: Symbol, rates: list[Any]) -> Any:
    """For a function of parameters that the table lacks, and that NumPy or SciPy computes."""
    total: Any = ZERO
    for i, (x, rate) in enumerate(zip(symbol.args, rates, strict=True)):
        step = 1e-5 * np.maximum(abs(x), 1e-3)
        above, below = (
            symbol.value(*symbol.args[:i], x + shift, *symbol.args[i + 1 :])
            for shift in (step, -step)
        )
        total = total + (above - below) / (2 * step) * rate
    return total


def digest(roots: Iterable[Symbol]) -> str:
    """A hash of the expressions that is the same in every process."""
    roots = list(roots)
    number = {symbol: index for index, symbol in enumerate(walk(roots))}
    lines = [(str(s.op), [number[arg] for arg in s.args], s.value) for s in number]
    return hashlib.sha256(repr((lines, [number[root] for root in roots])).encode()).hexdigest()
