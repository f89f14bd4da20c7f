"""From a command line to a checked Sweep."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from motiflab import registry
from motiflab.config.choices import Choice, Chooser, group_dimension, names_as_lists
from motiflab.config.grids import as_list
from motiflab.config.planning import build_sweep
from motiflab.config.request import Request
from motiflab.config.schema import COMMAND_KEYS, Owners, is_hydra
from motiflab.config.settings import EXPERIMENT, Setting, Settings, found_in, is_chooser
from motiflab.config.sizes import check_points
from motiflab.errors import UserError
from motiflab.sweep.plan import Dimension, Sweep

if TYPE_CHECKING:
    from omegaconf import DictConfig


def plan(
    overrides: Sequence[str],
    *,
    sweep: Mapping[str, Any] | None = None,
    extra: Owners | None = None,
    command: str | None = None,
    local_files: bool = True,
) -> Sweep:
    """Check everything that a command line says, and lay out its points.

    `sweep` adds swept keys from Python. `extra` adds sections of keys, by prefix. `command` is
    recorded in the results. Without `local_files`, ./conf is not looked at.
    """
    request = Request(overrides, sweep, local_files)
    registry.refresh()
    experiment = request.experiment()
    groups: dict[str, Dimension] = {}
    names = [experiment.value if experiment else None]
    if experiment and experiment.swept:
        check_points({EXPERIMENT: experiment.value.count})
        groups[EXPERIMENT] = group_dimension(EXPERIMENT, experiment.value)
        names = as_list(groups[EXPERIMENT].values)
    alternatives = _alternatives(request, names)
    given = alternatives[0]
    for key, setting in given.items():
        if setting.swept and is_chooser(key):
            with found_in(setting.origin):
                groups[key] = group_dimension(key, setting.value)

    chooser = Chooser(request, extra or {})

    def choose(fixed: Mapping[str, Any]) -> list[Choice]:
        """`fixed` sets groups as if they were typed last."""
        last = {key: Setting(value) for key, value in fixed.items()}
        swept = {key: groups[key] for key in groups.keys() - fixed.keys()}
        choices: list[Choice] = []
        for index, settings in enumerate(alternatives):
            at = {EXPERIMENT: index} if EXPERIMENT in groups else {}
            choices += chooser.choices(settings | last, swept, at)
        return choices

    choices = choose({})
    labels = {EXPERIMENT: str(names[0])} if experiment else {}
    return build_sweep(request, choices, given, groups, labels, command)


def launcher_config(overrides: Sequence[str]) -> "DictConfig":
    """Hydra's own node for a command line, with its launcher. Other keys are not checked."""
    from motiflab.config.launching import compose_hydra

    return compose_hydra(overrides).config


def _alternatives(request: Request, experiments: list[Any]) -> list[Settings]:
    """The settings of each experiment. Several make a dimension, so they must sweep alike."""
    alternatives = [request.settings(name) for name in experiments]
    for settings in alternatives:
        counts = {key: setting.value.count for key, setting in settings.items() if setting.swept}
        for key in counts:
            if key in COMMAND_KEYS or is_hydra(key):
                with found_in(settings[key].origin):
                    raise UserError(
                        f"{key} holds for the whole command and cannot be swept. "
                        "Give one value; write a comma in text as \\,"
                    )
        check_points(counts | ({EXPERIMENT: len(experiments)} if experiments[1:] else {}))
        names_as_lists(settings)
    first = alternatives[0]
    for name, settings in zip(experiments[1:], alternatives[1:], strict=True):
        for key in first | settings:
            if _must_agree(key, settings.get(key)) != _must_agree(key, first.get(key)):
                raise UserError(
                    f"The experiments '{experiments[0]}' and '{name}' differ in {key}, so they "
                    f"cannot share a command. Give {key} on the command line, or run each alone."
                )
    return alternatives


def _must_agree(key: str, setting: Setting | None) -> Any:
    if setting and setting.swept:
        return as_list(setting.value.build())
    return setting.value if setting and (key in COMMAND_KEYS or is_hydra(key)) else None
