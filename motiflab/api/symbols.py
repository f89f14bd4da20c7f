"""Expressions of symbols: walking, computing, rewriting and differentiating them."""

import hashlib
from collections.abc import Callable, Container, Iterable, Mapping
from typing import Any

import numpy as np

from motiflab.api.operations import COMPARISONS, OPS, ZERO, Op
from motiflab.api.recording import Symbol, is_constant, lift, node, rebuild

__all__ = [
    "Symbol",
    "as_written",
    "compute",
    "derivative",
    "digest",
    "inputs_of",
    "is_constant",
    "lift",
    "node",
    "rebuild",
    "substitute",
    "walk",
]

_SUMS = {Op.ADD, Op.SUBTRACT}
_ROUNDINGS = {Op.FLOOR, Op.CEIL, Op.RINT, Op.TRUNC}
_JUMPS = {*_ROUNDINGS, *COMPARISONS, Op.REMAINDER, Op.FMOD, Op.RANK}
_CORRECTLY_ROUNDED = {
    *(*_SUMS, Op.MULTIPLY, Op.DIVIDE, Op.QUOTIENT, Op.SQRT),
    *(Op.NEGATIVE, Op.ABSOLUTE, Op.COPYSIGN, Op.MINIMUM, Op.MAXIMUM, Op.WHERE),
}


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


def as_written(roots: Iterable[Symbol]) -> list[Symbol]:
    """The roots, with what leads to a jump computed exactly as NumPy would.

    Elsewhere a division may become a product, and a sum be fused or regrouped. That changes the
    last bit, and under `floor` or `>=` the last bit decides: 49·(1/49) is below 1.
    """
    roots = list(roots)
    parts = walk(roots, lambda s: not (s.is_arithmetic and s.varies))
    deciding: set[Symbol] = set()
    for part in reversed(parts):
        if part.op in _JUMPS or (part in deciding and part.op in _CORRECTLY_ROUNDED):
            first = part.args[0] if part.args else part
            is_sign_test = part.op in COMPARISONS and is_constant(part.args[-1], 0)
            # A quotient has the right sign either way.
            deciding.update(first.args if is_sign_test and first.divisor is not None else part.args)
    new: dict[Symbol, Any] = {}
    for part in parts:
        if not (part.is_arithmetic and part.varies):
            new[part] = part
            continue
        args = [new[arg] for arg in part.args]
        if part in deciding and part.divisor is not None:
            new[part] = Op.QUOTIENT.function(args[0], part.divisor)
            continue
        if part in deciding and part.op in _SUMS:
            args = [_rounded(arg) for arg in args]
        elif part.op in _ROUNDINGS:
            args = [_whole_if_nearly(args[0])]
        new[part] = rebuild(part, args)
    return [new[root] for root in roots]


def _rounded(term: Symbol) -> Any:
    return Op.ROUNDED.function(term) if term.varies and term.op in (*_SUMS, Op.MULTIPLY) else term


def _whole_if_nearly(x: Symbol) -> Any:
    """NumPy's 2**3 and log10(1000) are whole, where ours may be a few bits off."""
    is_logarithm = x.op == Op.QUOTIENT and x.args[0].op == Op.LOG
    if not (is_logarithm or x.op == Op.POWER):
        return x
    return np.where(abs(x - np.rint(x)) < 4e-15 * abs(x), np.rint(x), x)


def digest(roots: Iterable[Symbol]) -> str:
    """A hash of the expressions that is the same in every process."""
    roots = list(roots)
    number = {symbol: index for index, symbol in enumerate(walk(roots))}
    lines = [(str(s.op), [number[arg] for arg in s.args], s.value) for s in number]
    return hashlib.sha256(repr((lines, [number[root] for root in roots])).encode()).hexdigest()
