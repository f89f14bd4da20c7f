"""Values as text: what unquoted words mean, and how a value is written."""

import re
from typing import Any

_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_WHOLE = re.compile(rf"[+-]?{_DIGITS}")
_REAL = re.compile(
    rf"[+-]?(?:(?:{_DIGITS}\.?(?:{_DIGITS})?|\.{_DIGITS})(?:e[+-]?{_DIGITS})?|\.?inf|\.?nan)", re.I
)
_CALL = re.compile(r"(\w+)\s*\((.*)\)", re.S)
_LONGEST_WHOLE_NUMBER = 300

FUNCTIONS = (
    *("range", "linspace", "logspace", "choice", "glob"),
    *("sort", "shuffle", "tag", "interval", "int", "float", "str", "bool"),
)
"""Those of an override. Any other call is text, such as a formula."""


class Word(str):
    """Unquoted text, which is a number, a boolean or null if its key takes one."""

    __slots__ = ()


def natural(value: Any) -> Any:
    """What a value means when nothing is known about its key. NumPy's types become Python's."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [natural(item) for item in value]
    if isinstance(value, dict):
        return {str(key): natural(item) for key, item in value.items()}
    if not isinstance(value, Word):
        return value
    if _WHOLE.fullmatch(value) and len(value) <= _LONGEST_WHOLE_NUMBER:
        return int(value)
    if _REAL.fullmatch(value):
        return float(value.replace(".", "") if value[-1].isalpha() else value)
    return {"true": True, "false": False, "null": None}.get(value.lower(), str(value))


def called_function(text: str) -> str | None:
    call = _CALL.fullmatch(text.strip())
    return call[1] if call else None


def spell(value: Any) -> str:
    """Text that `parse` reads back as this value."""
    if isinstance(value, list | tuple):
        return f"[{','.join(map(spell, value))}]"
    if isinstance(value, dict):
        return "{" + ",".join(f"{key}:{spell(item)}" for key, item in value.items()) + "}"
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    if not isinstance(value, str):
        return str(value)
    is_text = isinstance(value, Word) or isinstance(natural(Word(value)), str)
    if is_text and re.fullmatch(r"[\w./+-]+", value):
        return str(value)
    return "'" + re.sub(r"(\\*)('|\Z)", lambda m: 2 * m[1] + (m[2] and "\\'"), value) + "'"
