"""Whether a folder holds this very sweep: the same keys, wiring, equations and plugin code."""

import hashlib
import json
from pathlib import Path
from typing import Any

from motiflab.errors import UserError
from motiflab.graphs.network import Network
from motiflab.results.wiring import graph_arrays

Identity = dict[str, str]
"""Text by name. Names that end in `CODE` hold digests of what cannot be shown."""

CODE = " (digest)"
_LONGEST_VALUE = 100
_MOST_SHOWN = 8


class OtherSweep(UserError):
    """The output folder is taken by a sweep that would give other numbers."""


def digest(*parts: Any) -> str:
    whole = hashlib.sha256()
    for part in parts:
        data = part if isinstance(part, bytes) else json.dumps(part, sort_keys=True).encode()
        whole.update(len(data).to_bytes(8, "little") + data)
    return whole.hexdigest()[:16]


def network_digest(network: Network) -> str:
    arrays = (array.tobytes() for array in graph_arrays(network))
    return digest([network.labels, int(network.input), int(network.output)], *arrays)


def as_text(value: Any) -> str:
    """A config value; a long one is cut, with a digest of the whole."""
    text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return text if len(text) <= _LONGEST_VALUE else f"{text[:40]} … {text[-20:]} #{digest(text)}"


def changed(name: str) -> str:
    """That a part of an identity which stands for code or wiring differs."""
    verb = "have" if name.startswith("the equations") else "has"
    return f"{name.removesuffix(CODE)} {verb} changed"


def require_same(stored: Identity, given: Identity, folder: Path, state: str) -> None:
    """Refuse, with what differs, unless the two are one sweep."""
    names = [name for name in {**stored, **given} if stored.get(name) != given.get(name)]
    if not names:
        return
    # Other keys bring other graphs and equations with them, which would only distract.
    keys = [name for name in names if not name.endswith(CODE)]
    keys.sort(key=lambda name: (name not in stored or name not in given, "." in name))
    lines = [
        f"{key}: {stored.get(key, 'not set')} there, {given.get(key, 'not set')} here"
        for key in keys
    ] or [changed(name) for name in names]
    if len(lines) > _MOST_SHOWN:
        lines[_MOST_SHOWN:] = [f"and {len(lines) - _MOST_SHOWN} more"]
    raise OtherSweep(
        f"output.dir={folder} holds {state} sweep that differs from this one:\n  "
        + "\n  ".join(lines)
        + "\nGive another output.dir, or undo the change."
    )
