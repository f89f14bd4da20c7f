"""Write stored results as a table."""

import filecmp
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from motiflab.cli import _slices
from motiflab.errors import UserError

if TYPE_CHECKING:
    from motiflab.results.table import ExportTable

_SEPARATORS = {".csv": ",", ".tsv": "\t"}
_SPREADSHEET_ROWS = 2**20 - 1


def main(argv: list[str]) -> int:
    parser = _slices.new_parser(
        "export",
        "[NAME ...] [DIM=VALUE ...] [--out FILE] [--force]",
        "Write a row per point and node, with each metric, its error and its count. Name a\n"
        "spectrum, a density, a recorded variable, `events` or `edges` to get its own table.\n"
        "A bifurcation diagram gives its branches, or with `special` its special points.",
        "  motiflab export DIR --out table.csv\n  motiflab export DIR psd node=3 --out psd.csv",
    )
    parser.add_argument("--out", metavar="FILE", help="a .csv or .tsv; by default, standard output")
    parser.add_argument("--force", action="store_true", help="replace a file that differs")
    _slices.offer_difference(parser)
    args = parser.parse_intermixed_args(argv)
    names, pairs = _slices.split_words(args.words)
    ds = _slices.open_results(args.results)

    from motiflab.results.table import ExportTable

    selection = _slices.parse_selection(ds, pairs)
    if args.difference:
        ds, selection = _slices.differences(ds, names, args.difference, selection), {}
    table = ExportTable(ds, names, selection)
    if args.out in (None, "-"):
        rows = _print(table)
    else:
        path = _slices.output_path(args.out, list(_SEPARATORS))
        rows = _save(table, path, args.force)
        _slices.say(f"Wrote {path}: {rows:,} rows of {', '.join(table.header)}")
    if table.left_out:
        _slices.note(f"Not in this table: {', '.join(table.left_out)}. Name one to export it.")
    if table.guarded:
        _slices.note(
            f"Labels that a spreadsheet would alter, such as {table.guarded}, begin with an "
            "apostrophe."
        )
    if rows > _SPREADSHEET_ROWS:
        _slices.note(
            f"A spreadsheet reads only {_SPREADSHEET_ROWS:,} rows. DIM=VALUE selects fewer."
        )
    return 0


def _print(table: "ExportTable") -> int:
    try:
        sys.stdout.flush()
        rows = table.write(sys.stdout.buffer, ",")
        sys.stdout.buffer.flush()
    except BrokenPipeError:
        # The reader, such as head, has had enough. Python flushes once more at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    return rows


def _save(table: "ExportTable", path: Path, force: bool) -> int:
    """A table that is there may have been worked on, or be a network's edge list."""
    from motiflab.results.writing import atomically

    with atomically(path) as partial:
        with partial.open("wb") as file:
            rows = table.write(file, _SEPARATORS[path.suffix.lower()], mark_encoding=True)
        if not force and path.exists() and not filecmp.cmp(partial, path, shallow=False):
            raise UserError(f"{path} exists and differs. Give another --out, or add --force.")
    return rows
