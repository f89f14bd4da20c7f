"""What the engine is given: points that differ only in numbers that it can hold side by side."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic, Self, TypeVar

import numpy as np

from motiflab import limits
from motiflab.api.coupling import Coupling
from motiflab.api.general import all_fields, general_fields
from motiflab.api.metric import Metric
from motiflab.api.model import Model
from motiflab.api.noise import Noise
from motiflab.api.plugin import Configurable, Plugin, param
from motiflab.api.stimulus import Stimulus
from motiflab.graphs.network import Network
from motiflab.sweep.subscripts import SUBSCRIPTED_KINDS, base_fields, parse_subscript

P = TypeVar("P", bound=Plugin)


class Sim(Configurable):
    """The `sim` keys that decide the numbers. A model's `defaults` replace these."""

    dt: float = param(0.01, "time step", above=0)
    transient: float = param(50.0, "time that is run and discarded", at_least=0)
    duration: float = param(200.0, "time that is measured", above=0)
    trials: int = param(20, "independent runs per point", at_least=1, at_most=limits.TRIALS)
    seed: int = param(0, "with the trial's number, fixes the noise", at_least=0, at_most=2**63 - 1)
    method: str = param("euler", "the scheme; `motiflab list scheme` has them")

    @property
    def transient_steps(self) -> int:
        return round(self.transient / self.dt)

    @property
    def measured_steps(self) -> int:
        return round(self.duration / self.dt)

    @property
    def steps(self) -> int:
        return self.transient_steps + self.measured_steps


class Record(Configurable):
    """The `record` keys."""

    variables: list[str] = param([], "variables whose traces are stored")
    events: bool = param(False, "store event times")
    every: int = param(1, "store every n-th step", at_least=1)


class Scattered(ABC):
    """A value that differs between nodes or edges: it is drawn, or read from the graph."""

    @property
    @abstractmethod
    def is_drawn(self) -> bool:
        """Whether it differs between trials too."""

    @abstractmethod
    def select(self, points: slice | np.ndarray) -> Self:
        """The same for some of the batch's points, which may repeat."""

    @abstractmethod
    def values(self, network: Network, on_edges: bool, seed: int, trials: np.ndarray) -> np.ndarray:
        """Over (node or edge of `network`, run), where run r is trial `trials[r]` of point r.

        The run axis may have length 1 if all runs are alike.
        """


@dataclass(frozen=True, eq=False)
class Part(Generic[P]):
    """A plugin and its checked config values, with subscripts and general keys.

    The rest are defaults. A key for which `varies_in_batch` holds may be an array with one value
    per point, and a float of a node or an edge may be `Scattered`.
    """

    plugin: type[P]
    values: Mapping[str, Any] = field(default_factory=dict)
    name: str = ""
    """The NAME of `KIND@NAME=PLUGIN`; empty for the unnamed part of a kind."""

    @property
    def prefix(self) -> str:
        """What its keys begin with."""
        return self.name or self.plugin.kind

    def general(self, key: str) -> Any:
        """A general key's value; None where the plugin has a field of that name."""
        found = general_fields(self.plugin).get(key)
        return found and self.values.get(key, found.default)

    def network(self, whole: Network) -> Network:
        """The network that its values lie on: for a coupling, with the edges that `where` keeps."""
        where = self.general("where")
        return whole.edges_where(where, f"{self.prefix}.where") if where else whole

    def select(self, points: slice | np.ndarray) -> Self:
        def selected(value: Any) -> Any:
            if isinstance(value, Scattered):
                return value.select(points)
            return value[points] if isinstance(value, np.ndarray) else value

        return replace(self, values={key: selected(value) for key, value in self.values.items()})


