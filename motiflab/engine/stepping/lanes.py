"""Deals a batch's runs out to vector lanes, and blocks of lanes to threads.

A run's noise depends on its trial alone, so blocks with the same trials in their lanes can
share one draw. None of the choices here changes a bit of any result.
"""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from motiflab.engine.measuring.observation import Observation
from motiflab.engine.stepping.costs import Costs
from motiflab.engine.stepping.watch import period_of

WIDTHS = (16, 4, 1)
"""16 lanes are two or more registers, whose work overlaps."""
NODE_LANES = 8
"""Nodes need not wait for each other, so few will do, and their work fits in the registers."""
SHARE_NOISE = True
"""The benchmark turns it off, since its peers draw anew for every run."""
MANY_NODES = 64

_SEGMENT_NODE_STEPS = 32_768
_BLOCK_BYTES, _TILE_BYTES = 250 * 10**6, 64 * 10**6
_WAVE_BYTES, _LARGEST_WAVE_BYTES = 500_000, 24 * 10**6
_LEAST_WAVE = 8
_RECORDING_BYTES = 16 * 10**6
_KEPT_NOISE_BYTES = 16 * 10**6
_SPAN_NODE_STEPS = 5 * 10**7
_TILE_SECONDS = 0.1
_LEAST_TILE, _LARGEST_TILE = 16, 256


class Tile(NamedTuple):
    """Blocks with the same trials in their lanes."""

    trials: np.ndarray
    """Shaped (lane,)."""
    points: np.ndarray
    """Shaped (block, lane); −1 in lanes that only pad a block."""


class Geometry(NamedTuple):
    """Sizes that keep the work in the processor's caches."""

    width: int
    segment: int
    """Steps that a block takes before the next has its turn."""
    span: int
    """Steps between two returns to Python; a multiple of `segment`."""
    wave: int
    """Blocks that advance together."""
    tile: int
    keeps_noise: bool
    """Whether a tile's first wave stores its normals for the others."""
    across_nodes: bool = False
    """Whether a block is one run, so `width` is 1, and NODE_LANES nodes fill the lanes."""


def goes_across_nodes(costs: Costs, nodes: int) -> bool:
    """Whether it does so however many runs there are.

    A sum over all nodes has another order in each layout, so only the network may choose then.
    """
    arrangement = costs.arrangement
    is_sparse = arrangement.has_totals or arrangement.step.transmissions or not costs.edges
    return bool(nodes >= MANY_NODES and is_sparse)


def geometry_of(observation: Observation, costs: Costs, threads: int) -> Geometry:
    """`threads` is how many should get a share of this batch."""
    batch = observation.system.batch
    sim, nodes, run_bytes = batch.sim, batch.network.size, costs.run_bytes
    runs, streams = batch.size * len(batch.trials), sum(costs.arrangement.streams.values())
    fitting = [width for width in WIDTHS if width == 1 or width * run_bytes <= _BLOCK_BYTES]
    width = min((w for w in fitting if runs <= w * (threads if w > 1 else 1)), default=max(fitting))
    across_nodes = goes_across_nodes(costs, nodes) or (nodes >= MANY_NODES and width < WIDTHS[0])
    width = 1 if across_nodes else width

    if across_nodes:
        segment = min(64, 2 ** int(math.log2(max(1, _SEGMENT_NODE_STEPS // nodes))))
    else:
        least = 2 if nodes > 1000 and not observation.variables else 16
        segment = max(least, 2 ** int(math.log2(max(1, 4096 // (width * nodes)))))
    segment = min(segment, period_of(sim.steps))
    tile = min(max(int(_TILE_SECONDS / (width * costs.seconds)), _LEAST_TILE), _LARGEST_TILE)
    state_bytes = width * (costs.state_bytes + costs.edge_bytes)
    tile = min(tile, math.ceil(runs / width), max(1, _TILE_BYTES // state_bytes))
    wave = max(1, _WAVE_BYTES // (width * run_bytes))
    if not observation.whole_traces and not costs.arrangement.step.transmissions:
        # Sharing the noise saves more than the outer cache costs.
        wave = max(wave, min(_LEAST_WAVE, _LARGEST_WAVE_BYTES // (width * run_bytes)))
    wave = min(wave, tile)
    span = _SPAN_NODE_STEPS // (wave * width * (nodes + costs.edges))
    if observation.recorded:
        wave = 1
        span = min(span, _RECORDING_BYTES // (8 * width * nodes * len(observation.variables)))
    span = segment * max(1, math.ceil(min(span, sim.steps) / segment))
    noise_bytes = 4 * width * nodes * streams * sim.steps
    keeps_noise = SHARE_NOISE and wave < tile and noise_bytes <= _KEPT_NOISE_BYTES
    return Geometry(width, segment, span, wave, tile, keeps_noise, across_nodes)


def tasks(points: int, trials: range, geometry: Geometry, threads: int) -> list[list[Tile]]:
    """Equal shares of the work, their number a multiple of `threads` if there is enough."""
    patterns = [
        Tile(trials.start + t, p) for t, p in _patterns(points, len(trials), geometry.width)
    ]
    starts = np.cumsum([0, *(len(pattern.points) for pattern in patterns)])
    blocks = int(starts[-1])
    count = min(blocks, threads * math.ceil(blocks / (geometry.tile * threads)))
    shares = []
    for low, high in pairwise(blocks * share // count for share in range(count + 1)):
        first, last = np.searchsorted(starts, [low, high - 1], side="right") - 1
        shares.append(
            [
                Tile(pattern.trials, pattern.points[max(low - start, 0) : high - start])
                for pattern, start in zip(patterns[first : last + 1], starts[first:], strict=False)
            ]
        )
    return shares


def _patterns(points: int, trials: int, width: int) -> Iterator[Tile]:
    lanes, left = np.arange(width), trials % width
    for first in range(0, trials - left, width):
        yield Tile(first + lanes, np.broadcast_to(np.arange(points)[:, None], (points, width)))
    if not left:
        return
    # The remaining trials of one point after another fill further blocks.
    runs = np.arange(math.ceil(points * left / width) * width).reshape(-1, width)
    period = left // math.gcd(left, width)
    for first in range(min(period, len(runs))):
        owner = runs[first::period] // left
        yield Tile(trials - left + runs[first] % left, np.where(owner < points, owner, -1))
