"""Checks subscripts against the graphs of a sweep."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from motiflab.config.choices import Choice
from motiflab.config.settings import found_in
from motiflab.errors import UserError
from motiflab.sweep.dimension import POINTS
from motiflab.sweep.formulas import parse_formula
from motiflab.sweep.plan import Sweep, Variant, rewires
from motiflab.sweep.subscripts import NoSuchPlace, Subscript, hidden_groups, parse_subscript


def place_subscripts(sweep: Sweep, choices: Sequence[Choice]) -> Sweep:
    """Refuse subscripts that fit no graph, and spare each variant those that miss its own."""
    misses: dict[str, NoSuchPlace] = {}
    reaches: dict[str, bool] = {}
    notes, variants = [], []
    for variant, choice in zip(sweep.variants, choices, strict=True):
        placed = set()
        for family in sweep.graph_samples(variant):
            network = family.network
            for key in _keys_with_underscore(variant):
                prefix, _, name = key.partition(".")
                plugin = variant.plugin(prefix)
                try:
                    subscript = parse_subscript(plugin, name, network, prefix)
                except NoSuchPlace as miss:
                    misses.setdefault(key, miss)
                    continue
                placed.add(key)
                if not subscript.selectors:
                    continue
                if family.has_graph_per_trial:
                    _refuse_one_edge(key, subscript)
                reached = subscript.covers_any(network, plugin.kind == "coupling")
                reaches[key] = reached or reaches.get(key, False)
                base = f"{prefix}.{subscript.field}"
                if reached and base in choice.given and key in variant.values.keys() - choice.given:
                    notes.append(
                        f"{base} leaves {key} at its default of {variant.values[key]:g}. "
                        f"Set {key} too, to change it."
                    )
                notes += [
                    f"In {key}, {group} is the node or type, not the group of that name."
                    for group in hidden_groups(subscript, network)
                ]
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


def _keys_with_underscore(variant: Variant) -> Iterator[str]:
    keys = (*variant.values, *variant.followed, *variant.formulas)
    return (key for key in keys if "_" in key.partition(".")[2] and variant.fields_of(key))


def _refuse_one_edge(key: str, subscript: Subscript) -> None:
    if [type(selector) for selector in subscript.selectors] == [int, int]:
        raise UserError(
            f"{key} names one edge, which with motif.seed=trial only some graphs may have. "
            "Name a node, type or group, or give motif.seed a number."
        )


def _without(variant: Variant, missed: set[str]) -> Variant:
    """Where the graph itself is swept, one that was not sampled may have the place."""
    if any(map(rewires, variant.split.values())):
        return variant
    formulas = (parse_formula(key, text) for key, text in variant.formulas.items())
    keys = missed - {key for formula in formulas for key in formula.leaves("key")}

    def kept(dimensions: dict[str, list[str]]) -> dict[str, list[str]]:
        left = {d: [key for key in targets if key not in keys] for d, targets in dimensions.items()}
        return {d: targets for d, targets in left.items() if targets or d == POINTS}

    return replace(
        variant,
        values={key: value for key, value in variant.values.items() if key not in keys},
        formulas={key: text for key, text in variant.formulas.items() if key not in keys},
        split=kept(variant.split),
        arrays=kept(variant.arrays),
    )
