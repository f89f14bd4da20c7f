"""`motiflab census FILE`: a network's three-node motifs, against shuffles of it."""

import argparse
import math
import sys
from typing import TYPE_CHECKING, Any

from motiflab.errors import UserError, suggest
from motiflab.graphs.contents.options import Options

if TYPE_CHECKING:
    from motiflab.graphs.census import Census

_MOST_SHUFFLES = 1_000_000
_NULLS = {
    "mutual": "each node's in-degree, out-degree and number of mutual partners",
    "degrees": "each node's in-degree and out-degree",
}


def main(argv: list[str]) -> int:
    args = _parser().parse_intermixed_args(argv)
    if args.shuffles == 1 or not 0 <= args.shuffles <= _MOST_SHUFFLES:
        raise UserError(f"--shuffles {args.shuffles}: give 2 to {_MOST_SHUFFLES:,}, or 0 for none.")
    if args.seed < 0:
        raise UserError(f"--seed {args.seed}: give 0 or more.")
    options = _reading_options(args.keys)

    from rich.console import Console
    from rich.progress import Progress

    from motiflab.graphs.census import take_census
    from motiflab.graphs.reading import read_network

    graph = read_network(args.file, **options)
    remarks = sys.stderr if args.csv else sys.stdout
    encoding = remarks.encoding or "utf-8"
    print(graph.graph["summary"].encode(encoding, "replace").decode(encoding), file=remarks)
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("shuffling", total=args.shuffles)
        keep_mutual = args.keep == "mutual"
        census = take_census(
            graph, args.shuffles, args.seed, keep_mutual, lambda: bar.advance(task)
        )
    print(_csv(census) if args.csv else f"\n{_table(census, bool(args.shuffles))}\n")
    if args.shuffles:
        print(
            f"{args.shuffles:,} shuffles, seed {args.seed}, that keep {_NULLS[args.keep]}.",
            file=remarks,
        )
    if (census.std == 0).any():
        print("z is undefined where every shuffle has the same count.", file=remarks)
    print("Weights, types and self-connections are ignored.", file=remarks)
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="motiflab census",
        description="Count a network's connected three-node motifs. z is (count - mean)/std over "
        "shuffles that keep every node's degrees.",
        allow_abbrev=False,
    )
    parser.add_argument("file", metavar="FILE", help="a wiring file, as for motif=file")
    parser.add_argument(
        "keys",
        metavar="motif.KEY=VALUE",
        nargs="*",
        default=[],
        help="how to read it, as in a run: motif.rows=source, motif.where=Type:chemical",
    )
    parser.add_argument("--shuffles", metavar="N", type=int, default=100, help="100; 0 only counts")
    parser.add_argument("--seed", metavar="N", type=int, default=0, help="of the shuffles; 0")
    parser.add_argument(
        "--keep",
        choices=list(_NULLS),
        default="mutual",
        help=f"mutual, the default, keeps {_NULLS['mutual']}; degrees only the first two",
    )
    parser.add_argument("--csv", action="store_true", help="print the table as CSV")
    return parser


def _reading_options(words: list[str]) -> dict[str, Any]:
    from motiflab.config.grids import Grid
    from motiflab.config.overrides import parse
    from motiflab.config.schema import typed

    fields = {f"motif.{name}": field for name, field in Options.fields.items()}
    options = {}
    for word in words:
        name, equals, text = word.removeprefix("motif.").partition("=")
        key = f"motif.{name}"
        if key not in fields or not equals:
            raise UserError(f"'{word}' is no KEY=VALUE for reading a file. {suggest(key, fields)}")
        try:
            value = parse(text)
        except UserError as error:
            raise UserError(f"{word}: {error}") from None
        if isinstance(value, Grid) or name in options:
            raise UserError(f"{key} has several values, and a census takes one. A list is [a,b].")
        options[name] = typed(key, value, fields[key])
    return options


def _rows(census: "Census") -> list[tuple[Any, ...]]:
    from motiflab.graphs.triads import TRIADS

    columns = (array.tolist() for array in (census.count, census.mean, census.std, census.z))
    return list(zip(TRIADS, TRIADS.values(), *columns, strict=True))


def _csv(census: "Census") -> str:
    lines = ["triad,edges,count,mean,std,z"]
    for code, edges, *numbers in _rows(census):
        lines.append(",".join([code, edges, *("" if math.isnan(x) else repr(x) for x in numbers)]))
    return "\n".join(lines)


def _table(census: "Census", with_shuffles: bool) -> str:
    rows = [["triad", "edges", "count", "mean", "std", "z"]]
    for code, edges, count, mean, std, z in _rows(census):
        score = "-" if math.isnan(z) else f"{z:+.1f}"
        rows.append([code, edges, f"{count:,}", f"{mean:,.1f}", f"{std:,.1f}", score])
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)][
        : 6 if with_shuffles else 3
    ]
    return "\n".join(
        "  ".join(f"{row[i]:{'<' if i < 2 else '>'}{width}}" for i, width in enumerate(widths))
        for row in rows
    )
