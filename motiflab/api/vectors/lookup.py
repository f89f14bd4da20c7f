"""Constant tables, read by position and searched by value, in NumPy and on vectors.

The code holds neither a table's numbers nor its size, so one kernel serves every table.
"""

import hashlib
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from motiflab.api.vectors.code import INDEX, REAL, Cell, Type, Val


@dataclass(frozen=True)
class LookupTable:
    """Numbers that do not change. Tables with the same content are equal."""

    content: str
    """The hash of the values."""
    arrays: tuple[np.ndarray, ...] = field(compare=False, repr=False)
    """What the vector code reads: the values, then what it needs to find its way in them."""

    @classmethod
    def of(cls, values: np.ndarray) -> "LookupTable":
        """From contiguous doubles that nobody will write to."""
        content = hashlib.sha256(values.data).hexdigest()
        return cls(content, (values, np.array([len(values) - 1.0])))

    @property
    def values(self) -> np.ndarray:
        return self.arrays[0]

    def searchable(self) -> "LookupTable":
        """For rising values: cuts their range into even cells, and notes where each begins.

        On an even grid a cell holds one value or so, and on any other it is bisected.
        """
        values, size = self.values, len(self.values)
        with np.errstate(all="ignore"):
            scale = np.nan_to_num(size / (values[-1] - values[0]), posinf=0.0)
            cells = np.nan_to_num((values - values[0]) * scale, copy=False)
        counts = np.bincount(np.minimum(cells, size - 1, out=cells).astype(np.intp), minlength=size)
        starts = np.zeros(size + 1, np.int32)
        np.cumsum(counts, out=starts[1:])
        return LookupTable(self.content, (values, np.array([size - 1.0, values[0], scale]), starts))


def take(position: Any, table: LookupTable) -> Any:
    """The value at a position, or at the nearer end."""
    inside = np.fmin(np.fmax(position, 0), len(table.values) - 1)
    return table.values[np.asarray(inside).astype(np.intp)]


def lower_take(position: Val, values: Val, head: Val) -> Val:
    return _gather(values, _inside(position, head), REAL)


def rank(x: Any, table: LookupTable) -> Any:
    """How many of the rising values are at most x. NaN lies beyond them all."""
    return np.searchsorted(table.values, x, side="right") * 1.0


def lower_rank(x: Val, values: Val, head: Val, starts: Val) -> Val:
    last, origin, scale = ((head + 8 * i).load(REAL).splat(x.type.lanes) for i in range(3))
    cell = _inside(x.equals(x).select((x - origin) * scale, last), head)
    low, high = (Cell(_gather(starts + 4 * i, cell, Type("i32"))) for i in range(2))
    done = Cell(~(low.get() < high.get()).any())
    with x.code.until(done):
        is_open = low.get() < high.get()
        middle = is_open.select((low.get() + high.get()) >> 1, cell)
        is_above = _gather(values, middle, REAL) > x
        low.set((is_open & ~is_above).select(middle + 1, low.get()))
        high.set((is_open & is_above).select(middle, high.get()))
        done.set(~(low.get() < high.get()).any())
    return low.get().to("double", "sitofp")


def _inside(position: Val, head: Val) -> Val:
    """A whole number that is safe to read at, even for NaN."""
    last = head.load(REAL).splat(position.type.lanes)
    position = (position > 0.0).select(position, 0.0)
    return (position < last).select(position, last).to("i32", "fptosi")


def _gather(start: Val, positions: Val, kind: Type) -> Val:
    lanes, size = positions.type.lanes, 8 if kind == REAL else 4

    def read(lane: int) -> Val:
        return (start + positions.lane(lane).cast(INDEX, "zext") * size).load(kind)

    # A stimulus reads the same place in every lane.
    found = Cell(read(0).splat(lanes))
    with start.code.when(positions.differs(positions.lane(0).splat(lanes)).any()):
        for lane in range(1, lanes):
            found.set(found.get().with_lane(lane, read(lane)))
    return found.get()
