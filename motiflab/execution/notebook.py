"""Sweeps from Python."""

import sys
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from motiflab.errors import UserError

if TYPE_CHECKING:
    import xarray as xr


def run(
    *overrides: str | Mapping[str, Any], sweep: Mapping[str, Any] | None = None
) -> "xr.Dataset":
    """Run what the command line would, in this process, and return the dataset.

    Each override is text such as "noise.D=0.5". The first may be a whole config instead: one from
    `hydra.compose`, or a mapping written like an experiment file. `sweep` maps keys to their
    values: a list, an array, or text such as "logspace(-3,0,20)". Nothing is written unless
    `output.dir` is given, and nothing is drawn. A mistake raises `motiflab.UserError`.
    """
    from motiflab.config.plugging import plan_call
    from motiflab.execution.run import compute

    words: list[Any] = list(overrides)
    config = words.pop(0) if words and isinstance(words[0], Mapping) else None
    _check_call(words, sweep)
    return compute(
        plan_call(config, words, sweep),
        progress="ipykernel" in sys.modules or sys.stderr.isatty(),
        on_note=lambda note: print(f"Note: {note}", file=sys.stderr),
    )


def _check_call(overrides: list[Any], sweep: Any) -> None:
    from motiflab.config.arguments import read_arguments
    from motiflab.config.schema import is_hydra
    from motiflab.config.shorthand import FOLDER_KEYS, unprefixed

    if not all(isinstance(override, str) for override in overrides):
        raise UserError('Give each override as its own text: run("sim.trials=5", "noise.D=0.5").')
    if sweep is not None and not (
        isinstance(sweep, Mapping) and all(isinstance(key, str) for key in sweep)
    ):
        raise UserError('sweep maps keys to their values: sweep={"noise.D": [0.5, 1, 2]}.')
    arguments = read_arguments(overrides)
    if arguments.only_shows:
        raise UserError("--help, --cfg and the like work in the shell. Here, try dry_run=true.")
    for key, _ in arguments.overrides:
        if is_hydra(unprefixed(key)) and key not in (*FOLDER_KEYS, "hydra.searchpath"):
            raise UserError(
                f"{key}: motiflab.run computes in this process. Use a launcher from the shell, "
                "and open its results with motiflab.load."
            )
