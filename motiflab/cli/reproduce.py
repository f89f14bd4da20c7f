"""`motiflab reproduce`: make a study's figures, and check its claims."""

import argparse
import sys
from os.path import expanduser
from pathlib import Path

from motiflab import registry
from motiflab.errors import UserError

_DEFAULT_FOLDER = "outputs/reproduction"
_INTERRUPTED = 130


def main(argv: list[str]) -> int:
    args = _parser().parse_intermixed_args(argv)
    if not args.out.strip():
        raise UserError("--out names no folder. Give one, or leave it out.")

    from motiflab.studies.catalogue import select
    from motiflab.studies.reproduction import reproduce

    registry.refresh()
    wanted = select(args.study, args.figure)
    try:
        reproduce(wanted, Path(expanduser(args.out)), args.quick)  # noqa: PTH111 (that may raise)
    except KeyboardInterrupt:
        print(
            "\nInterrupted. What is finished is stored: the same command goes on.", file=sys.stderr
        )
        return _INTERRUPTED
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="motiflab reproduce",
        usage="%(prog)s [STUDY [FIGURE]] [--quick] [--out DIR]",
        description="Make a study's figures, check its claims, and write "
        "claims.json and report.html. Datasets that are stored are not computed again, so the "
        "same command resumes or redraws.",
        allow_abbrev=False,
    )
    parser.add_argument(
        "study",
        nargs="?",
        metavar="STUDY",
        help="see `motiflab list study`; by default the packaged papers",
    )
    parser.add_argument(
        "figure", nargs="?", metavar="FIGURE", help="its number or name; by default all"
    )
    parser.add_argument(
        "--quick", action="store_true", help="a preview from few, short trials; it judges no claim"
    )
    parser.add_argument(
        "--out", default=_DEFAULT_FOLDER, metavar="DIR", help="by default %(default)s"
    )
    return parser
