"""Which of a sweep's jobs are alive, told without the command that launched them."""

import getpass
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from motiflab.execution.logs import is_linked, plain_logs, unlink_logs
from motiflab.execution.store import Store
from motiflab.execution.terminal import Terminal

SLURM_MARK = "slurm"
"""A file among the chunks, there once jobs have been sent to Slurm."""

# The least and the most seconds between two looks. Slurm's controller serves many users.
_PAUSES = 0.1, 1.0
_SLURM_PAUSES = 2.0, 30.0


def _lock(path: Path) -> BaseFileLock:
    # A lock file would outlast a job that is killed, and be waited for.
    return FileLock(path, fallback_to_soft=False)


@contextmanager
def alive(chunks: Path, name: str) -> Iterator[None]:
    """Hold a job's lock, which the operating system releases however the job ends."""
    lock = _lock(chunks / f"{name}.lock")
    # Without locks a later command may repeat this job's work, which does no harm.
    with suppress(OSError, NotImplementedError):
        lock.acquire(timeout=10)
    try:
        yield
    finally:
        lock.release()


def running(chunks: Path) -> bool:
    for path in chunks.glob("*.lock"):
        try:
            with _lock(path).acquire(timeout=0):
                pass
        except Timeout:
            return True
        except (OSError, NotImplementedError):
            continue
    return False


def in_slurm_queue(store: Store) -> list[str] | None:
    """The arrays that Slurm still holds for this folder, by id. None if it cannot be asked."""
    if not (store.chunks / SLURM_MARK).exists():
        return None
    try:
        command = ["squeue", "--noheader", f"--user={getpass.getuser()}", "--format=%F %o"]
        answer = subprocess.run(command, capture_output=True, check=True, timeout=60).stdout
    except (OSError, KeyError, subprocess.SubprocessError):
        return None
    # A job's command is its batch script, which submitit writes beside the logs.
    jobs = (line.partition(" ") for line in answer.decode(errors="replace").splitlines())
    logs = plain_logs(store.folder)
    return sorted({array for array, _, script in jobs if Path(script).is_relative_to(logs)})


def worth_waiting(store: Store) -> bool:
    """Whether jobs may still bring work, or still write their last words through a link."""
    return bool(store.missing()) or is_linked(store.folder)


def watch(store: Store, terminal: Terminal, busy: Callable[[], bool]) -> None:
    """Show the stored chunks as progress while `busy`. A long wait asks less and less often."""
    schedule, started = store.schedule, time.monotonic()
    least, most = _SLURM_PAUSES if (store.chunks / SLURM_MARK).exists() else _PAUSES
    with terminal.progress(schedule.runs(schedule.everything), store.runs()) as show:
        while busy():
            time.sleep(min(max((time.monotonic() - started) / 10, least), most))
            show(store.runs())
        show(store.runs())


def wait_for_earlier_jobs(store: Store, terminal: Terminal) -> None:
    """Jobs outlive the command that launched them, and their work need not be done twice."""

    def busy() -> bool:
        return bool(worth_waiting(store) and (running(store.chunks) or in_slurm_queue(store)))

    if busy():
        arrays = in_slurm_queue(store)
        how = f" (to end them: scancel {' '.join(arrays)})" if arrays else ""
        terminal.row("waiting", f"jobs of an earlier command are still at this sweep{how}")
        watch(store, terminal, busy)
    if not (store.chunks / SLURM_MARK).exists() or in_slurm_queue(store) == []:
        unlink_logs(store.folder)
