"""Numbers as people write them: 0.5, 0,5, 1 234,5, −2."""

import math
import re
from collections.abc import Iterable

from motiflab.graphs.tables.faults import Fault, quoted

_MARKS = {"point": ".", "comma": ","}
_OTHER = {".": ",", ",": "."}


def _pattern(mark: str) -> re.Pattern[str]:
    group = rf"(?P<group>[{_OTHER[mark]} '’])"
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}{group}[0-9]{{3}}(?:(?P=group)[0-9]{{3}})*"
    fraction = rf"[{mark}][0-9]+" + (r"|\." if mark == "." else "")
    return re.compile(rf"[-+−–]?(?:(?:{whole})(?:{fraction})?|[{mark}][0-9]+)(?:[eE][-+−]?[0-9]+)?")


_WITH_DECIMAL = {mark: _pattern(mark) for mark in _OTHER}
_MISSING = re.compile(r"(?i)[-+]?(nan|inf|infinity)|#?n/a|#[a-z/0]+[!?]")


def is_number(text: str) -> bool:
    return any(pattern.fullmatch(text) for pattern in _WITH_DECIMAL.values())


def is_missing(text: str) -> bool:
    """Whether it is what programs write in place of a number."""
    return bool(_MISSING.fullmatch(text))


def is_word(text: str) -> bool:
    return bool(text) and not is_number(text) and not is_missing(text)


def parse_numbers(
    cells: Iterable[tuple[int, str]],
    decimal: str | None,
    usual: str,
    remedy: str = "Write the weight, or 0 for no edge.",
    prefix: str | None = "motif.",
) -> dict[str, float]:
    """The value of each text in (line, text). All of them must have one decimal mark.

    `usual` is the mark that goes with the file's separator. It settles 1.234 and 1,234 where
    nothing else does, unless the other mark occurs: taking that for thousands would be a guess.
    `remedy` is for a cell that is no number, and `prefix` starts the key `decimal` in messages;
    it is None where there is no such key.
    """
    lines: dict[str, int] = {}
    for line, text in cells:
        lines.setdefault(text, line)
    fits = {text: [m for m in _OTHER if _WITH_DECIMAL[m].fullmatch(text)] for text in lines}
    for text, marks in fits.items():
        if not marks:
            cause = f"{quoted(text)} is not a finite number" if text else "a number is missing"
            raise Fault(lines[text], f"{cause}. {remedy}")
    settling = next((text for text, marks in fits.items() if len(marks) == 1), None)
    mark = _MARKS[decimal] if decimal else fits[settling][0] if settling else usual
    has_thousands = decimal or any(_OTHER[mark] in t for t in fits if fits[t] == [mark])
    values = {}
    for text, marks in fits.items():
        if mark not in marks:
            reason = f"{prefix}decimal={decimal}" if decimal else quoted(settling or "")
            raise Fault(
                lines[text],
                f"{quoted(text)} has another decimal mark than {reason}. Use one throughout.",
            )
        if _OTHER[mark] in text and not has_thousands:
            keys = f"{prefix}decimal=point or {prefix}decimal=comma"
            way_out = f"Say which is the decimal mark: {keys}"
            if prefix is None:
                way_out = "Write the numbers with a decimal point and no thousands mark"
            cause = f"in {quoted(text)}, '{_OTHER[mark]}' may mark decimals or thousands"
            raise Fault(lines[text], f"{cause}. {way_out}.")
        digits = re.sub(f"[{_OTHER[mark]} '’]", "", text).replace(mark, ".")
        values[text] = float(re.sub("[−–]", "-", digits))
        if not math.isfinite(values[text]):
            raise Fault(lines[text], f"{quoted(text)} is too large. Scale the numbers down.")
    return values
