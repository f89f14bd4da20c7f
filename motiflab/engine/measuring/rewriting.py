"""Turns a signal into the form that a pass computes: the same to rounding, but cheaper."""

import math
from functools import cache, reduce
from operator import add
from typing import Any

import numpy as np

from motiflab.api.symbols import Symbol, compute, inputs_of, lift, node, rebuild, walk
from motiflab.engine.measuring.signals import PICKS, has_nodes, is_steady

_MOST_NODES_WRITTEN_OUT = 4
_SAFE_SQUARES = 1e-280, 1e280


@cache
def kernel_form(signal: Symbol, nodes: int) -> Symbol:
    """An expression of leaves and of single nodes of leaves, so that one pass does it all.

    Each steady part is one leaf, which NumPy computes once for a run.
    """

    def is_closed(part: Symbol) -> bool:
        return is_steady(part) or not part.is_arithmetic

    done: dict[Symbol, Any] = {}
    for part in walk([signal], is_closed):
        if is_steady(part):
            as_leaf = node("steady", part, condition=part.is_condition)
            done[part] = part if part.op == "constant" else as_leaf
        elif part.is_arithmetic:
            done[part] = _without_angle(rebuild(part, (lift(done[arg]) for arg in part.args)))
        elif part.op in PICKS:
            done[part] = _at(kernel_form(part.args[0], nodes), part.value)
        elif part.op == "node_mean" and not has_nodes(part.args[0]):
            done[part] = kernel_form(part.args[0], nodes)
        elif part.op == "node_mean" and nodes <= _MOST_NODES_WRITTEN_OUT:
            each = kernel_form(part.args[0], nodes)
            done[part] = reduce(add, (_at(each, i) for i in range(nodes))) * (1 / nodes)
        else:
            done[part] = part
    result: Symbol = done[signal]
    return result


def _at(form: Symbol, position: int) -> Symbol:
    picked = {
        leaf: node("at", leaf, value=position, condition=leaf.is_condition)
        for leaf in inputs_of([form])
        if has_nodes(leaf)
    }
    result: Symbol = compute([form], picked)[0]
    return result


def _without_angle(symbol: Symbol) -> Any:
    """The cosine or sine of an arctan2, or of a difference of two, from their arguments."""
    direction = _direction(symbol.args[0]) if symbol.op in ("cos", "sin") else None
    if direction is None:
        return symbol
    x, y = direction
    square = x * x + y * y
    is_safe = (square > _SAFE_SQUARES[0]) & (square < _SAFE_SQUARES[1])
    # The costly side of a `where` is skipped when no lane takes it.
    return np.where(is_safe, (x if symbol.op == "cos" else y) * (1 / np.sqrt(square)), symbol)


def _direction(angle: Symbol) -> tuple[Any, Any] | None:
    """A vector of any length that points at `angle`."""
    if angle.op == "arctan2":
        return angle.args[1], angle.args[0]
    if angle.op == "add" and _is_whole_turns(angle.args[1]):
        return _direction(angle.args[0])
    if angle.op == "subtract":
        first, second = map(_direction, angle.args)
        if first and second:
            (a, b), (c, d) = first, second
            return a * c + b * d, b * c - a * d
    return None


def _is_whole_turns(angle: Symbol) -> bool:
    if angle.op == "where":
        return all(map(_is_whole_turns, angle.args[1:]))
    return angle.op == "constant" and abs(angle.value) in (0, 2 * math.pi)
