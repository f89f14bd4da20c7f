"""A coordinate's values as text, and from what users type back to positions."""

from collections.abc import Iterable, Iterator, Sequence
from numbers import Real
from typing import Any

import numpy as np
import xarray as xr

from motiflab.errors import UserError, suggest

_SHORTEST_DIGITS = 4
_TYPED_DIGITS = 8
_MOST_COMPARED = 40


def is_quantity(coordinate: xr.DataArray) -> bool:
    """Whether values lie on a number line. Nodes, trials, rows and seeds are only numbered."""
    name = str(coordinate.name)
    numbered = name in ("node", "trial", "motif_input", "motif_output") or name.endswith("_seed")
    numbered |= name in ("point", "edge") and coordinate.dtype.kind in "iu"
    return (
        coordinate.dtype.kind in "iuf"
        and not numbered
        and bool(np.isfinite(coordinate.values).all())
    )


def value_texts(values: Iterable[Any]) -> list[str]:
    """Values as text, which `select` accepts.

    Short numbers stand as typed. Long ones, as logspace makes, get the digits that tell them apart.
    """
    array = np.asarray(values)
    if array.dtype.kind != "f":
        return [str(value) for value in array.tolist()]
    distinct = len(np.unique(array))
    for digits in range(_SHORTEST_DIGITS, 18):
        texts = [_rounded_text(value, digits) for value in array.tolist()]
        if len(set(texts)) >= distinct:
            break
    return texts


def _rounded_text(value: float, digits: int) -> str:
    if float(typed := f"{value:.{_TYPED_DIGITS}g}") == value:
        return typed
    return f"{float(f'{value:.{digits}g}'):.{max(digits, _TYPED_DIGITS)}g}"


def preview(coordinate: xr.DataArray) -> str:
    """A dimension's values, or the first few and the last."""
    values = coordinate.values
    if values.size <= 16:
        return ", ".join(value_texts(values))
    texts = value_texts(values[[*range(7), -2, -1]])
    return ", ".join([*texts[:7], "…", texts[-1]])


def range_ends(name: Any, span: slice) -> tuple[float, float]:
    low = -np.inf if span.start is None else _as_number(span.start)
    high = np.inf if span.stop is None else _as_number(span.stop)
    if not low <= high or span.step is not None:
        raise UserError(f"A range of {name} needs two numbers, the lower first, and no step.")
    return low, high


def position_of(coordinate: xr.DataArray, wanted: Any) -> int:
    values = np.atleast_1d(coordinate.values)
    numeric = values.dtype.kind in "iuf"
    for matches in (_number_matches if numeric else _text_matches)(values, wanted):
        if len(matches) == 1:
            return int(matches[0])
    number = _as_number(wanted)
    if not numeric:
        hint = suggest(wanted, value_texts(values))
    elif values.size > _MOST_COMPARED:
        hint = f"Choices: {preview(coordinate)}"
    else:
        hint = f"Choices: {', '.join(value_texts(values))}"
    if is_quantity(coordinate) and np.isfinite(number):
        hint = f"The nearest is {value_texts(values[_nearest(values, number)])[0]}. {hint}"
    raise UserError(f"{coordinate.name} has no value '{wanted}'. {hint}")


def _number_matches(values: np.ndarray, wanted: Any) -> Iterator[Sequence[int]]:
    """Exact matches, then those of a value that was typed as titles print it, rounded."""
    number = _as_number(wanted)
    # A large seed does not survive as a float.
    whole = values.dtype.kind != "f" and str(wanted).isdecimal()
    yield np.flatnonzero(values == (int(wanted) if whole else number)).tolist()
    if values.dtype.kind == "f" and np.isfinite(number):
        near = _nearest(values, number)
        for digits in range(17, _SHORTEST_DIGITS - 1, -1):
            yield [i for i in near if float(_rounded_text(float(values[i]), digits)) == number]


def _text_matches(values: np.ndarray, wanted: Any) -> Iterator[Sequence[int]]:
    texts = dict(enumerate(value_texts(values)))
    yield [i for i, text in texts.items() if text == str(wanted)]
    if (truth := str(wanted).lower()) in ("true", "false"):
        yield [i for i, text in texts.items() if text.lower() == truth]
    if wanted is None:
        yield [i for i, text in texts.items() if text == "null"]
    if isinstance(wanted, Real):
        yield [i for i, text in texts.items() if _as_number(text) == wanted]


def _nearest(values: np.ndarray, number: float) -> list[int]:
    return np.argsort(abs(values - number))[:_MOST_COMPARED].tolist()


def positions_between(coordinate: xr.DataArray, span: slice) -> slice | np.ndarray:
    values = np.atleast_1d(coordinate.values)
    if values.dtype.kind not in "iuf":
        raise UserError(f"{coordinate.name} holds names, so it has no range. List the values.")
    low, high = range_ends(coordinate.name, span)
    inside = np.flatnonzero((values >= low) & (values <= high))
    if not inside.size:
        raise UserError(
            f"{coordinate.name} has no value from {low:g} to {high:g}. "
            f"It runs from {values.min():g} to {values.max():g}."
        )
    # A slice reads far faster from disk than a list of positions.
    return slice(inside[0], inside[-1] + 1) if np.ptp(inside) == inside.size - 1 else inside


def _as_number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        return np.nan
