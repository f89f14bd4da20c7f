"""A chunk: the numbers of some consecutive points, in a file that needs no plan to be read.

`START-STOP.npz` holds an index, the coordinates and all values end to end. Recorded traces are
in a second file, which is complete before the first appears. `START-STOP.trials-FIRST-STOP.npz`
holds some trials of those points, each on its own, until all are there to be pooled.
"""

import json
import math
import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from motiflab.results.traces import OnDisk
from motiflab.results.writing import atomically

EXTRA = "+"
"""Marks a block of motiflab's own, whose name a user's metric or variable may have too."""
STATISTICS = "="
"""Marks a block with each trial's statistics of a metric."""


class DamagedChunk(Exception):
    """Cut or altered since it was written. Its points count as missing."""


class Span(NamedTuple):
    """Consecutive points, whole or with only some trials. In that case all have as many trials."""

    points: range
    trials: range | None = None


class Block(NamedTuple):
    """One variable's values over (point, …)."""

    values: np.ndarray | OnDisk
    coords: dict[str, np.ndarray]
    """Along a dimension that is not listed, the values fill the first places."""


class Piece(NamedTuple):
    """Points of one family: point `rows[i]` fills the flat position `positions[i]` of the grid."""

    rows: np.ndarray
    positions: np.ndarray
    blocks: dict[str, Block]


def chunk_path(folder: Path, span: Span) -> Path:
    points, trials = span
    some = "" if trials is None else f".trials-{trials.start}-{trials.stop}"
    return folder / f"{points.start}-{points.stop}{some}.npz"


def stored_spans(folder: Path) -> list[Span]:
    """What has a chunk. Spans may overlap, and then hold the same bits."""
    pattern = re.compile(r"(\d+)-(\d+)(?:\.trials-(\d+)-(\d+))?\.npz")
    names = filter(None, (pattern.fullmatch(path.name) for path in folder.glob("*.npz")))
    ends = sorted([int(number) for number in name.groups() if number] for name in names)
    return [Span(range(*each[:2]), range(*each[2:]) if each[2:] else None) for each in ends]


def gaps(wanted: range, spans: Iterable[range]) -> list[range]:
    """The parts of `wanted` that no span covers."""
    found, start = [], wanted.start
    for span in sorted(spans, key=lambda span: span.start):
        found.append(range(start, min(span.start, wanted.stop)))
        start = max(start, span.stop)
    return [gap for gap in (*found, range(start, wanted.stop)) if gap]


def write_chunk(path: Path, pieces: list[Piece]) -> None:
    numbers: list[np.ndarray] = []
    coords: dict[str, np.ndarray] = {}
    names: dict[tuple[str, bytes], str] = {}

    def share(values: np.ndarray) -> str:
        name = names.setdefault((values.dtype.str, values.tobytes()), f"coord{len(names)}")
        coords[name] = values
        return name

    def entry(block: Block) -> dict[str, object]:
        found: dict[str, object] = {
            "shape": block.values.shape,
            "coords": {dim: share(values) for dim, values in block.coords.items()},
        }
        if isinstance(block.values, OnDisk):
            traces = block.values
            place = {"file": traces.path.name, "offset": traces.offset}
            return found | place | {"checksum": traces.checksum()}
        numbers.append(block.values.ravel())
        return found

    index = []
    for piece in pieces:
        numbers += [piece.rows, piece.positions]
        index.append([len(piece.rows), {name: entry(b) for name, b in piece.blocks.items()}])
    arrays = {
        "index": np.frombuffer(json.dumps(index).encode(), np.uint8),
        "numbers": np.concatenate(numbers, dtype=float),
    }
    with atomically(path) as partial, partial.open("wb") as file:
        np.savez(file, **arrays, **coords)  # type: ignore[arg-type]


def read_chunk(path: Path, check_traces: bool = True) -> list[Piece]:
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
            return _pieces(dict(archive), path.parent, check_traces)
    except MemoryError:
        raise
    except Exception as error:  # a bad byte can raise nearly anything in the archive's reader
        raise DamagedChunk(f"{path}: {error}") from error


def _pieces(arrays: dict[str, np.ndarray], folder: Path, check_traces: bool) -> list[Piece]:
    used = 0

    def take(*shape: int) -> np.ndarray:
        nonlocal used
        start, used = used, used + math.prod(shape)
        return arrays["numbers"][start:used].reshape(shape)

    def block(entry: dict) -> Block:
        coords = {dim: arrays[name] for dim, name in entry["coords"].items()}
        if "file" not in entry:
            return Block(take(*entry["shape"]), coords)
        traces = OnDisk(folder / Path(entry["file"]).name, entry["offset"], tuple(entry["shape"]))
        if traces.path.stat().st_size < traces.end:
            raise EOFError(f"{traces.path.name} is cut short")
        if check_traces and "checksum" in entry and traces.checksum() != entry["checksum"]:
            raise ValueError(f"{traces.path.name} is altered")
        return Block(traces, coords)

    return [
        Piece(
            take(count).astype(np.intp),
            take(count).astype(np.intp),
            {name: block(entry) for name, entry in entries.items()},
        )
        for count, entries in json.loads(arrays["index"].tobytes())
    ]
