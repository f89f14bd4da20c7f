"""From finished results back to the sweep that made them, for `check` and `extend`."""

import shlex
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, chdir, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import xarray as xr

from motiflab.config.compose import plan
from motiflab.errors import UserError
from motiflab.execution.identity import OtherSweep
from motiflab.execution.store import require_result_of
from motiflab.execution.survey import survey
from motiflab.sweep.dimension import POINTS
from motiflab.sweep.plan import Sweep

# Keys that say where and how a command ran, rather than what it computed.
_OF_THE_OCCASION = (
    "output.dir",
    "dry_run",
    "hydra/",
    "hydra.launcher",
    "hydra.run.",
    "hydra.sweep.",
)
_MOST_VALUES_IN_CONFIG = 10_000


@dataclass(frozen=True)
class Recipe:
    """Arguments from which a sweep is planned."""

    overrides: list[str]
    swept: dict[str, Any] = field(default_factory=dict)
    project: bool = True

    def plan(self, more: Sequence[str] = (), swept: Mapping[str, Any] = {}) -> Sweep:
        keys = {key_of(override) for override in more} | swept.keys()
        # A dimension keeps its place if its key stays where it was first given.
        kept = [x for x in self.overrides if key_of(x) not in keys - swept.keys()]
        own = {key: values for key, values in self.swept.items() if key not in keys}
        return plan([*kept, *more], sweep=own | dict(swept), project=self.project)


@dataclass(frozen=True, eq=False)
class Origin:
    """A sweep that would give the results again."""

    recipe: Recipe
    sweep: Sweep


def key_of(override: str) -> str:
    return override.lstrip("+").partition("=")[0]


@contextmanager
def origin_of(dataset: xr.Dataset) -> Iterator[Origin]:
    """The whole sweep of these results. Raises OtherSweep if a plugin or a file has been edited.

    Meanwhile the working directory is one in which the sweep finds its plugins and files.
    """
    source = Path(dataset.encoding.get("source", "the results"))
    attrs = dataset.attrs
    if attrs.get("kind") != "sweep" or not {"identity", "config", "command"} <= attrs.keys():
        raise UserError(f"{source} is not the result of a sweep. Give a sweep's output folder.")
    homes = [Path.cwd()]
    if {"source", "directory"} <= {*dataset.encoding, *attrs}:
        homes += filter(Path.is_dir, [(source.parent / attrs["directory"]).resolve()])
    errors: list[UserError] = []
    with tempfile.TemporaryDirectory(prefix="motiflab-") as scratch, ExitStack() as inside:
        recipes = _recipes(dataset, Path(scratch))
        for home, recipe in ((home, recipe) for home in dict.fromkeys(homes) for recipe in recipes):
            inside.close()
            if home != Path.cwd():
                inside.enter_context(chdir(home))
            try:
                sweep = recipe.plan()
                require_result_of(dataset, sweep, survey(sweep), source.parent)
            except UserError as error:
                errors.append(error)
            else:
                break
        else:
            raise _refusal(errors, source)
        yield Origin(recipe, sweep)


def _recipes(dataset: xr.Dataset, scratch: Path) -> list[Recipe]:
    """The command as it was typed; failing that, the stored configuration, which needs no file."""
    try:
        typed = shlex.split(dataset.attrs["command"])[1:]
    except ValueError:
        typed = []
    typed = [word for word in typed if not key_of(word).startswith(_OF_THE_OCCASION)]
    config = scratch / "stored.yaml"
    config.write_text(dataset.attrs["config"], encoding="utf-8")
    keyed = {each.attrs["key"]: each for each in dataset.coords.values() if "key" in each.attrs}
    long = {
        key: each.values
        for key, each in keyed.items()
        if each.size > _MOST_VALUES_IN_CONFIG and each.name in each.dims and key != POINTS
    }
    return [Recipe(typed), Recipe([f"experiment={config.as_posix()}"], long, project=False)]


def _refusal(errors: list[UserError], source: Path) -> UserError:
    # The recipe that came nearest says best what has changed.
    others = [error for error in errors if isinstance(error, OtherSweep)]
    if not others:
        return UserError(
            f"The sweep of {source} cannot be set up again. Give the command in the folder where "
            f"the sweep was run, with its plugins and files. The cause:\n{errors[-1]}"
        )
    nearest = min(others, key=lambda error: len(error.differences))
    refusal = OtherSweep(
        f"The sweep of {source} would now give other numbers:\n  "
        + "\n  ".join(nearest.differences)
        + "\nUndo the change, or run the whole sweep again."
    )
    refusal.folder, refusal.differences = nearest.folder, nearest.differences
    return refusal