@dataclass(frozen=True, eq=False)
class Batch:
    """`size` points on one network with the same plugins, timing and metrics."""

    size: int
    network: Network
    model: Part[Model]
    coupling: Part[Coupling]
    noise: Part[Noise]
    stimulus: Part[Stimulus]
    metrics: Mapping[str, Metric]
    """By the name under which each is stored."""
    sim: Sim
    record: Record = field(default_factory=Record)
    named: tuple[Part[Any], ...] = ()
    """Further models, couplings, noises and stimuli."""
    metric_keys: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """The general keys that were given to each metric."""
    only_trials: range | None = None
    """The trials to run, if not all of `sim.trials`."""
    network_of_trial: Callable[[int], Network] | None = None
    """With `motif.seed=trial`; `network` is then that of trial 0."""
    draws_per_step: int = 1
    """A step's noise is the sum of this many steps' of a run whose step is as many times finer."""

    @property
    def trials(self) -> range:
        return range(self.sim.trials) if self.only_trials is None else self.only_trials

    def parts(self, *kinds: str) -> list[Part[Any]]:
        """Those of each kind, the unnamed one first."""
        every = [*(getattr(self, kind) for kind in SUBSCRIPTED_KINDS), *self.named]
        return [part for kind in kinds for part in every if part.plugin.kind == kind]

    def select(self, points: slice | np.ndarray) -> Self:
        """The same batch with only some of its points."""
        parts = {kind: getattr(self, kind).select(points) for kind in SUBSCRIPTED_KINDS}
        size = len(range(self.size)[points] if isinstance(points, slice) else points)
        named = tuple(part.select(points) for part in self.named)
        return replace(self, size=size, named=named, **parts)

    @property
    def scattered(self) -> dict[str, Scattered]:
        """By dotted key."""
        return {
            f"{part.prefix}.{key}": value
            for part in self.parts(*SUBSCRIPTED_KINDS)
            for key, value in part.values.items()
            if isinstance(value, Scattered)
        }

    def part(self, key: str) -> Part[Any]:
        """The part that a dotted key belongs to."""
        return next(p for p in self.parts(*SUBSCRIPTED_KINDS) if key.startswith(f"{p.prefix}."))

    def on_edges(self, key: str) -> bool:
        """Whether a dotted key has a value for each edge, rather than for each node."""
        return self.part(key).plugin.kind == "coupling"

    def values_of(self, key: str, trials: Sequence[int] | np.ndarray) -> np.ndarray:
        """What a scattered key is over (point, trial, node or edge); NaN where it is not used.

        Where each trial has its own graph, the edges are that trial's, and NaN fills up.
        """
        if (graph := self.network_of_trial) is not None:
            alone = (replace(self, network=graph(t), network_of_trial=None) for t in trials)
            each = [batch.values_of(key, [t]) for batch, t in zip(alone, trials, strict=True)]
            padded = np.full((self.size, len(each), max(x.shape[2] for x in each)), np.nan)
            for trial, found in enumerate(each):
                padded[:, trial, : found.shape[2]] = found[:, 0]
            return padded
        part, on_edges = self.part(key), self.on_edges(key)
        network = part.network(self.network)
        runs = self.scattered[key].select(np.repeat(np.arange(self.size), len(trials)))
        found = runs.values(network, on_edges, self.sim.seed, np.tile(trials, self.size))
        used = places_of(part, key.partition(".")[2], self.parts("model"), network)
        count = self.network.edge_count if on_edges else network.size
        values = np.full((self.size * len(trials), count), np.nan)
        places = used if network is self.network else _positions(network, self.network)[used]
        values[:, places] = found[used].T
        return values.reshape(self.size, len(trials), count)

    def by_wiring(self) -> "Sequence[Batch]":
        """One batch for each trial if the graph or the delays are drawn, or else itself."""
        delays = (
            value
            for part in self.parts("coupling")
            for key, value in part.values.items()
            if "delay" in base_fields(part.plugin, key)
        )
        drawn = any(isinstance(value, Scattered) and value.is_drawn for value in delays)
        return _TrialBatches(self) if self.network_of_trial or drawn else [self]


class _TrialBatches(Sequence[Batch]):
    """Each is made when it is asked for, as the graphs of all trials may not fit in memory."""

    def __init__(self, batch: Batch) -> None:
        self._batch = batch

    def __len__(self) -> int:
        return len(self._batch.trials)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [self[i] for i in range(len(self))[index]]
        batch, t = self._batch, self._batch.trials[index]
        network = batch.network_of_trial(t) if batch.network_of_trial else batch.network
        return replace(batch, network=network, network_of_trial=None, only_trials=range(t, t + 1))


def places_of(
    part: Part[Any], key: str, others: Sequence[Part[Any]], network: Network
) -> np.ndarray:
    """The nodes or edges that take their value from `key`. `others` holds any named models."""
    kind, nodes = part.plugin.kind, np.arange(network.size)
    ends = (network.source, network.target) if kind == "coupling" else (nodes,)
    subscripts = {name: parse_subscript(part.plugin, name, network) for name in part.values}
    own = subscripts[key]
    used = own.covers(network, *ends)
    for other in subscripts.values():
        if other.field == own.field and other.rank > own.rank:
            used &= ~other.covers(network, *ends)

    def named(of: Part[Any], end: str) -> np.ndarray:
        is_field = of.plugin.kind == "stimulus"
        names = of.values.get(end, of.plugin.target) if is_field else of.general(end)
        return network.nodes_named("all" if names is None else names, f"{of.prefix}.{end}")

    if kind == "coupling":
        return used & named(part, "source")[network.source] & named(part, "target")[network.target]
    reached = named(part, "target")
    if kind == "stimulus":
        for subscript in (each for each in subscripts.values() if each.selectors):
            reached = reached | subscript.covers(network, nodes)
    if kind == "model" and not part.name:
        for model in (each for each in others if each.name and each.plugin.kind == "model"):
            reached = reached & ~named(model, "target")
    return used & reached


def _positions(some: Network, whole: Network) -> np.ndarray:
    """Where the edges of `some` stand among those of `whole`."""
    wanted, every = (n.source.astype(np.int64) * n.size + n.target for n in (some, whole))
    order = np.argsort(every, kind="stable")
    return order[np.searchsorted(every, wanted, sorter=order)]


def varies_in_batch(plugin: type[Plugin], key: str) -> bool:
    """Whether points that differ in `key`, which may have a subscript, can share a batch."""
    if plugin.kind not in SUBSCRIPTED_KINDS:
        return False
    fixed = {"model": {"smoothing"}, "coupling": {"delay"}, "stimulus": {"frequency"}}
    if issubclass(plugin, Noise) and plugin.mixing is not Noise.mixing:
        fixed["noise"] = plugin.fields.keys() - {"D"}
    fields = all_fields(plugin)
    return all(
        fields[name].types == (float,)
        and not fields[name].fixed
        and name not in fixed.get(plugin.kind, ())
        for name in base_fields(plugin, key)
    )
