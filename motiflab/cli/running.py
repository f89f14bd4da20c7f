"""Carries out a sweep for a command, which also draws it."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import xarray as xr

from motiflab.execution.run import execute
from motiflab.sweep.plan import Sweep

if TYPE_CHECKING:
    from omegaconf import DictConfig

    from motiflab.execution.legacy import Legacy


def run_command(
    sweep: Sweep, launcher: "DictConfig | None" = None, legacy: "Legacy | None" = None
) -> int:
    """Returns the exit status. `launcher` is the composed config with its `hydra` node."""
    return execute(sweep, launcher, draw, legacy)


def draw(dataset: xr.Dataset, folder: Path) -> Iterable[Path]:
    from motiflab.plot.overview import save_overview

    return save_overview(dataset, folder)
