"""Symbols as vector code."""

from collections.abc import Callable

from motiflab.api.symbols import Symbol, walk
from motiflab.engine.compiler.code import Cell, Val
from motiflab.engine.compiler.functions import COSTLY, FUNCTIONS
from motiflab.engine.compiler.kernel import KernelCode


class Expressions:
    """Emits each symbol once. `load` gives the vector of a leaf or of a precomputed symbol."""

    def __init__(self, code: KernelCode, load: Callable[[Symbol], Val]) -> None:
        self._code, self._load = code, load
        self._values: dict[Symbol, Val] = {}

    def branch(self) -> "Expressions":
        """A copy for use inside a branch, whose values do not exist after it."""
        inner = Expressions(self._code, self._load)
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
            kind = self._code.vector.of("i1" if symbol.is_condition else "double")
            return self._code.constant(kind, symbol.value)
        if self._is_given(symbol):
            value = self._load(symbol)
            return value.differs(0.0) if symbol.is_condition else value
        if symbol.op == "where":
            test = self(symbol.args[0])
            return test.select(self._lazy(symbol.args[1], test), self._lazy(symbol.args[2], ~test))
        if symbol.op in ("add", "subtract") and (fused := self._fused(symbol)):
            return fused
        return FUNCTIONS[symbol.op](*(self._values[arg] for arg in symbol.args))

    def _fused(self, symbol: Symbol) -> Val | None:
        """A product and its sum as one operation. The expression alone decides where."""
        sign = (lambda x: -x) if symbol.op == "subtract" else (lambda x: x)
        left, right = symbol.args
        if right.op == "multiply" and right.varies:
            return sign(self(right.args[0])).fma(self(right.args[1]), self(left))
        if left.op == "multiply" and left.varies:
            return self(left.args[0]).fma(self(left.args[1]), sign(self(right)))
        return None

    def _lazy(self, symbol: Symbol, wanted: Val) -> Val:
        """One side of a `where`; a costly one is skipped when no lane takes it."""
        pending = [s for s in walk([symbol], self._is_given) if not self._is_given(s)]
        if not any(s.op in COSTLY for s in pending):
            return self(symbol)
        value = Cell(self._code.full(0))
        with self._code.when(wanted.bits().differs(0)):
            value.set(self.branch()(symbol))
        return value.get()
