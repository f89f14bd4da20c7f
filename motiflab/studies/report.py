"""The report: one HTML page that needs no other file."""

import base64
from collections.abc import Iterable, Sequence
from html import escape
from importlib.resources import files
from itertools import groupby
from pathlib import Path
from typing import Any

from motiflab.studies.criteria import ERRORS_TO_DECIDE, POSITION_FACTOR, VALUE_TOLERANCE, with_error
from motiflab.studies.records import VERDICTS, FigureRecord, discrepancies, tally

GENERATOR = '<meta name="generator" content="motiflab reproduce">'
_TITLE = "Studies reproduced with motiflab"
_RULE = (
    "Each claim names a quantity and the range in which it must lie. It is reproduced if the "
    f"measured value ± {ERRORS_TO_DECIDE:g} standard errors lies inside that range, differs if it "
    f"lies outside, and is unresolved otherwise. Unless a claim states another range, a printed "
    f"value may be off by {VALUE_TOLERANCE:.0%}, and a position on an axis by a factor of "
    f"{POSITION_FACTOR:g}. A claim "
    "about several cases stands or falls with the least favourable, which is the one shown. "
    "The contrast of an optimum is how much worse the curve gets on its flatter side, relative to "
    "the optimum. "
    "In the figures a band is ± one standard error, or for the place of an optimum its 68% range."
)
_COUNTING = (
    "Claims of one figure that differ for one reason are one discrepancy. An extra test is not in "
    "the paper, or tests one of its claims a second time, and is left out of the other columns."
)
_HEADS = ["study", "figures", *VERDICTS, "discrepancies", "extra tests"]
_EXTRA = "An extra test, outside the totals."
_POST_HOC = "This test was added after the results had been seen."
_QUICK = "Quick run: few, short trials. The picture is a preview, and no claim is judged."


class Html(str):
    """Markup. Any other text is escaped as it enters a tag."""


def tag(name: str, *content: object, **attributes: str) -> Html:
    opening = "".join(f' {key.rstrip("_")}="{escape(text)}"' for key, text in attributes.items())
    inner = "".join(part if isinstance(part, Html) else escape(str(part)) for part in content)
    return Html(f"<{name}{opening}>" + ("" if name == "img" else f"{inner}</{name}>"))


def page(records: Sequence[FigureRecord], out: Path) -> str:
    studies = {name: list(group) for name, group in groupby(records, lambda record: record.study)}
    title = records[0].study_title if len(studies) == 1 and records[0].study_title else _TITLE
    body = [tag("h1", title), tag("p", _RULE)]
    if quick := sum(record.quick for record in records):
        body.append(tag("p", f"{quick} of {len(records)} figures are previews.", class_="warning"))
    body += [_table(_HEADS, map(_study_row, studies.values())), tag("small", _COUNTING)]
    for name, group in studies.items():
        body += [tag("h2", name, id=name), tag("p", group[0].paper)]
        body += [_section(record, out) for record in group]
    style = files(__package__).joinpath("report.css").read_text(encoding="utf-8")
    lines = [
        '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        GENERATOR,
        '<link rel="icon" href="data:,">',
        tag("title", title),
        tag("style", Html(style)),
        *body,
        "</html>\n",
    ]
    return "\n".join(lines)


def _anchor(record: FigureRecord) -> str:
    return f"{record.study}-{record.figure}"


def _study_row(group: list[FigureRecord]) -> list[object]:
    links = [tag("a", record.figure, href=f"#{_anchor(record)}") for record in group]
    name = group[0].study
    counts = [*tally(group).values(), discrepancies(group), sum(tally(group, extra=True).values())]
    return [tag("a", name, href=f"#{name}"), tag("nav", *links), *counts]


def _table(heads: Sequence[str], rows: Iterable[Sequence[object]]) -> Html:
    head = tag("tr", *(tag("th", text) for text in heads))
    lines = (tag("tr", *(tag("td", cell) for cell in row)) for row in rows)
    return tag("div", tag("table", head, *lines), class_="table")


def _section(record: FigureRecord, out: Path) -> Html:
    warnings = [_QUICK] if record.quick else []
    if record.diverged:
        warnings.append(f"{record.diverged} trials diverged, and no metric counts them.")
    if record.unstable:
        warnings.append(f"In {record.unstable} trials the step was unstable. Lower sim.dt.")
    is_numbered = any(character.isdigit() for character in str(record.figure))
    rows = [_claim_row(claim, record) for claim in record.claims]
    made_by = f"motiflab reproduce {record.study} {record.figure}{' --quick' * record.quick}"
    commands = [made_by, f"# its datasets, by motiflab {record.version}:", *record.commands]
    return tag(
        "section",
        tag("h3", f"Figure {record.figure}. " * is_numbered, record.title),
        *(tag("p", text, class_="warning") for text in warnings),
        tag("figure", _picture(record, out), tag("figcaption", record.caption)),
        *([_table(["claim", "published", "measured", "verdict"], rows)] if rows else []),
        *(tag("small", note) for note in record.notes),
        tag("pre", "\n".join(commands)),
        id=_anchor(record),
    )


def _picture(record: FigureRecord, out: Path) -> Html:
    try:
        encoded = base64.b64encode(record.path(out, ".png").read_bytes()).decode()
    except OSError:
        return tag("p", "The picture is missing. The command below redraws it.", class_="warning")
    return tag("img", src=f"data:image/png;base64,{encoded}", alt=record.title)


def _reason(claim: dict[str, Any], record: FigureRecord) -> str:
    """It is spelt out at the first claim that has it."""
    first = next(each for each in record.claims if each["reason"] == claim["reason"])
    is_repeated = claim["reason"] and first is not claim
    return f"The same cause as for “{first['claim']}”" if is_repeated else claim["reason"]


def _claim_row(claim: dict[str, Any], record: FigureRecord) -> list[object]:
    test = tag("small", f"Tested: {claim['quantity']}; must be {claim['criterion']}.")
    marks = [text for key, text in (("post_hoc", _POST_HOC), ("extra", _EXTRA)) if claim[key]]
    comments = [] if claim["quick"] else [claim["remark"], _reason(claim, record)]
    several = claim["cases"] > 1
    case = [tag("small", claim["case"])] if several else []
    share = f"holds in {claim['cases_reproduced']} of {claim['cases']} cases"
    return [
        tag(
            "div",
            claim["claim"],
            test,
            *(tag("small", text) for text in marks),
            *(tag("small", text, class_="reason") for text in comments if text),
        ),
        claim["published"],
        tag("div", tag("span", with_error(claim["measured"], claim["error"])), *case),
        tag(
            "div",
            tag("b", claim["verdict"], class_=claim["verdict"]),
            *([tag("small", share)] if several and not claim["quick"] else []),
        ),
    ]
