"""What `plot`, `show` and `export` share: results, names and `dim=value` from a command line."""

import argparse
import sys
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

from motiflab.errors import UserError

if TYPE_CHECKING:
    import xarray as xr

SELECTING = "DIM=VALUE selects one value, DIM=A,B several and DIM=A:B a range, both ends included."


def new_parser(
    command: str, usage: str, description: str, examples: str
) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog=f"motiflab {command}",
        usage=f"%(prog)s DIR {usage}",
        description=f"{description}\n\n{SELECTING}",
        epilog=f"examples:\n{examples}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("results", metavar="DIR", help="an output folder or a results file")
    parser.add_argument("words", nargs="*", default=[], help=argparse.SUPPRESS)
    return parser


def offer_difference(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--difference",
        action="append",
        metavar="DIM=A,B",
        help="the metrics at A minus those at B, with paired errors; repeat it to change more keys",
    )


def differences(
    ds: "xr.Dataset", names: Sequence[str], words: Sequence[str], selection: dict[str, Any]
) -> "xr.Dataset":
    """For `--difference`: that of the named metrics, or of all, at the selected points."""
    import xarray as xr

    from motiflab.results.differences import difference
    from motiflab.results.selection import find_variable, metric_names

    bare, pairs = split_words(words)
    compared = parse_selection(ds, pairs)
    if bare or not all(isinstance(pair, list) for pair in compared.values()):
        raise UserError("--difference takes a key and two values, such as motif=ffl_t1,ffl_t2.")
    chosen = selection | {key: tuple(pair) for key, pair in compared.items()}
    if len(chosen) < len(selection) + len(compared):
        raise UserError("A key of --difference cannot be selected too. Give it once.")
    names = [find_variable(ds, name)[1] for name in names] or metric_names(ds)
    if not names:
        raise UserError("These results hold no metrics, so there is nothing to compare.")
    parts = [difference(ds, name, **chosen) for name in names]
    merged = xr.merge(parts, compat="override", join="exact", combine_attrs="override")
    return merged.assign_attrs(metrics=",".join(names))


def split_words(words: Sequence[str]) -> tuple[list[str], dict[str, str]]:
    """The bare names, and the KEY=VALUE pairs."""
    pairs: dict[str, str] = {}
    for key, _, value in (word.partition("=") for word in words if "=" in word):
        if key in pairs:
            raise UserError(f"{key} is given twice. Give it once; {key}=A,B selects two values.")
        if not key or not value:
            raise UserError(f"'{key}={value}' is incomplete. {SELECTING}")
        pairs[key] = value
    return [word for word in words if "=" not in word], pairs


def open_results(path: str) -> "xr.Dataset":
    from motiflab.results.reading import load

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        ds = load(path)
    for warning in caught:
        if issubclass(warning.category, UserWarning):
            note(str(warning.message))
    return ds


def parse_selection(ds: "xr.Dataset", pairs: dict[str, str]) -> dict[str, Any]:
    """Lists and ranges from their text. A label that holds a comma or a colon comes first."""
    selection: dict[str, Any] = {}
    for key, text in pairs.items():
        dim = key.replace(".", "_")
        if dim in ds.coords and ds[dim].dtype.kind in "UO" and (ds[dim].values == text).any():
            selection[key] = text
        elif "," in text or text[0] + text[-1] == "[]":
            selection[key] = [part.strip() for part in text.strip("[]").split(",")]
        elif text.count(":") == 1:
            selection[key] = slice(*(end or None for end in text.split(":")))
        else:
            selection[key] = text
    return selection


def require_whole_branches(ds: "xr.Dataset", dims: Iterable[str]) -> None:
    """A diagram's special points refer to its steps, so it is drawn and worded whole."""
    if ds.attrs.get("kind") == "bifurcation" and (cut := {"step", "special"} & set(dims)):
        raise UserError(f"A diagram cannot be cut along {min(cut)}. Select branch, state or node.")


def output_path(text: str, suffixes: Sequence[str]) -> Path:
    """A file to write, in a folder that exists. Its suffix keeps it apart from any results."""
    from motiflab.results.writing import writing

    path = Path(text).expanduser()
    with writing(path):
        if path.suffix.lower() not in suffixes or path.is_dir():
            raise UserError(f"--out {text}: give a file name that ends in {', '.join(suffixes)}.")
        path.parent.mkdir(parents=True, exist_ok=True)
    return path


def say(text: str, stream: TextIO | None = None) -> None:
    """Print text from a file: its control characters must not reach the terminal."""
    stream = stream or sys.stdout
    shown = "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)
    encoding = stream.encoding or "utf-8"
    print(shown.encode(encoding, "backslashreplace").decode(encoding), file=stream)


def note(text: str) -> None:
    say(text, sys.stderr)
