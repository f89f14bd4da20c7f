"""The networks of a sweep, each built once unless memory runs short."""

import json
import threading
from typing import Any

from motiflab import registry
from motiflab.graphs.network import Network, build_network

# Nodes plus edges of the networks that are kept beside the newest.
_KEPT_SIZE = 2_000_000


class KeptNetworks:
    """Builds networks, and forgets the oldest."""

    def __init__(self) -> None:
        self._kept: dict[str, Network] = {}
        self._size = 0
        self._lock = threading.RLock()

    def __reduce__(self) -> tuple[Any, ...]:
        return KeptNetworks, ()

    def get(self, motif: str, values: dict[str, Any]) -> Network:
        key = json.dumps([motif, values], sort_keys=True)
        with self._lock:
            if key not in self._kept:
                # First, so that two large ones are never held at once.
                while self._size > _KEPT_SIZE:
                    self._size -= _size(self._kept.pop(next(iter(self._kept))))
                self._kept[key] = build_network(registry.lookup("motif", motif)(**values))
                self._size += _size(self._kept[key])
            return self._kept[key]


def _size(network: Network) -> int:
    # A complete graph lists its edges if it is asked to, so they count too.
    return network.size + network.edge_count
