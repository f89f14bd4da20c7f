import re
import warnings
from functools import lru_cache
from pathlib import Path

import numpy as np

import motiflab
from motiflab import Stimulus, UserError, Value, param, register

TIME = re.compile(r"(t|(?i:time|times|timestamp|zeit|temps|tiempo|seconds))([\W_]|$)")
IN_SECONDS = re.compile(r"[\s_(\[/](s|sec|secs|seconds)[)\]]?$|^seconds$", re.IGNORECASE)


@register("file")
class File(Stimulus):
    """`amplitude` times a table of time and value, joined by straight lines and 0 outside.

    Time is in the model's unit, and 0 at the start of the transient. A single column needs `dt`.
    """

    path: str | None = param(None, "the table: CSV, TSV, whitespace or .npy")
    amplitude: float = param(1.0, "factor on the values")
    dt: float | None = param(
        None, "between values that have no times", above=0, fixed=True, units="{time}"
    )
    column: str | int | None = param(None, "of the values: a heading, or a number from 1")
    stretch: float | None = param(None, "factor on the times: 1000 for s → ms", above=0, fixed=True)
    encoding: str | None = param(None, "of a file that is neither Unicode nor Windows-1252")
    decimal: str | None = param(None, "the decimal mark", choices=("point", "comma", None))

    own_defaults = ("amplitude",)

    def signal(self, t: Value) -> Value:
        if not self.path:
            raise UserError("stimulus=file needs a file to read. Give stimulus.path=FILE.")
        path = Path(self.path).expanduser()
        status = path.stat() if path.is_file() else None
        version = status and (
            path.resolve(),
            status.st_size,
            status.st_mtime_ns,
            status.st_ctime_ns,
        )
        options = self.dt, self.column, self.stretch, self.encoding, self.decimal
        times, values = _read(path, version, *options, self.time_scale)
        if times[0] >= self.run_time or times[-1] <= 0:
            outside = f"{path} lasts from {times[0]:g} to {times[-1]:g}, so the run never meets it."
            warnings.warn(outside, stacklevel=1)
        return self.amplitude * np.interp(t, times, values, left=0.0, right=0.0)


@lru_cache(maxsize=64)
def _read(
    path: Path,
    version: object,
    dt: float | None,
    column: str | int | None,
    stretch: float | None,
    encoding: str | None,
    decimal: str | None,
    time_scale: float,
) -> tuple[np.ndarray, np.ndarray]:
    table = motiflab.read_numbers(path, encoding=encoding, decimal=decimal, prefix="stimulus")
    rows = table.values.T if dt and len(table.values) == 1 else table.values
    if len(rows) < 2:
        raise UserError(f"{path} has one row. Give one for each time, or stimulus.dt for a row.")
    headings = table.headings if rows is table.values else ()
    clock = None if dt else next((i for i, h in enumerate(headings) if TIME.match(h)), 0)
    values = rows[:, _column(path, headings, rows.shape[1], column, clock)].copy()
    given = np.arange(len(rows)) * (dt or 1) if clock is None else rows[:, clock]
    title = headings[clock] if headings and clock is not None else ""
    if stretch is None and time_scale != 1 and IN_SECONDS.search(title):
        raise UserError(
            f"{path}: '{title}' is in seconds, and the model in ms. Give stimulus.stretch=1000."
        )
    for row in np.flatnonzero(given[1:] <= given[:-1])[:1] + 1:
        raise UserError(
            f"{table.place(row)}: the time {given[row]:.12g} follows {given[row - 1]:.12g}. "
            "Times must rise: sort the rows, and write a jump as two times close together."
        )
    times = given * (stretch or 1.0)
    # Rounding may leave step·dt just outside an end that lies on the grid.
    times[[0, -1]] += abs(times[[0, -1]]) * [-1e-15, 1e-15]
    times.flags.writeable = values.flags.writeable = False
    return times, values


def _column(
    path: Path, headings: tuple[str, ...], width: int, column: str | int | None, clock: int | None
) -> int:
    """Of the values. One without a heading, beside others that have one, is pandas' index."""
    others = [i for i in range(width) if i != clock]
    titled = [i for i in others if headings and headings[i]] or others
    if not others:
        raise UserError(f"{path} has one column. Give the time between its values: stimulus.dt.")
    if column is None and len(titled) == 1:
        return titled[0]
    for position in others:
        if column in (position + 1, *headings[position : position + 1]):
            return position
    choices = ", ".join(headings[i] if headings else str(i + 1) for i in titled[:20])
    remedy = " Or drop stimulus.dt, if one holds the times." * (clock is None)
    raise UserError(
        f"{path} has {width} columns. Say which holds the values, with stimulus.column: "
        f"{choices}.{remedy}"
    )
