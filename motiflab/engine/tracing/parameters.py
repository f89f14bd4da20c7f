"""The values of the description's parameters, at nodes and at edges."""

from collections.abc import Iterable, Iterator
from copy import copy
from typing import Any, NamedTuple

import numpy as np

from motiflab.api.general import START, general_fields
from motiflab.api.symbols import Symbol, compute, inputs_of, lift, node
from motiflab.engine.tracing import equations
from motiflab.engine.tracing.equations import DT, EDGE, of_op, vanishes
from motiflab.engine.tracing.wiring import Wiring
from motiflab.sweep.batch import Batch, Part, Scattered
from motiflab.sweep.subscripts import SUBSCRIPTED_KINDS, Subscript, parse_subscript

_SAMPLES = 4


class Runs(NamedTuple):
    """Run r is trial `trials[r]` of point `points[r]`."""

    points: np.ndarray
    trials: np.ndarray


class Classes(NamedTuple):
    """Places that no parameter tells apart, and so share a row of a table."""

    examples: np.ndarray
    """One place of each class."""
    of: np.ndarray
    """Each place's class."""
    by_source: bool = False
    """Of edges: whether the source decides the class, so that `of` is over the nodes."""


Assignments = list[tuple[Subscript, Any]]
"""The values of one field with the places that they go to, the weakest first."""


