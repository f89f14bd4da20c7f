"""Config values, subscripts included, spread over nodes and edges."""

from typing import Any, NamedTuple

import numpy as np

from motiflab.graphs.network import Network
from motiflab.sweep.batch import Batch, Part
from motiflab.sweep.subscripts import Subscript, parse_subscript


class Wiring(NamedTuple):
    """The edges that carry current, sorted by target: the network's, and any ways back."""

    source: np.ndarray
    target: np.ndarray
    weight: np.ndarray
    """Without its sign."""
    inhibitory: np.ndarray
    mirrored: np.ndarray

    @property
    def as_given(self) -> tuple[np.ndarray, np.ndarray]:
        """The ends by which subscripts find each edge: a way back follows its original."""
        return (
            np.where(self.mirrored, self.target, self.source),
            np.where(self.mirrored, self.source, self.target),
        )


def wire(batch: Batch) -> Wiring:
    network = batch.network
    source, target, weight = network.source, network.target, network.weight
    if batch.coupling.plugin.both_ways:
        one_way = ~np.isin(target * network.size + source, source * network.size + target)
        source, target = np.r_[source, target[one_way]], np.r_[target, source[one_way]]
        weight = np.r_[weight, weight[one_way]]
    mirrored = np.arange(len(source)) >= len(network.source)
    inhibitory = network.inhibitory[source] | (weight < 0)
    order = np.argsort(target, kind="stable")
    return Wiring(*(array[order] for array in (source, target, abs(weight), inhibitory, mirrored)))


def assignments(part: Part[Any], network: Network) -> list[tuple[Subscript, Any]]:
    """Every value of a plugin with the places it goes to, the weakest first."""
    values = {name: field.default for name, field in part.plugin.fields.items()} | dict(part.values)
    parsed = [(parse_subscript(part.plugin, key, network), value) for key, value in values.items()]
    return sorted(parsed, key=lambda pair: pair[0].rank)


def spread(part: Part[Any], network: Network, *ends: np.ndarray) -> dict[str, Any]:
    """The fields' values at the given nodes, or at the given (sources, targets).

    Floats, and whole numbers with a subscript, become arrays over (place, point), where the
    point axis has length 1 unless the value is swept. Other fields stay as they are. With nodes
    alone, subscripts that name a target are ignored.
    """
    values: dict[str, Any] = {}
    for subscript, value in assignments(part, network):
        name = subscript.field
        if not subscript.selectors:
            is_float = isinstance(value, float | np.ndarray)
            is_float |= part.plugin.fields[name].types == (float,)
            values[name] = (
                np.tile(np.asarray(value, float), (len(ends[0]), 1)) if is_float else value
            )
        elif len(subscript.selectors) <= len(ends):
            covered = subscript.covers(network, *ends)[:, None]
            values[name] = np.where(covered, np.asarray(value, float), values[name])
    return values


def driven_nodes(batch: Batch) -> np.ndarray:
    """Whether the stimulus reaches each node."""
    network, stimulus = batch.network, batch.stimulus
    nodes = np.arange(network.size)
    driven = (nodes == network.input) | (
        stimulus.values.get("target", stimulus.plugin.target) == "all"
    )
    for subscript, _ in assignments(stimulus, network):
        if subscript.selectors:
            driven |= subscript.covers(network, nodes)
    return driven


def time_scale(batch: Batch) -> float:
    """Seconds per time unit of the model, or 1 if it has none."""
    return 1e-3 if batch.model.plugin.time_unit == "ms" else 1.0


def delay_steps(batch: Batch, delay: np.ndarray) -> np.ndarray:
    """A delay longer than the run acts as one of the run's length."""
    return np.minimum(np.rint(delay / batch.sim.dt), batch.sim.steps + 1).astype(np.int64)


def longest_delay(batch: Batch) -> int:
    """In steps; no edge has a longer one."""
    given = assignments(batch.coupling, batch.network)
    delays = np.array([value for subscript, value in given if subscript.field == "delay"], float)
    return int(delay_steps(batch, delays).max())
