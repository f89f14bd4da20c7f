"""All-to-all coupling in time proportional to the nodes.

Where an edge's term is a sum of products, each of a function of the source and one of the target,
the sum over the edges into a node takes one sum over all nodes for each product.
"""

import numpy as np

from motiflab.api.symbols import Symbol, lift, node, substitute, walk
from motiflab.engine.tracing import equations
from motiflab.engine.tracing.equations import DT, FALSE, ONE, ZERO, of_op, total_of, where
from motiflab.engine.tracing.parameters import Parameters

LEAST_NODES = 32
_MOST_PRODUCTS = 16

Products = dict[Symbol, Symbol]
"""A sum: each factor of the target, with the factor of the source that it multiplies."""


class _Inseparable(Exception):
    pass


def summed_over_nodes(parameters: Parameters, prefix: str, term: Symbol) -> Symbol | None:
    """The sum of `term` over a complete graph's edges into a node; None where it takes a list."""
    wiring = parameters.wirings[prefix]
    if not wiring.is_complete or wiring.size < LEAST_NODES or of_op("delayed", [term]):
        return None
    if not parameters.follows_source(prefix, [term]):
        return None
    facts = {
        equations.WEIGHT: ONE,
        equations.MIRRORED: FALSE,
        equations.INHIBITORY: parameters.fact(prefix, "inhibitory", parameters.network.inhibitory),
    }
    if wiring.share is not None:
        facts[equations.SHARE] = node("target", parameters.fact(prefix, "share", wiring.share))
    try:
        products = _products(substitute([term], facts)[0])
    except _Inseparable:
        return None
    sends, receives = (parameters.fact(prefix, e, wiring.mask(e)) for e in ("source", "target"))
    sums = []
    for of_target, of_source in products.items():
        own = where(sends, _at_node(of_source), 0.0)
        sums.append(_at_node(of_target) * (node("total", own) - own))
    return where(receives, total_of(sums), 0.0)


def _at_node(factor: Symbol) -> Symbol:
    return substitute([factor], {end: end.args[0] for end in equations.ends_in([factor])})[0]


def _ends(symbol: Symbol) -> set[str]:
    """The ends of the edge that it depends on. An edge's parameters are its source's."""
    leaves = (leaf for leaf in walk([symbol], equations.is_end) if leaf is not DT)
    kinds = {"source": "source", "parameter": "source", "target": "target"}
    return {kinds[leaf.op] for leaf in leaves if leaf.op in kinds}


def _products(symbol: Symbol) -> Products:
    ends, args = _ends(symbol), symbol.args
    if len(ends) < 2:
        return {symbol: ONE} if ends == {"target"} else {ONE: symbol}
    if symbol.op == "add":
        return _sum(*map(_products, args))
    if symbol.op == "subtract":
        return _sum(_products(args[0]), _negated(_products(args[1])))
    if symbol.op == "negative":
        return _negated(_products(args[0]))
    if symbol.op == "multiply":
        return _product(*map(_products, args))
    if symbol.op == "divide" and len(_ends(args[1])) < 2:
        return _product(_products(args[0]), _products(1 / args[1]))
    if symbol.op == "where" and len(_ends(args[0])) < 2:
        yes, no = (_products(where(args[0], *pair)) for pair in [(1.0, 0.0), (0.0, 1.0)])
        return _sum(_product(yes, _products(args[1])), _product(no, _products(args[2])))
    if symbol.op in ("sin", "cos"):
        return _turned(args[0])[symbol.op == "sin"]
    raise _Inseparable


def _turned(angle: Symbol) -> tuple[Products, Products]:
    """Its cosine and sine, by the addition theorems. Both ends then share sin θ and cos θ."""
    args = angle.args
    if angle.op in ("add", "subtract") and (len(_ends(angle)) > 1 or not args[1].varies):
        (cos_a, sin_a), (cos_b, sin_b) = map(_turned, args)
        sin_b = _negated(sin_b) if angle.op == "subtract" else sin_b
        return (
            _sum(_product(cos_a, cos_b), _negated(_product(sin_a, sin_b))),
            _sum(_product(sin_a, cos_b), _product(cos_a, sin_b)),
        )
    if len(_ends(angle)) < 2:
        return _products(lift(np.cos(angle))), _products(lift(np.sin(angle)))
    if angle.op == "negative":
        cosine, sine = _turned(args[0])
        return cosine, _negated(sine)
    for factor, rest in (args, args[::-1]) if angle.op == "multiply" else ():
        if not _ends(factor) and rest.op in ("add", "subtract"):
            first, second = (factor * arg for arg in rest.args)
            return _turned(first + second if rest.op == "add" else first - second)
    raise _Inseparable


def _sum(*sums: Products) -> Products:
    total: Products = {}
    for of_target, of_source in (pair for each in sums for pair in each.items()):
        total[of_target] = total.get(of_target, ZERO) + of_source
    if len(total) > _MOST_PRODUCTS:
        raise _Inseparable
    return total


def _negated(products: Products) -> Products:
    return {of_target: -of_source for of_target, of_source in products.items()}


def _product(first: Products, second: Products) -> Products:
    return _sum(*({a * c: b * d} for a, b in first.items() for c, d in second.items()))
