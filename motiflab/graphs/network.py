"""A motif's graph as the arrays that the engine and the results file use."""

import hashlib
import json
import re
from bisect import bisect_left
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from motiflab.api.array_graph import check_networkx_size, records
from motiflab.api.motif import Motif
from motiflab.errors import UserError, suggest
from motiflab.graphs.attributes import Attributes, as_text, conditions
from motiflab.graphs.edges import AllPairs, EdgeArrays

if TYPE_CHECKING:
    import networkx as nx


@dataclass(frozen=True, eq=False)
class Network:
    """Nodes are positions in `labels`. Edges are directed, distinct, and sorted by their ends."""

    labels: tuple[int, ...] | tuple[str, ...]
    """Numbers are in rising order."""
    inhibitory: np.ndarray
    """Whether each node is of type I."""
    edges: EdgeArrays | AllPairs
    rows: EdgeArrays | None
    """The edges before parallel ones were added up; None if they are the same."""
    input: int
    output: int
    summary: str = ""
    node_attributes: Attributes = field(default_factory=Attributes)

    @property
    def size(self) -> int:
        return len(self.labels)

    @property
    def is_complete(self) -> bool:
        """Whether it was given as every edge but self-connections, of weight 1, with no list."""
        return isinstance(self.edges, AllPairs)

    @property
    def edge_count(self) -> int:
        return self.size * (self.size - 1) if self.is_complete else len(self.source)

    @property
    def source(self) -> np.ndarray:
        """int32, like `target`: widen them before multiplying."""
        return self._listed.source

    @property
    def target(self) -> np.ndarray:
        return self._listed.target

    @property
    def weight(self) -> np.ndarray:
        """Signed, as given, without g. Read-only, and a view of `shared_weight` if there is one."""
        return self._listed.weight

    @property
    def shared_weight(self) -> float | None:
        """The weight of every edge, if they all have the same."""
        if self.is_complete:
            return 1.0
        return None if self._listed.weights.ndim else float(self._listed.weights)

    @property
    def edge_attributes(self) -> Attributes:
        return _with_weight(self._listed)

    @property
    def _listed(self) -> EdgeArrays:
        return self.edges.listed if isinstance(self.edges, AllPairs) else self.edges

    @cached_property
    def edge_starts(self) -> np.ndarray:
        """The edges from node i are those from `edge_starts[i]` up to `edge_starts[i + 1]`."""
        if self.is_complete:
            return np.arange(self.size + 1, dtype=np.int64) * (self.size - 1)
        return np.searchsorted(self.source, np.arange(self.size + 1, dtype=np.int32))

    @cached_property
    def group(self) -> np.ndarray | None:
        """Each node's group as text, "" for one without; None if no node has one."""
        usable = Attributes(self.node_attributes.arrays)
        names = [name for name in usable if name.casefold() == "group"]
        return as_text(usable[max(names)]) if names else None

    @cached_property
    def groups(self) -> tuple[str, ...]:
        """Their names, in the order of the nodes."""
        names = () if self.group is None else dict.fromkeys(self.group.tolist())
        return tuple(filter(None, names))

    @cached_property
    def position(self) -> Mapping[str, int]:
        """Each node's position, by its label as text."""
        if isinstance(self.labels[0], int):
            return _NumberPositions(self.labels)
        return {str(label): index for index, label in enumerate(self.labels)}

    def nodes_named(self, names: str | int | list[str | int], key: str) -> np.ndarray:
        """Which nodes a `target` or `source` stands for. `key` is named if it stands for none."""
        if names == []:
            raise UserError(f"{key}=[] names no node. Give at least one.")
        chosen = np.zeros(self.size, bool)
        for name in map(str, names if isinstance(names, list) else [names]):
            meanings = self._meanings(name, key)
            if not meanings:
                choices = ["all", "input", "output", "E", "I", *self.groups, *self.labels[:1000]]
                choices = [choice for choice in choices if choice != name]
                raise UserError(f"{key}={name} names no node. {suggest(name, choices)}")
            first, *others = meanings.values()
            if not all(np.array_equal(first, other) for other in others):
                raise UserError(
                    f"{key}={name} may be the {' or the '.join(meanings)} of that name. Write "
                    f"{' or '.join(f'{key}={kind}:{name}' for kind in meanings)}."
                )
            chosen |= first
        return chosen

    def _meanings(self, name: str, key: str) -> dict[str, np.ndarray]:
        nodes = np.arange(self.size)
        # These are defaults, so no graph may take them over.
        if name in ("all", "input", "output"):
            return {name: nodes >= 0 if name == "all" else nodes == getattr(self, name)}
        found = {"node": nodes == self.position.get(name, -1)}
        if name in ("E", "I"):
            found["type"] = self.inhibitory == (name == "I")
        if name and self.group is not None:
            found["group"] = self.group == name
        found = {kind: each for kind, each in found.items() if each.any()}
        kind, colon, value = name.partition(":")
        if found or not colon:
            return found
        if kind == "node":
            return {kind: nodes == self.position[value]} if value in self.position else {}
        if kind == "type" and value in ("E", "I"):
            return {k: each for k, each in self._meanings(value, key).items() if k == kind}
        return {kind: self.node_attributes.matching(kind, [value], key, "node")}

    def edges_where(self, where: str | list[str] | None, key: str) -> "Network":
        """The same nodes, with the edges whose attributes match; parallel ones add up after."""
        if not (wanted := conditions(where, key)):
            return self
        if self.is_complete:
            raise UserError(f"{key}={where}: the graph's edges have no attributes.")
        if (text := json.dumps(wanted)) not in self._selections:
            rows = self.rows or self._listed
            attributes = _with_weight(rows)
            matches = [attributes.matching(*each, key, "edge") for each in wanted.items()]
            if not (is_kept := np.logical_and.reduce(matches)).any():
                said = " and ".join(f"{name} {' or '.join(each)}" for name, each in wanted.items())
                raise UserError(f"{key}: no edge has {said}. Ask for less.")
            self._selections[text] = self.with_rows(rows.take(is_kept))
        return self._selections[text]

    @cached_property
    def _selections(self) -> dict[str, "Network"]:
        return {}

    def with_rows(self, rows: EdgeArrays) -> "Network":
        """The same nodes, with these edges."""
        edges = rows.merged(self.labels)
        is_same = edges.source is rows.source and rows.weighted
        return replace(self, edges=edges, rows=None if is_same else rows)

    @cached_property
    def wiring_digest(self) -> str:
        """Of the labels, types, ends, edges and weights."""
        is_counting = self.labels[0] == 1 and self.labels[-1] == self.size
        nodes = [self.size if is_counting else self.labels, self.input, self.output]
        if self.is_complete:
            return _digest(nodes, self.inhibitory)
        edges = self.edge_starts.astype(np.int64), self.target, self._listed.weights
        return _digest(nodes, self.inhibitory, *edges)

    @cached_property
    def digest(self) -> str:
        """Of all that can bear on a result: the wiring, and the attributes that are fit for use."""
        parts: list[Any] = [self.wiring_digest]
        if self.rows:
            parts += [self.rows.source, self.rows.target, self.rows.weights, self.rows.weighted]
        for attributes in self.node_attributes, self.row_attributes:
            parts.append(len(attributes.arrays))
            for name in sorted(attributes.arrays):
                parts += [name, attributes.arrays[name]]
        return _digest(*parts)

    @property
    def row_attributes(self) -> Attributes:
        """Those of the edges before parallel ones were added up."""
        return Attributes() if self.is_complete else (self.rows or self._listed).attributes

    @cached_property
    def graph(self) -> "nx.DiGraph":
        import networkx as nx

        check_networkx_size(self.edge_count)
        graph = nx.DiGraph()
        of_nodes = self.node_attributes.arrays | {"type": np.where(self.inhibitory, "I", "E")}
        graph.add_nodes_from(zip(self.labels, records(of_nodes, (self.size,)), strict=True))
        labels = np.array(self.labels, object)
        data = records(self.edge_attributes.arrays, (self.edge_count,))
        graph.add_edges_from(zip(labels[self.source], labels[self.target], data, strict=True))
        return graph


