"""One axis of a sweep."""

import re
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

POINTS = "points"
"""The key whose value is a table of points."""


@dataclass(frozen=True, eq=False)
class Dimension:
    """A swept key and its distinct values, in the order given. Or a table's rows, or a column."""

    key: str
    """As typed: `noise.D`, `motif`."""
    values: np.ndarray
    """The coordinate: floats, whole numbers, booleans or text."""
    long_name: str = ""
    mixed: list[Any] | None = None
    """The values themselves where `values` can only spell them: lists, null, mixed types."""
    units: str = ""
    columns: dict[str, "Dimension"] = field(default_factory=dict)
    """Of `points`, by key: further coordinates, with one value for each row."""

    @property
    def name(self) -> str:
        """In the dataset: `noise_D`; `fast` for `stimulus@fast`; `point` for `points`."""
        if self.key == POINTS:
            return "point"
        # A named metric's own name is taken by its results.
        key = re.sub(r"^(?!metrics@)\w+@", "", self.key).replace("metrics@", "metrics_")
        return re.sub(r"[./\x00-\x1f\x7f]|\s$", "_", key)

    def __len__(self) -> int:
        return len(self.values)

    def value(self, index: int) -> Any:
        return self.values[index].item() if self.mixed is None else self.mixed[index]

    def numbers(self, indices: np.ndarray) -> np.ndarray:
        """The values at these positions, which are all numbers."""
        if self.mixed is None:
            return self.values[indices].astype(float)
        return np.array([self.mixed[index] for index in indices], float)

    def label(self, index: int) -> str:
        """A position as overrides: `noise.D=0.5`."""
        return " ".join(f"{d.key}={d.values[index]}" for d in self.columns.values() or [self])

    @classmethod
    def from_plain(cls, given: dict[str, Any]) -> Self:
        """From its fields as JSON held them."""
        columns = {key: cls.from_plain(each) for key, each in given.get("columns", {}).items()}
        given = given | {"values": np.array(given["values"]), "columns": columns}
        return cls(**given)
