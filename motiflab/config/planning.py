"""From the choices of a command to a checked Sweep."""

import shlex
from dataclasses import replace
from functools import cache
from os.path import expanduser
from pathlib import Path
from typing import Any

from motiflab.config.branching import branch_on_formulas
from motiflab.config.choices import Choice
from motiflab.config.dimensions import make_dimension
from motiflab.config.placing import place_subscripts
from motiflab.config.points import Choose, PointTable, point_table
from motiflab.config.ranges import check_formulas, check_scattered
from motiflab.config.remarks import remarks
from motiflab.config.rendering import as_override, render
from motiflab.config.request import Request
from motiflab.config.schema import COMMAND_KEYS
from motiflab.config.settings import EXPERIMENT, Setting, Settings, found_in
from motiflab.config.sizes import check_points, check_setups, check_steps
from motiflab.config.units import with_units
from motiflab.config.unknown import settle_unknown
from motiflab.config.variants import Narrowed, Resolution
from motiflab.errors import UserError
from motiflab.sweep.dimension import POINTS, Dimension
from motiflab.sweep.plan import Output, Sweep


def build_sweep(
    request: Request,
    choose: Choose,
    given: Settings,
    groups: dict[str, Dimension],
    labels: dict[str, str],
    command: str | None,
) -> Sweep:
    """`given` has the swept keys in their order, and `groups` the dimensions that chose plugins."""
    choices = choose({})
    given = {key: _built_once(setting) for key, setting in given.items()}
    if table := point_table(request, choices, given):
        counts = {key: setting.value.count for key, setting in given.items() if setting.swept}
        counts |= {key: len(groups[key]) for key in groups.keys() & {EXPERIMENT}}
        check_points(counts | {POINTS: table.size})
        branches = table.branches(choices, choose)
    else:
        branches = [Narrowed(choice, frozenset(choice.at)) for choice in choices]
    settle_unknown(request, [branch.choice for branch in branches], given)
    branches, of_formulas = branch_on_formulas(branches, given)
    resolutions = [Resolution(branch, labels) for branch in branches]
    dimensions = _dimensions(request, given, groups | of_formulas, table, resolutions)
    variants = tuple(resolution.variant(dimensions.get(POINTS)) for resolution in resolutions)
    check_setups(variants, dimensions)
    values = _command_values(resolutions)
    for remark in remarks(resolutions):
        request.note(remark)
    from_python = [
        f"{key}={given[key].value}" if key == POINTS else as_override(dimensions[key], given)
        for key in request.sweep
        if key in dimensions
    ]
    planned = Sweep(
        dimensions=tuple(dimensions.values()),
        variants=variants,
        config=render(resolutions, dimensions, given, values, table),
        command=command or shlex.join(["motiflab", *request.argv, *from_python]),
        directory=str(Path.cwd()),
        output=Output(values["output.dir"], values["output.plot"], values["output.trials"]),
        threads=values["sim.threads"],
        dry_run=values["dry_run"],
        notes=tuple(request.notes),
        named_metrics=tuple(dict.fromkeys(n for b in branches for n in _asked_metrics(b.choice))),
        table=table.file.source if table else None,
    )
    for variant, resolution in zip(variants, resolutions, strict=True):
        check_formulas(planned, variant, resolution)
        check_steps(planned, variant)
    placed = place_subscripts(planned, [branch.choice for branch in branches])
    for variant, resolution in zip(placed.variants, resolutions, strict=True):
        check_scattered(placed, variant, resolution)
    return placed


def _built_once(setting: Setting) -> Setting:
    if not setting.swept:
        return setting
    return replace(setting, value=replace(setting.value, build=cache(setting.value.build)))


def _asked_metrics(choice: Choice) -> list[str]:
    named = [name for name, kind in choice.named.items() if kind == "metric"]
    return [*(choice.metrics if choice.metrics_named else ()), *named]


def _dimensions(
    request: Request,
    given: Settings,
    made: dict[str, Dimension],
    table: PointTable | None,
    resolutions: list[Resolution],
) -> dict[str, Dimension]:
    dimensions = {key: made[key] for key in made if key == EXPERIMENT}
    for key, setting in given.items():
        if table and key == POINTS:
            dimensions[key] = table.dimension(resolutions)
        if not setting.swept:
            continue
        receivers = (
            (target, field)
            for resolution in resolutions
            for target in resolution.targets.get(key, ())
            if (field := resolution.field(target))
        )
        fields = list({(name, id(field)): (name, field) for name, field in receivers}.values())
        fields.sort(key=lambda receiver: receiver[0] != key)
        with found_in(setting.origin):
            dimensions[key] = made.get(key) or make_dimension(key, setting.value, fields)
        if repeats := setting.value.count - len(dimensions[key]):
            request.note(f"{key} repeats {repeats} of its values; each is computed once.")
    names: dict[str, str] = {}
    for each in (each for d in dimensions.values() for each in (d, *d.columns.values())):
        if (other := names.setdefault(each.name, each.key)) != each.key:
            raise UserError(f"{other} and {each.key} would both be '{each.name}'. Sweep only one.")
    return {key: with_units(dimension, resolutions) for key, dimension in dimensions.items()}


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
