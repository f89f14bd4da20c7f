"""Keys such as `D_1`, `a_I` and `g_2_3`: a parameter for one node, type, group or edge."""

from typing import Any, NamedTuple

import numpy as np

from motiflab.api.general import all_fields
from motiflab.api.plugin import Field, Plugin
from motiflab.errors import UserError, suggest
from motiflab.graphs.network import Network

TYPES = ("E", "I")
SUBSCRIPTED_KINDS = ("model", "coupling", "noise", "stimulus")

_EDGES_SUGGESTED = 1000


class NodeGroup(NamedTuple):
    """The nodes whose attribute `group` has this value."""

    name: str


Selector = int | str | NodeGroup
"""A node's position, a type, or a group."""

_NARROWNESS: dict[type, int] = {str: 1, NodeGroup: 2, int: 3}


class NoSuchPlace(UserError):
    """The subscript names no node or edge of this network, though it might of another."""


class Subscript(NamedTuple):
    """A field, and the places for which a key sets it."""

    field: str
    selectors: tuple[Selector, ...]
    """None for a plain key; a node or source; or a source and a target."""

    @property
    def rank(self) -> int:
        """The higher wins: node beats group beats type beats plain, and two ends beat one."""
        levels = [_NARROWNESS[type(selector)] for selector in self.selectors] or [0]
        return 1000 * max(levels) + 100 * len(self.selectors) + 10 * min(levels) + levels[0]

    def masks(self, network: Network) -> list[np.ndarray]:
        """For each selector, which nodes it stands for."""
        return [_mask(selector, network) for selector in self.selectors]

    def covers(self, network: Network, *ends: np.ndarray) -> np.ndarray:
        """Which of the nodes, or of the (sources, targets), it applies to."""
        covered = np.ones(len(ends[0]), bool)
        for mask, nodes in zip(self.masks(network), ends, strict=False):
            covered &= mask[nodes]
        return covered

    def covers_any(self, network: Network, on_edges: bool) -> bool:
        """Whether it applies anywhere. A complete graph's edges are not listed for this."""
        masks = self.masks(network)
        if not on_edges:
            return all(mask.any() for mask in masks)
        if not network.is_complete:
            return bool(self.covers(network, network.source, network.target).any())
        sources, targets = (masks + [np.ones(network.size, bool)] * 2)[:2]
        return int(sources.sum()) * int(targets.sum()) > int((sources & targets).sum())


def _mask(selector: Selector, network: Network) -> np.ndarray:
    if isinstance(selector, NodeGroup):
        return np.asarray(network.group == selector.name)
    if isinstance(selector, str):
        return network.inhibitory == (selector == "I")
    return np.arange(network.size) == selector


def base_fields(plugin: type[Any], key: str) -> list[str]:
    """The fields that `key` may be, or be a subscript of; no network is needed to tell."""
    fields = all_fields(plugin)
    takes_subscripts = getattr(plugin, "kind", "") in SUBSCRIPTED_KINDS
    bases = [
        name
        for name, field in fields.items()
        if takes_subscripts and key.startswith(f"{name}_") and field.numeric and not field.fixed
    ]
    if key in fields:
        # A declared `a_I` is the default of `a` for type I.
        return [name for name in bases if key[len(name) + 1 :] in TYPES] or [key]
    return [name for name in bases if base_fields(plugin, name) == [name]]


def field_of(owner: type[Any], key: str) -> Field:
    """The field that checks `key`, which may have a subscript."""
    if key in owner.fields:
        return owner.fields[key]
    fields = all_fields(owner)
    return fields[key if key in fields else max(base_fields(owner, key), key=len)]


def parse_subscript(
    plugin: type[Plugin], key: str, network: Network, prefix: str = ""
) -> Subscript:
    """What `key` refers to. Raises NoSuchPlace, or UserError if it is unknown or ambiguous.

    `prefix` is the name of a named part, for messages.
    """
    fields = all_fields(plugin)
    bases, full_key = base_fields(plugin, key), f"{prefix or plugin.kind}.{key}"
    if not bases:
        raise UserError(f"{plugin.culprit()} has no key '{key}'. {suggest(key, fields)}")
    if key in fields:
        return Subscript(bases[0], () if bases[0] == key else (key[-1],))
    on_edges = plugin.kind == "coupling"
    readings = [
        Subscript(base, selectors)
        for base in bases
        for selectors in _readings(key[len(base) + 1 :], network, on_edges)
    ]
    if len(readings) > 1:
        meanings = " or ".join(_explain(reading, network) for reading in readings)
        raise UserError(f"{full_key} is ambiguous: it may be {meanings}. Rename the node.")
    if not readings:
        place = key[len(max(bases, key=len)) + 1 :]
        choices = [*network.groups, *network.labels[:_EDGES_SUGGESTED], *TYPES]
        if on_edges and "_" in place and not network.is_complete:
            ends = network.source[:_EDGES_SUGGESTED], network.target[:_EDGES_SUGGESTED]
            choices = [
                f"{network.labels[i]}_{network.labels[j]}" for i, j in zip(*ends, strict=True)
            ]
        what = "node, type, group or edge" if on_edges else "node, type or group"
        raise NoSuchPlace(f"{full_key}: '{place}' names no {what}. {suggest(place, choices)}")
    return readings[0]


def has_place(plugin: type[Plugin], key: str, network: Network) -> bool:
    """Whether the network has the node or edge that `key`'s subscript names, if it has one."""
    try:
        return key in plugin.fields or bool(parse_subscript(plugin, key, network))
    except NoSuchPlace:
        return False


def hidden_groups(subscript: Subscript, network: Network) -> list[str]:
    """Groups that the subscript spells, but for which a node or type of that name is taken."""
    names = [
        str(network.labels[selector]) if isinstance(selector, int) else selector
        for selector in subscript.selectors
    ]
    return [
        name
        for name, mask in zip(names, subscript.masks(network), strict=True)
        if isinstance(name, str)
        and name in network.groups
        and (mask != (network.group == name)).any()
    ]


def _readings(text: str, network: Network, edges: bool) -> list[tuple[Selector, ...]]:
    def selectors(name: str) -> list[Selector]:
        found: list[Selector] = [name] if name in TYPES else []
        if name in network.position:
            found.append(network.position[name])
        return found or ([NodeGroup(name)] if name in network.groups else [])

    readings: list[tuple[Selector, ...]] = [(selector,) for selector in selectors(text)]
    cuts = [index for index, letter in enumerate(text) if letter == "_"] if edges else []
    for cut in cuts:
        for source in selectors(text[:cut]):
            for target in selectors(text[cut + 1 :]):
                one_edge = isinstance(source, int) and isinstance(target, int)
                if not one_edge or Subscript("", (source, target)).covers_any(network, True):
                    readings.append((source, target))
    return readings


def _explain(subscript: Subscript, network: Network) -> str:
    def place(selector: Selector) -> str:
        if isinstance(selector, NodeGroup):
            return f"group {selector.name}"
        return (
            f"type {selector}" if isinstance(selector, str) else f"node {network.labels[selector]}"
        )

    return f"{subscript.field} of {' → '.join(map(place, subscript.selectors))}"
