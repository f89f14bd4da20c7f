"""The table of operations: for each its value, its derivative and its vector code.

Everything else that equations may use is composed of these, in `idioms`.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any

import numpy as np

from motiflab.api.vectors import functions, lookup, poisson
from motiflab.api.vectors.code import Val


@dataclass(frozen=True)
class Function:
    """An operation that NumPy lacks. As a ufunc does, it takes arrays and symbols alike."""

    name: str
    on_arrays: Callable[..., Any]
    table: lookup.LookupTable | None = None

    @property
    def __name__(self) -> str:
        return self.name

    def __repr__(self) -> str:
        return f"<{self.name} {self.table}>"

    def __call__(self, *args: Any) -> Any:
        for arg in args:
            if hasattr(arg, "__array_ufunc__") and not isinstance(arg, np.ndarray):
                result = arg.__array_ufunc__(self, "__call__", *args)
                if result is not NotImplemented:
                    return result
        return self.on_arrays(*args, *([self.table] if self.table else []))

    def on(self, table: lookup.LookupTable) -> "Function":
        return replace(self, table=table)


class _Zero:
    """The tangent of what cannot change. It drops out of sums, and takes products with it."""

    __array_ufunc__ = None

    def __mul__(self, _: Any = None) -> "_Zero":
        return self

    def __add__(self, other: Any) -> Any:
        return other

    def __sub__(self, other: Any) -> Any:
        return -other

    __rmul__ = __truediv__ = __neg__ = __mul__
    __radd__ = __rsub__ = __add__


ZERO = _Zero()


def _flat(*_: Any) -> Any:
    return ZERO


def _pick(condition: Any, *tangents: Any) -> Any:
    """No product, so that the side that is not taken may be NaN."""
    return np.where(condition, *(0.0 if tangent is ZERO else tangent for tangent in tangents))


def _finite(slope: Any) -> Any:
    """0 where there is no finite slope, as for sqrt at 0: infinity times a zero tangent is NaN."""
    return np.where(abs(slope) < np.inf, slope, 0.0)


def _of_power(r: Any, x: Any, y: Any, dx: Any, dy: Any) -> Any:
    return _finite(y * x ** (y - 1)) * dx + _finite(r * np.log(x)) * dy


def _of_arctan2(r: Any, y: Any, x: Any, dy: Any, dx: Any) -> Any:
    return (x * dy - y * dx) * _finite(1 / (x * x + y * y))


def _of_remainder(r: Any, x: Any, y: Any, dx: Any, dy: Any) -> Any:
    return dx - np.rint((x - r) / y) * dy


def _of_quotient(r: Any, x: Any, y: Any, dx: Any, dy: Any) -> Any:
    return (dx - r * dy) / y


def _intrinsic(name: str) -> Callable[..., Val]:
    return lambda x, *others: x.call(name, *others)


class Op(StrEnum):
    """An operation, equal to its name.

    `function` gives its value. `derivative(result, *arguments, *tangents)` gives the result's
    tangent. `lowering` takes and gives vectors; after them come the addresses of a table's arrays.
    """

    function: Any
    derivative: Callable[..., Any]
    lowering: Callable[..., Val]

    def __new__(cls, function: Any, *rules: Callable[..., Any]) -> "Op":
        op = str.__new__(cls, function.__name__)
        op._value_, op.function = function.__name__, function
        op.derivative, op.lowering = rules
        return op

    ADD = np.add, lambda r, x, y, dx, dy: dx + dy, Val.__add__
    SUBTRACT = np.subtract, lambda r, x, y, dx, dy: dx - dy, Val.__sub__
    MULTIPLY = np.multiply, lambda r, x, y, dx, dy: dx * y + x * dy, Val.__mul__
    DIVIDE = np.divide, _of_quotient, Val.__truediv__
    NEGATIVE = np.negative, lambda r, x, dx: -dx, Val.__neg__
    ABSOLUTE = np.absolute, lambda r, x, dx: np.sign(x) * dx, Val.__abs__
    COPYSIGN = np.copysign, lambda r, x, y, dx, dy: np.sign(x * r) * dx, _intrinsic("copysign")
    MINIMUM = np.minimum, lambda r, x, y, dx, dy: _pick(x <= y, dx, dy), functions.minimum
    MAXIMUM = np.maximum, lambda r, x, y, dx, dy: _pick(x >= y, dx, dy), functions.maximum
    WHERE = np.where, lambda r, test, x, y, _, dx, dy: _pick(test, dx, dy), Val.select

    FLOOR = np.floor, _flat, _intrinsic("floor")
    CEIL = np.ceil, _flat, _intrinsic("ceil")
    RINT = np.rint, _flat, _intrinsic("rint")
    TRUNC = np.trunc, _flat, _intrinsic("trunc")
    REMAINDER = np.remainder, _of_remainder, functions.remainder
    FMOD = np.fmod, _of_remainder, functions.fmod

    SQRT = np.sqrt, lambda r, x, dx: _finite(0.5 / r) * dx, _intrinsic("sqrt")
    POWER = np.power, _of_power, functions.power
    HYPOT = np.hypot, lambda r, x, y, dx, dy: (x * dx + y * dy) * _finite(1 / r), functions.hypot
    EXP = np.exp, lambda r, x, dx: _finite(r) * dx, functions.exp
    EXPM1 = np.expm1, lambda r, x, dx: _finite(r + 1) * dx, functions.expm1
    LOG = np.log, lambda r, x, dx: _finite(1 / x) * dx, functions.log
    LOG1P = np.log1p, lambda r, x, dx: _finite(1 / (1 + x)) * dx, functions.log1p
    SIN = np.sin, lambda r, x, dx: np.cos(x) * dx, functions.sin
    COS = np.cos, lambda r, x, dx: -np.sin(x) * dx, functions.cos
    ARCTAN2 = np.arctan2, _of_arctan2, functions.arctan2
    SINH = np.sinh, lambda r, x, dx: _finite(np.cosh(x)) * dx, functions.sinh
    COSH = np.cosh, lambda r, x, dx: _finite(np.sinh(x)) * dx, functions.cosh
    TANH = np.tanh, lambda r, x, dx: (1 - r * r) * dx, functions.tanh

    LESS = np.less, _flat, Val.__lt__
    LESS_EQUAL = np.less_equal, _flat, Val.__le__
    GREATER = np.greater, _flat, Val.__gt__
    GREATER_EQUAL = np.greater_equal, _flat, Val.__ge__
    EQUAL = np.equal, _flat, Val.equals
    NOT_EQUAL = np.not_equal, _flat, Val.differs
    AND = np.logical_and, _flat, Val.__and__
    OR = np.logical_or, _flat, Val.__or__
    XOR = np.logical_xor, _flat, Val.__xor__
    NOT = np.logical_not, _flat, Val.__invert__

    # Where the last bit counts: a division that stays one, and a value that is rounded here,
    # neither fused into a sum nor regrouped with it.
    QUOTIENT = Function("quotient", np.divide), _of_quotient, Val.__truediv__
    ROUNDED = Function("rounded", np.positive), lambda r, x, dx: dx, lambda x: x

    TAKE = Function("take", lookup.take), _flat, lookup.lower_take
    RANK = Function("rank", lookup.rank), _flat, lookup.lower_rank
    POISSON = Function("poisson", poisson.quantile), _flat, poisson.lower_quantile


OPS: dict[str, Op] = {op.value: op for op in Op}
LOGIC = {Op.AND, Op.OR, Op.XOR, Op.NOT}
COMPARISONS = {Op.LESS, Op.LESS_EQUAL, Op.GREATER, Op.GREATER_EQUAL, Op.EQUAL, Op.NOT_EQUAL}
TESTS = LOGIC | COMPARISONS
"""Those whose result is a condition."""
COSTLY = {
    *(Op.EXP, Op.EXPM1, Op.LOG, Op.LOG1P, Op.POWER, Op.HYPOT, Op.REMAINDER, Op.FMOD),
    *(Op.SIN, Op.COS, Op.ARCTAN2, Op.SINH, Op.COSH, Op.TANH, Op.RANK, Op.POISSON),
}
"""Those that take tens of instructions."""
