"""motiflab extend: add values or trials to a finished sweep."""

import argparse
from pathlib import Path

from motiflab.errors import UserError


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="motiflab extend",
        description="Add values to a finished sweep, or raise sim.trials. Only what is new is "
        "computed. The whole is written to a new output.dir, and DIR stays as it is.",
        epilog="example: motiflab extend outputs/coarse noise.D=1.25,1.75 sim.trials=100",
    )
    parser.add_argument("folder", metavar="DIR", help="the sweep's output folder")
    parser.add_argument(
        "overrides",
        nargs="+",
        metavar="KEY=VALUES",
        help="values to add, points=FILE with rows to add, or sim.trials with the new total; "
        "also output.dir, output.plot, sim.threads, dry_run and a launcher's keys",
    )
    arguments = parser.parse_args([word for word in argv if word not in ("-m", "--multirun")])

    from motiflab.cli.running import run_command
    from motiflab.config.compose import launcher_config
    from motiflab.execution.extension import extended
    from motiflab.execution.origin import origin_of
    from motiflab.results.folder import RESULTS, Folder
    from motiflab.results.reading import open_file, resume_command

    path = Path(arguments.folder).expanduser()
    folder = Folder(path.parent if path.is_file() or path.name == RESULTS else path)
    file = path if path.is_file() else folder.results
    if folder.started and not file.exists():
        raise UserError(
            f"The sweep in {folder.path} is unfinished. First: {resume_command(folder)}"
        )
    for_hydra = [x for x in arguments.overrides if x.lstrip("+").startswith(("hydra/", "hydra."))]
    launcher = launcher_config(for_hydra) if for_hydra else None
    here = Path.cwd()
    with open_file(file) as dataset, origin_of(dataset) as origin:
        overrides = [_from(here, x) for x in arguments.overrides if x not in for_hydra]
        sweep, legacy = extended(origin, dataset, overrides, folder.path)
        if sweep.output.dir and Path(sweep.output.dir).resolve() == (here / folder.path).resolve():
            raise UserError(f"output.dir: {folder.path} stays as it is. Give another folder.")
        return run_command(sweep, launcher, legacy)


def _from(here: Path, override: str) -> str:
    """The sweep may be set up in the folder where it began, but these paths were typed here."""
    key, is_key, value = override.partition("=")
    if not is_key:
        raise UserError(f"{override}: write KEY=VALUES, as in noise.D=1,2 or sim.trials=100.")
    if key in ("output.dir", "points") and here != Path.cwd():
        return f"{key}={(here / Path(value).expanduser()).as_posix()}"
    return override
