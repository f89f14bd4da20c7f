"""The units of swept keys, where they can be known."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from motiflab.api.general import START
from motiflab.config.schema import locate
from motiflab.config.variants import Resolution
from motiflab.sweep.dimension import Dimension
from motiflab.sweep.subscripts import base_fields, field_of

_FIXED_MEANINGS = {
    "sim.dt": "{time}",
    "sim.transient": "{time}",
    "sim.duration": "{time}",
    "model.smoothing": "{time}",
    "coupling.delay": "{time}",
    "stimulus.frequency": "{frequency}",
}


def with_units(dimension: Dimension, resolutions: Sequence[Resolution]) -> Dimension:
    """It has units if all the keys that take its values agree on them."""
    if dimension.columns:
        columns = {key: with_units(each, resolutions) for key, each in dimension.columns.items()}
        return replace(dimension, columns=columns)
    found = {
        _units(key, *place, resolution.choice.owners["model"])
        for resolution in resolutions
        for key in resolution.targets.get(dimension.key, ())
        if (place := locate(key, resolution.choice.owners))
    }
    is_known = len(found) == 1 and dimension.values.dtype.kind in "if"
    return replace(dimension, units=found.pop()) if is_known else dimension


def _units(key: str, owner: type[Any], name: str, model: type[Any]) -> str:
    base = max(base_fields(owner, name), key=len)
    if base.startswith(START):
        return owner.units.get(base.removeprefix(START), "")
    kind = getattr(owner, "kind", key.partition(".")[0])
    units = field_of(owner, name).units or _FIXED_MEANINGS.get(f"{kind}.{base}", "")
    of_signal = owner if kind == "model" else model
    meanings = {
        "{time}": model.time_unit,
        "{frequency}": "Hz" if model.time_unit in ("ms", "s") else "",
        "{signal}": of_signal.units.get(next(iter(of_signal.start), ""), ""),
    }
    for word, meaning in meanings.items():
        if word in units and not meaning:
            return ""
        units = units.replace(word, meaning)
    return units
