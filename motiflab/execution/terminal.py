"""What the terminal shows. Text is never read as markup, since much of it is the user's."""

import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any, TextIO, cast

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn, TimeRemainingColumn
from rich.text import Text

from motiflab.errors import counted
from motiflab.execution.survey import Survey
from motiflab.results.layout import in_bytes, listed
from motiflab.sweep.plan import Dimension, Sweep

_SECONDS_BETWEEN_LINES = 30
_SECONDS_BETWEEN_DRAWS = 0.25
_BAR_WIDTH = 30
_MOST_SHOWN = 6


class Terminal:
    """Rows of a title and a text, warnings, and progress."""

    def __init__(self, quiet: bool = False) -> None:
        self._out = _console(sys.stdout, quiet)
        self._errors = _console(sys.stderr, quiet)
        self._said_compiling = False

    def say(self, text: str, style: str = "") -> None:
        self._out.print(_printable(text, self._out, style))

    def warn(self, text: str) -> None:
        self._errors.print(_printable(text, self._errors, "yellow"))

    def row(self, title: str, text: str) -> None:
        self._out.print(Text(f"{title:<9}", "bold") + _printable(text, self._out))

    def rows(self, title: str, texts: Iterable[str]) -> None:
        for index, text in enumerate(texts):
            self.row("" if index else title, text)

    def summary(self, sweep: Sweep, survey: Survey) -> None:
        chosen: dict[str, dict[str, None]] = {}
        for variant in sweep.variants:
            for group, plugin in variant.choices.items():
                chosen.setdefault(group, {})[plugin] = None
        self.row("setup", " ".join(f"{k}={_some([*names], ',')}" for k, names in chosen.items()))
        summaries = list(dict.fromkeys(n.summary for n in survey.networks if n.summary))
        for summary in summaries[:2]:
            self.row("network", summary)
        if len(summaries) > 2:
            self.row("network", f"and {len(summaries) - 2:,} more")
        for formula in survey.formulas:
            self.row("noise", f"each step adds {formula}")
        self.row("metrics", ", ".join(listed(survey.layout.fixed, "metrics")) or "none")
        for dimension in sweep.dimensions:
            self.row("sweep", _values(dimension))
        schedule = survey.schedule
        points = counted(len(schedule.points), "point")
        if len(schedule.points) < sweep.size:
            points += f" (they fill a grid of {sweep.size:,})"
        self.row("work", f"{points}, {counted(schedule.runs(schedule.everything), 'run')}")
        for note in (*sweep.notes, *survey.notes):
            self.row("note", note)

    def estimate(self, survey: Survey, seconds: float, threads: int) -> None:
        fixed = survey.layout.fixed
        sizes = ", ".join(f"{dim} {size:,}" for dim, size in fixed.sizes.items())
        events = ", and the events" if fixed.attrs["events"] else ""
        self.row("dims", sizes)
        self.row("size", f"{in_bytes(survey.layout.file_bytes)} of output{events}")
        self.row("time", f"roughly {in_time(seconds)} on {counted(threads, 'thread')}")
        self.say("This was a dry run: a small sample was timed, and nothing was written.")

    def compiling(self) -> None:
        if not self._said_compiling:
            self._said_compiling = True
            self.say("First use of these equations: compiling. Later runs reuse the result.")

    @contextmanager
    def progress(
        self, total: int, done: int, noun: str = "run"
    ) -> Iterator[Callable[[float], None]]:
        """Yields a function that takes the runs finished. A log gets a line now and then."""
        if _in_notebook() and not self._out.quiet:
            with _plain_bar(total, done, noun, self._out.file) as draw:
                yield draw
            return
        bar = Progress(
            BarColumn(),
            TextColumn("{task.percentage:3.0f}% of " + counted(total, noun)),
            TimeElapsedColumn(),
            TimeRemainingColumn(),
            console=self._out,
            refresh_per_second=5,
            disable=not self._out.is_terminal or self._out.quiet,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        task = bar.add_task("", total=total, completed=done)
        started = last_line = time.monotonic()

        def line() -> None:
            elapsed = in_time(time.monotonic() - started)
            share = int(bar.tasks[0].percentage + 1e-6)
            self.row("progress", f"{share}% of {counted(total, noun)} after {elapsed}")

        def update(runs: float) -> None:
            nonlocal last_line
            bar.update(task, completed=runs)
            if bar.disable and time.monotonic() - last_line > _SECONDS_BETWEEN_LINES:
                last_line = time.monotonic()
                line()

        if bar.disable:
            yield update
            line()
        else:
            with bar:
                yield update


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return bool(ipython and hasattr(ipython.get_ipython(), "kernel"))


@contextmanager
def _plain_bar(
    total: int, done: int, noun: str, file: IO[str]
) -> Iterator[Callable[[float], None]]:
    """Of a terminal's ways to redraw a line, the carriage return is what all notebooks know."""
    started, due, latest, width = time.monotonic(), 0.0, float(done), 0

    def draw() -> None:
        nonlocal width
        share, elapsed = min(latest / total, 1) if total else 1, time.monotonic() - started
        bar = ("█" * int(share * _BAR_WIDTH + 1e-6)).ljust(_BAR_WIDTH, "░")
        line = f"{bar} {int(100 * share + 1e-6):3}% of {counted(total, noun)}, {in_time(elapsed)}"
        if latest > done and share < 1 - 1e-9:
            line += f", {in_time(elapsed * (total - latest) / (latest - done))} left"
        file.write(f"\r{line:{width}}")
        width = len(line)

    def update(runs: float) -> None:
        nonlocal due, latest
        latest = runs
        if time.monotonic() >= due:
            due = time.monotonic() + _SECONDS_BETWEEN_DRAWS
            draw()

    update(done)
    try:
        yield update
    finally:
        draw()
        file.write("\n")


def in_time(seconds: float) -> str:
    for unit, length in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{seconds:.0f} s" if seconds >= 10 else f"{max(seconds, 0.1):.1f} s"


class _Expendable:
    """A stream whose loss, as when a terminal is closed or a log's disk fills, ends no sweep."""

    def __init__(self, file: TextIO) -> None:
        self._file = file

    def __getattr__(self, name: str) -> Any:
        return getattr(self._file, name)

    def write(self, text: str) -> None:
        try:
            self._file.write(text)
            self._file.flush()
        except OSError:
            # What is left in the buffer would fail again at the exit.
            with Path(os.devnull).open("w") as nowhere, suppress(OSError):
                os.dup2(nowhere.fileno(), self._file.fileno())


def _console(file: TextIO, quiet: bool) -> Console:
    return Console(
        file=cast(TextIO, _Expendable(file)), quiet=quiet, soft_wrap=True, force_jupyter=False
    )


def _printable(text: str, console: Console, style: str = "") -> Text:
    """Without control characters, and with what the terminal cannot encode spelled out."""
    text = "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)
    return Text(text.encode(console.encoding, "backslashreplace").decode(console.encoding), style)


def _some(names: list[str], separator: str) -> str:
    return separator.join(names if len(names) <= _MOST_SHOWN else [*names[:3], "…", names[-1]])


def _values(dimension: Dimension) -> str:
    values = dimension.values
    if dimension.columns:
        return f"{counted(len(values), 'row')} of {', '.join(dimension.columns)}"
    ends = values if len(values) <= _MOST_SHOWN else values[[*range(_MOST_SHOWN), -1]]
    shown = [f"{value:g}" if values.dtype.kind == "f" else str(value) for value in ends]
    return f"{dimension.key} = {_some(shown, ', ')} ({counted(len(values), 'value')})"
