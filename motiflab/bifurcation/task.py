"""From a command line to the diagrams that it asks for."""

import math
import shlex
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from motiflab import registry
from motiflab.api.plugin import Configurable, param
from motiflab.api.synapse import Synapse
from motiflab.bifurcation.flow import Flow, is_periodic
from motiflab.config.compose import plan
from motiflab.engine.tracing.equations import of_op
from motiflab.engine.tracing.system import System
from motiflab.errors import UserError, suggest
from motiflab.sweep.batch import Batch
from motiflab.sweep.family import Family
from motiflab.sweep.plan import Sweep
from motiflab.sweep.subscripts import base_fields
from motiflab.sweep.variant import Variant, section

MOST_DIAGRAMS = 5000
MOST_EQUATIONS = 256
MOST_EQUATIONS_FOR_ORBITS = 32

_KINDS = ("model", "coupling", "stimulus")
_EXAMPLE = "'bifurcation.range=[LOW,HIGH]'"


class Settings(Configurable):
    """The `bifurcation` keys."""

    parameter: str | None = param(None, "a number of the model, coupling or stimulus")
    range: list | None = param(None, "[low, high] of the parameter")
    orbits: bool | None = param(None, "continue periodic orbits; if null, unless a number is swept")


SECTIONS = {"bifurcation": Settings}


@dataclass(frozen=True, eq=False)
class Case:
    """One diagram."""

    equations: Flow
    orbits: bool
    positions: np.ndarray
    """The flat positions that it fills in the sweep's grid."""


@dataclass(frozen=True, eq=False)
class Task:
    """A checked `bifurcate` command: the parameter, its range, and the cases."""

    sweep: Sweep
    """The command as given: its dimensions do not include the parameter."""
    parameter: str
    low: float
    high: float
    cases: list[Case]
    notes: list[str]


def prepare(
    overrides: Sequence[str], swept: Mapping[str, Any] | None = None, *, local_files: bool = True
) -> Task:
    """Check the request; nothing is continued yet. Without `local_files`, ./conf is not read."""
    command = shlex.join(["motiflab", "bifurcate", *overrides])
    planned = partial(plan, overrides, extra=SECTIONS, command=command, local_files=local_files)
    sweep = planned(sweep=swept)
    if sweep.size > MOST_DIAGRAMS:
        raise UserError(
            f"{' × '.join(sweep.by_key)} makes {sweep.size:,} diagrams, and the limit is "
            f"{MOST_DIAGRAMS:,}. Use fewer values, or split the sweep."
        )
    settings = _settings(sweep)
    parameter, (low, high) = _parameter(sweep, settings), _range(settings)
    # As a swept key it gets the usual checks, and the keys that follow it move with it.
    try:
        ends = planned(sweep={**(swept or {}), parameter: [low, high]})
    except UserError as error:
        raise UserError(f"bifurcation.parameter and bifurcation.range: {error}") from None
    notes = list(ends.notes)
    if any(word.lstrip("+").startswith("hydra/launcher") for word in overrides):
        notes.append("hydra/launcher is not used: diagrams are computed in this process.")
    is_two_parameter = any(d.values.dtype.kind == "f" and len(d) > 1 for d in sweep.dimensions)
    cases = []
    with np.errstate(all="ignore"):
        for family in ends.families:
            for equations, positions in _points(family, parameter, sweep, low, high):
                why_not = _why_no_orbits(equations, settings.orbits, is_two_parameter)
                notes += [why_not] if why_not else []
                cases.append(
                    Case(equations, not why_not and settings.orbits is not False, positions)
                )
            notes += _notes(family, cases[-1].equations)
        if not any(case.equations.depends_on_parameter() for case in cases):
            raise UserError(
                f"bifurcation.parameter={parameter} changes nothing in the equations, from which "
                "events, noise and a periodic stimulus are left out. Choose another."
            )
    return Task(sweep, parameter, low, high, cases, list(dict.fromkeys(notes)))


def identity(task: Task) -> dict[str, Any]:
    """Everything that decides the numbers."""
    plugins = {plugin for variant in task.sweep.variants for _, plugin in _plugins(variant)}
    digests = sorted(registry.source_digests(plugins).items())
    return task.sweep.identity() | {f"{name} (digest)": digest for name, digest in digests}


def _settings(sweep: Sweep) -> Settings:
    given = [section(variant.values, "bifurcation") for variant in sweep.variants]
    for name in Settings.fields:
        if any(name not in values or values[name] != given[0][name] for values in given):
            hint = f" Put a range in brackets: {_EXAMPLE}." if name == "range" else ""
            raise UserError(f"bifurcation.{name} cannot be swept. Give one value.{hint}")
    return Settings(**given[0])


def _parameter(sweep: Sweep, settings: Settings) -> str:
    plugins = [pair for variant in sweep.variants for pair in _plugins(variant)]
    choices = dict.fromkeys(
        f"{kind}.{name}"
        for kind, plugin in plugins
        for name, field in plugin.fields.items()
        if field.types == (float,) and name not in ("smoothing", "delay")
        if not (plugin.kind == "stimulus" and is_periodic(plugin))
    )
    key = settings.parameter
    if not key:
        raise UserError(
            f"Say what to vary: bifurcation.parameter=KEY {_EXAMPLE}. Keys: {', '.join(choices)}"
        )
    prefix, _, name = key.partition(".")
    bases = [
        base for kind, plugin in plugins if kind == prefix for base in base_fields(plugin, name)
    ]
    if prefix != "vars" and not any(f"{prefix}.{base}" in choices for base in bases):
        raise UserError(
            f"bifurcation.parameter={key}: give a real number of the model, the coupling or a "
            f"stimulus that is not periodic. {suggest(key, choices)}"
        )
    if key in sweep.by_key:
        raise UserError(f"{key} is bifurcation.parameter, so it cannot be swept as well.")
    return key


