"""Numbers at which a traced expression is compared with the code that it came from."""

import zlib
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from motiflab.api.symbols import Symbol, compute, digest, walk

ROUNDS, STATES = 2, 64
_TOLERANCE = 1e-6
"""Above the rounding of single precision."""
_NUDGE = 1e-9
_TAME = 1e15
"""Beyond it whole numbers overflow, and no run goes there."""


class Probes:
    """Each leaf's values over (setting, round, state). The same leaf always gets the same."""

    def __init__(self, parameters: Mapping[Symbol, np.ndarray], settings: int) -> None:
        self.shape = settings, ROUNDS, STATES
        self._values = {
            leaf: np.broadcast_to(values[:, None, None], self.shape)
            for leaf, values in parameters.items()
        }

    def of(self, symbol: Symbol) -> np.ndarray:
        if symbol not in self._values:
            if symbol.is_arithmetic or symbol.op == "constant":
                (values,) = compute([symbol], {arg: self.of(arg) for arg in symbol.args})
            else:
                values = self._invent(symbol)
            self._values[symbol] = np.broadcast_to(values, self.shape)
        return self._values[symbol]

    def _invent(self, leaf: Symbol) -> np.ndarray:
        rng = np.random.default_rng(zlib.crc32(digest([leaf]).encode()))
        shape = self.shape if leaf.varies else (self.shape[0], 1, 1)
        if leaf.is_condition:
            return np.resize(rng.permutation([True, False] * 2), shape)
        law = leaf.value[0] if leaf.op == "draw" else leaf.op
        if law in ("normal", "start_normal"):
            return rng.normal(size=shape)
        if law == "uniform" or not leaf.varies:
            return rng.uniform(0.001, 1, shape)
        if law == "time":
            return 10 ** rng.uniform(-2, 5, shape)
        # Gates, variables without a unit, and millivolts.
        ranges = np.array([(0, 1), (0, 1), (-0.1, 0.1), (-2, 2), (-10, 10), (-90, 50)])
        return rng.uniform(*np.moveaxis(rng.choice(ranges, shape), -1, 0))

    def expect(self, roots: Sequence[Symbol]) -> "Expected":
        parts = walk(roots, lambda part: not part.is_arithmetic)
        known = {s: self.of(s) for s in parts if not s.is_arithmetic and s.op != "constant"}
        values = dict(zip(parts, compute(parts, known), strict=True))
        rng = np.random.default_rng(0)
        nudged = {
            leaf: x if leaf.is_condition else x * (1 + _NUDGE * rng.uniform(-1, 1, self.shape))
            for leaf, x in known.items()
        }
        is_tame, largest_term = np.ones(self.shape, bool), np.zeros(self.shape)
        for part in parts:
            if part.varies and not part.is_condition:
                is_tame &= abs(values[part]) < _TAME
            if part.op in ("add", "subtract"):
                largest_term = np.fmax(largest_term, abs(values[part.args[0]]))
        centres = [np.broadcast_to(values[root], self.shape) * 1.0 for root in roots]
        # Rounding grows where terms cancel, and where the value is sensitive to its inputs.
        margins = [
            _TOLERANCE * (abs(centre) + abs(moved - centre) / _NUDGE) + 1e-13 * largest_term
            for centre, moved in zip(centres, compute(roots, nudged), strict=True)
        ]
        return Expected(centres, margins, is_tame)


class Expected:
    """The values of some expressions at the probes, and how far rounding may move them."""

    def __init__(self, centres: list[Any], margins: list[Any], is_tame: np.ndarray) -> None:
        self._centres, self._margins, self.is_tame = centres, margins, is_tame

    def mismatch(self, found: Sequence[Any], at: tuple[Any, ...]) -> str:
        """How the values that the code gave at these probes differ, if they do."""
        if len(found) != len(self._centres):
            return f"{len(found)} values on numbers, but {len(self._centres)} when compiled"
        for value, centre, margin in zip(found, self._centres, self._margins, strict=True):
            value = np.asarray(value)
            if value.dtype.kind not in "biuf" or value.shape not in ((), centre[at].shape):
                continue
            value = np.broadcast_to(value, centre[at].shape)
            for i in np.flatnonzero((abs(value - centre[at]) > margin[at]) & self.is_tame[at]):
                return f"{value[i]:.7g} on numbers, but {centre[at][i]:.7g} when compiled"
        return ""
