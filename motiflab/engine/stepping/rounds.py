"""Cuts a step into rounds over the nodes.

A node cannot read a neighbour's trial state, or a sum over all nodes, before every node has had its
turn. So each of these ends a round, which stores what the later ones need.
"""

from collections.abc import Sequence
from typing import NamedTuple

from motiflab.api.operations import COSTLY
from motiflab.api.symbols import Symbol, node, substitute, walk
from motiflab.engine.tracing.equations import Pairs, at_nodes

STATE = ("variable", "gate", "noise", "tangent", "inbox", "clock")
"""The leaves that last from one step to the next."""
_WORTH_STORING = 8


class Round(NamedTuple):
    """What every node computes: leaves, each with its expression."""

    stored: Pairs
    summed: Pairs

    @property
    def roots(self) -> list[Symbol]:
        return [value for _, value in (*self.stored, *self.summed)]


def _is_barrier(symbol: Symbol) -> bool:
    if symbol.op == "source":
        return symbol.args[0].op not in (*STATE, "stored")
    return symbol.op == "total"


def in_rounds(roots: Sequence[Symbol]) -> tuple[list[Round], list[Symbol]]:
    """The rounds that come first, and the roots as the last one computes them."""
    rounds, rows, sums, roots = list[Round](), 0, 0, list(roots)
    while barriers := [symbol for symbol in walk(roots) if _is_barrier(symbol)]:
        ready = [b for b in barriers if not any(map(_is_barrier, walk(b.args)))]
        shared = dict.fromkeys(b.args[0] for b in ready if b.op == "source")
        costly = _costly(at_nodes(b.args[0] for b in ready), shared)
        needed = at_nodes(roots, stop={*costly, *ready})
        kept = shared | dict.fromkeys(symbol for symbol in needed if symbol in costly)
        stored = {x: node("stored", value=rows + i) for i, x in enumerate(kept)}
        totals = [b for b in ready if b.op == "total"]
        summed = {b: node("summed", value=sums + i) for i, b in enumerate(totals)}
        ends = {b: node("source", stored[b.args[0]]) for b in ready if b.op == "source"}
        roots = substitute(roots, {x: stored[x] for x in kept if x.varies} | summed | ends)
        rounds.append(
            Round(
                tuple((leaf, x) for x, leaf in stored.items()),
                tuple((leaf, total.args[0]) for total, leaf in summed.items()),
            )
        )
        rows, sums = rows + len(stored), sums + len(summed)
    return rounds, roots


def _costly(work: list[Symbol], stored_anyway: dict[Symbol, None]) -> set[Symbol]:
    """What is cheaper to load than to compute again.

    Never a product, which a sum may fuse with: storing must not change a bit.
    """
    found, cost = set(stored_anyway), dict[Symbol, int]()
    for symbol in work:
        cost[symbol] = 0
        if symbol.varies and symbol.is_arithmetic and symbol not in found:
            cost[symbol] = 1 + sum(cost.get(arg, 0) for arg in symbol.args)
        may_skip = symbol.op == "where" and symbol.args[0].varies
        is_dear = symbol.op in COSTLY or symbol.op == "gathered" or may_skip
        storable = symbol.varies and symbol.op != "multiply" and not symbol.is_condition
        if storable and (is_dear or cost[symbol] >= _WORTH_STORING):
            found.add(symbol)
            cost[symbol] = 0
    return found
