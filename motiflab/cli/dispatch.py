"""The `motiflab` command."""

import atexit
import gc
import io
import os
import re
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module

from motiflab.errors import UserError, suggest

COMMANDS = {
    "list": "show the plugins, their keys and defaults",
    "new": "write an example plugin to ./plugins",
    "plot": "draw a metric from a results file",
    "show": "summarise a results file",
    "export": "write results as a CSV table",
    "check": "measure how much the time step biases the results",
    "extend": "add values or trials to a finished sweep",
    "resume": "finish an interrupted sweep",
    "bifurcate": "continue equilibria and orbits in a parameter",
    "reproduce": "make the published studies' figures and check their claims",
    "census": "count a network's three-node motifs",
}

MISTAKE, INTERRUPTED, PIPE_CLOSED = 2, 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command line and return its exit status."""
    if argv is None:
        _collect_seldom()
    for stream in (sys.stdout, sys.stderr):
        # A terminal that lacks δ or × must not end a run.
        if isinstance(stream, io.TextIOWrapper) and stream.errors in ("strict", "surrogateescape"):
            stream.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            status = _dispatch(_unquoted(sys.argv[1:] if argv is None else argv))
        sys.stdout.flush()
    except UserError as error:
        print(f"motiflab: {error}", file=sys.stderr)
        return MISTAKE
    except KeyboardInterrupt:
        print("motiflab: interrupted.", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        # Python flushes once more as it exits, and would complain again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return PIPE_CLOSED
    return status


def _collect_seldom() -> None:
    """Searching the libraries' objects for cycles would take a fifth of a short command."""
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    print(f"Warning: {message}", file=sys.stderr)


def _unquoted(argv: Sequence[str]) -> list[str]:
    """cmd.exe passes single quotes on, and cuts what they enclose at its spaces."""
    words, rest = [], list(argv)
    while rest:
        ends = (i for i, word in enumerate(rest) if word[i == 0 :].endswith("'"))
        # In other shells the quotes of a title or a file's name are meant.
        is_quoted = re.match("'" if os.name == "nt" else r"'(~|[^\s=']+=)", rest[0])
        end = next(ends, None) if is_quoted else None
        words.append(rest[0] if end is None else " ".join(rest[: end + 1])[1:-1])
        del rest[: (end or 0) + 1]
    return words


def _dispatch(argv: list[str]) -> int:
    if argv[1:] and argv[0] in ("-m", "--multirun") and argv[1] in COMMANDS:
        argv = argv[1:]
    if argv and argv[0] in COMMANDS:
        return import_module(f"motiflab.cli.{argv[0]}").main(argv[1:])
    if argv and re.fullmatch(r"\w[\w-]*", argv[0]):
        raise UserError(f"There is no command '{argv[0]}'. {suggest(argv[0], COMMANDS)}")

    from motiflab.config.showing import show

    if show(argv, commands=COMMANDS):
        return 0

    from motiflab.config.launching import run_sweeper

    return run_sweeper(argv)
