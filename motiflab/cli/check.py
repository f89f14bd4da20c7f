"""Measure how far the time step shifts stored results."""

from motiflab.cli import _slices
from motiflab.errors import UserError

SHIFTED = 1


def main(argv: list[str]) -> int:
    parser = _slices.new_parser(
        "check",
        "[DIM=VALUE ...] [sim.threads=N] [--points N] [--trials N] [--all]",
        "Run the optima and corners of a sweep again at smaller steps, on the same noise, and\n"
        "report each metric's shift. The exit status is 1 if a shift is significant and above 5%.\n"
        "Nothing is written.",
        "  motiflab check DIR\n  motiflab check DIR noise.D=1 node=2 --trials 200",
    )
    parser.add_argument("--points", type=int, default=8, metavar="N", help="at most; by default 8")
    parser.add_argument(
        "--trials", type=int, metavar="N", help="by default up to 32, then more if in doubt"
    )
    parser.add_argument("--all", action="store_true", help="print every comparison")
    args = parser.parse_intermixed_args(argv)
    names, pairs = _slices.split_words(args.words)
    if names:
        raise UserError(f"check takes one folder and DIM=VALUE pairs, not '{names[0]}'.")
    threads = pairs.pop("sim.threads", None)
    if threads is not None and not (threads.isdecimal() and int(threads)):
        raise UserError(f"sim.threads={threads}: give a whole number of at least 1.")
    ds = _slices.open_results(args.results)

    from motiflab.execution.checking.procedure import check_with
    from motiflab.execution.checking.report import report_lines
    from motiflab.execution.terminal import Terminal

    terminal = Terminal()
    selection = _slices.parse_selection(ds, pairs)
    found = check_with(terminal, ds, selection, args.points, args.trials, int(threads or 0))
    for title, lines in report_lines(found, args.all):
        if len(title) > 8 and lines:
            terminal.say(title, "bold")
            title = ""
        terminal.rows(title, lines)
    return 0 if found.attrs["passed"] else SHIFTED