def _range(settings: Settings) -> tuple[float, float]:
    ends = settings.range
    if ends is None:
        raise UserError(f"Say over what range {settings.parameter} goes: {_EXAMPLE}.")
    shown = f"bifurcation.range=[{','.join(map(str, ends))}]"
    if len(ends) != 2 or not all(type(end) in (int, float) and abs(end) < 1e100 for end in ends):
        raise UserError(f"{shown}: give two finite numbers, as in {_EXAMPLE}.")
    low, high = sorted(map(float, ends))
    if math.isclose(low, high, rel_tol=1e-6, abs_tol=1e-100):
        raise UserError(f"{shown} is empty or too narrow. Give two numbers further apart.")
    return low, high


def _points(
    family: Family, parameter: str, sweep: Sweep, low: float, high: float
) -> Iterator[tuple[Flow, np.ndarray]]:
    """The family's diagrams. Its own sweep has the parameter as one more dimension."""
    ends, variant = family.sweep, family.variant
    if parameter in variant.split:
        fixed = ", ".join(key for key in variant.split[parameter] if key != parameter)
        raise UserError(
            f"bifurcation.parameter={parameter} cannot vary smoothly, because of "
            f"{fixed or 'its type'}. Give that a value of its own, or choose another parameter."
        )
    variables = len(variant.plugin("model").start)
    variables += sum(len(p.start) for _, p in _plugins(variant) if p.kind == "coupling")
    if (size := variables * family.network.size) > MOST_EQUATIONS:
        raise UserError(
            f"motif={variant.plugins['motif']} has {family.network.size:,} nodes, which makes "
            f"{size:,} equations, and bifurcate takes at most {MOST_EQUATIONS}. Take fewer nodes."
        )
    _refuse_what_has_no_diagram(family)
    for point, positions in enumerate(family.positions()):
        places = dict(zip(ends.by_key, np.unravel_index(positions, ends.shape), strict=True))
        if not (at_low := places[parameter] == 0).any():
            continue
        flat = np.zeros(at_low.sum(), int)
        for dimension in sweep.dimensions:
            flat = flat * len(dimension) + places[dimension.key][at_low]

        def batch_at(p: float, point: int = point) -> Batch:
            return family.batch(slice(point, point + 1), {parameter: np.array([p])})

        yield Flow(batch_at, low, high), flat


def _refuse_what_has_no_diagram(family: Family) -> None:
    batch = family.batch(slice(1))
    drawn = [k for k, v in batch.scattered.items() if v.is_drawn and not _is_left_out(family, k)]
    for key in drawn + ["motif.seed"] * (batch.network_of_trial is not None):
        raise UserError(
            f"{key} is drawn anew for each trial, so each would have its own diagram. Give it a "
            "fixed value, with subscripts or attr(...) where nodes or edges differ."
        )
    system = System(batch)
    models = [each.model.culprit() for each in system.populations]
    if system.equations.updates:
        raise UserError("bifurcate follows differential equations, and this model is a map.")
    if any(x.op == "variable" for x, _ in system.equations.in_use):
        raise UserError(
            f"bifurcate takes the same variables at every node, and {' and '.join(models)} differ."
        )
    for prefix in system.parameters.wirings:
        is_synapse = issubclass(family.variant.plugin(prefix), Synapse)
        if not is_synapse and system.parameters.longest_delay(prefix):
            raise UserError(
                f"{prefix}.delay: bifurcate cannot take a delay, which moves Hopf points and "
                "changes stability. Set every delay to 0: the equilibria and their folds stay "
                "the same."
            )


def _is_left_out(family: Family, key: str) -> bool:
    plugin = family.variant.plugin(key.partition(".")[0])
    return plugin.kind == "noise" or (plugin.kind == "stimulus" and is_periodic(plugin))


def _plugins(variant: Variant) -> list[tuple[str, type[Any]]]:
    """Those that enter the equations, each with its prefix."""
    return [(p, variant.plugin(p)) for p, kind in variant.simulated.items() if kind in _KINDS]


def _why_no_orbits(equations: Flow, wanted: bool | None, is_two_parameter: bool) -> str:
    batch = equations.batch
    if equations.resets():
        return f"The {batch.model.plugin.culprit()} has a reset: equilibria only, no orbits."
    if wanted is False:
        return ""
    if equations.coupling_jumps():
        return f"Events reset the {batch.coupling.plugin.culprit()}: equilibria only, no orbits."
    if equations.size > MOST_EQUATIONS_FOR_ORBITS:
        return (
            f"Orbits take at most {MOST_EQUATIONS_FOR_ORBITS} equations, and here are "
            f"{equations.size}: equilibria only."
        )
    if wanted is None and is_two_parameter:
        return "With a second parameter, equilibria only. bifurcation.orbits=true adds the orbits."
    return ""


def _notes(family: Family, equations: Flow) -> Iterator[str]:
    """On what the diagram leaves out."""
    stimuli = [plugin for _, plugin in _plugins(family.variant) if plugin.kind == "stimulus"]
    for stimulus in filter(is_periodic, stimuli):
        yield f"The {stimulus.culprit()} is periodic, and is left out."
    if equations.depends_on_time():
        held = " and ".join(each.culprit() for each in stimuli if not is_periodic(each))
        yield f"The {held} is held at its value at the end of a run, t = {equations.time:g}."
    if equations.system.equations.bounds:
        yield "The model's bounds are left out, so a branch may lie beyond them."
    if of_op("draw", [k.size for k in equations.system.equations.kicks if not k.is_diffusion]):
        yield "Noise is left out, and so is its mean, which for shot noise is not 0."
