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
from motiflab.execution.work import Worker
from motiflab.results.folder import Folder, claim
from motiflab.results.health import step_warnings
from motiflab.results.reading import folder_command, load, open_file, resume_command
from motiflab.results.writing import WriteError, writing
from motiflab.sweep.plan import Sweep

if TYPE_CHECKING:
    from omegaconf import DictConfig

    from motiflab.execution.launch import Launch

INTERRUPTED = 130
_FAMILIES_CHECKED_IN_SILENCE = 500


Draw = Callable[[xr.Dataset, Path], Iterable[Path]]
"""Saves a result's pictures in a folder, and names them."""


def execute(sweep: Sweep, launcher: "DictConfig | None" = None, draw: Draw | None = None) -> int:
    """Carry out a command and return its exit status.

    `launcher` is the composed config with its `hydra` node, whose launcher gets the work.
    """
    terminal, launch = Terminal(), None
    found = _survey(sweep, terminal)
    if launcher is not None and not launcher.hydra.launcher._target_.endswith(".BasicLauncher"):
        from motiflab.execution.launch import Launch

        launch = Launch(launcher, sweep)
    if sweep.dry_run:
        terminal.summary(sweep, found)
        if launch:
            terminal.row("jobs", launch.describe(found.schedule, [found.schedule.everything]))
        terminal.estimate(found, _threads(sweep))
        return 0
    with claim(sweep.output.dir) as folder:
        try:
            if reused := holds_result(folder, found):
                terminal.say(f"{folder.path} already holds this sweep: nothing is computed.")
            else:
                store = open_store(folder, sweep, found)
                terminal.summary(sweep, found)
                terminal.row("folder", str(folder.path))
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
        terminal.estimate(found, _threads(sweep))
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
    if holds_result(Folder(path), found):
        return
    with claim(path) as folder:
        if not holds_result(folder, found):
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
        store.tidy_up()
        missing = store.missing()
        points, left = len(schedule.everything), sum(map(len, missing))
        if left < points:
            terminal.row("resuming", f"{points - left:,} of {counted(points, 'point')} are stored")
        trouble = []
        if missing and launch:
            trouble = launch.run(store, terminal)
        elif missing:
            with terminal.progress(schedule.runs([schedule.everything]), store.runs()) as show:
                stored = store.runs()
                worker = Worker(
                    sweep,
                    schedule,
                    store.chunks,
                    _threads(sweep),
                    terminal.compiling,
                    members=found.members,
                )
                worker.work(missing, lambda runs: show(stored + runs))
        if not (missing := store.missing()):
            store.finish()
            return
    failures = read_failures(store.chunks)
    lines = [*explain(failures, sweep, schedule), *trouble]
    left = sum(map(len, missing))
    if left == points and sum(f.stop - f.start for f in failures) >= points:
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
