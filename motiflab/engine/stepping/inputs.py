"""The stimuli, computed a segment ahead of the steps and once for all nodes that share them."""

from collections.abc import Callable
from functools import cache

from motiflab.api.operations import COSTLY
from motiflab.api.symbols import Symbol, inputs_of, node, substitute, walk
from motiflab.api.vectors.code import Val
from motiflab.engine.compiler.expressions import Expressions
from motiflab.engine.compiler.kernel import Kernel, KernelCode
from motiflab.engine.stepping.blueprint import positions, steady_inputs
from motiflab.engine.tracing.equations import DT, ZERO, where


def signal_parameters(signal: Symbol) -> dict[Symbol, int]:
    return positions([DT, *steady_inputs([signal])])


def shared_parts(signal: Symbol, differs: Callable[[Symbol], bool]) -> tuple[Symbol, list[Symbol]]:
    """The signal with an `inner` leaf for each costly part that all runs share, and those parts.

    So a swept amplitude costs each block a product, and no sine.
    """

    def is_shared(symbol: Symbol) -> bool:
        return symbol.varies and symbol.op in COSTLY and not differs(symbol)

    parts = [symbol for symbol in walk([signal], is_shared) if is_shared(symbol)]
    leaves = {part: node("inner", value=index) for index, part in enumerate(parts)}
    if signal.op == "where" and not signal.args[0].varies and signal.args[2] is ZERO:
        is_fact = not differs(signal.args[0])
        parts = [where(signal.args[0], part, 0.0) if is_fact else part for part in parts]
    return substitute([signal], leaves)[0], parts


@cache
def signal_kernel(signal: Symbol, lanes: int) -> Kernel:
    """Fills `out` (class, step, lane) for this call's steps. Each `inner K` is shaped like it."""
    code = KernelCode(lanes)
    out, table, size = code.array("out", 2), code.array("parameters", 1), code.number("size")
    inner = {s: code.array(f"inner {s.value}", 2) for s in inputs_of([signal]) if s.op == "inner"}
    rows = signal_parameters(signal)
    with code.loop(size) as kind, code.loop(code.count) as row:

        def load(symbol: Symbol) -> Val:
            if symbol.op == "time":
                step = code.time(code.first + row)
                return (step + symbol.value if symbol.value else step) * load(DT)
            if symbol in inner:
                return code.row(inner[symbol].at(kind, row))
            return code.row(table.at(kind), rows[symbol])

        out.at(kind, row).store(Expressions(code, load)(signal))
    return code.finish()
