"""A study's datasets: computed or resumed once, and read from their folders ever after."""

import shlex
from dataclasses import replace
from pathlib import Path

import xarray as xr

from motiflab.config.compose import plan
from motiflab.config.files import SearchPath, read_config
from motiflab.errors import UserError
from motiflab.execution.identity import OtherSweep
from motiflab.sweep.plan import Sweep


def command(overrides: list[str]) -> str:
    """What a user types to compute the same dataset."""
    return shlex.join(["motiflab", *["bifurcate"] * _is_diagram(overrides), *overrides])


def obtain(overrides: list[str], folder: Path) -> xr.Dataset:
    """The dataset of a packaged experiment. No file in the user's ./conf has a say in it."""
    try:
        return (_diagram if _is_diagram(overrides) else _sweep)(overrides, folder.absolute())
    except OtherSweep as error:
        cause = str(error).removeprefix("output.dir=").rpartition("Give another output.dir")[0]
        raise UserError(f"{cause}Give another --out, or remove that folder.") from error


def _is_diagram(overrides: list[str]) -> bool:
    path = SearchPath([], local=False).find(overrides[0].replace("=", "/"))[0]
    return "bifurcation" in read_config(path).content


def _sweep(overrides: list[str], folder: Path) -> xr.Dataset:
    from motiflab.execution.run import compute

    sweep = plan(overrides, command=command(overrides), local_files=False)
    return compute(_stored_in(sweep, folder), progress=True)


def _diagram(overrides: list[str], folder: Path) -> xr.Dataset:
    from motiflab.bifurcation.run import compute_or_load
    from motiflab.bifurcation.task import prepare

    task = prepare(overrides, local_files=False)
    return compute_or_load(replace(task, sweep=_stored_in(task.sweep, folder)))


def _stored_in(sweep: Sweep, folder: Path) -> Sweep:
    # Not as an override, where a comma or a `$` in the folder's name would be syntax.
    return replace(sweep, output=replace(sweep.output, dir=str(folder)))
