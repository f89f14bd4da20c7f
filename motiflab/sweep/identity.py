"""What decides a sweep's numbers, so that two sweeps can be told apart."""

import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from motiflab.sweep.dimension import POINTS

if TYPE_CHECKING:
    from motiflab.sweep.plan import Sweep

_SLAB = 2**20
# Up to this many nodes, a complete graph is digested like any other.
_MOST_NODES_LISTED = 1000


@dataclass(frozen=True)
class TableFile:
    """The file that a sweep's points were read from."""

    path: str
    digest: str

    @property
    def is_edited(self) -> bool:
        """A file that is gone is not: the sweep holds its values."""
        return file_digest(self.path) not in ("", self.digest)


def file_digest(path: str) -> str:
    """Empty unless it is a file that can be read."""
    try:
        return hashlib.sha256(Path(path).read_bytes()).hexdigest() if Path(path).is_file() else ""
    except OSError:
        return ""


def key_identity(sweep: "Sweep") -> dict[str, Any]:
    """By dotted key, as JSON can hold it. A key that differs between variants has a list."""
    flat = [
        {
            **v.plugins,
            **{f"{kind}@{name}": plugin for name, (kind, plugin) in v.named.items()},
            "metrics": v.metrics,
            **v.values,
            **v.formulas,
        }
        for v in sweep.variants
    ]
    identity: dict[str, Any] = {"swept keys": list(sweep.by_key)}
    for key in dict.fromkeys(key for values in flat for key in values):
        found = [values.get(key) for values in flat]
        identity[key] = found[0] if found.count(found[0]) == len(found) else found
    for variant in sweep.variants:
        for key, swept in variant.followed.items():
            if swept not in (key, POINTS):
                identity[key] = f"${{{swept}}}"
    for dimension in sweep.dimensions:
        for each in dimension.columns.values() or [dimension]:
            values = each.mixed or each.values.tolist()
            # An empty cell is NaN, which would not equal itself.
            gaps = each.values.dtype.kind == "f" and np.isnan(each.values).any()
            identity[f"swept {each.key}"] = list(map(str, values)) if gaps else values
    if sweep.table and sweep.table.is_edited:
        identity[f"an edit of the table {sweep.table.path}"] = "made after the start"
    return identity


def wiring_digest(sweep: "Sweep") -> str:
    wiring = hashlib.sha256()
    for family in (f for variant in sweep.variants for f in sweep.graph_samples(variant)):
        n = family.network
        wiring.update(repr((n.labels, n.input, n.output)).encode())
        unlisted = n.is_complete and n.size > _MOST_NODES_LISTED
        for array in (n.inhibitory,) if unlisted else (n.inhibitory, n.source, n.target, n.weight):
            for start in range(0, len(array), _SLAB):
                wiring.update(np.asarray(array[start : start + _SLAB], "<f8").tobytes())
    return wiring.hexdigest()[:16]
