"""A launcher's job, in its own process. It needs only the output folder, and writes only there."""

import json
import signal
import time
from contextlib import chdir, suppress
from pathlib import Path
from typing import Any, Self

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

OUT_OF_TIME = ".late"
"""Ends the name of the file that a job leaves if its time limit stopped it."""


class _TimeLimit:
    """Puts off submitit's answer to the warning that a job's time is nearly over.

    That answer ends the job on the spot. So the chunk in hand gets `grace` seconds first.
    """

    def __init__(self, warning: str | None, grace: float) -> None:
        self._number: int = getattr(signal, warning) if warning else 0
        self._grace = grace
        self._stop_at: float | None = None

    def __enter__(self) -> Self:
        if self._number:
            self._theirs = signal.signal(self._number, self._warned)
        return self

    def __exit__(self, *_: object) -> None:
        if self._number:
            signal.signal(self._number, self._theirs)

    def _warned(self, *_: object) -> None:
        self._stop_at = self._stop_at or time.monotonic() + self._grace

    def is_far(self) -> bool:
        return self._stop_at is None

    def allows_work(self) -> bool:
        return self._stop_at is None or time.monotonic() < self._stop_at

    def pass_on(self) -> None:
        """submitit requeues the job if it may, or else logs and raises that it will not."""
        if callable(self._theirs):
            with suppress(Exception):
                self._theirs(self._number, None)


def run_job(folder: Folder, ticket: Path, config: Any) -> None:
    """Compute share number `config.job` of the ticket, for as long as the ticket exists."""
    if not ticket.exists():
        return
    chunks, name = ticket.parent, f"{ticket.stem}-{config.job}"
    order = json.loads(ticket.read_bytes())
    with _TimeLimit(order["warning"], order["grace"]) as limit, alive(chunks, name):
        (chunks / f"{name}.started").touch()
        (late := chunks / f"{name}{OUT_OF_TIME}").unlink(missing_ok=True)
        manifest = folder.read_manifest()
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
                    wanted=lambda: limit.allows_work() and ticket.exists(),
                    has_time=limit.is_far,
                )
                worker.work(spans)
        except WriteError:
            if ticket.exists():
                raise
        except (UserError, OSError) as error:
            for span in spans:
                record_failure(chunks, Failure.of(span.points, error))
        if limit.is_far() or not schedule.missing(share, stored_spans(chunks)):
            return
        late.touch()
    limit.pass_on()


def _require_same_code(identity: dict[str, str], sweep: Sweep) -> None:
    """A job may start hours after it was sent."""
    here = code_of(sweep) | {RELEASE: versions()["motiflab_version"]}
    for name, value in here.items():
        if identity.get(name) != value:
            raise UserError(
                f"The job found that {name.removesuffix(CODE)} has changed since the sweep began. "
                "Undo the change, or give another output.dir."
            )
