"""The stimuli, computed a segment ahead of the steps."""

from functools import cache

from motiflab.api.symbols import Symbol, inputs_of
from motiflab.engine.compiler.code import Val
from motiflab.engine.compiler.expressions import Expressions
from motiflab.engine.compiler.kernel import Kernel, KernelCode
from motiflab.engine.tracing.system import DT, TIME


def stimulus_parameters(signal: Symbol) -> list[Symbol]:
    return [DT, *(s for s in inputs_of([signal]) if not s.varies and s is not DT)]


@cache
def stimulus_kernel(signal: Symbol, width: int) -> Kernel:
    """Fills `out` (class, step, lane) for this call's steps and one more."""
    code = KernelCode(width)
    out, table, size = code.array("out", 2), code.array("parameters", 1), code.number("size")
    positions = {symbol: i for i, symbol in enumerate(stimulus_parameters(signal))}
    with code.loop(size) as kind, code.loop(code.count + 1) as row:

        def load(symbol: Symbol) -> Val:
            if symbol is TIME:
                return code.time(code.first + row) * load(DT)
            return code.row(table.at(kind), positions[symbol])

        out.at(kind, row).store(Expressions(code, load)(signal))
    return code.finish()
