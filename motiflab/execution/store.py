"""One command's turn at an output folder: begin or take up the sweep, and finish it."""

import json
import os
import shutil
import uuid
from dataclasses import dataclass
from pathlib import Path

import xarray as xr

import motiflab
from motiflab.errors import UserError
from motiflab.execution import data_files
from motiflab.execution.checkpoints import traces_in_use
from motiflab.execution.data_files import DataFiles, require_unedited
from motiflab.execution.drawn import drawn_values
from motiflab.execution.failures import read_failures
from motiflab.execution.identity import OtherSweep, comparable, digest, require_same
from motiflab.execution.pieces import UNSTABLE
from motiflab.execution.schedule import Schedule
from motiflab.execution.survey import Survey
from motiflab.results.assembly import write_layout, write_results
from motiflab.results.chunks import DamagedChunk, Span, chunk_path, gaps, read_chunk, stored_spans
from motiflab.results.folder import Folder
from motiflab.results.layout import in_bytes
from motiflab.results.reading import open_file
from motiflab.results.traces import OnDisk
from motiflab.results.writing import PARTIAL, writing
from motiflab.sweep.plan import Sweep

RELEASE = "motiflab's version"


@dataclass(frozen=True, eq=False)
class Store:
    """The unfinished sweep in a folder that this process has claimed."""

    folder: Folder
    schedule: Schedule
    chunks: Path

    def missing(self) -> list[Span]:
        """The runs that are still to be computed."""
        return self.schedule.missing(self.schedule.everything, stored_spans(self.chunks))

    def lacking(self) -> list[range]:
        """The points that have no estimates yet."""
        whole = (span.points for span in stored_spans(self.chunks) if span.trials is None)
        return gaps(self.schedule.points, whole)

    def unexplained(self) -> list[range]:
        """Points whose runs are neither stored nor known to have failed."""
        failed = [range(failure.start, failure.stop) for failure in read_failures(self.chunks)]
        return [gap for span in self.missing() for gap in gaps(span.points, failed)]

    def runs(self) -> int:
        """Those that are stored."""
        return self.schedule.runs(self.schedule.everything) - self.schedule.runs(self.missing())

    def tidy_up(self) -> list[Span]:
        """Remove damaged chunks, old failures, and whatever a killed process was writing.

        Returns the chunks whose runs were not watched for stability, as those of format 1.
        """
        patterns = ("*.traces", "*.failed", "*.started", f".*{PARTIAL}")
        leftovers = {path for pattern in patterns for path in self.chunks.glob(pattern)}
        leftovers.difference_update(traces_in_use(self.chunks))
        unwatched = []
        for span in stored_spans(self.chunks):
            try:
                pieces = read_chunk(chunk_path(self.chunks, span))
            except DamagedChunk:
                leftovers.add(chunk_path(self.chunks, span))
                continue
            values = (block.values for piece in pieces for block in piece.blocks.values())
            leftovers -= {each.path for each in values if isinstance(each, OnDisk)}
            if any(UNSTABLE not in piece.blocks for piece in pieces):
                unwatched.append(span)
        with writing(self.chunks):
            for path in leftovers:
                path.unlink(missing_ok=True)
        return unwatched

    def finish(self) -> None:
        """Raises DamagedChunk, after which `tidy_up` makes the chunk's points missing."""
        attrs = {data_files.ATTRIBUTE: json.dumps(DataFiles(self.chunks).stored())}
        write_results(self.folder.layout, self.chunks, self.folder.results, attrs)
        shutil.rmtree(self.chunks, ignore_errors=True)


def holds_result(folder: Folder, sweep: Sweep, survey: Survey) -> bool:
    """Whether the folder has this sweep's finished result. Any other result is refused."""
    if not folder.finished:
        return False
    try:
        with open_file(folder.results) as dataset:
            dict(json.loads(dataset.attrs["identity"]))
    except (KeyError, ValueError, TypeError) as error:
        raise OtherSweep(
            f"output.dir={folder.path} already has a {folder.results.name} that is not this "
            "sweep's, and it is never overwritten. Give another output.dir."
        ) from error
    require_result_of(dataset, sweep, survey, folder.path)
    return True


def require_result_of(dataset: xr.Dataset, sweep: Sweep, survey: Survey, folder: Path) -> None:
    """Raises OtherSweep unless running the sweep now would give these results."""
    attrs = dataset.attrs
    release = int(attrs["format_version"]), str(attrs["motiflab_version"])
    both = comparable(json.loads(attrs["identity"]), survey.identity, sweep, *release)
    require_same(*both, folder, "a finished")
    require_unedited(json.loads(attrs.get(data_files.ATTRIBUTE, "{}")), folder)


def open_store(folder: Folder, sweep: Sweep, survey: Survey) -> Store:
    # Chunks are numbered by the order of the families.
    order = digest([[family.at, list(family.variant.arrays)] for family in sweep.families])
    if folder.started:
        manifest = folder.read_manifest()
        with folder.reading_manifest():
            stored = dict(manifest["identity"])
            release = manifest["format_version"], stored.pop(RELEASE)
        both = comparable(stored, survey.identity, sweep, *release)
        require_same(*both, folder.path, "an unfinished")
        require_same({"order": manifest["order"]}, {"order": order}, folder.path, "an unfinished")
        require_unedited(DataFiles(folder.chunks(manifest)).stored(), folder.path)
    else:
        _require_space(folder, survey)
        manifest = {"id": uuid.uuid4().hex[:8], "order": order}
        folder.discard_work()
    store = Store(folder, survey.schedule, folder.chunks(manifest))
    with writing(folder.work):
        store.chunks.mkdir(parents=True, exist_ok=True)
    attrs = survey.layout.fixed.attrs
    attrs["identity"], attrs["directory"] = json.dumps(survey.identity), _way_back(folder)
    write_layout(survey.layout, folder.layout, drawn_values(sweep, survey.layout))
    identity = survey.identity | {RELEASE: motiflab.__version__}
    folder.write_manifest(
        manifest | {"identity": identity, "sweep": sweep.to_json(), "costs": survey.schedule.costs}
    )
    return store


def _way_back(folder: Folder) -> str:
    """From the folder to where the command was given, so that both can be moved together."""
    try:
        return Path(os.path.relpath(Path.cwd(), folder.path.resolve())).as_posix()
    except ValueError:  # another drive
        return str(Path.cwd())


def _require_space(folder: Folder, survey: Survey) -> None:
    # The chunks stay until the results file is whole.
    needed, free = 2 * survey.layout.file_bytes, shutil.disk_usage(folder.path).free
    if needed > free:
        raise UserError(
            f"output.dir={folder.path} has {in_bytes(free)} free, and this sweep needs "
            f"{in_bytes(needed)} while it runs. Make room, or give another folder."
        )
