"""Points that failed, kept in files: a launcher returns nothing once one of its jobs has died."""

import json
from pathlib import Path
from typing import NamedTuple

from motiflab.errors import UserError, authors_line
from motiflab.execution.schedule import Schedule
from motiflab.results.writing import atomically
from motiflab.sweep.plan import Sweep

_MOST_CAUSES = 5
_MOST_SPANS = 5


class Unfinished(UserError):
    """Some points could not be computed. The message says which, and why."""

    def __init__(self, message: str, status: int = 1) -> None:
        super().__init__(message)
        self.status = status


class Failure(NamedTuple):
    """Why the points from `start` up to `stop` could not be computed."""

    start: int
    stop: int
    cause: str
    by_user: bool

    @classmethod
    def of(cls, span: range, error: BaseException) -> "Failure":
        if isinstance(error, UserError):
            return cls(span.start, span.stop, str(error), True)
        cause = f"{type(error).__name__}: {error}\n  {authors_line(error)}".strip()
        return cls(span.start, span.stop, cause, False)


def record_failure(chunks: Path, failure: Failure) -> None:
    with atomically(chunks / f"{failure.start}-{failure.stop}.failed") as partial:
        partial.write_bytes(json.dumps(failure).encode())


def read_failures(chunks: Path) -> list[Failure]:
    return sorted(Failure(*json.loads(path.read_bytes())) for path in chunks.glob("*.failed"))


def explain(failures: list[Failure], sweep: Sweep, schedule: Schedule) -> list[str]:
    """For each cause, the points that it struck."""
    by_cause: dict[str, list[range]] = {}
    for start, stop, cause, _ in sorted(failures):
        spans = by_cause.setdefault(cause, [])
        spans.append(range(spans.pop().start if spans and spans[-1].stop == start else start, stop))

    def label(point: int) -> str:
        [(family, points)] = schedule.families(range(point, point + 1))
        position = sweep.families[family].positions(slice(points.start, points.stop))[0, 0]
        return sweep.label(int(position)) or "the only point"

    def name(span: range) -> str:
        if len(span) == 1:
            return label(span[0])
        return f"the {len(span):,} points from {label(span[0])} to {label(span[-1])}"

    lines = []
    for cause, spans in list(by_cause.items())[:_MOST_CAUSES]:
        lines += [f"Failed at {name(span)}" for span in spans[:_MOST_SPANS]]
        if others := sum(map(len, spans[_MOST_SPANS:])):
            lines.append(f"and at {others:,} more")
        lines.append("  " + cause.replace("\n", "\n  "))
    if len(by_cause) > _MOST_CAUSES:
        lines.append(f"There were {len(by_cause) - _MOST_CAUSES:,} more causes.")
    return lines
