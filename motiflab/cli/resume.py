"""motiflab resume: finish an interrupted sweep."""

import argparse
from contextlib import chdir
from dataclasses import replace
from pathlib import Path

from motiflab.errors import UserError


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="motiflab resume",
        description="Compute what an interrupted sweep still lacks, and write its results.",
    )
    parser.add_argument("folder", metavar="DIR", help="the sweep's output folder")
    parser.add_argument(
        "overrides",
        nargs="*",
        metavar="KEY=VALUE",
        help="sim.threads, hydra/launcher and its keys, hydra.sweeper.jobs; without, it runs here",
    )
    arguments = parser.parse_args(argv)
    threads, for_hydra = _split(arguments.overrides)

    from motiflab import registry
    from motiflab.cli.running import run_command
    from motiflab.execution.terminal import Terminal
    from motiflab.results.folder import RESULTS, Folder
    from motiflab.results.reading import open_file
    from motiflab.sweep.plan import Sweep

    path = Path(arguments.folder).expanduser()
    folder = Folder(path.parent if path.name == RESULTS else path)
    if not folder.started:
        if not folder.finished:
            raise UserError(f"There is no sweep in {path}. Give a sweep's output folder.")
        open_file(folder.results).close()
        Terminal().say(f"Nothing is missing: {folder.results} is finished.")
        return 0
    launcher = None
    if for_hydra:
        from motiflab.config.compose import launcher_config

        launcher = launcher_config(for_hydra)
    with folder.reading_manifest():
        sweep = Sweep.from_json(folder.read_manifest()["sweep"])
    # ./plugins and relative paths mean what they did, unless that folder has been moved.
    home = Path(sweep.directory) if Path(sweep.directory).is_dir() else Path.cwd()
    place = folder.path if home.samefile(Path.cwd()) else folder.path.absolute()
    output = replace(sweep.output, dir=str(place))
    with chdir(home):
        registry.refresh()
        return run_command(
            replace(sweep, output=output, threads=threads or sweep.threads), launcher
        )


def _split(overrides: list[str]) -> tuple[int | None, list[str]]:
    threads, for_hydra = None, []
    for override in overrides:
        key, _, value = override.lstrip("+").partition("=")
        if key == "sim.threads":
            if not value.isdecimal() or not int(value):
                raise UserError(f"{override}: give a whole number of at least 1.")
            threads = int(value)
        elif key.startswith(("hydra/", "hydra.")):
            for_hydra.append(override)
        else:
            raise UserError(
                f"{override}: a sweep is resumed as it was begun. Give only sim.threads, "
                "hydra/launcher, hydra.launcher keys and hydra.sweeper.jobs."
            )
    return threads, for_hydra
