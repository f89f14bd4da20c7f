"""Turns a swept key's values into a checked coordinate."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np

from motiflab.api.plugin import Field
from motiflab.config.grammar import spell
from motiflab.config.grids import Grid, as_list
from motiflab.config.schema import typed
from motiflab.errors import UserError
from motiflab.sweep.dimension import Dimension


def make_dimension(key: str, grid: Grid, fields: Sequence[tuple[str, Field]]) -> Dimension:
    """`fields` are those that receive the values, each with its key. Repeats are dropped."""
    given = grid.build()
    numeric = all(field.numeric and field.choices is None for _, field in fields)
    if numeric and isinstance(given, np.ndarray) and given.dtype != object:
        return Dimension(key, _distinct_numbers(_checked_numbers(given, fields)), key)
    columns = [[typed(name, value, field) for value in as_list(given)] for name, field in fields]
    return from_values(key, columns[0])


def from_values(key: str, values: list[Any]) -> Dimension:
    kinds = set(map(type, values))
    if kinds == {float} or (kinds == {int} and max(map(abs, values)) < 2**63):
        return Dimension(key, _distinct_numbers(np.array(values)), key)
    distinct = list({json.dumps(value, default=repr): value for value in values}.values())
    if kinds in ({str}, {bool}):
        return Dimension(key, np.array(distinct), key)
    spelt = as_labels(key, distinct)
    if len(set(spelt.values)) < len(distinct):
        return Dimension(key, np.array([spell(value) for value in distinct]), key, distinct)
    return spelt


def as_labels(key: str, values: list[Any]) -> Dimension:
    """A coordinate of text, for values of any sort."""
    labels = [value if isinstance(value, str) else spell(value) for value in values]
    return Dimension(key, np.array(labels), key, values)


def _checked_numbers(values: np.ndarray, fields: Sequence[tuple[str, Field]]) -> np.ndarray:
    """Bounds hold for all if they hold for the extremes, so a million values cost nothing."""
    if values.dtype.kind == "f" and values.dtype.itemsize < 8:
        # float32's 0.1 was meant as 0.1.
        values = values.astype(str).astype(float)
    suspects = [values.min(), values.max(), values[np.argmax(values != np.floor(values))]]
    checked = [typed(key, value, field) for key, field in fields for value in suspects]
    if isinstance(checked[0], float):
        return values.astype(float)
    if max(map(abs, checked)) >= 2**63:
        raise UserError(f"{fields[0][0]} is too large to sweep. Stay below 2^63.")
    return values.astype(np.int64)


def _distinct_numbers(values: np.ndarray) -> np.ndarray:
    values = values + values.dtype.type(0)  # -0.0 becomes 0.0
    if np.all(values[1:] > values[:-1]):
        return values
    return values[np.sort(np.unique(values, return_index=True)[1])]
