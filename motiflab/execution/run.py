"""From a checked sweep to its results."""

import tempfile
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import xarray as xr

from motiflab.errors import UserError, counted
from motiflab.execution.cores import usable_cores
from motiflab.execution.failures import Unfinished, explain, read_failures
from motiflab.execution.jobs import wait_for_earlier_jobs
from motiflab.execution.store import Store, holds_result, open_store
from motiflab.execution.survey import Survey, survey
from motiflab.execution.terminal import Terminal
from motiflab.execution.timing import expected_seconds
from motiflab.execution.unwatched import watch_afterwards
from motiflab.execution.work import Worker
from motiflab.results.chunks import DamagedChunk, Span
from motiflab.results.folder import Folder, claim
from motiflab.results.health import step_warnings
from motiflab.results.reading import folder_command, load, open_file, resume_command
from motiflab.results.writing import WriteError, writing
from motiflab.sweep.plan import Sweep

if TYPE_CHECKING:
    from omegaconf import DictConfig

    from motiflab.execution.launch import Launch
    from motiflab.execution.legacy import Legacy

INTERRUPTED = 130
_FAMILIES_CHECKED_IN_SILENCE = 500


Draw = Callable[[xr.Dataset, Path], Iterable[Path]]
"""Saves a result's pictures in a folder, and names them."""


def execute(
    sweep: Sweep,
    launcher: "DictConfig | None" = None,
    draw: Draw | None = None,
    legacy: "Legacy | None" = None,
) -> int:
    """Carry out a command and return its exit status.

    `launcher` is the composed config with its `hydra` node, whose launcher gets the work.
    `legacy` holds earlier results, from which as much as possible is taken.
    """
    terminal, launch = Terminal(), None
    found = _survey(sweep, terminal)
    if launcher is not None and not launcher.hydra.launcher._target_.endswith(".BasicLauncher"):
        from motiflab.execution.launch import Launch

        launch = Launch(launcher, sweep)
    if sweep.dry_run:
        terminal.summary(sweep, found)
        taken = legacy.spans(sweep, found) if legacy else []
        spans = found.schedule.missing(found.schedule.everything, taken)
        if legacy:
            terminal.row("taken", legacy.describe(found.schedule.runs(taken)))
        if launch and spans:
            terminal.row("jobs", launch.describe(found.schedule, spans))
        _estimate(sweep, found, spans, terminal)
        return 0
    with claim(sweep.output.dir) as folder:
        try:
            if reused := holds_result(folder, sweep, found):
                terminal.say(f"{folder.path} already holds this sweep: nothing is computed.")
            else:
                store = open_store(folder, sweep, found)
                terminal.summary(sweep, found)
                terminal.row("folder", str(folder.path))
                if legacy:
                    with _keeping(folder):
                        terminal.row("taken", legacy.describe(legacy.copy(sweep, found, store)))
                _complete(sweep, found, store, terminal, launch)
            # A command that was stopped while it drew has left its work folder.
            drawn = reused and not folder.started and any(folder.path.glob("*.png"))
            _present(folder, terminal, draw if sweep.output.plot and not drawn else None)
            folder.discard_work()
        except Unfinished as error:
            terminal.warn(str(error))
            return error.status
        except KeyboardInterrupt:
            terminal.warn(f"\nInterrupted. {_how_to_go_on(folder)}".rstrip())
            return INTERRUPTED
    return 0


def compute(
    sweep: Sweep, *, progress: bool = False, on_note: Callable[[str], None] = lambda _: None
) -> xr.Dataset:
    """The sweep's results, without plots. Only with `output.dir` are they kept, and resumed.

    `on_note` gets the notes of the run summary.
    """
    terminal = Terminal(quiet=not progress)
    found = _survey(sweep, terminal)
    if sweep.dry_run:
        terminal = Terminal()
        terminal.summary(sweep, found)
        _estimate(sweep, found, found.schedule.everything, terminal)
        return found.layout.fixed
    for note in (*sweep.notes, *found.notes):
        on_note(note)
    if sweep.output.dir is None:
        with tempfile.TemporaryDirectory(prefix="motiflab-", ignore_cleanup_errors=True) as path:
            _compute_in(Path(path), sweep, found, terminal)
            with open_file(Folder(Path(path)).results) as stored:
                dataset = stored.load()
    else:
        _compute_in(Path(sweep.output.dir).expanduser(), sweep, found, terminal)
        dataset = load(sweep.output.dir)
    for message in step_warnings(dataset):
        warnings.warn(message, stacklevel=3)
    return dataset


def _survey(sweep: Sweep, terminal: Terminal) -> Survey:
    if (families := len(sweep.families)) <= _FAMILIES_CHECKED_IN_SILENCE:
        return survey(sweep)
    terminal.row("checking", f"{families:,} set-ups: combinations of graph, timing, seed and so on")
    with terminal.progress(families, 0, "set-up") as show:
        return survey(sweep, show)


