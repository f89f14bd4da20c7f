"""The Meter's arrays, over (block, node, …, lane), whichever way the lanes are filled.

With nodes across the lanes, a block is one run and an index on the node axis stands for
NODE_LANES nodes. So a kernel that treats each node on its own serves both layouts.
"""

from typing import Any, NamedTuple

import numpy as np

from motiflab.engine.compiler.kernel import Timeline, aligned
from motiflab.engine.stepping.lanes import NODE_LANES, Geometry


class Extent(NamedTuple):
    """The room that a signal takes at one time."""

    nodes: int
    size: int
    """Of the node axis."""
    width: int
    across_nodes: bool


class Buffers:
    """Allocates for one wave of blocks. `blocks` is how many of them the present wave fills."""

    def __init__(self, geometry: Geometry, nodes: int, origin: int, samples: int) -> None:
        self.geometry, self.origin, self.samples = geometry, origin, samples
        self.single = Extent(1, 1, geometry.width, False)
        """Of one node, or of what all have in common."""
        self.every = Extent(nodes, nodes, geometry.width, False)
        if geometry.across_nodes:
            self.every = Extent(nodes, -(-nodes // NODE_LANES), NODE_LANES, True)
        self.blocks = 0
        self.lasting: list[np.ndarray] = []
        """The arrays that may carry something from one segment to the next."""
        self._accumulators: list[tuple[np.ndarray, Any]] = []

    @property
    def runs(self) -> int:
        return self.blocks * self.geometry.width

    def begin(self, blocks: int) -> None:
        self.blocks = blocks
        for array, start in self._accumulators:
            array[:blocks] = start

    def array(self, extent: Extent, *shape: int, dtype: type = np.float64) -> np.ndarray:
        self.lasting.append(aligned((self.geometry.wave, extent.size, *shape, extent.width), dtype))
        return self.lasting[-1]

    def accumulator(
        self, extent: Extent, *shape: int, dtype: type = np.float64, start: Any = 0
    ) -> np.ndarray:
        """An array that is set to `start` for each wave."""
        self._accumulators.append((self.array(extent, *shape, dtype=dtype), start))
        return self._accumulators[-1][0]

    def short(self, extent: Extent) -> Timeline:
        """One segment, which the blocks use in turn."""
        return Timeline(aligned((1, extent.size, self.geometry.segment, extent.width)))

    def long(self, extent: Extent) -> Timeline:
        """The measured span."""
        return Timeline(self.array(extent, max(self.samples, self.geometry.segment)), self.origin)

    def for_step_kernel(self, blocks: int, rows: int, origin: int) -> tuple[Timeline, Timeline]:
        """One variable as the step kernel sees it, node by node, and as the passes do."""
        nodes, size, width, across_nodes = self.every
        data = aligned((blocks, rows, size, width) if across_nodes else (blocks, size, rows, width))
        self.lasting.append(data)
        if not across_nodes:
            return Timeline(data, origin), Timeline(data, origin)
        by_node = data.reshape(blocks, rows, size * width, 1)[:, :, :nodes]
        return Timeline(by_node.swapaxes(1, 2), origin), Timeline(data.swapaxes(1, 2), origin)

    def pick(self, timeline: Timeline, position: int | None) -> Timeline:
        """One node's part of a signal of every node, or with None all of it."""
        if position is None:
            return timeline
        if not self.every.across_nodes:
            return timeline._replace(data=timeline.data[:, position : position + 1])
        index, lane = divmod(position, NODE_LANES)
        return timeline._replace(data=timeline.data[:, index : index + 1, :, lane : lane + 1])

    def by_run(self, array: np.ndarray, extent: Extent) -> np.ndarray:
        """A copy of (block, node, …, lane) as (run, node, …)."""
        moved = self._lanes_in_order(array, extent).copy()
        return np.ascontiguousarray(
            moved.reshape(self.runs, -1, *array.shape[2:-1])[:, : extent.nodes]
        )

    def set(
        self, array: np.ndarray, extent: Extent, by_run: np.ndarray, spare: Any = np.nan
    ) -> None:
        """The inverse of `by_run`. Lanes that hold no node get `spare`."""
        target = self._lanes_in_order(array, extent)
        if extent.across_nodes:
            padded = np.full((self.runs, extent.size * extent.width, *by_run.shape[2:]), spare)
            padded[:, : extent.nodes] = by_run
            by_run = padded
        target[...] = by_run.reshape(target.shape)

    def _lanes_in_order(self, array: np.ndarray, extent: Extent) -> np.ndarray:
        """A view with the lane axis after the one that it subdivides."""
        place = 1 + extent.across_nodes
        return array[: self.blocks].transpose(*range(place), -1, *range(place, array.ndim - 1))
