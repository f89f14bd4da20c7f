"""What nodes and edges carry besides the wiring, and the conditions that select by it."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np

from motiflab.api.array_graph import SEVERAL
from motiflab.errors import UserError, suggest

_TRUTHS = {"true": "1", "false": "0"}


@dataclass(frozen=True, eq=False)
class Attributes(Mapping[str, np.ndarray]):
    """An array by name, in any case: of floats (NaN if missing), or of `str` objects ("").

    One that is unfit for use is listed like the others, and raises a UserError when it is read.
    """

    arrays: dict[str, np.ndarray] = field(default_factory=dict)
    unfit: dict[str, str] = field(default_factory=dict)
    """By name, the cause and the remedy."""

    def __getitem__(self, name: str) -> np.ndarray:
        alike = self._alike(name)
        if not alike:
            raise KeyError(name)
        if alike[1:]:
            raise UserError(f"'{name}' may be the attribute {' or '.join(alike)}. Give its case.")
        if alike[0] in self.unfit:
            raise UserError(f"The attribute '{alike[0]}' {self.unfit[alike[0]]}")
        return self.arrays[alike[0]]

    def __contains__(self, name: object) -> bool:
        return bool(self._alike(str(name)))

    def __iter__(self) -> Iterator[str]:
        return iter(self.arrays | self.unfit)

    def __len__(self) -> int:
        return len(self.arrays | self.unfit)

    def _alike(self, name: str) -> list[str]:
        alike = [each for each in self if each.casefold() == name.casefold()]
        return [name] if name in alike else alike

    def take(self, places: np.ndarray) -> "Attributes":
        return Attributes({name: each[places] for name, each in self.arrays.items()}, self.unfit)

    def without(self, unfit: dict[str, str]) -> "Attributes":
        arrays = {name: each for name, each in self.arrays.items() if name not in unfit}
        return Attributes(arrays, self.unfit | unfit)

    def matching(self, name: str, values: list[str], key: str, thing: str) -> np.ndarray:
        """Where the attribute has one of the values. `thing` is "node" or "edge"."""
        if name not in self:
            raise UserError(f"{key}: no {thing} has an attribute '{name}'. {suggest(name, self)}")
        array = self[name]
        present = dict.fromkeys(array.tolist()) if array.dtype == object else {}
        chosen = np.zeros(len(array), bool)
        for value in values:
            found = np.zeros(len(array), bool)
            if array.dtype != object:
                found = array == _number(value) if value else np.isnan(array)
            for text in present:
                if is_same(text, value):
                    found |= array == text
            if not found.any():
                choices = suggest(value, present or as_text(np.unique(array)[:100]))
                raise UserError(f"{key}: no {thing} has {name} '{value}'. {choices}")
            chosen |= found
        return chosen


def gather(columns: Mapping[str, Any], shape: tuple[int, ...]) -> Attributes:
    """Flat arrays of values that broadcast to `shape`. Raises ValueError if some do not."""
    arrays, unfit = {}, {}
    for name, given in columns.items():
        # As objects, so that NumPy does not turn the numbers of a mixed list into text.
        array = given if isinstance(given, np.ndarray) else np.array(given, object)
        array = np.broadcast_to(array, shape).ravel()
        if array.dtype.kind in "biuf":
            arrays[name] = array.astype(float, copy=False)
            continue
        values = [None if _is_missing(value) else value for value in array.tolist()]
        kinds = set(map(type, values)) - {type(None)}
        if not all(issubclass(kind, str | Real | np.bool_) for kind in kinds):
            unfit[name] = "holds something other than numbers or text. Give it one of those."
        elif not any(issubclass(kind, str) for kind in kinds) and _fit_floats(values):
            arrays[name] = np.array(values, float)
        elif any(isinstance(value, str) and value.startswith(SEVERAL) for value in values):
            unfit[name] = (
                "differs between rows that read_network added up to one edge. "
                "read_network(..., arrays=True) keeps them apart."
            )
        else:
            arrays[name] = np.array([_text(value) for value in values], object)
    return Attributes(arrays, unfit)


def as_text(array: np.ndarray) -> np.ndarray:
    """An attribute as it would be typed: 2, and not 2.0."""
    if array.dtype == object:
        return array.astype(str)
    distinct, places = np.unique(array, return_inverse=True)
    return np.array([_text(value) for value in distinct.tolist()], str)[places]


def differs(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Elementwise, with two missing values equal."""
    return (first != second) & ((first == first) | (second == second))


def conditions(where: str | list[Any] | None, key: str) -> dict[str, list[str]]:
    """For each attribute or column that `where` names, the values of which any will do."""
    found: dict[str, list[str]] = {}
    spellings: dict[str, str] = {}
    for condition in [where] if isinstance(where, str) else where or []:
        if not (match := re.fullmatch(r"([^:=]*[^:=!<>])(?::|==?)(.*)", str(condition))):
            raise UserError(f"{key}={condition}: write COLUMN:VALUE, as in {key}=Type:chemical.")
        name = spellings.setdefault(match[1].strip().casefold(), match[1].strip())
        found.setdefault(name, []).append(match[2].strip())
    return found


def is_same(cell: str, value: str) -> bool:
    """In any case, and with 1.0 the same as 1."""

    def bare(text: str) -> str:
        whole, _, fraction = text.replace(",", ".").partition(".")
        return whole if whole.isdigit() and not fraction.strip("0") else text.casefold()

    return bare(cell) == bare(value)


def _is_missing(value: Any) -> bool:
    return (isinstance(value, str) and not value) or (isinstance(value, float) and value != value)


def _fit_floats(values: list[Any]) -> bool:
    """Long whole numbers are names, which floats would make equal."""
    return not any(
        isinstance(value, int | np.integer) and abs(int(value)) > 2**53 for value in values
    )


def _text(value: Any) -> str:
    if value is None or _is_missing(value):
        return ""
    if isinstance(value, str):
        return str.__str__(value)
    return str(value).removesuffix(".0")


def _number(text: str) -> float:
    try:
        return float(_TRUTHS.get(text.casefold(), text.replace(",", ".")))
    except ValueError:
        return math.nan