def _compute_in(path: Path, sweep: Sweep, found: Survey, terminal: Terminal) -> None:
    # A finished folder needs no lock, and may be read-only.
    if holds_result(Folder(path), sweep, found):
        return
    with claim(path) as folder:
        if not holds_result(folder, sweep, found):
            store = open_store(folder, sweep, found)
            _complete(sweep, found, store, terminal, resumable=sweep.output.dir is not None)
        folder.discard_work()


def _complete(
    sweep: Sweep,
    found: Survey,
    store: Store,
    terminal: Terminal,
    launch: "Launch | None" = None,
    resumable: bool = True,
) -> None:
    """Compute what is missing and write results.nc, or raise."""
    schedule, folder = store.schedule, store.folder
    with _keeping(folder if resumable else None):
        wait_for_earlier_jobs(store, terminal)
        try:
            trouble = _attempt(sweep, found, store, terminal, launch)
        except DamagedChunk as error:
            terminal.warn(f"A chunk is damaged, and is computed again: {error}")
            try:
                trouble = _attempt(sweep, found, store, terminal, launch)
            except DamagedChunk as again:
                raise WriteError(f"Chunks keep being damaged. Check the disk: {again}") from again
    if folder.finished:
        return
    failures = read_failures(store.chunks)
    lines = [*explain(failures, sweep, schedule), *trouble]
    points, left = len(schedule.points), sum(map(len, store.lacking()))
    if left == points and not store.unexplained() and not store.runs():
        # With nothing to keep, the folder is free for the corrected command.
        folder.discard_work()
    elif resumable:
        if left < points:
            lines.append(
                f"{points - left:,} of {points:,} points are stored: motiflab.load, show, plot "
                "and export read them from the folder."
            )
        lines.append(f"Try the {counted(left, 'missing point')} again: {resume_command(folder)}")
    else:
        lines.append("Give an output.dir to keep the other points.")
    by_user = failures and not trouble and all(failure.by_user for failure in failures)
    raise Unfinished("\n".join(lines), status=2 if by_user else 1)


def _attempt(
    sweep: Sweep, found: Survey, store: Store, terminal: Terminal, launch: "Launch | None"
) -> list[str]:
    """Writes results.nc if it can. Returns what went wrong with the launcher's jobs."""
    schedule, threads, trouble = store.schedule, _threads(sweep), []
    if note := watch_afterwards(sweep, store, store.tidy_up(), threads):
        terminal.warn(note)
    missing, stored, total = store.missing(), store.runs(), schedule.runs(schedule.everything)
    if stored:
        points = len(schedule.points)
        whole = points - sum(map(len, store.lacking()))
        text = f"{whole:,} of {counted(points, 'point')} are stored"
        terminal.row("resuming", f"{text}; {counted(total - stored, 'run')} to go")
    worker = Worker(
        sweep, schedule, store.chunks, threads, terminal.compiling, members=found.members
    )
    if missing and launch:
        trouble = launch.run(store, terminal)
    elif missing:
        with terminal.progress(total, stored) as show:
            worker.work(missing, lambda runs: show(stored + runs))
    worker.pool(schedule.points)
    if not store.lacking():
        store.finish()
    return trouble


def _estimate(sweep: Sweep, found: Survey, spans: list[Span], terminal: Terminal) -> None:
    threads = _threads(sweep)
    terminal.estimate(found, expected_seconds(sweep, found, spans, threads), threads)


@contextmanager
def _keeping(folder: Folder | None) -> Iterator[None]:
    """When the disk refuses, say that nothing is lost."""
    try:
        yield
    except WriteError as error:
        if folder is None:
            raise
        raise WriteError(f"{error}\n{_how_to_go_on(folder)}") from error


def _how_to_go_on(folder: Folder) -> str:
    if not folder.started:
        return ""
    return f"What is finished is stored. Go on with: {resume_command(folder)}"


def _threads(sweep: Sweep) -> int:
    return sweep.threads or usable_cores()


def _present(folder: Folder, terminal: Terminal, draw: Draw | None) -> None:
    from motiflab.results.summary import optimum_lines, optimum_title

    with open_file(folder.results) as dataset:
        for message in step_warnings(dataset):
            terminal.warn(f"Warning: {message}")
        terminal.rows(optimum_title(dataset), optimum_lines(dataset))
        terminal.row("results", str(folder.results))
        if draw:
            try:
                with writing(folder.path):
                    terminal.rows("plots", map(str, draw(dataset, folder.path)))
            except UserError as error:
                raise UserError(f"The results are stored, but not all plots: {error}") from error
    terminal.row("check", folder_command("check", folder))
