"""Which of a few distinct things each point of the grid has: what it yields, and its graphs."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Generic, TypeVar

import numpy as np
import xarray as xr

from motiflab.graphs.network import Network
from motiflab.results.wiring import Graph, Outline, Spread, edges_fit
from motiflab.sweep.plan import Family, Sweep
from motiflab.sweep.variant import section

T = TypeVar("T")

# To be stored, the graphs of single trials are built once more before the work.
_MOST_TRIAL_GRAPHS, _MOST_TRIAL_EDGES = 2000, 5_000_000


class Distinct(Generic[T]):
    """Keeps each of the families' things once, and which one each point has."""

    def __init__(self, sweep: Sweep) -> None:
        self.keys: dict[Hashable, int] = {}
        self.options: list[T] = []
        self._sweep = sweep
        # Only along these can two families differ.
        dividing = {key for variant in sweep.variants for key in (*variant.at, *variant.split)}
        shape = [len(d) if d.key in dividing else 1 for d in sweep.dimensions]
        self._index = np.zeros(shape, np.int32)

    def add(self, family: Family, key: Hashable, option: T) -> T:
        """Returns the one that is kept."""
        if key not in self.keys:
            self.keys[key] = len(self.options)
            self.options.append(option)
        place = tuple(family.at.get(d.key, slice(None)) for d in self._sweep.dimensions)
        self._index[place] = self.keys[key]
        return self.options[self.keys[key]]

    def spread(self) -> Spread[T]:
        dims = [dimension.name for dimension in self._sweep.dimensions]
        return Spread(self.options, xr.Variable(dims, self._index))


class Graphs:
    """The sweep's graphs. Once they are too large for the results, only their outlines are kept."""

    def __init__(self, sweep: Sweep) -> None:
        self._distinct: Distinct[Graph] = Distinct(sweep)
        self._per_trial: dict[int, Family] = {}
        self._largest: Outline | None = None
        self._fit = True
        self.digests: dict[str, None] = {}

    def add(self, family: Family, network: Network) -> None:
        key: Hashable = network.digest
        self.digests[network.digest] = None
        if family.has_graph_per_trial:
            key = key, repr(section(family.values, "motif")), family.sim.seed, family.sim.trials
        distinct = self._distinct
        if not self._largest or network.edge_count > self._largest.edge_count:
            self._largest = Outline.of(network)
        count = len(distinct.options) + (key not in distinct.keys)
        if self._fit and not (edges_fit(network) and edges_fit(self._largest, count)):
            self._fit = False
            distinct.options[:] = map(Outline.of, distinct.options)
        # A copy, without the graph and the look-up tables that the original caches.
        distinct.add(family, key, replace(network) if self._fit else Outline.of(network))
        if family.has_graph_per_trial:
            self._per_trial.setdefault(distinct.keys[key], family)

    def spread(self, trials: int) -> Spread[Graph]:
        """With a graph for each trial, also over `trial`: up to `trials`, the most of any point."""
        firsts = self._distinct.spread()
        if not self._per_trial:
            return firsts
        assert self._largest is not None
        count = sum(family.sim.trials for family in self._per_trial.values())
        edges = len(firsts.options) * trials * self._largest.edge_count
        if not self._fit or count > _MOST_TRIAL_GRAPHS or edges > _MOST_TRIAL_EDGES:
            return Spread(list(map(Outline.of, firsts.options)), firsts.index)
        options = list(firsts.options)
        table = np.repeat(np.arange(len(options))[:, None], trials, axis=1)
        for row, family in self._per_trial.items():
            for trial in range(1, family.sim.trials):
                table[row, trial] = len(options)
                options.append(replace(family.network_of_trial(trial)))
        index = xr.Variable((*firsts.index.dims, "trial"), table[firsts.index.values])
        return Spread(options, index)
