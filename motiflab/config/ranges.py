"""Checks a sweep's formulas at every point, before any work."""

from collections.abc import Iterator
from dataclasses import replace

from motiflab.api.plugin import Field
from motiflab.config.settings import Setting, found_in
from motiflab.config.variants import Resolution
from motiflab.errors import UserError
from motiflab.sweep.batch import varies_in_batch
from motiflab.sweep.bounds import computed
from motiflab.sweep.dimension import POINTS
from motiflab.sweep.formulas import Formula
from motiflab.sweep.plan import Sweep, Variant, rewires
from motiflab.sweep.scattered import ScatteredFormula
from motiflab.sweep.subscripts import base_fields
from motiflab.sweep.variant import VARS


def check_formulas(sweep: Sweep, variant: Variant, resolution: Resolution) -> None:
    """All that needs no graph."""
    for key, formula in variant.linked.items():
        field = resolution.field(key)
        # A key that merely follows a column was checked with that column.
        if field is None or (len(formula.steps) == 1 and not formula.is_scattered):
            continue
        with found_in(_origin(resolution, key)):
            _check_inputs(sweep, variant, formula)
            if not {int, float} & set(field.types):
                raise UserError(f"{key}={formula.text} is a number, and {key} takes none.")
            if not formula.is_scattered:
                for inputs in sweep.scan(variant, [key]):
                    computed(formula, field, inputs)
            elif not key.startswith(VARS):
                _check_scatterable(variant, formula, field)
    _check_shared_draws(variant)


def check_scattered(sweep: Sweep, variant: Variant, resolution: Resolution) -> None:
    """On the sampled graphs. The values are checked again as they are made, on any graph."""
    for family in sweep.graph_samples(variant) if variant.scattered else ():
        batch = family.batch(slice(1))
        at = {key: family.at[key] for key, keys in variant.split.items() if rewires(keys)}
        for key, scattered in batch.scattered.items():
            assert isinstance(scattered, ScatteredFormula)
            with found_in(_origin(resolution, key)):
                network = batch.part(key).network(batch.network)
                reads_graph = scattered.formula.leaves("attr")
                for inputs in sweep.scan(variant, [key], at if reads_graph else None):
                    replace(scattered, inputs=inputs).check(network, batch.on_edges(key))


def _origin(resolution: Resolution, key: str) -> str:
    return resolution.settings.get(key, Setting(None)).origin


def _check_inputs(sweep: Sweep, variant: Variant, formula: Formula) -> None:
    for key in formula.leaves("key"):
        if not (swept := variant.followed.get(key)):
            continue
        coordinate = sweep.coordinate(swept, key)
        if coordinate.mixed is None and coordinate.values.dtype.kind in "if":
            continue
        rows = (row for rows in variant.rows for row in rows)
        for index in rows if swept == POINTS else range(len(coordinate)):
            if type(coordinate.value(index)) not in (int, float):
                raise UserError(
                    f"{formula.key}={formula.text} needs numbers, but meets "
                    f"{sweep.by_key[swept].label(index)}. Give {key} only numbers."
                )


def _check_scatterable(variant: Variant, formula: Formula, field: Field) -> None:
    prefix, _, name = formula.key.partition(".")
    if prefix in variant.simulated and field.types == (float,) and field.choices is None:
        plugin = variant.plugin(prefix)
        is_delay = plugin.kind == "coupling" and base_fields(plugin, name) == ["delay"]
        if is_delay or varies_in_batch(plugin, name):
            return
    remedy = "Give a number, or sweep it."
    if formula.key == "motif.seed":
        remedy = "For a new graph in each trial, give motif.seed=trial."
    raise UserError(
        f"{formula.key}={formula.text} would differ between nodes, edges or trials, which "
        f"{formula.key} cannot. {remedy}"
    )


def _check_shared_draws(variant: Variant) -> None:
    """A reference means the very same values, so it cannot lead from nodes to edges or back."""
    users: dict[str, dict[bool, str]] = {}
    for key in variant.scattered:
        on_edges = variant.simulated[key.partition(".")[0]] == "coupling"
        for origin in _origins(variant.linked[key]):
            known = users.setdefault(origin, {})
            if kind := variant.simulated.get(origin.partition(".")[0]):
                known[kind == "coupling"] = origin
            known.setdefault(on_edges, key)
            if len(known) > 1:
                raise UserError(
                    f"{known[False]} has a value for each node and {known[True]} one for each "
                    f"edge, so they cannot share {origin}={variant.formulas[origin]}. "
                    "Give each a formula of its own."
                )


def _origins(formula: Formula) -> Iterator[str]:
    yield from (chance.key for chance in formula.leaves("chance"))
    # In a number of the user's own, an attribute is that of whatever place reads it.
    yield from (each.key for each in formula.leaves("attr") if not each.key.startswith(VARS))
