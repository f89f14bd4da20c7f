"""From the figures asked for to their datasets, pictures, verdicts and report."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import motiflab
from motiflab import registry
from motiflab.api.study import Study
from motiflab.errors import UserError, blame, counted
from motiflab.execution.terminal import Terminal
from motiflab.results.folder import claim
from motiflab.studies import report
from motiflab.studies.catalogue import figures_of, overrides, title_of
from motiflab.studies.criteria import Data, check
from motiflab.studies.datasets import Experiment
from motiflab.studies.drawing import save
from motiflab.studies.figure import QUICK, StudyFigure
from motiflab.studies.records import (
    FigureRecord,
    as_json,
    discrepancies,
    read_records,
    tally,
    write_record,
    write_text,
)

CLAIMS, REPORT = "claims.json", "report.html"
_NO_VERDICT = "A quick run is too small to judge a claim."


def reproduce(wanted: Sequence[tuple[Study, StudyFigure]], out: Path, quick: bool) -> None:
    """Make these figures, and report them with those that the folder already holds."""
    terminal, made = Terminal(), []
    experiments = _planned(wanted, out, quick)
    with claim(out, key="--out"):
        _refuse_other_files(out)
        read_records(out, registry.plugins("study"))
        try:
            for study, figure in wanted:
                name = study.plugin_name
                terminal.say(f"{name}, figure {figure.number}: {figure.title}", "bold")
                own = {each: experiments[name, each] for each in figure.experiments}
                made.append(_make(study, figure, own, out, quick, terminal))
        finally:
            held = _summarise(out)
    terminal.say("")
    if not quick:
        terminal.row("in all", _verdicts(made))
    elif kept := sum(record not in held for record in made):
        terminal.row("note", f"The report keeps the full run of {counted(kept, 'figure')}.")
    terminal.row("claims", str(out / CLAIMS))
    terminal.row("report", str(out / REPORT))


def _planned(
    wanted: Sequence[tuple[Study, StudyFigure]], out: Path, quick: bool
) -> dict[tuple[str, str], Experiment]:
    """By study and name. A mistake in any of them is refused before the first is computed."""
    needed = {(s.plugin_name, name): s for s, figure in wanted for name in figure.experiments}
    return {
        (folder, name): Experiment(
            overrides(study, name, quick),
            out / folder / f"{name}{QUICK * quick}",
            local_files=registry.origin("study", folder) != "built in",
        )
        for (folder, name), study in needed.items()
    }


def _make(
    study: Study,
    figure: StudyFigure,
    experiments: dict[str, Experiment],
    out: Path,
    quick: bool,
    terminal: Terminal,
) -> FigureRecord:
    data = {}
    for name, experiment in experiments.items():
        terminal.row("dataset", experiment.command)
        data[name] = experiment.dataset()
        terminal.rows("note", experiment.notes)
    record = FigureRecord(
        study=study.plugin_name,
        study_title=title_of(study),
        paper=study.paper,
        figure=figure.number,
        position=[each.number for each in figures_of(study)].index(figure.number),
        title=figure.title,
        caption=figure.caption,
        quick=quick,
        commands=[experiment.command for experiment in experiments.values()],
        notes=list(dict.fromkeys(note for each in experiments.values() for note in each.notes)),
        diverged=_count(data, "diverged"),
        unstable=_count(data, "unstable"),
        version=motiflab.__version__,
        claims=_judge(study, figure, data, quick),
    )
    record.path(out, ".png").parent.mkdir(exist_ok=True)
    with blame(f"{study.culprit()}, figure {figure.number}"):
        save(figure, data, [record.path(out, suffix) for suffix in (".png", ".pdf")], quick)
    # Last, so that a record always has its picture.
    write_record(record, out)
    terminal.row("figure", str(record.path(out, ".png")))
    if record.claims:
        terminal.row("verdicts", _NO_VERDICT if quick else _verdicts([record]))
    return record


def _count(data: Data, variable: str) -> int:
    return sum(int(ds[variable].sum()) for ds in data.values() if variable in ds)


def _judge(study: Study, figure: StudyFigure, data: Data, quick: bool) -> list[dict[str, Any]]:
    withheld = {"verdict": "unresolved", "cases_reproduced": 0, "reason": _NO_VERDICT, "remark": ""}
    place, entries = {"study": study.plugin_name, "figure": figure.number}, []
    for each in figure.claims:
        with blame(f"{study.culprit()}, figure {figure.number}, the claim “{each.claim}”"):
            entry = place | check(each, data)
        entries.append(entry | (withheld if quick else {}) | {"quick": quick})
    return entries


def _verdicts(records: Sequence[FigureRecord]) -> str:
    def listed(counts: dict[str, int]) -> str:
        return ", ".join(f"{count} {verdict}" for verdict, count in counts.items())

    claims, extra = tally(records), tally(records, extra=True)
    text = listed(claims)
    if (distinct := discrepancies(records)) < claims["differs"]:
        text += f" ({distinct} distinct {'discrepancy' if distinct == 1 else 'discrepancies'})"
    return text + f"; extra tests: {listed(extra)}" * any(extra.values())


def _summarise(out: Path) -> list[FigureRecord]:
    if records := read_records(out):
        write_text(out / REPORT, report.page(records, out))
        write_text(out / CLAIMS, as_json([each for record in records for each in record.claims]))
    return records


def _refuse_other_files(out: Path) -> None:
    for name, mark in ((CLAIMS, r'"cases_reproduced"|\A\[\]\s*\Z'), (REPORT, report.GENERATOR)):
        path = out / name
        if path.exists() and not (path.is_file() and re.search(mark.encode(), path.read_bytes())):
            raise UserError(
                f"{path} was not written by motiflab reproduce, and is never overwritten. "
                "Give another --out."
            )
