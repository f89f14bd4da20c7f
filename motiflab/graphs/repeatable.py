"""Every process builds the graph for itself, so a motif must give the same one each time."""

import time
from collections.abc import Callable, Iterator
from copy import deepcopy
from dataclasses import replace
from weakref import WeakKeyDictionary

from motiflab.api.motif import Motif
from motiflab.errors import UserError
from motiflab.graphs.attributes import Attributes, differs
from motiflab.graphs.building import network_of
from motiflab.graphs.edges import EdgeArrays
from motiflab.graphs.network import Network

# A tiny random graph may well repeat by chance, so a class's first few are built more often.
_THOROUGH_CHECKS = 4
_MOST_REPEATS = 20
_SECONDS_FOR_REPEATS = 0.05
_checks: WeakKeyDictionary[type, int] = WeakKeyDictionary()

_REMEDY = (
    "Give the motif a field `seed: int = 0`, and draw from np.random.default_rng(self.seed), made "
    "within graph(), or pass seed=self.seed to networkx."
)
_UNSEEDED = f"changes each time that the graph is built. {_REMEDY}"


def repeatable_network(motif: Motif) -> Network:
    """The motif's network. Code that is not motiflab's own is run again, to compare."""
    kind = type(motif)
    if not _has_own_code(kind):
        return network_of(motif)
    values = deepcopy({name: getattr(motif, name) for name in kind.fields})
    network = network_of(motif)
    twins = _twins(kind, lambda: network_of(kind(**deepcopy(values))))
    # An __init__ of its own may have changed the values, so that only twins are comparable.
    first = network if kind.__init__ is Motif.__init__ else network_of(kind(**deepcopy(values)))
    for twin in twins:
        if twin.wiring_digest != first.wiring_digest:
            raise UserError(
                f"{motif.culprit()} gives another graph each time, so it seems to draw from an "
                f"unseeded generator, and each worker would get a graph of its own. {_REMEDY}"
            )
        if twin.digest != first.digest:
            network = _without_changing(network, first, twin)
    return network


def _has_own_code(kind: type) -> bool:
    foreign = [base for base in kind.__mro__[:-1] if not base.__module__.startswith("motiflab.")]
    members = [each for base in foreign for name, each in vars(base).items() if name != "__dict__"]
    return any(callable(member) or hasattr(member, "__get__") for member in members)


def _twins(kind: type, build: Callable[[], Network]) -> Iterator[Network]:
    _checks[kind] = _checks.get(kind, 0) + 1
    start = time.process_time()
    for _ in range(_MOST_REPEATS if _checks[kind] <= _THOROUGH_CHECKS else 1):
        twin = build()
        yield twin
        if twin.edge_count + twin.size > 1000 or time.process_time() > start + _SECONDS_FOR_REPEATS:
            return


def _without_changing(network: Network, first: Network, twin: Network) -> Network:
    """Random attributes, such as positions for a drawing, do no harm until they are used."""
    of_nodes = _changing(first.node_attributes, twin.node_attributes)
    of_edges = _changing(first.row_attributes, twin.row_attributes)
    network = replace(network, node_attributes=network.node_attributes.without(of_nodes))
    if isinstance(rows := network.rows or network.edges, EdgeArrays):
        return network.with_rows(replace(rows, attributes=rows.attributes.without(of_edges)))
    return network


def _changing(first: Attributes, second: Attributes) -> dict[str, str]:
    def changes(name: str) -> bool:
        this, that = first.arrays.get(name), second.arrays.get(name)
        if this is None or that is None or (this.shape, this.dtype) != (that.shape, that.dtype):
            return True
        return bool(differs(this, that).any())

    return dict.fromkeys(filter(changes, first.arrays | second.arrays), _UNSEEDED)
