"""One command's turn at an output folder: begin or take up the sweep, and finish it."""

import json
import shutil
import uuid
from dataclasses import dataclass
from pathlib import Path

import motiflab
from motiflab.errors import UserError
from motiflab.execution.failures import read_failures
from motiflab.execution.identity import OtherSweep, digest, require_same
from motiflab.execution.schedule import Schedule
from motiflab.execution.survey import Survey
from motiflab.results.assembly import write_layout, write_results
from motiflab.results.chunks import (
    DamagedChunk,
    OnDisk,
    chunk_path,
    gaps,
    read_chunk,
    stored_spans,
)
from motiflab.results.folder import Folder
from motiflab.results.layout import in_bytes
from motiflab.results.reading import open_file
from motiflab.results.writing import PARTIAL, WriteError, writing
from motiflab.sweep.plan import Sweep


@dataclass(frozen=True, eq=False)
class Store:
    """The unfinished sweep in a folder that this process has claimed."""

    folder: Folder
    schedule: Schedule
    chunks: Path

    def missing(self) -> list[range]:
        return gaps(self.schedule.everything, stored_spans(self.chunks))

    def unexplained(self) -> list[range]:
        """Points that are neither stored nor known to have failed."""
        failed = [range(failure.start, failure.stop) for failure in read_failures(self.chunks)]
        return gaps(self.schedule.everything, stored_spans(self.chunks) + failed)

    def runs(self) -> int:
        """Those that are stored."""
        return self.schedule.runs(gaps(self.schedule.everything, self.missing()))

    def tidy_up(self) -> None:
        """Remove damaged chunks, old failures, and whatever a killed process was writing."""
        patterns = ("*.traces", "*.failed", "*.started", f".*{PARTIAL}")
        leftovers = {path for pattern in patterns for path in self.chunks.glob(pattern)}
        for span in stored_spans(self.chunks):
            try:
                for piece in read_chunk(chunk_path(self.chunks, span)):
                    blocks = piece.blocks.values()
                    leftovers -= {b.values.path for b in blocks if isinstance(b.values, OnDisk)}
            except DamagedChunk:
                leftovers.add(chunk_path(self.chunks, span))
        with writing(self.chunks):
            for path in leftovers:
                path.unlink(missing_ok=True)

    def finish(self) -> None:
        try:
            write_results(self.folder.layout, self.chunks, self.folder.results)
        except DamagedChunk as error:
            raise WriteError(f"A chunk is damaged, and must be computed again: {error}") from error
        shutil.rmtree(self.chunks, ignore_errors=True)


def holds_result(folder: Folder, survey: Survey) -> bool:
    """Whether the folder has this sweep's finished result. Any other result is refused."""
    if not folder.finished:
        return False
    try:
        with open_file(folder.results) as dataset:
            stored = dict(json.loads(dataset.attrs["identity"]))
    except (KeyError, ValueError, TypeError) as error:
        raise OtherSweep(
            f"output.dir={folder.path} already has a {folder.results.name} that is not this "
            "sweep's, and it is never overwritten. Give another output.dir."
        ) from error
    require_same(stored, survey.identity, folder.path, "a finished")
    return True


def open_store(folder: Folder, sweep: Sweep, survey: Survey) -> Store:
    # Chunks are numbered by the order of the families, and another release may give other bits.
    identity = survey.identity | {"motiflab's version": motiflab.__version__}
    order = digest([[family.at, list(family.variant.arrays)] for family in sweep.families])
    if folder.started:
        manifest = folder.read_manifest()
        require_same(manifest["identity"], identity, folder.path, "an unfinished")
        require_same({"order": manifest["order"]}, {"order": order}, folder.path, "an unfinished")
    else:
        _require_space(folder, survey)
        manifest = {"id": uuid.uuid4().hex[:8], "identity": identity, "order": order}
        folder.discard_work()
    store = Store(folder, survey.schedule, folder.chunks(manifest))
    with writing(folder.work):
        store.chunks.mkdir(parents=True, exist_ok=True)
    survey.layout.fixed.attrs["identity"] = json.dumps(survey.identity)
    write_layout(survey.layout, folder.layout)
    folder.write_manifest(manifest | {"sweep": sweep.to_json(), "costs": survey.schedule.costs})
    return store


def _require_space(folder: Folder, survey: Survey) -> None:
    # The chunks stay until the results file is whole.
    needed, free = 2 * survey.layout.file_bytes, shutil.disk_usage(folder.path).free
    if needed > free:
        raise UserError(
            f"output.dir={folder.path} has {in_bytes(free)} free, and this sweep needs "
            f"{in_bytes(needed)} while it runs. Make room, or give another folder."
        )
