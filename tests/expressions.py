"""Compiles expressions on their own, without a run."""

import numpy as np

from motiflab.api.symbols import compute, inputs_of, lift, node
from motiflab.engine.compiler.expressions import Expressions
from motiflab.engine.compiler.kernel import KernelCode, Program


def kernel_of(roots, width):
    code = KernelCode(width)
    given, out = code.array("given", 2), code.array("out", 2)
    inputs = {symbol: code.index(i) for i, symbol in enumerate(inputs_of(roots))}
    with code.loop(code.count) as row:
        value_of = Expressions(code, lambda symbol: code.row(given.at(inputs[symbol], row)))
        for i, root in enumerate(roots):
            out.at(code.index(i), row).store(value_of(root.as_number()))
    return code.finish()


def evaluated(roots, known, width=4):
    """Each root by a kernel, where `known` holds the leaves' numbers or arrays."""
    size = max(np.size(values) for values in known.values())
    rows = -(-size // width)
    with np.errstate(all="ignore"):
        inputs = compute(inputs_of(roots), known)
    given = np.array([np.resize(values, (rows, width)) for values in inputs or [0]], float)
    out = np.empty((1, len(roots), rows, width))
    Program([], [kernel_of(roots, width)(given=given[None], out=out)], rows).run(1, 0, rows)
    return out.reshape(len(roots), -1)[:, :size]


def compiled(function, *arrays, width=4):
    symbols = [node("variable", value=f"x{i}") for i in range(len(arrays))]
    return evaluated([lift(function(*symbols))], dict(zip(symbols, arrays, strict=True)), width)[0]
