"""What a reproduction keeps of each figure, from which claims.json and the report are made."""

import json
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from motiflab.errors import UserError
from motiflab.results.writing import atomically
from motiflab.studies.figure import QUICK

VERDICTS = ("reproduced", "differs", "unresolved")


@dataclass(frozen=True)
class FigureRecord:
    """One figure's part of the report. The fields with defaults are absent from older files."""

    study: str
    paper: str
    figure: int | str
    title: str
    caption: str
    quick: bool
    commands: list[str]
    """The command of each of its datasets."""
    diverged: int
    version: str
    claims: list[dict[str, Any]]
    study_title: str = ""
    position: int = 0
    """Among the figures of its study."""
    unstable: int = 0
    notes: list[str] = field(default_factory=list)
    """From the summaries of its runs."""

    def path(self, out: Path, suffix: str) -> Path:
        return out / self.study / f"figure_{self.figure}{QUICK * self.quick}{suffix}"


def write_text(path: Path, text: str) -> None:
    with atomically(path) as partial:
        partial.write_text(text, encoding="utf-8")


def as_json(content: Any) -> str:
    return json.dumps(content, indent=1, allow_nan=False) + "\n"


def write_record(record: FigureRecord, out: Path) -> None:
    write_text(record.path(out, ".json"), as_json(asdict(record)))


def read_records(out: Path, studies: Collection[str] = ()) -> list[FigureRecord]:
    """Each figure that the folder holds. A quick one counts only if there is no full one.

    A file that is no record is refused in the folders of `studies`, and passed over elsewhere.
    """
    found = []
    for path in out.glob("*/figure_*.json"):
        try:
            record = FigureRecord(**json.loads(path.read_bytes()))
            entries = [{"remark": "", "extra": False} | entry for entry in record.claims]
        except (OSError, ValueError, TypeError) as error:
            if path.parent.name in studies:
                message = f"{path} cannot be read ({error}). Remove it, and run again."
                raise UserError(message) from error
        else:
            if record.study == path.parent.name:
                found.append(replace(record, claims=entries))
    found.sort(key=lambda record: not record.quick)
    return sorted({(each.study, each.figure): each for each in found}.values(), key=_place)


def _place(record: FigureRecord) -> tuple[str, bool, int, str]:
    named = isinstance(record.figure, str)
    return record.study, named, record.position if named else int(record.figure), str(record.figure)


def tally(records: Iterable[FigureRecord], extra: bool = False) -> dict[str, int]:
    """The verdicts on the papers' claims, or those of the extra tests."""
    entries = (entry for record in records for entry in record.claims if entry["extra"] == extra)
    counts = Counter(entry["verdict"] for entry in entries)
    return {verdict: counts[verdict] for verdict in VERDICTS}


def discrepancies(records: Iterable[FigureRecord]) -> int:
    """Claims of one figure that differ for one reason are one discrepancy."""
    return len(
        {
            (record.study, record.figure, entry["reason"] or index)
            for record in records
            for index, entry in enumerate(record.claims)
            if entry["verdict"] == "differs" and not entry["extra"]
        }
    )
