"""A launcher's job, in its own process. It needs only the output folder, and writes only there."""

import json
from contextlib import chdir
from pathlib import Path
from typing import Any

from motiflab import registry
from motiflab.errors import UserError
from motiflab.execution.cores import usable_cores
from motiflab.execution.failures import Failure, record_failure
from motiflab.execution.identity import CODE, code_of
from motiflab.execution.jobs import alive
from motiflab.execution.schedule import Cost, Schedule
from motiflab.execution.store import RELEASE
from motiflab.execution.work import Worker
from motiflab.results.chunks import Span, stored_spans
from motiflab.results.folder import Folder
from motiflab.results.writing import WriteError, versions
from motiflab.sweep.plan import Sweep


def run_job(folder: Folder, ticket: Path, config: Any) -> None:
    """Compute share number `config.job` of the ticket, for as long as the ticket exists."""
    if not ticket.exists():
        return
    chunks = ticket.parent
    name = f"{ticket.stem}-{config.job}"
    with alive(chunks, name):
        (chunks / f"{name}.started").touch()
        order, manifest = json.loads(ticket.read_bytes()), folder.read_manifest()
        sweep = Sweep.from_json(manifest["sweep"])
        # A job that Slurm has requeued finds some of its share done.
        schedule = Schedule([Cost(*cost) for cost in manifest["costs"]])
        share = [Span(range(*a), b and range(*b)) for a, b in order["shares"][config.job]]
        spans = schedule.missing(share, stored_spans(chunks))
        try:
            with chdir(order["directory"]):
                registry.refresh()
                _require_same_code(manifest["identity"], sweep)
                worker = Worker(
                    sweep,
                    schedule,
                    chunks,
                    threads=min(order["threads"] or usable_cores(), usable_cores()),
                    chunk_seconds=order["chunk_seconds"],
                    wanted=ticket.exists,
                )
                worker.work(spans)
        except WriteError:
            if ticket.exists():
                raise
        except (UserError, OSError) as error:
            for span in spans:
                record_failure(chunks, Failure.of(span.points, error))


def _require_same_code(identity: dict[str, str], sweep: Sweep) -> None:
    """A job may start hours after it was sent."""
    here = code_of(sweep) | {RELEASE: versions()["motiflab_version"]}
    for name, value in here.items():
        if identity.get(name) != value:
            raise UserError(
                f"The job found that {name.removesuffix(CODE)} has changed since the sweep began. "
                "Undo the change, or give another output.dir."
            )
