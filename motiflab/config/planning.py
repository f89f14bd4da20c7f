"""From the choices of a command to a checked Sweep."""

import shlex
from collections.abc import Sequence
from os.path import expanduser
from pathlib import Path
from typing import Any

from motiflab.config.choices import Choice
from motiflab.config.dimensions import make_dimension
from motiflab.config.placing import place_subscripts
from motiflab.config.rendering import as_override, render
from motiflab.config.request import Request
from motiflab.config.schema import COMMAND_KEYS, find_field
from motiflab.config.settings import EXPERIMENT, Setting, Settings, found_in
from motiflab.config.sizes import check_setups, check_steps
from motiflab.config.unknown import settle_unknown
from motiflab.config.variants import Resolution
from motiflab.errors import UserError
from motiflab.sweep.plan import Dimension, Output, Sweep


def build_sweep(
    request: Request,
    choices: Sequence[Choice],
    given: Settings,
    groups: dict[str, Dimension],
    labels: dict[str, str],
    command: str | None,
) -> Sweep:
    """`given` has the swept keys in their order, and `groups` the dimensions that chose plugins."""
    settle_unknown(request, choices, given)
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
        command=command or shlex.join(["motiflab", *request.argv, *from_python]),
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
