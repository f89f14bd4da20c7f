"""The description while the parts are adding their terms to it."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from motiflab.api.stimulus import Stimulus
from motiflab.api.symbols import Symbol, lift
from motiflab.engine.tracing.calls import Caller, wrong_result
from motiflab.engine.tracing.equations import Kick, Transmission
from motiflab.engine.tracing.parameters import Parameters
from motiflab.errors import AuthorError, blame, suggest
from motiflab.sweep.batch import Batch, Part


class Draft:
    """Lists of terms; the fields are those of `Equations` and `System`."""

    def __init__(self, batch: Batch) -> None:
        self.batch, self.parameters = batch, Parameters(batch)
        self.time_scale = 1e-3 if batch.model.plugin.time_unit == "ms" else 1.0
        self.callers: dict[str, Caller] = {}
        self.start: dict[Symbol, Symbol] = {}
        self.drives: dict[Symbol, list[Symbol]] = defaultdict(list)
        self.must_drive: dict[Symbol, np.ndarray] = {}
        """Variables whose drive a coupling counts on, each with the nodes where it does."""
        self.gates: dict[Symbol, Symbol] = {}
        self.late: list[Symbol] = []
        self.resets: dict[Symbol, Symbol] = {}
        self.kicks: list[Kick] = []
        self.memory: dict[Symbol, Symbol] = {}
        self.inboxes: list[tuple[Symbol, Symbol]] = []
        self.transmissions: list[Transmission] = []
        self.in_use: dict[Symbol, Symbol] = {}
        self.recordable: dict[str, Symbol] = {}
        self.derived: dict[Symbol, list[Symbol]] = {}
        """Leaves that can be recorded like variables, each the sum of some."""
        self.edge_variables: dict[str, tuple[str, Symbol]] = {}
        self.notes: list[str] = []

    def context(self, part: Part[Any]) -> dict[str, float]:
        """What a plugin is told of the run, unless it has attributes of those names."""
        sim = self.batch.sim
        known = {"time_scale": self.time_scale, "run_time": sim.transient + sim.duration}
        context = {name: value for name, value in known.items() if not hasattr(part.plugin, name)}
        if issubclass(part.plugin, Stimulus):
            context["time_scale"] = self.time_scale
        return context

    def caller(self, part: Part[Any]) -> Caller:
        caller = Caller(part.plugin, part.prefix, self.parameters.fields(part), self.context(part))
        self.callers[part.prefix] = caller
        return caller

    def free_name(self, part: Part[Any], name: str) -> str:
        """The name under which a coupling's variable is recorded."""
        taken = name in self.recordable or name in self.edge_variables
        return f"{part.prefix}_{name}" if taken else name


def starting_values(caller: Caller, initial: Mapping[str, Symbol]) -> dict[str, Symbol]:
    """The plugin's `start`, and over it what its `initial` returned."""
    plugin = caller.plugin
    for name in initial.keys() - plugin.start.keys():
        problem = AuthorError(f"'{name}' is no variable. {suggest(name, plugin.start)}")
        raise wrong_result(plugin, plugin.initial, problem)
    with blame(plugin.culprit()):
        start = {name: lift(value).as_number() for name, value in plugin.start.items()}
    caller.traced.extend(start.values())
    return start if initial and _start_wins(type(plugin), initial) else start | dict(initial)


def _start_wins(plugin: type[Any], initial: Mapping[str, Symbol]) -> bool:
    """Whether a subclass set `start` to say something that an inherited `initial` would undo.

    One that only adds variables, or changes those that `initial` leaves alone, keeps both.
    """
    setter, parent = (
        next(cls for cls in plugin.__mro__ if name in vars(cls)) for name in ("start", "initial")
    )
    if plugin.__mro__.index(setter) >= plugin.__mro__.index(parent):
        return False
    own, inherited = plugin.start, getattr(parent, "start", {})
    changed = any(own[name] != inherited[name] for name in initial if name in inherited)
    return changed or own == inherited
