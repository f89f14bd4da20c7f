"""The data files that a sweep's plugins have read. Like their code, they must stay as they were."""

import json
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import numpy as np

from motiflab import registry
from motiflab.execution.identity import OtherSweep, digest, plugins_used
from motiflab.registry.reads import file_digest, files_read, watch
from motiflab.results.writing import atomically
from motiflab.sweep.plan import Sweep

ATTRIBUTE = "data_files"


class DataFiles:
    """Their digests by path, in small files among the chunks, since each job may add some."""

    def __init__(self, chunks: Path) -> None:
        watch()
        self._chunks = chunks
        self._seen: dict[str, str] = {}

    def stored(self) -> dict[str, str]:
        found: dict[str, str] = {}
        for path in sorted(self._chunks.glob("*.read")):
            with suppress(ValueError):
                found |= json.loads(path.read_bytes())
        return found

    def update(self, sweep: Sweep) -> None:
        """Before a chunk is stored: refuses it if it was computed from an edited file."""
        if (read := _read_so_far(sweep)) != self._seen:
            stored = self.stored()
            edited = [path for path, found in read.items() if stored.get(path, found) != found]
            _refuse(edited, self._chunks.parents[1])
            self.add(read)
            self._seen = read

    def add(self, digests: Mapping[str, str]) -> None:
        if digests:
            with atomically(self._chunks / f"{digest(digests)}.read") as partial:
                partial.write_bytes(json.dumps(digests).encode())


def require_unedited(digests: Mapping[str, str], folder: Path) -> None:
    """A file that is gone passes: a plugin that still needs it will say so."""
    _refuse([path for path, old in digests.items() if file_digest(path) not in ("", old)], folder)


def _refuse(edited: list[str], folder: Path) -> None:
    if edited:
        differences = [f"the data file {path} has changed" for path in edited]
        raise OtherSweep.because(differences, folder, "a")


def _read_so_far(sweep: Sweep) -> dict[str, str]:
    """A motif's files are left out, since the digest of the wiring covers what counts of them."""
    plugins = [registry.lookup(*pair) for pair in plugins_used(sweep) if pair[0] != "motif"]
    values = [field.default for plugin in plugins for field in plugin.fields.values()]
    for variant in sweep.variants:
        values += [value for key, value in variant.values.items() if not key.startswith("motif.")]
    for dimension in sweep.dimensions:
        for each in dimension.columns.values() or [dimension]:
            if each.values.dtype.kind == "U" and not each.key.startswith(("motif.", "experiment")):
                values += np.unique(each.values).tolist()
    found = files_read(plugins, {value for value in values if isinstance(value, str)})
    return {_from_here(Path(path)): value for path, value in found.items()}


def _from_here(path: Path) -> str:
    """So that a project's folder can be moved."""
    return path.relative_to(Path.cwd()).as_posix() if path.is_relative_to(Path.cwd()) else str(path)
