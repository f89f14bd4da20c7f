"""Reorders the terms of sums, so that a step takes fewer operations and waits less between them.

Constants and parameters come first, where NumPy adds them once, and the slowest term last. The
result differs by rounding alone. Brackets after a + or − are respected.
"""

from collections import Counter
from collections.abc import Sequence

from motiflab.api.symbols import Symbol, lift, rebuild, walk

_SUMS = ("add", "subtract")
_DEPTH_OF_CURRENTS = 3


def regrouped(roots: Sequence[Symbol]) -> list[Symbol]:
    parts = walk(roots, lambda part: not (part.is_arithmetic and part.varies))
    uses = Counter([*roots, *(arg for part in parts for arg in part.args)])
    new: dict[Symbol, Symbol] = {}
    depth: dict[Symbol, int] = {}

    def terms(part: Symbol) -> list[tuple[Symbol, bool]]:
        """Each with whether it is subtracted."""
        found = []
        while True:
            found.append((part.args[1], part.op == "subtract"))
            part = part.args[0]
            if not (part.op in _SUMS and part.varies and uses[part] == 1):
                return [(part, False), *reversed(found)]

    for part in parts:
        if not (part.is_arithmetic and part.varies):
            new[part], depth[part] = part, _DEPTH_OF_CURRENTS * (part.op == "gathered")
            continue
        depth[part] = 1 + max(depth[arg] for arg in part.args)
        if part.op not in _SUMS:
            new[part] = rebuild(part, (new[arg] for arg in part.args))
            continue
        ordered = sorted(terms(part), key=lambda term: (term[0].varies, depth[term[0]]))
        # Each product after the first term joins the sum in one operation.
        plain = [i for i, (x, _) in enumerate(ordered) if not (x.op == "multiply" and x.varies)]
        first, negative = ordered.pop(plain[0] if plain else 0)
        total = -new[first] if negative else new[first]
        for term, negative in ordered:
            total = total - new[term] if negative else total + new[term]
        new[part] = lift(total)
    return [new[root] for root in roots]
