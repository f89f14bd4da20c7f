"""Keys such as `D_1`, `a_I` and `g_2_3`: a parameter for one node, type or edge."""

from typing import NamedTuple

import numpy as np

from motiflab.api.plugin import Plugin
from motiflab.errors import UserError, suggest
from motiflab.graphs.network import Network

TYPES = ("E", "I")
SUBSCRIPTED_KINDS = ("model", "coupling", "noise", "stimulus")

Selector = int | str
"""A node's position, or a type."""

# Edge beats node beats type beats plain.
_RANKS = [(), (str,), (str, str), (int,), (str, int), (int, str), (int, int)]


class NoSuchPlace(UserError):
    """The subscript names no node or edge of this network, though it might of another."""


class Subscript(NamedTuple):
    field: str
    selectors: tuple[Selector, ...]
    """None for a plain key; a node or source; or a source and a target."""

    @property
    def rank(self) -> int:
        return _RANKS.index(tuple(type(selector) for selector in self.selectors))

    def covers(self, network: Network, *ends: np.ndarray) -> np.ndarray:
        """Which of the nodes, or of the (sources, targets), it applies to."""
        covered = np.ones(len(ends[0]), bool)
        for selector, nodes in zip(self.selectors, ends, strict=False):
            if isinstance(selector, str):
                covered &= network.inhibitory[nodes] == (selector == "I")
            else:
                covered &= nodes == selector
        return covered


def base_fields(plugin: type[Plugin], key: str) -> list[str]:
    """The fields that `key` may be, or be a subscript of; no network is needed to tell."""
    bases = [
        name
        for name, field in plugin.fields.items()
        if plugin.kind in SUBSCRIPTED_KINDS and field.numeric and key.startswith(f"{name}_")
    ]
    if key in plugin.fields:
        # A declared `a_I` is the default of `a` for type I.
        return [name for name in bases if key[len(name) + 1 :] in TYPES] or [key]
    return [name for name in bases if base_fields(plugin, name) == [name]]


def parse_subscript(plugin: type[Plugin], key: str, network: Network) -> Subscript:
    """What `key` refers to. Raises NoSuchPlace, or UserError if it is unknown or ambiguous."""
    bases, full_key = base_fields(plugin, key), f"{plugin.kind}.{key}"
    if not bases:
        raise UserError(f"{plugin.culprit()} has no key '{key}'. {suggest(key, plugin.fields)}")
    if key in plugin.fields:
        return Subscript(bases[0], () if bases[0] == key else (key[-1],))
    readings = [
        Subscript(base, selectors)
        for base in bases
        for selectors in _readings(key[len(base) + 1 :], network, plugin.kind == "coupling")
    ]
    if len(readings) > 1:
        meanings = " or ".join(_explain(reading, network) for reading in readings)
        raise UserError(f"{full_key} is ambiguous: it may be {meanings}. Rename the node.")
    if not readings:
        place = key[len(max(bases, key=len)) + 1 :]
        choices = [*network.labels, *TYPES]
        if plugin.kind == "coupling" and "_" in place:
            pairs = zip(network.source[:1000], network.target[:1000], strict=True)
            choices = [f"{network.labels[i]}_{network.labels[j]}" for i, j in pairs]
        what = "node, type or edge" if plugin.kind == "coupling" else "node or type"
        raise NoSuchPlace(f"{full_key}: '{place}' names no {what}. {suggest(place, choices)}")
    return readings[0]


def _readings(text: str, network: Network, edges: bool) -> list[tuple[Selector, ...]]:
    def selectors(name: str) -> list[Selector]:
        found: list[Selector] = [name] if name in TYPES else []
        return [*found, network.position[name]] if name in network.position else found

    readings: list[tuple[Selector, ...]] = [(selector,) for selector in selectors(text)]
    cuts = [index for index, letter in enumerate(text) if letter == "_"] if edges else []
    for cut in cuts:
        for source in selectors(text[:cut]):
            for target in selectors(text[cut + 1 :]):
                pair = Subscript("", (source, target))
                by_type = isinstance(source, str) or isinstance(target, str)
                if by_type or pair.covers(network, network.source, network.target).any():
                    readings.append(pair.selectors)
    return readings


def _explain(subscript: Subscript, network: Network) -> str:
    places = [
        f"type {selector}" if isinstance(selector, str) else f"node {network.labels[selector]}"
        for selector in subscript.selectors
    ]
    return f"{subscript.field} of {' → '.join(places)}"
