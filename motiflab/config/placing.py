"""Checks subscripts against the graphs of a sweep."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from motiflab.config.choices import Choice
from motiflab.config.settings import found_in
from motiflab.errors import UserError
from motiflab.sweep.plan import Sweep, Variant
from motiflab.sweep.subscripts import SUBSCRIPTED_KINDS, NoSuchPlace, parse_subscript


def place_subscripts(sweep: Sweep, choices: Sequence[Choice]) -> Sweep:
    """Refuse subscripts that fit no graph, and spare each variant those that miss its own."""
    misses: dict[str, NoSuchPlace] = {}
    reaches: dict[str, bool] = {}
    notes, variants = [], []
    for variant, choice in zip(sweep.variants, choices, strict=True):
        placed = set()
        for family in sweep.graph_samples(variant):
            network = family.network
            for key, plugin, name in _keys_with_underscore(variant):
                try:
                    subscript = parse_subscript(plugin, name, network)
                except NoSuchPlace as miss:
                    misses.setdefault(key, miss)
                    continue
                placed.add(key)
                if not subscript.selectors:
                    continue
                reached = subscript.covers_any(network, plugin.kind == "coupling")
                reaches[key] = reached or reaches.get(key, False)
                base = f"{plugin.kind}.{subscript.field}"
                if reached and base in choice.given and key in variant.values.keys() - choice.given:
                    notes.append(
                        f"{base} leaves {key} at its default of {variant.values[key]:g}. "
                        f"Set {key} too, to change it."
                    )
        variants.append(_without(variant, misses.keys() - placed))
    for key, setting in {k: v for choice in choices for k, v in choice.given.items()}.items():
        if key in misses and key not in reaches:
            remedy = f"\n  '~{key}' takes it out." if setting.origin else ""
            with found_in(setting.origin):
                raise UserError(f"{misses[key]}{remedy}")
        # A saved config lists every default, `a_I` too, whatever the motif.
        if not reaches.get(key, True) and (setting.swept or not setting.origin):
            notes.append(f"{key} changes nothing: the motif has no such node or edge.")
    return sweep.refined(tuple(variants), tuple(dict.fromkeys([*sweep.notes, *notes])))


def _keys_with_underscore(variant: Variant) -> Iterator[tuple[str, type[Any], str]]:
    swept = [key for keys in (variant.split | variant.arrays).values() for key in keys]
    for key in [*variant.values, *swept]:
        kind, _, name = key.partition(".")
        if kind in SUBSCRIPTED_KINDS and "_" in name:
            yield key, variant.plugin(kind), name


def _without(variant: Variant, keys: set[str]) -> Variant:
    """Where the graph itself is swept, one that was not sampled may have the place."""
    if any(key.startswith("motif.") for targets in variant.split.values() for key in targets):
        return variant

    def kept(dimensions: dict[str, list[str]]) -> dict[str, list[str]]:
        left = {d: [key for key in targets if key not in keys] for d, targets in dimensions.items()}
        return {dimension: targets for dimension, targets in left.items() if targets}

    values = {key: value for key, value in variant.values.items() if key not in keys}
    return replace(variant, values=values, split=kept(variant.split), arrays=kept(variant.arrays))
