"""Continue equilibria and periodic orbits in a parameter."""

from typing import TYPE_CHECKING

from motiflab.errors import counted

if TYPE_CHECKING:
    import xarray as xr

    from motiflab.bifurcation.task import Task
    from motiflab.execution.terminal import Terminal
    from motiflab.results.folder import Folder

_HELP = """\
usage: motiflab bifurcate [KEY=VALUE ...] bifurcation.parameter=KEY 'bifurcation.range=[LOW,HIGH]'

Continue equilibria and periodic orbits, with their stability, and locate their bifurcations.
The other keys are those of a sweep. Noise, metrics and a periodic stimulus are left out.

  bifurcation.parameter  a number of the model, coupling or stimulus, with or without a subscript
  bifurcation.range      its lowest and highest value
  bifurcation.orbits     true or false; by default true, unless a second number is swept
  -m KEY=A,B,C           a diagram for each value; for a number, the two-parameter diagram
  output.dir             gets results.nc and bifurcation.png; by default outputs/<date>/<time>
  --cfg job              print the resolved configuration and stop
"""


def main(argv: list[str]) -> int:
    if {"-h", "--help"} & set(argv):
        print(_HELP, end="")
        return 0

    from motiflab.bifurcation.task import SECTIONS, prepare
    from motiflab.config.showing import show

    if show(argv, SECTIONS):
        return 0
    task = prepare(argv)

    from motiflab.bifurcation.run import compute, store, stored
    from motiflab.execution.terminal import Terminal
    from motiflab.results.folder import claim

    terminal = Terminal()
    if task.sweep.dry_run:
        _summarise(task, terminal)
        terminal.say("This was a dry run: nothing was computed or written.")
        return 0
    with claim(task.sweep.output.dir) as folder:
        ds = stored(task, folder)
        _summarise(task, terminal)
        if ds is not None:
            terminal.say(f"{folder.path} already holds this diagram: nothing is computed.")
        elif len(task.cases) == 1:
            ds = store(task, compute(task), folder)
        else:
            with terminal.progress(len(task.cases), 0, noun="diagram") as progress:
                ds = store(task, compute(task, progress), folder)
        for note in ds.attrs["notes"].splitlines():
            if note not in task.notes:
                terminal.row("note", note)
        _present(ds, folder, terminal, task.sweep.output.plot)
    return 0


def _summarise(task: "Task", terminal: "Terminal") -> None:
    variants = task.sweep.variants
    chosen = {
        kind: ",".join(dict.fromkeys(variant.plugins[kind] for variant in variants))
        for kind in ("model", "motif", "coupling")
    }
    terminal.row("setup", " ".join(f"{kind}={names}" for kind, names in chosen.items()))
    summaries = dict.fromkeys(case.equations.batch.network.summary for case in task.cases)
    terminal.rows("network", [summary for summary in summaries if summary][:2])
    terminal.row("range", f"{task.parameter} from {task.low:g} to {task.high:g}")
    terminal.rows("sweep", (f"{d.key} ({counted(len(d), 'value')})" for d in task.sweep.dimensions))
    for note in task.notes:
        terminal.row("note", note)


def _present(ds: "xr.Dataset", folder: "Folder", terminal: "Terminal", plot: bool) -> None:
    from motiflab.bifurcation.report import branch_lines, special_lines, warning_lines

    terminal.rows("branches", branch_lines(ds))
    terminal.rows("points", special_lines(ds))
    for line in warning_lines(ds):
        terminal.warn(f"Warning: {line}")
    terminal.row("results", str(folder.results))
    if plot:
        from motiflab.plot.bifurcation import draw_overview
        from motiflab.plot.overview import new_figure, save_figure

        figure, path = new_figure(), folder.path / "bifurcation.png"
        draw_overview(ds, figure, {})
        save_figure(figure, path)
        terminal.row("plot", str(path))