def build_network(motif: Motif) -> Network:
    """The motif's graph, checked. Parallel edges add up, and an undirected one runs both ways."""
    from motiflab.graphs.repeatable import repeatable_network

    return repeatable_network(motif)


class _NumberPositions(Mapping[str, int]):
    """Spares a million nodes a table of their labels as text."""

    def __init__(self, labels: tuple[Any, ...]) -> None:
        self._labels = labels

    def __getitem__(self, text: str) -> int:
        if isinstance(text, str) and re.fullmatch("0|-?[1-9][0-9]{0,17}", text):
            at = bisect_left(self._labels, int(text))
            if self._labels[at : at + 1] == (int(text),):
                return at
        raise KeyError(text)

    def __iter__(self) -> Iterator[str]:
        return map(str, self._labels)

    def __len__(self) -> int:
        return len(self._labels)


def _with_weight(edges: EdgeArrays) -> Attributes:
    return replace(edges.attributes, arrays=edges.attributes.arrays | {"weight": edges.weight})


def _digest(*parts: Any) -> str:
    whole = hashlib.sha256()
    for part in parts:
        if isinstance(part, np.ndarray) and part.dtype != object:
            data = np.ascontiguousarray(part).view(np.uint8).data
        else:
            plain = part.tolist() if isinstance(part, np.ndarray) else part
            data = memoryview(json.dumps(plain).encode())
        whole.update(len(data).to_bytes(8, "little"))
        whole.update(data)
    return whole.hexdigest()[:16]
