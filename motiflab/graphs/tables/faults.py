"""What is wrong with a file, and where."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from motiflab.errors import UserError

_LONGEST_QUOTE = 60


class Fault(Exception):
    """Raised by the parsers, which do not know the file's name."""

    def __init__(self, line: int | None, cause: str) -> None:
        super().__init__(cause)
        self.line = line


@contextmanager
def faults_of(path: str | os.PathLike[str], unit: str = "line") -> Iterator[None]:
    try:
        yield
    except Fault as fault:
        place = f"{path}, {unit} {fault.line}" if fault.line else path
        raise UserError(f"{place}: {fault}") from None


@contextmanager
def damaged(kind: str) -> Iterator[None]:
    """Around a library's reader, which fails on a damaged file in any number of ways."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (Fault, UserError):
        raise
    except Exception:
        raise Fault(None, f"it is not a whole {kind}. Save or fetch it again.") from None


def extra_library(module: str, kind: str, other_way: str) -> Any:
    try:
        return import_module(module)
    except ImportError:
        remedy = f'Install the extra, pip install "motiflab[formats]", or {other_way}'
        raise Fault(None, f"it is {kind}, which needs {module}. {remedy}.") from None


def quoted(text: str) -> str:
    """A file's text, short and safe to print."""
    return repr(text if len(text) <= _LONGEST_QUOTE else f"{text[:_LONGEST_QUOTE]}…")
