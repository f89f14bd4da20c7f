"""The description's symbols, computed by NumPy on arrays over (node, column)."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache, cached_property
from typing import Any

import numpy as np

from motiflab.api.symbols import Symbol, compute, inputs_of, substitute, walk
from motiflab.engine.tracing.equations import DT, STEP, at_nodes, undelayed
from motiflab.engine.tracing.parameters import Parameters, Runs
from motiflab.engine.tracing.wiring import Wiring

Delayed = Mapping[tuple[str, Symbol], np.ndarray]
"""By coupling and `delayed` leaf, values over (edge, column)."""


def without_chance(roots: Iterable[Symbol], normal: float = 0.0) -> list[Symbol]:
    """With every normal at one value, and every uniform at its median."""
    roots = list(roots)
    drawn = (symbol for symbol in walk(roots) if symbol.op in ("normal", "draw", "start_normal"))
    return substitute(
        roots, {s: 0.5 if s.value[0] == "uniform" and s.op == "draw" else normal for s in drawn}
    )


@cache
def _at_nodes(*roots: Symbol) -> list[Symbol]:
    return at_nodes(roots)


@cache
def _on_edge(term: Symbol) -> list[Symbol]:
    return walk([term], lambda symbol: not (symbol.is_arithmetic and symbol.varies))


def _apply(symbol: Symbol, values: Mapping[Symbol, Any]) -> Any:
    function = np.where if symbol.op == "where" else symbol.value
    return function(*[values[arg] for arg in symbol.args])


class _Edges:
    def __init__(self, wiring: Wiring) -> None:
        self.wiring, self.all = wiring, np.arange(wiring.count)

    @cached_property
    def into_targets(self) -> Any:
        """The matrix that sums over the edges into each node."""
        wiring = self.wiring
        if wiring.size * wiring.count <= 400:
            return np.arange(wiring.size)[:, None] == wiring.target
        from scipy.sparse import csr_array

        entries = np.ones(wiring.count), (wiring.target, self.all)
        return csr_array(entries, shape=(wiring.size, wiring.count))

    def summed(self, terms: Any) -> np.ndarray:
        terms = np.broadcast_to(
            terms, (self.wiring.count, np.shape(terms)[-1] if np.ndim(terms) else 1)
        )
        if isinstance(self.into_targets, np.ndarray):  # no product, which would spread a NaN
            return np.where(self.into_targets[:, :, None], terms, 0.0).sum(axis=1)
        return np.asarray(self.into_targets @ terms)


class Evaluator:
    """There is one column for each of `runs`, or any number of them for a single run."""

    def __init__(self, parameters: Parameters, runs: Runs) -> None:
        self._parameters, self._runs = parameters, runs
        self._nodes = np.arange(parameters.network.size)
        self._steady: dict[tuple[str | None, Symbol], Any] = {}
        self._edges: dict[str, _Edges] = {}

    def __call__(
        self, roots: Sequence[Symbol], known: Mapping[Symbol, Any], delayed: Delayed | None = None
    ) -> list[Any]:
        """`known` holds the state, the draws and `STEP`. Without `delayed`, no delay counts."""
        values = dict(known)
        with np.errstate(all="ignore"):
            for symbol in _at_nodes(*roots):
                if symbol in values:
                    continue
                if not symbol.varies:
                    values[symbol] = self.steady(symbol)
                elif symbol.is_arithmetic:
                    values[symbol] = _apply(symbol, values)
                else:
                    values[symbol] = self._structural(symbol, values, delayed)
        return [values[root] for root in roots]

    def steady(self, symbol: Symbol, prefix: str | None = None) -> Any:
        """What depends on parameters alone: at the nodes, or on a coupling's edges."""
        if (prefix, symbol) not in self._steady:
            if prefix is None:
                known = self._parameters.on_nodes([symbol], self._nodes, self._runs)
            else:
                known = self._parameters.on_edges(
                    prefix, [symbol], self._of(prefix).all, self._runs
                )
            self._steady[prefix, symbol] = compute([symbol], known)[0]
        return self._steady[prefix, symbol]

    def _of(self, prefix: str) -> _Edges:
        if prefix not in self._edges:
            self._edges[prefix] = _Edges(self._parameters.wirings[prefix])
        return self._edges[prefix]

    def on_all_nodes(self, value: Any) -> np.ndarray:
        value = np.asarray(value)
        if value.ndim and len(value) == len(self._nodes):
            return value
        return np.broadcast_to(value, (len(self._nodes), value.shape[-1] if value.ndim else 1))

    def _structural(
        self, symbol: Symbol, values: dict[Symbol, Any], delayed: Delayed | None
    ) -> Any:
        if symbol.op == "total":
            return self.on_all_nodes(values[symbol.args[0]]).sum(axis=0, keepdims=True)
        if symbol.op == "signal":
            known = {
                leaf: (values[STEP] + leaf.value) * self.steady(DT)
                if leaf.varies
                else self.steady(leaf)
                for leaf in inputs_of(symbol.args)
            }
            return compute(symbol.args, known)[0]
        prefix, term = symbol.value, symbol.args[0]
        edges, on_edges = self._of(prefix), dict[Symbol, Any]()
        for part in _on_edge(term):
            if not part.varies:
                on_edges[part] = self.steady(part, prefix)
            elif part.is_arithmetic:
                on_edges[part] = _apply(part, on_edges)
            elif part.op != "delayed":
                ends = edges.wiring.source if part.op == "source" else edges.wiring.target
                on_edges[part] = self.on_all_nodes(values[part.args[0]])[ends]
            elif delayed is None:
                on_edges[part] = self.on_all_nodes(values[undelayed(part)])[edges.wiring.source]
            else:
                on_edges[part] = delayed[prefix, part]
        return edges.summed(on_edges[term])
