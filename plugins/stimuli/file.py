import re
import warnings
from functools import lru_cache
from pathlib import Path

import numpy as np

import motiflab
from motiflab import Stimulus, UserError, Value, param, register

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
    values = rows[:, _column(path, table.headings, rows.shape[1], column, bool(dt))].copy()
    if dt is None and stretch is None and time_scale != 1:
        for heading in filter(IN_SECONDS.search, table.headings[:1]):
            raise UserError(
                f"{path}: '{heading}' is in seconds, the model in ms. Give stimulus.stretch=1000."
            )
    times = (np.arange(len(rows)) * dt if dt else rows[:, 0]) * (stretch or 1.0)
    for row in np.flatnonzero(times[1:] <= times[:-1])[:1] + 1:
        raise UserError(
            f"{table.place(row)}: the time {rows[row, 0]:.12g} follows {rows[row - 1, 0]:.12g}. "
            "Times must rise: sort the rows, and write a jump as two times close together."
        )
    # Rounding may leave step·dt just outside an end that lies on the grid.
    times[[0, -1]] += abs(times[[0, -1]]) * [-1e-15, 1e-15]
    times.flags.writeable = values.flags.writeable = False
    return times, values


def _column(
    path: Path, headings: tuple[str, ...], width: int, column: str | int | None, has_dt: bool
) -> int:
    first = 0 if has_dt else 1
    if width == first:
        raise UserError(f"{path} has one column. Give the time between its values: stimulus.dt.")
    if column is None and width == first + 1:
        return first
    for position in range(first, width):
        if column in (position + 1, *headings[position : position + 1]):
            return position
    choices = ", ".join(headings[first:20]) or f"{first + 1} to {width}"
    remedy = " Or drop stimulus.dt, if the first holds the times." * has_dt
    raise UserError(
        f"{path} has {width} columns. Say which holds the values, with stimulus.column: "
        f"{choices}.{remedy}"
    )
