"""From a command line to a checked Sweep."""

import shlex
from collections.abc import Mapping, Sequence
from os.path import expanduser
from pathlib import Path
from typing import TYPE_CHECKING, Any

from motiflab import registry
from motiflab.config.choices import CHOOSERS, Choice, Chooser, group_dimension, names_as_lists
from motiflab.config.dimensions import make_dimension
from motiflab.config.grids import as_list
from motiflab.config.placing import place_subscripts
from motiflab.config.rendering import as_override, render
from motiflab.config.request import Request
from motiflab.config.schema import COMMAND_KEYS, Owners, find_field, is_hydra
from motiflab.config.settings import EXPERIMENT, Setting, Settings, found_in
from motiflab.config.sizes import check_points, check_setups, check_steps
from motiflab.config.unknown import settle_unknown
from motiflab.config.variants import Resolution
from motiflab.errors import UserError
from motiflab.sweep.plan import Dimension, Output, Sweep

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
        if setting.swept and key in CHOOSERS:
            with found_in(setting.origin):
                groups[key] = group_dimension(key, setting.value)

    chooser = Chooser(request, extra or {})
    choices: list[Choice] = []
    for index, settings in enumerate(alternatives):
        at = {EXPERIMENT: index} if EXPERIMENT in groups else {}
        choices += chooser.choices(settings, groups, at)
    settle_unknown(request, choices, given)
    labels = {EXPERIMENT: str(names[0])} if experiment else {}
    resolutions = [Resolution(choice, labels) for choice in choices]
    dimensions = _dimensions(request, given, groups, resolutions)
    variants = tuple(resolution.variant() for resolution in resolutions)
    check_setups(variants, dimensions)
    values = _command_values(resolutions)
    from_python = [as_override(dimensions[k], given) for k in request.sweep if k in dimensions]
    named = [name for choice in choices if choice.metrics_named for name in choice.metrics]
    planned = Sweep(
        dimensions=tuple(dimensions.values()),
        variants=variants,
        config=render(resolutions, dimensions, given, values),
        command=command or shlex.join(["motiflab", *overrides, *from_python]),
        directory=str(Path.cwd()),
        output=Output(values["output.dir"], values["output.plot"], values["output.trials"]),
        threads=values["sim.threads"],
        dry_run=values["dry_run"],
        notes=tuple(request.notes),
        named_metrics=tuple(dict.fromkeys(named)),
    )
    for variant in planned.variants:
        check_steps(planned, variant)
    return place_subscripts(planned, choices)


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


def _dimensions(
    request: Request, given: Settings, groups: dict[str, Dimension], resolutions: list[Resolution]
) -> dict[str, Dimension]:
    dimensions = {key: groups[key] for key in groups if key == EXPERIMENT}
    for key, setting in given.items():
        if not setting.swept:
            continue
        receivers = (
            (target, find_field(target, resolution.choice.owners))
            for resolution in resolutions
            for target in resolution.targets.get(key, ())
        )
        fields = list({(name, id(field)): (name, field) for name, field in receivers}.values())
        fields.sort(key=lambda receiver: receiver[0] != key)
        with found_in(setting.origin):
            dimensions[key] = groups.get(key) or make_dimension(key, setting.value, fields)
        if repeats := setting.value.count - len(dimensions[key]):
            request.note(f"{key} repeats {repeats} of its values; each is computed once.")
    names: dict[str, str] = {}
    for key, dimension in dimensions.items():
        if (other := names.setdefault(dimension.name, key)) != key:
            raise UserError(f"{other} and {key} would both be '{dimension.name}'. Sweep only one.")
    return dimensions


def _command_values(resolutions: list[Resolution]) -> dict[str, Any]:
    values = {}
    for key in COMMAND_KEYS:
        with found_in(resolutions[0].choice.given.get(key, Setting(None)).origin):
            values[key] = resolutions[0].value(key)
    if (folder := values["output.dir"]) is not None:
        if not folder.strip() or "\0" in folder:
            raise UserError(f"output.dir={folder!r} names no folder. Give one, or leave it out.")
        # Path.expanduser raises for `~name` where there is no such user.
        values["output.dir"] = expanduser(folder)  # noqa: PTH111
    return values
