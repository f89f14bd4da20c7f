"""A graph as arrays, for motifs that are too large for networkx."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import wraps
from numbers import Integral
from typing import TYPE_CHECKING, Any, Self, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from motiflab import limits
from motiflab.errors import UserError

if TYPE_CHECKING:
    import networkx as nx

SEVERAL = "several: "
"""Starts the value of a networkx edge that stands for parallel ones which disagree."""
CANCELLED = 1e-14
"""A sum this much smaller than its terms is 0, as 0.1 + 0.2 − 0.3 is."""

_Owner = TypeVar("_Owner")
_UNCONVERTED: WeakKeyDictionary[Any, Callable[[Any], Any]] = WeakKeyDictionary()


@dataclass(eq=False)
class ArrayGraph:
    """What a motif's `graph()` may return in place of a networkx graph: 8 bytes an edge, not 300.

    `ArrayGraph(3, [0, 0, 1], [1, 2, 2])` is a feed-forward loop. `source`, `target`, `weight` and
    the edges' attributes broadcast against each other. Parallel edges add up.

    Attributes:
        nodes: their number, which labels them 1, 2, …; or their labels.
        source, target: each edge's ends, as positions among the nodes, from 0.
        directed: False makes each edge run both ways.
        node_attributes: by name, a value for each node; `type` is "E" or "I". A missing value is
            NaN or "".
        input, output: positions of those nodes.
        summary: shown to the user.
        weighted: False keeps only the sign of what parallel edges add up to.
        keep_zeros: False leaves out the edges whose weights add up to 0.
    """

    nodes: int | Sequence[Hashable]
    source: ArrayLike = ()
    target: ArrayLike = ()
    weight: ArrayLike = 1.0
    _: KW_ONLY
    directed: bool = True
    node_attributes: dict[str, Any] = field(default_factory=dict)
    edge_attributes: dict[str, Any] = field(default_factory=dict)
    input: int | None = None
    output: int | None = None
    summary: str = ""
    weighted: bool = True
    keep_zeros: bool = True
    is_complete: bool = field(default=False, init=False)

    @classmethod
    def complete(cls, nodes: int | Sequence[Hashable], **others: Any) -> Self:
        """Every edge but self-connections, of weight 1, without a list of them."""
        graph = cls(nodes, **others)
        graph.is_complete = True
        return graph

    @staticmethod
    def check_size(edges: float, cause: str) -> None:
        """Refuse too many edges before they are made. `cause` names the keys that set them."""
        if edges > limits.EDGES:
            raise UserError(
                f"{cause} would make {edges:,.0f} edges, more than {limits.EDGES:,}. "
                "Give smaller values."
            )

    @staticmethod
    def as_networkx(method: Callable[[_Owner], Any]) -> Callable[[_Owner], "nx.Graph"]:
        """Decorates `graph()`: a run gets its arrays, while callers and subclasses get networkx."""

        @wraps(method)
        def converted(motif: _Owner) -> "nx.Graph":
            graph = method(motif)
            return graph.to_networkx() if isinstance(graph, ArrayGraph) else graph

        _UNCONVERTED[converted] = method
        return converted

    def to_networkx(self) -> "nx.Graph":
        """The same graph, in which nodes without labels are 0, 1, ….

        Parallel edges make a multigraph. Without `weighted` or `keep_zeros` they are added up.
        """
        import networkx as nx

        nodes: Any = self.nodes
        labels = range(nodes) if isinstance(nodes, Integral) else np.fromiter(nodes, object)
        size = len(labels)
        ends = np.broadcast_arrays(self.source, self.target)
        check_networkx_size(size * (size - 1) if self.is_complete else ends[0].size)
        if self.is_complete:
            ends = np.nonzero(~np.eye(size, dtype=bool) if self.directed else np.tri(size, k=-1))
        pairs = list(zip(*(end.ravel().tolist() for end in ends), strict=True))
        is_plain = self.weighted and self.keep_zeros
        weights = {} if is_plain and np.array_equal(self.weight, 1) else {"weight": self.weight}
        data = list(records(weights | self.edge_attributes, ends[0].shape))
        if not is_plain:
            sums = dict(self._added_up(pairs, data))
            pairs, data = list(sums), list(sums.values())
        is_simple = len(set(pairs if self.directed else map(frozenset, pairs))) == len(pairs)
        kinds = (nx.MultiDiGraph, nx.DiGraph) if self.directed else (nx.MultiGraph, nx.Graph)
        graph = kinds[is_simple]()
        graph.add_nodes_from(zip(labels, records(self.node_attributes, (size,)), strict=True))
        graph.add_edges_from(
            (labels[i], labels[j], each) for (i, j), each in zip(pairs, data, strict=True)
        )
        named = {"input": self.input, "output": self.output}
        graph.graph.update({end: labels[at] for end, at in named.items() if at is not None})
        if self.summary:
            graph.graph["summary"] = self.summary
        if not isinstance(nodes, Integral) and 0 in graph:
            graph.graph["keep_labels"] = True
        return graph

    def _added_up(
        self, pairs: list[tuple[int, ...]], data: list[dict[str, Any]]
    ) -> Iterator[tuple[tuple[int, ...], dict[str, Any]]]:
        parallel: dict[tuple[int, ...], list[dict[str, Any]]] = {}
        for pair, values in zip(pairs, data, strict=True):
            parallel.setdefault(pair if self.directed else tuple(sorted(pair)), []).append(values)
        for pair, rows in parallel.items():
            total = size = 0.0
            for row in rows:
                weight = row.pop("weight")
                total, size = total + weight, size + abs(weight)
            if self.keep_zeros or abs(total) > CANCELLED * size:
                weight = total if self.weighted else float(np.sign(total))
                yield pair, {"weight": weight} | _agreed(rows)


def _agreed(rows: list[dict[str, Any]]) -> dict[str, Any]:
    """Plain text marks a disagreement, so that networkx can still copy and write the graph."""
    agreed = {}
    for name in dict.fromkeys(name for row in rows for name in row):
        first, *others = values = list(dict.fromkeys(row.get(name, "") for row in rows))
        agreed[name] = SEVERAL + ", ".join(map(str, values)) if others else first
    return agreed


def graph_of(motif: Any) -> Any:
    """The result of `motif.graph()`, as arrays if it was made as arrays."""
    function = getattr(motif.graph, "__func__", None)
    return _UNCONVERTED[function](motif) if function in _UNCONVERTED else motif.graph()


def check_networkx_size(edges: int) -> None:
    if edges > limits.OBJECT_EDGES:
        raise UserError(
            f"A networkx graph of {edges:,} edges was asked for, and memory holds one of at most "
            f"{limits.OBJECT_EDGES:,}. Give a smaller network."
        )


def records(columns: dict[str, Any], shape: tuple[int, ...]) -> Iterator[dict[str, Any]]:
    """The attributes of each node or edge, without those that it lacks."""
    lists = {name: np.broadcast_to(each, shape).ravel().tolist() for name, each in columns.items()}
    for at in range(int(np.prod(shape))):
        values = ((name, each[at]) for name, each in lists.items())
        yield {name: value for name, value in values if value == value and value not in ("", None)}
