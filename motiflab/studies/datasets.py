"""A study's datasets: computed or resumed once, and read from their folders ever after."""

import shlex
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import xarray as xr

from motiflab.config.compose import plan
from motiflab.config.files import SearchPath, read_config
from motiflab.errors import UserError
from motiflab.execution.identity import OtherSweep
from motiflab.execution.run import compute
from motiflab.sweep.plan import Sweep

_REMEDY = "Give another --out, or remove that folder."


class Experiment:
    """A checked command line. Without `local_files`, nothing in ./conf has a say in it."""

    def __init__(
        self,
        overrides: list[str],
        folder: Path,
        local_files: bool = False,
    ) -> None:
        files = SearchPath([], local=local_files).find(overrides[0].replace("=", "/"))
        is_diagram = bool(files) and "bifurcation" in read_config(files[0]).content
        self.command = shlex.join(["motiflab", *["bifurcate"] * is_diagram, *overrides])
        """What a user types to compute the same dataset."""
        self._folder = folder
        self.notes: list[str] = []
        """Those of the run summary, once the dataset has been asked for."""
        self._obtain: Callable[[], xr.Dataset]
        if is_diagram:
            from motiflab.bifurcation.run import compute_or_load
            from motiflab.bifurcation.task import prepare

            task = prepare(overrides, local_files=local_files)
            task = replace(task, sweep=_stored_in(task.sweep, folder))
            self._obtain = partial(compute_or_load, task)
        else:
            sweep = plan(overrides, command=self.command, local_files=local_files)
            sweep = _stored_in(sweep, folder)
            self._obtain = partial(compute, sweep, progress=True, on_note=self.notes.append)

    def dataset(self) -> xr.Dataset:
        self.notes.clear()
        try:
            return self._obtain()
        except OtherSweep as error:
            lines = [f"{self._folder} holds other results than `{self.command}` gives now."]
            lines += [f"  {difference}" for difference in error.differences]
            raise UserError("\n".join([*lines, _REMEDY])) from error


def _stored_in(sweep: Sweep, folder: Path) -> Sweep:
    # Not as an override, where a comma or a `$` in the folder's name would be syntax.
    return replace(sweep, output=replace(sweep.output, dir=str(folder.absolute())))
