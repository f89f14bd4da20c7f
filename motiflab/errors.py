"""Mistakes by users and plugin authors: reported in a few lines, with exit status 2."""

import difflib
import re
import sysconfig
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

_MOST_CHOICES_SHOWN = 40


class UserError(ValueError):
    """Bad input. The message names the key or file, the cause and the remedy."""


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def suggest(given: object, choices: Iterable[object]) -> str:
    """The nearest valid choice, if one is near, and the list of choices."""
    names = [str(choice) for choice in choices]
    by_lower = {name.lower(): name for name in names}
    near = difflib.get_close_matches(str(given).lower(), by_lower, n=1, cutoff=0.5)
    hint = f"Did you mean '{by_lower[near[0]]}'? " if near else ""
    more = ", …" if len(names) > _MOST_CHOICES_SHOWN else ""
    return f"{hint}Choices: {', '.join(names[:_MOST_CHOICES_SHOWN]) or 'none'}{more}"


def is_library(file: str | Path) -> bool:
    """Whether a file belongs to Python or to an installed package."""
    path = Path(file)
    if not {"site-packages", "dist-packages"}.isdisjoint(path.parts):
        return True
    if str(file).startswith("<frozen") or path.is_relative_to(_standard_library()):
        return True
    # `pip install --target` fills a folder of any name, which may hold the user's own files too.
    path = path.absolute()
    return any(inner.name in _installed_in(inner.parent) for inner in (path, *path.parents))


@cache
def _installed_in(folder: Path) -> frozenset[str]:
    """The names of the packages and modules that an installer has put there."""
    try:
        records = [record.read_text("utf-8") for record in folder.glob("*.dist-info/RECORD")]
    except (OSError, ValueError):
        return frozenset()
    return frozenset(re.findall(r"^[^/,\n]+", "\n".join(records), re.MULTILINE))


@cache
def _standard_library() -> str:
    return sysconfig.get_path("stdlib")


def authors_line(error: BaseException) -> str:
    """The innermost line of the traceback that is neither motiflab's nor a library's."""
    if isinstance(error, SyntaxError) and error.filename:
        return f"{error.filename}, line {error.lineno}:\n    {(error.text or '').strip()}"
    outside = [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if not Path(frame.filename).is_relative_to(Path(__file__).parent)
        and not Path(frame.filename).match("importlib/*")
        and not Path(frame.filename).match("importlib/metadata/*")
        and not frame.filename.startswith("<frozen")
        and not frame.filename.endswith("contextlib.py")
    ]
    own = [frame for frame in outside if not is_library(frame.filename)]
    # An installed plugin lives among the libraries: its frame is the first outside the framework.
    frame = own[-1] if own else outside[0] if outside else None
    return f"{frame.filename}, line {frame.lineno}:\n    {frame.line}" if frame else ""


def explain(error: BaseException) -> str:
    """A failure in a plugin's code: its cause, then the author's line."""
    cause = error.msg if isinstance(error, SyntaxError) else str(error)
    if not isinstance(error, AuthorError | UserError):
        cause = f"{type(error).__name__}: {cause}"
    return f"{cause}\n  {authors_line(error)}".rstrip()


@contextmanager
def blame(culprit: str) -> Iterator[None]:
    """Report a failure in a plugin's code as a UserError that points at the author's line."""
    try:
        yield
    except (UserError, MemoryError):
        raise
    except Exception as error:
        raise UserError(f"{culprit}: {explain(error)}") from error


class AuthorError(TypeError):
    """Raised under a plugin's own code; `blame` adds the line."""
