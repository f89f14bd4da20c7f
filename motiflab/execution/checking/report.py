"""The check's findings as a dataset, and as lines for the terminal."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import xarray as xr

from motiflab.errors import counted
from motiflab.execution.checking.shifts import TOLERANCE, Shift
from motiflab.execution.checking.sites import Site
from motiflab.results.summary import with_error

_ROW = "comparison"
_MOST_LINES = 4


def as_dataset(
    shifts: Sequence[Shift], sites: Sequence[Site], metrics: Sequence[str], notes: Sequence[str]
) -> xr.Dataset:
    shifts = sorted(shifts, key=lambda s: (_place(metrics, s.metric), sites.index(s.rerun.site)))

    def column(value: Any, kind: type = float) -> tuple[str, np.ndarray]:
        return _ROW, np.array([value(shift) for shift in shifts], kind)

    notes = [*notes, *dict.fromkeys(note for site in sites for note in site.notes)]
    if sites and (missing := [name for name in metrics if name not in {s.metric for s in shifts}]):
        notes.append(
            f"{', '.join(missing)} could not be compared: undefined at these points, at some step."
        )
    if moving := [s.metric for s in shifts if s.verdict == "shifted" and not s.settles]:
        notes.append(
            f"{', '.join(dict.fromkeys(moving))} still moved fast between the smaller steps, so "
            "check again at the new step. A metric of the sampling itself never settles."
        )
    return xr.Dataset(
        {
            "dt": column(lambda s: s.rerun.steps[0]),
            "value": column(lambda s: s.values[0]),
            "fine_dt": column(lambda s: s.rerun.steps[-1]),
            "fine": column(lambda s: s.values[-1]),
            "shift": column(lambda s: s.shift),
            "shift_se": column(lambda s: s.error),
            "relative": column(lambda s: s.relative),
            "relative_bound": column(lambda s: s.bound),
            "trials": column(lambda s: s.n, int),
            "verdict": column(lambda s: s.verdict, str),
            "small_enough_dt": column(lambda s: s.small_enough),
            "settling": column(lambda s: s.verdict != "shifted" or s.settles, bool),
        },
        coords={
            "metric": column(lambda s: s.metric, str),
            "point": column(lambda s: s.rerun.site.label, str),
            "where": column(lambda s: s.where, str),
        },
        attrs={
            "passed": int(all(shift.verdict != "shifted" for shift in shifts)),
            "notes": "\n".join(notes),
        },
    )


def _place(metrics: Sequence[str], name: str) -> int:
    return metrics.index(name) if name in metrics else len(metrics)


def report_lines(found: xr.Dataset, every: bool = False) -> Iterator[tuple[str, list[str]]]:
    """By metric, the verdict and the most telling comparisons; then the notes and the result."""
    for name in dict.fromkeys(found["metric"].values.tolist()):
        own = found.isel({_ROW: found["metric"].values == name})
        rows = [own.isel({_ROW: i}) for i in range(own.sizes[_ROW])]
        shown = rows if every else _most_telling(rows)
        more = int((own["verdict"] == "shifted").sum()) - len(shown)
        yield name, [_verdict(own), *map(_line, shown), *[f"  and {more} more"] * (more > 0)]
    yield "note", found.attrs["notes"].splitlines()
    yield "result", [_result(found)]


def _most_telling(rows: list[xr.Dataset]) -> list[xr.Dataset]:
    """The shifts that were found, each place's worst first; or else the nearest to being one."""
    if shifted := [row for row in rows if row["verdict"] == "shifted"]:
        shifted.sort(key=lambda row: -abs(float(row["relative"].fillna(np.inf))))
        places = [row["where"].item() for row in shifted]
        order = sorted(range(len(shifted)), key=lambda i: places[:i].count(places[i]))
        return [shifted[i] for i in order[:_MOST_LINES]]
    rows = [row for row in rows if row["verdict"] == "unsettled"] or rows
    return [max(rows, key=lambda r: 2 * abs(float(r["relative"])) - float(r["relative_bound"]))]


def _verdict(own: xr.Dataset) -> str:
    count, verdicts = own.sizes[_ROW], own["verdict"].values
    if shifted := int((verdicts == "shifted").sum()):
        return f"shifted in {shifted} of {counted(count, 'comparison')}; {_remedy(own)}"
    if unsettled := int((verdicts == "unsettled").sum()):
        return (
            f"no shift found at {_steps(own)}, but {unsettled} of {counted(count, 'comparison')} "
            f"cannot rule out {TOLERANCE:.0%}; more --trials would tell"
        )
    return (
        f"within {TOLERANCE:.0%} in {counted(count, 'comparison')}; {_steps(own)} is small enough"
    )


def _steps(own: xr.Dataset) -> str:
    return "sim.dt=" + ",".join(f"{dt:g}" for dt in dict.fromkeys(own["dt"].values.tolist()))


def _remedy(found: xr.Dataset) -> str:
    """Swept options may have steps of their own."""
    shifted = found.isel({_ROW: found["verdict"].values == "shifted"})
    if shifted["small_enough_dt"].isnull().any():
        return (
            f"try far below sim.dt={float(shifted['fine_dt'].min()):.3g}, which is still unstable"
        )
    steps = [
        f"sim.dt={shifted['small_enough_dt'].values[shifted['dt'].values == dt].min():g}"
        + f" for {dt:g}" * (np.unique(found["dt"]).size > 1)
        for dt in dict.fromkeys(shifted["dt"].values.tolist())
    ]
    return (
        f"{' and '.join(steps)} {'should' if shifted['settling'].all() else 'may'} be small enough"
    )


def _line(row: xr.Dataset) -> str:
    place = ", ".join(filter(None, (row["point"].item(), row["where"].item())))
    start = f"  {place}: " if place else "  "
    fine = f"{float(row['fine']):.4g} at {float(row['fine_dt']):.3g}"
    if np.isnan(row["value"]):
        return f"{start}every trial diverged at dt={float(row['dt']):g}, against {fine}"
    relative = float(row["relative"])
    share = f"{relative:+.1%}" if abs(relative) < 10 else "over tenfold"
    shift = with_error(float(row["shift"]), float(row["shift_se"]))
    return (
        f"{start}{float(row['value']):.4g} at dt={float(row['dt']):g}, {fine}: shift {shift} "
        f"({share}, {row['verdict'].item()})"
    )


def _result(found: xr.Dataset) -> str:
    if not found.sizes[_ROW]:
        return "Nothing was compared."
    if found.attrs["passed"]:
        return f"No shift is both significant and above {TOLERANCE:.0%}."
    names = dict.fromkeys(found["metric"].values[found["verdict"].values == "shifted"])
    return f"The step shifts {', '.join(names)} by more than {TOLERANCE:.0%}: {_remedy(found)}."
