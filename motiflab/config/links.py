"""`${key}`: a value that follows another key, swept or not."""

import re
from collections.abc import Callable
from typing import Any

from motiflab.config.grammar import Word, spell

_WHOLE = re.compile(r"\$\{\s*([^${}:]+?)\s*\}")
# As in OmegaConf, backslashes before a `${` are halved, and an odd one makes it literal.
_OPENING = re.compile(r"(\\*)\$\{(?:\s*([^${}:]+?)\s*\})?")


def followed_key(value: Any) -> str | None:
    """The key that `value` stands for as a whole."""
    whole = _WHOLE.fullmatch(value) if isinstance(value, str) else None
    return whole[1] if whole else None


def has_reference(value: Any) -> bool:
    if isinstance(value, list):
        return any(map(has_reference, value))
    return isinstance(value, str) and "${" in value


def joins_digits(value: Any) -> bool:
    """Whether a reference touches a digit or another reference, as in the "product" `2${key}`."""
    return isinstance(value, str) and bool(re.search(r"[\d}]\$\{|\}\d", value))


def interpolate(value: Any, look_up: Callable[[str], Any]) -> Any:
    """Fill in other keys' values."""
    if not has_reference(value):
        return value
    if isinstance(value, list):
        return [interpolate(item, look_up) for item in value]
    if other := followed_key(value):
        return look_up(other)

    def as_text(match: re.Match[str]) -> str:
        kept, is_literal = divmod(len(match[1]), 2)
        if is_literal or not match[2]:
            return "\\" * kept + match[0].lstrip("\\")
        found = look_up(match[2])
        return "\\" * kept + (found if isinstance(found, str) else spell(found))

    return Word(_OPENING.sub(as_text, value))


def escape(value: Any) -> Any:
    """The value with each `${` made literal."""
    if isinstance(value, list):
        return [escape(item) for item in value]
    if not has_reference(value):
        return value
    return re.sub(r"(\\*)\$\{", lambda match: 2 * match[1] + "\\${", value)
