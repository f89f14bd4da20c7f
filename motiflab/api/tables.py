"""NumPy's ways to read a constant table, in terms of the operations `take` and `rank`."""

from typing import Any, Literal

import numpy as np

from motiflab.api.operations import Op
from motiflab.api.vectors.lookup import LookupTable
from motiflab.errors import AuthorError

_by_content: dict[str, LookupTable] = {}
_by_place: dict[tuple[Any, ...], tuple[np.ndarray, LookupTable]] = {}
"""For arrays that cannot be written to, which are hashed once however many families read them."""
_searchable: dict[LookupTable, LookupTable] = {}


def interp(
    x: Any, xp: Any, fp: Any, left: Any = None, right: Any = None, period: Any = None
) -> Any:
    if period is not None:
        order = np.argsort(xp := _numbers(xp) % abs(period))
        xp = np.r_[xp[order[-1]] - abs(period), xp[order], xp[order[0]] + abs(period)]
        return interp(x % abs(period), xp, _numbers(fp)[np.r_[order[-1], order, order[0]]])
    if len(xp) != len(fp):
        raise AuthorError(f"np.interp got {len(xp)} positions and {len(fp)} values")
    if _holds_symbols(xp) or _holds_symbols(fp):
        rank = _counted(xp, x)
        x0, x1, f0, f1 = (_picked(row, rank + shift) for row in (xp, fp) for shift in (-1, 0))
    else:
        positions, values = _rising(xp), _table(fp)
        rank = Op.RANK.function.on(positions)(x)
        x0, x1, f0, f1 = (
            Op.TAKE.function.on(table)(rank + shift)
            for table in (_table(xp), values)
            for shift in (-1, 0)
        )
    # Beyond either end, both neighbours are that end.
    value = np.where((x1 > x0) & (x != x0), (f1 - f0) / (x1 - x0) * (x - x0) + f0, f0)
    value = value if left is None else np.where(x < x0, left, value)
    value = value if right is None else np.where(x > x1, right, value)
    return np.where(x == x, value, x)


def searchsorted(a: Any, v: Any, side: Literal["left", "right"] = "left") -> Any:
    if side == "right":
        return Op.RANK.function.on(_rising(a))(v)
    return len(a) - searchsorted(-_numbers(a)[::-1], -v, "right")


def digitize(x: Any, bins: Any, right: bool = False) -> Any:
    side: Literal["left", "right"] = "left" if right else "right"
    if bins[0] > bins[-1]:
        return len(bins) - searchsorted(bins[::-1], x, side)
    return searchsorted(bins, x, side)


def indexed(array: np.ndarray, indices: tuple[Any, ...], mode: str = "raise") -> Any:
    """`array[indices]`, or NaN where NumPy would find an index out of range."""
    if len(indices) != array.ndim or any(getattr(i, "is_condition", False) for i in indices):
        raise AuthorError("a table takes one whole number for each of its axes")
    place, is_inside = 0.0, np.True_
    for index, size in zip(indices, array.shape, strict=True):
        if mode == "raise":
            is_inside = is_inside & (index >= -size) & (index < size) & (index == np.floor(index))
            index = np.where(index < 0, index + size, index)
        place = place * size + (index % size if mode == "wrap" else index)
    value = Op.TAKE.function.on(_table(array.reshape(-1)))(place)
    if array.dtype == bool:
        return (value != 0) & is_inside
    return np.where(is_inside, value, np.nan)


def _holds_symbols(row: Any) -> bool:
    return isinstance(row, list | tuple) and any(hasattr(x, "varies") for x in row)


def _counted(row: Any, x: Any) -> Any:
    return sum(np.where(x >= entry, 1.0, 0.0) for entry in row)


def _picked(row: Any, position: Any) -> Any:
    value = row[0]
    for i, entry in enumerate(row[1:], 1):
        value = np.where(position >= i, entry, value)
    return value


def _numbers(values: Any) -> np.ndarray:
    array = np.asarray(values)
    if array.ndim != 1 or not 0 < len(array) < 2**30 or array.dtype.kind not in "biuf":
        raise AuthorError("a table must be a row of real numbers, at least one and below 2**30")
    return np.asarray(array, float)


def _table(values: Any) -> LookupTable:
    array = _numbers(values)
    place = array.__array_interface__["data"][0], array.shape, array.strides
    if place in _by_place:
        return _by_place[place][1]
    is_frozen = _is_frozen(array)
    table = LookupTable.of(np.ascontiguousarray(array) if is_frozen else array.copy())
    table = _by_content.setdefault(table.content, table)
    if is_frozen:
        _by_place[place] = array, table
    return table


def _is_frozen(array: Any) -> bool:
    while isinstance(array, np.ndarray) and not array.flags.writeable:
        array = array.base
    return array is None


def _rising(values: Any) -> LookupTable:
    table = _table(values)
    if table not in _searchable:
        if not (table.values[1:] >= table.values[:-1]).all():
            raise AuthorError("the positions of a table must rise")
        _searchable[table] = table.searchable()
    return _searchable[table]