class Parameters:
    """Gives each parameter symbol's values over (place, run); either axis may have length 1.

    At a node, a coupling's parameter is that of the edges from it.
    """

    def __init__(self, batch: Batch) -> None:
        self.batch, self.network = batch, batch.network
        parts = batch.parts(*SUBSCRIPTED_KINDS)
        self.assigned = {part.prefix: self._assignments(part) for part in parts}
        self.wirings = {p.prefix: Wiring(p, batch.network) for p in batch.parts("coupling")}
        self.channels: dict[str, Classes] = {}
        """The channel of each edge of a synapse that has several."""
        self.first_run = Runs(np.zeros(1, int), np.array(batch.trials[:1]))
        self.facts: dict[Symbol, np.ndarray] = {}
        """What the network gives each node."""
        self._borrowed: dict[Symbol, tuple[str, Symbol, np.ndarray]] = {}
        self._delays: dict[str, tuple[Classes, np.ndarray]] = {}

    def _assignments(self, part: Part[Any]) -> dict[str, Assignments]:
        general = {key for key in general_fields(part.plugin) if not key.startswith(START)}
        values = {name: field.default for name, field in part.plugin.fields.items()}
        parsed = [
            (parse_subscript(part.plugin, key, self.network), value)
            for key, value in (values | dict(part.values)).items()
            if key not in general and not (key.startswith(START) and value is None)
        ]
        by_field: dict[str, Assignments] = {}
        for subscript, value in sorted(parsed, key=lambda pair: pair[0].rank):
            by_field.setdefault(subscript.field, []).append((subscript, value))
        return by_field

    def changed(self, batch: Batch) -> "Parameters":
        """The same, for a batch that differs only in values that a sweep may vary."""
        other = copy(self)
        other.batch = batch
        other.assigned = {p.prefix: self._assignments(p) for p in batch.parts(*SUBSCRIPTED_KINDS)}
        return other

    def fields(self, part: Part[Any]) -> dict[str, Any]:
        """The plugin's own. One that may differ between places or points is an array of samples."""
        fields = {}
        for name, given in self.assigned[part.prefix].items():
            if (field := part.plugin.fields.get(name)) is None:
                continue
            value = given[0][1]
            is_real = isinstance(value, float | np.ndarray | Scattered) or field.types == (float,)
            if (is_real and not field.fixed) or len(given) > 1:
                samples = [field.default if isinstance(v, Scattered) else v for _, v in given]
                value = np.resize(np.hstack([np.ravel(v)[:_SAMPLES] for v in samples]), _SAMPLES)
                value = value.astype(float)
            fields[name] = value
        return fields

    def fact(self, prefix: str, name: str, values: np.ndarray) -> Symbol:
        """A symbol for a number or condition that the network gives each node."""
        if values.dtype == bool and (values.all() or not values.any()):
            return lift(values[0])
        symbol = node("parameter", value=(prefix, f"#{name}"), condition=values.dtype == bool)
        self.facts[symbol] = values
        return symbol

    def borrowed(self, prefix: str, symbol: Symbol, channel: int, edges: np.ndarray) -> Symbol:
        """A symbol for an edge's parameter at a node: that of `edges`, one for all or for each."""
        own = node(
            "parameter", value=(prefix, symbol.value, channel), condition=symbol.is_condition
        )
        self._borrowed[own] = prefix, symbol, edges
        return own

    def given(self, symbol: Symbol) -> Assignments:
        if symbol in self._borrowed:
            return self.given(self._borrowed[symbol][1])
        return self.assigned.get(symbol.value[0], {}).get(symbol.value[1], [])

    def differs_between_runs(self, roots: Iterable[Symbol]) -> bool:
        values = (value for s in of_op("parameter", roots) for _, value in self.given(s))
        return any(isinstance(value, np.ndarray | Scattered) for value in values)

    def is_scattered(self, root: Symbol) -> bool:
        """Whether each node has a value of its own."""
        symbols = of_op("parameter", [root])
        if any(len(self._borrowed[s][2]) > 1 for s in symbols if s in self._borrowed):
            return True
        return any(isinstance(value, Scattered) for s in symbols for _, value in self.given(s))

    def is_zero(self, root: Symbol) -> bool:
        """Whether it has a factor that is 0 at every node and point."""
        factors = [s for s in inputs_of([root]) if not s.varies and not self.is_scattered(s)]
        points = np.arange(self.batch.size)
        known = self.on_nodes(factors, self.node_classes(factors).examples, Runs(points, points))
        with np.errstate(all="ignore"):
            values = compute(factors, known)
        return vanishes(root, (s for s, v in zip(factors, values, strict=True) if not np.any(v)))

    def on_nodes(self, roots: Iterable[Symbol], nodes: np.ndarray, runs: Runs) -> dict[Symbol, Any]:
        return {symbol: self._on_nodes(symbol, nodes, runs) for symbol in of_op("parameter", roots)}

    def _on_nodes(self, symbol: Symbol, nodes: np.ndarray, runs: Runs) -> Any:
        if symbol in self.facts:
            return self.facts[symbol][nodes, None]
        if symbol in self._borrowed:
            prefix, original, edges = self._borrowed[symbol]
            return self._on_edges(prefix, original, edges[nodes] if len(edges) > 1 else edges, runs)
        return self._spread(symbol, None, nodes, (nodes,), runs)

    def on_edges(
        self, prefix: str, roots: Iterable[Symbol], edges: np.ndarray, runs: Runs
    ) -> dict[Symbol, Any]:
        return {s: self._on_edges(prefix, s, edges, runs) for s in of_op("parameter", roots)}

    def _on_edges(self, prefix: str, symbol: Symbol, edges: np.ndarray, runs: Runs) -> Any:
        wiring = self.wirings[prefix]
        if symbol.value[0] == EDGE:
            return self._edge_fact(prefix, symbol, edges)[:, None]
        return self._spread(symbol, wiring, wiring.origin(edges), wiring.as_given(edges), runs)

    def _edge_fact(self, prefix: str, symbol: Symbol, edges: np.ndarray) -> np.ndarray:
        wiring = self.wirings[prefix]
        if symbol is equations.WEIGHT:
            return abs(wiring.signed_weight(edges))
        if symbol is equations.INHIBITORY:
            return self.network.inhibitory[wiring.source[edges]] | (wiring.signed_weight(edges) < 0)
        if symbol is equations.MIRRORED:
            return wiring.is_mirrored(edges)
        if symbol is equations.SHARE:
            assert wiring.share is not None
            return wiring.share[wiring.target[edges]]
        if symbol is equations.CHANNEL:
            return self.classes_at(prefix, self.channels[prefix], edges)
        return self.delays_at(prefix, edges) == 0

    def _spread(
        self,
        symbol: Symbol,
        wiring: Wiring | None,
        places: np.ndarray,
        ends: tuple[np.ndarray, ...],
        runs: Runs,
    ) -> np.ndarray:
        """NaN where no value applies."""
        spread = np.full((1, 1), self.batch.sim.dt if symbol is DT else np.nan)
        for subscript, value in self.given(symbol):
            if len(subscript.selectors) > len(ends):
                continue
            if isinstance(value, Scattered):
                network = wiring.network if wiring else self.network
                chosen = value.select(runs.points)
                value = chosen.values(network, bool(wiring), self.batch.sim.seed, runs.trials)
                value = value[places] if len(value) > 1 else value
            else:
                value = value[runs.points] if isinstance(value, np.ndarray) else value
                value = np.array(value, float, ndmin=2)
            if subscript.selectors:
                value = np.where(subscript.covers(self.network, *ends)[:, None], value, spread)
            spread = value
        return spread

    def node_classes(self, roots: Iterable[Symbol]) -> Classes:
        nodes = np.arange(self.network.size)
        features = (f for s in of_op("parameter", roots) for f in self._node_features(s, nodes))
        return _classes(len(nodes), features)

    def _node_features(self, symbol: Symbol, nodes: np.ndarray) -> Iterator[np.ndarray | None]:
        if symbol in self.facts:
            yield self.facts[symbol]
        elif symbol in self._borrowed:
            yield from [None] * (len(self._borrowed[symbol][2]) > 1)
        else:
            for subscript, value in self.given(symbol):
                if isinstance(value, Scattered):
                    yield None
                elif len(subscript.selectors) == 1:
                    yield subscript.covers(self.network, nodes)

    def follows_source(self, prefix: str, roots: Iterable[Symbol]) -> bool:
        """Whether all edges from one node have the same parameters, `SHARE` aside."""
        wiring, symbols = self.wirings[prefix], of_op("parameter", roots)
        given = [pair for symbol in symbols for pair in self.given(symbol)]
        if any(len(s.selectors) > 1 or isinstance(value, Scattered) for s, value in given):
            return False
        used = set(symbols)
        return not (
            wiring.has_ways_back
            or (used & {equations.WEIGHT, equations.INHIBITORY} and not wiring.has_one_weight)
            or (equations.CHANNEL in used and not self.channels[prefix].by_source)
            or equations.INSTANT in used
        )

    def edge_classes(self, prefix: str, roots: Iterable[Symbol]) -> Classes:
        wiring, symbols = self.wirings[prefix], of_op("parameter", roots)
        shares = wiring.share if equations.SHARE in set(symbols) else None
        if not self.follows_source(prefix, symbols) or (shares is not None and np.ptp(shares)):
            edges = np.arange(wiring.count, dtype=np.int32)
            features = (f for s in symbols for f in self._edge_features(prefix, s, edges))
            return _classes(wiring.count, features)
        senders = np.flatnonzero(wiring.out_degree)
        edges = (np.cumsum(wiring.out_degree) - wiring.out_degree)[senders]
        features = (f for s in symbols for f in self._edge_features(prefix, s, edges))
        examples, of_senders, _ = _classes(len(senders), features)
        of_nodes = np.zeros(self.network.size, np.int32)
        of_nodes[senders] = of_senders
        return Classes(edges[examples], of_nodes, by_source=True)

    def _edge_features(
        self, prefix: str, symbol: Symbol, edges: np.ndarray
    ) -> Iterator[np.ndarray | None]:
        if symbol.value[0] == EDGE:
            yield self._edge_fact(prefix, symbol, edges)
        for subscript, value in self.given(symbol):
            if isinstance(value, Scattered):
                yield None
            elif subscript.selectors:
                yield subscript.covers(self.network, *self.wirings[prefix].as_given(edges))

    def classes_at(self, prefix: str, classes: Classes, edges: np.ndarray) -> np.ndarray:
        return classes.of[self.wirings[prefix].source[edges] if classes.by_source else edges]

    def delays(self, prefix: str) -> tuple[Classes, np.ndarray]:
        """Each class's delay in steps. One longer than the run acts as one of the run's length."""
        if prefix not in self._delays:
            symbol, sim = node("parameter", value=(prefix, "delay")), self.batch.sim
            given = [value for _, value in self.given(symbol)]
            if any(isinstance(value, Scattered) or np.any(value) for value in given):
                classes = self.edge_classes(prefix, [symbol])
                times = self._on_edges(prefix, symbol, classes.examples, self.first_run)[:, 0]
                times = np.broadcast_to(times, len(classes.examples))
            else:
                classes = Classes(np.zeros(1, int), np.zeros(self.network.size, np.int32), True)
                times = np.zeros(1)
            steps = np.minimum(np.rint(times / sim.dt), sim.steps + 1).astype(np.int64)
            self._delays[prefix] = classes, steps
        return self._delays[prefix]

    def delays_at(self, prefix: str, edges: np.ndarray) -> np.ndarray:
        classes, steps = self.delays(prefix)
        return steps[self.classes_at(prefix, classes, edges)]

    @property
    def has_delays(self) -> bool:
        return any(map(self.longest_delay, self.wirings))

    def longest_delay(self, prefix: str) -> int:
        return int(self.delays(prefix)[1].max(initial=0))


def _classes(size: int, features: Iterable[np.ndarray | None]) -> Classes:
    """Of places with equal features. A feature of None tells every place from every other."""
    classes, count = np.zeros(size, np.int32), min(size, 1)
    for feature in features:
        if feature is None:
            return Classes(np.arange(size), np.arange(size, dtype=np.int32))
        if not size or (feature == feature[0]).all():
            continue
        if feature.dtype == bool:
            codes = 2 * classes + feature
            ranks = np.cumsum(np.bincount(codes, minlength=2 * count) > 0, dtype=np.int32)
            classes = (ranks - 1)[codes]
        else:
            codes = classes * np.int64(size) + np.unique(feature, return_inverse=True)[1]
            classes = np.unique(codes, return_inverse=True)[1].astype(np.int32)
        count = int(classes.max()) + 1
    examples = np.zeros(count, np.int64)
    if count > 1:
        examples[classes] = np.arange(size)
    return Classes(examples, classes)
