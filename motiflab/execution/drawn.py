"""What was drawn, as variables of the results: values from distributions, and graphs' seeds."""

from collections.abc import Iterator

import numpy as np

from motiflab.results.layout import Layout
from motiflab.results.wiring import node_places
from motiflab.sweep.batch import Batch
from motiflab.sweep.chance import graph_seed
from motiflab.sweep.plan import Family, Sweep

GRAPH_SEED = "motif.seed"

_VALUES_AT_ONCE = 2**20
_NO_BEARING = ("metrics.", "record.", "sim.dt", "sim.duration", "sim.transient", "sim.method")


def drawn_keys(family: Family, batch: Batch) -> dict[str, tuple[str, ...]]:
    """With what each is drawn for, beside the trial."""
    found = {
        key: ("edge" if batch.on_edges(key) else "node",)
        for key, value in batch.scattered.items()
        if value.is_drawn
    }
    return found | ({GRAPH_SEED: ()} if family.has_graph_per_trial else {})


def drawn_dimensions(sweep: Sweep, key: str) -> tuple[str, ...]:
    """The swept dimensions along which a key's draws may differ."""
    bearing: set[str] = set()
    own = "sim." if key == GRAPH_SEED else key.partition(".")[0] + "."
    for variant in sweep.variants:
        bearing.update(variant.at, variant.scattered.get(key, ()))
        for swept, targets in variant.split.items():
            keys = (each for each in targets if not each.startswith(_NO_BEARING))
            if any(k.startswith((own, "motif.", "sim.")) or k.endswith(".target") for k in keys):
                bearing.add(swept)
    return tuple(dimension.name for dimension in sweep.dimensions if dimension.key in bearing)


def drawn_values(sweep: Sweep, layout: Layout) -> Iterator[tuple[str, np.ndarray]]:
    for key, name in layout.drawn.items():
        dims = layout.variables[name].dims
        values = np.full([layout.sizes[dim] for dim in dims], np.nan)
        kept = [i for i, dimension in enumerate(sweep.dimensions) if dimension.name in dims]
        shape = values.shape[: len(kept)]
        flat = values.reshape(-1, *values.shape[len(kept) :])
        done = np.zeros(len(flat), bool)
        for family in sweep.families:
            positions = family.positions()
            indices = np.unravel_index(positions.ravel(), sweep.shape) if kept else ()
            cells = np.ravel_multi_index([indices[i] for i in kept], shape) if kept else [0]
            cells, first = np.unique(cells, return_index=True)
            cells, points = cells[~done[cells]], first[~done[cells]] // positions.shape[1]
            done[cells] = True
            step = max(1, _VALUES_AT_ONCE // flat[0].size)
            for some in (slice(start, start + step) for start in range(0, len(cells), step)):
                _fill(flat, cells[some], family, points[some], key, layout)
        yield name, values


def _fill(
    flat: np.ndarray,
    cells: np.ndarray,
    family: Family,
    points: np.ndarray,
    key: str,
    layout: Layout,
) -> None:
    sim = family.sim
    if key == GRAPH_SEED:
        if family.has_graph_per_trial:
            flat[cells, : sim.trials] = [graph_seed(sim.seed, t) for t in range(sim.trials)]
        return
    batch = family.batch(points)
    if key not in batch.scattered:
        return
    step = max(1, _VALUES_AT_ONCE // (len(points) * flat.shape[2]))
    for first in range(0, sim.trials, step):
        trials = range(first, min(first + step, sim.trials))
        values = batch.values_of(key, trials)
        if batch.on_edges(key):
            flat[cells, first : first + len(trials), : values.shape[2]] = values
        else:
            nodes = node_places(batch.network.labels, layout.fixed["node"].values)
            flat[np.ix_(cells, np.array(trials), nodes)] = values
