"""Symbols as vector code."""

from collections.abc import Callable

from motiflab.api.operations import COSTLY, Op
from motiflab.api.symbols import Symbol, walk
from motiflab.api.vectors.code import Cell, Type, Val
from motiflab.engine.compiler.kernel import KernelCode

_WORTH_A_BRANCH = 12
"""Operations on one side of a `where` whose condition is the same at every step."""


class Expressions:
    """Emits each symbol once. `load` gives the vector of a leaf or of a precomputed symbol.

    The vectors have `width` lanes, by default as many as the kernel's.
    """

    def __init__(
        self, code: KernelCode, load: Callable[[Symbol], Val], width: int | None = None
    ) -> None:
        self._code, self._load = code, load
        self._vector = Type("double", width or code.width)
        self._values: dict[Symbol, Val] = {}

    def branch(self) -> "Expressions":
        """A copy for use inside a branch, whose values do not exist after it."""
        inner = Expressions(self._code, self._load, self._vector.lanes)
        inner._values = dict(self._values)
        return inner

    def __call__(self, root: Symbol) -> Val:
        def is_closed(symbol: Symbol) -> bool:
            return self._is_given(symbol) or symbol.op == "where"

        for symbol in walk([root], is_closed):
            if symbol not in self._values:
                self._values[symbol] = self._emit(symbol)
        return self._values[root]

    def _is_given(self, symbol: Symbol) -> bool:
        return symbol in self._values or not (symbol.is_arithmetic and symbol.varies)

    def _emit(self, symbol: Symbol) -> Val:
        if symbol.op == "constant":
            kind = self._vector.of("i1" if symbol.is_condition else "double")
            return self._code.constant(kind, symbol.value)
        if self._is_given(symbol):
            value = self._load(symbol)
            return value.differs(0.0) if symbol.is_condition else value
        if symbol.op == "where":
            condition, yes, no = symbol.args
            test, steady = self(condition), not condition.varies
            return test.select(self._lazy(yes, test, steady), self._lazy(no, ~test, steady))
        if symbol.op in ("add", "subtract") and (fused := self._fused(symbol)):
            return fused
        args = [self._values[arg] for arg in symbol.args]
        if table := getattr(symbol.value, "table", None):
            args += map(self._code.address, table.arrays)
        return Op(symbol.op).lowering(*args)

    def _fused(self, symbol: Symbol) -> Val | None:
        """A product and its sum as one operation. The expression alone decides where."""
        sign = (lambda x: -x) if symbol.op == "subtract" else (lambda x: x)
        left, right = symbol.args
        if right.op == "multiply" and right.varies:
            return sign(self(right.args[0])).fma(self(right.args[1]), self(left))
        if left.op == "multiply" and left.varies:
            return self(left.args[0]).fma(self(left.args[1]), sign(self(right)))
        return None

    def _lazy(self, symbol: Symbol, wanted: Val, steady: bool) -> Val:
        """One side of a `where`; a costly one is skipped when no lane takes it."""
        pending = [s for s in walk([symbol], self._is_given) if not self._is_given(s)]
        is_large = steady and len(pending) >= _WORTH_A_BRANCH
        if not (is_large or any(s.op in COSTLY for s in pending)):
            return self(symbol)
        value = Cell(self._code.constant(self._vector, 0))
        with self._code.when(wanted.any()):
            value.set(self.branch()(symbol))
        return value.get()
