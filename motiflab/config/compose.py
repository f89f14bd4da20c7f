"""From a command line to a checked Sweep."""

import threading
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache, cached_property
from typing import Any

from hydra import version
from omegaconf import DictConfig

from motiflab import registry
from motiflab.api.general import all_fields
from motiflab.config.choices import Choice, Chooser, group_dimension, names_as_lists
from motiflab.config.grammar import natural
from motiflab.config.grids import Grid, as_list, listed
from motiflab.config.launching import compose_hydra
from motiflab.config.planning import build_sweep
from motiflab.config.point_file import read_points
from motiflab.config.request import Request
from motiflab.config.resolvers import Resolver
from motiflab.config.schema import COMMAND_KEYS, Owners, is_hydra
from motiflab.config.settings import EXPERIMENT, Setting, Settings, found_in, is_chooser
from motiflab.config.sizes import check_points
from motiflab.errors import UserError
from motiflab.sweep.plan import Dimension, Sweep

COMPOSING = threading.RLock()
"""Hydra's parser and singletons serve one thread at a time."""


def plan(
    overrides: Sequence[str],
    *,
    sweep: Mapping[str, Any] | None = None,
    extra: Owners | None = None,
    command: str | None = None,
    local_files: bool = True,
    project: bool = True,
) -> Sweep:
    """Check everything that a command line says, and lay out its points.

    `sweep` adds swept keys from Python. `extra` adds sections of keys, by prefix. `command` is
    recorded in the results. Without `local_files`, ./conf is not looked at; without `project`,
    its config.yaml is not.
    """
    with COMPOSING:
        registry.refresh()
        request = Request(overrides, sweep, local_files, project)
        composed = Composition(request, extra or {})
        return build_sweep(
            request, composed.choices, composed.given, composed.groups, composed.labels, command
        )


def launcher_config(overrides: Sequence[str]) -> DictConfig:
    """Hydra's own node for a command line, with its launcher. Other keys are not checked."""
    version.setbase("1.3")
    return compose_hydra(Request(overrides))


class Composition:
    """A command's settings, and the plugins that they choose."""

    def __init__(self, request: Request, extra: Owners) -> None:
        self._request, self._chooser = request, Chooser(request, extra)
        self._hydra = cache(lambda: compose_hydra(request).hydra)
        self.groups: dict[str, Dimension] = {}
        """The dimensions that choose plugins or experiments."""
        experiment = request.experiment()
        self.experiments = [experiment.value if experiment else None]
        if experiment and experiment.swept:
            check_points({EXPERIMENT: experiment.value.count})
            self.groups[EXPERIMENT] = group_dimension(EXPERIMENT, experiment.value)
            self.experiments = as_list(self.groups[EXPERIMENT].values)
        self.labels = {EXPERIMENT: str(self.experiments[0])} if experiment else {}
        self._alternatives = list(
            map(self._before_choosing, _alternatives(request, self.experiments))
        )
        self.given = self._alternatives[0]
        for key, setting in self.given.items():
            if setting.swept and is_chooser(key):
                with found_in(setting.origin):
                    self.groups[key] = group_dimension(key, setting.value)

    def choices(self, fixed: Mapping[str, Any] = {}) -> list[Choice]:
        """`fixed` sets groups as if they were typed last."""
        last = {key: Setting(value) for key, value in fixed.items()}
        swept = {key: self.groups[key] for key in self.groups.keys() - fixed.keys()}
        return [
            self._resolved(self._specialised(choice, self.experiments[index]))
            for index, settings in enumerate(self._alternatives)
            for choice in self._chooser.choices(
                settings | last, swept, {EXPERIMENT: index} if EXPERIMENT in self.groups else {}
            )
        ]

    @cached_property
    def _columns(self) -> dict[str, Grid]:
        """The keys that a table of points sweeps."""
        table = self.given.get("points", Setting(None))
        source = table.value.build()[0] if table.swept else table.value
        cells = {} if natural(source) is None else read_points(source, []).cells
        return {key: listed(column) for key, column in cells.items()}

    def _before_choosing(self, settings: Settings) -> Settings:
        early = {key: each for key, each in settings.items() if each.swept or is_chooser(key)}
        values = {key: setting.value for key, setting in settings.items()}
        return settings | Resolver(lambda: values, self._hydra, complete=False).settings(early)

    def _specialised(self, choice: Choice, experiment: Any) -> Choice:
        """With the files that a defaults list names after the plugins, as in `tuning: ${model}`."""
        if not self._request.needs_choice:
            return choice
        before = self._request.settings(experiment)
        given = dict(choice.given)
        chosen = choice.options | {EXPERIMENT: experiment}
        for key, setting in self._request.settings(experiment, chosen).items():
            old = before.get(key)
            if old and old.origin == setting.origin:
                continue
            if setting.swept or is_chooser(key) or is_hydra(key) or (old and old.swept):
                raise UserError(
                    f"{setting.origin} is picked after the plugins and the sweep are known, so it "
                    f"cannot change {key}. Move that to the file that includes it."
                )
            given[key] = setting
        return replace(choice, given=given)

    def _resolved(self, choice: Choice) -> Choice:
        def values() -> dict[str, Any]:
            settings = (
                choice.defaults
                | choice.given
                | {k: self.given[k] for k in choice.at if k != EXPERIMENT}
            )
            own = own_defaults(choice.owners) | choice.options | self.labels
            return own | {key: setting.value for key, setting in settings.items()} | self._columns

        resolver = Resolver(values, self._hydra)
        given = {key: each for key, each in choice.given.items() if not is_hydra(key)}
        return replace(
            choice, defaults=resolver.settings(choice.defaults), given=resolver.settings(given)
        )


def own_defaults(owners: Owners) -> dict[str, Any]:
    """What the fields themselves say, with the keys of the whole command."""
    fields = {f"{p}.{n}": f for p, owner in owners.items() for n, f in all_fields(owner).items()}
    return {key: field.default for key, field in (fields | COMMAND_KEYS).items()}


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
