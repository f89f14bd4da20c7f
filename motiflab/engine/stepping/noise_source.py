"""The normals that the step kernel reads: drawn, then mixed if the noise asks for it."""

import math
from typing import NamedTuple

import numpy as np

from motiflab.engine.compiler.kernel import aligned
from motiflab.engine.stepping import seeds
from motiflab.engine.stepping.normals import MIXED_ROWS, draw_kernel, mix_kernel
from motiflab.engine.tracing.calls import wrong_result
from motiflab.engine.tracing.parameters import spread
from motiflab.errors import AuthorError, blame
from motiflab.sweep.batch import Batch


class Bands(NamedTuple):
    """A mixing matrix as `mix_kernel` takes it."""

    ends: np.ndarray
    columns: np.ndarray
    weights: np.ndarray


def mixing_bands(batch: Batch) -> Bands | None:
    size = batch.network.size
    fields = spread(batch.noise.select(slice(1)), batch.network, np.arange(size))
    flat = {name: v[:, 0] if isinstance(v, np.ndarray) else v for name, v in fields.items()}
    with blame(batch.noise.plugin.culprit()):
        noise = batch.noise.plugin(**flat)
        if (given := noise.mixing(size)) is None:
            return None
        from scipy.sparse import coo_array

        matrix = coo_array(given)
    if matrix.ndim != 2 or matrix.shape[0] != size or not np.isfinite(matrix.data).all():
        problem = AuthorError(f"it must return a finite matrix with {size} rows, one per node")
        raise wrong_result(noise, noise.mixing, problem)
    matrix.sum_duplicates()
    band, row = np.divmod(matrix.row.astype(np.int64), MIXED_ROWS)
    places, entry = np.unique(band * matrix.shape[1] + matrix.col, return_inverse=True)
    weights = np.zeros((len(places), MIXED_ROWS), np.float32)
    weights[entry, row] = matrix.data
    ends = np.searchsorted(places, np.arange(math.ceil(size / MIXED_ROWS) + 1) * matrix.shape[1])
    return Bands(ends[None], (places % matrix.shape[1])[None], weights[None])


class NoiseSource:
    """`calls` fill `normals` (1, step, variable, node, lane), a ring of `kept` steps.

    With several `copies` of the generator, each block repeats the draw for itself.
    """

    def __init__(
        self,
        nodes: int,
        variables: int,
        bands: Bands | None,
        width: int,
        segment: int,
        kept: int,
        copies: int = 1,
    ) -> None:
        self._streams = aligned((copies, 4, width), np.uint64)
        if bands is None:
            plain = self.normals = aligned((1, kept, variables, nodes, width), np.float32)
            self.calls = []
        else:
            sources, count = int(bands.columns.max(initial=0)) + 1, bands.ends.size - 1
            plain = aligned((1, segment, variables, max(sources, nodes), width), np.float32)
            self.normals = aligned((1, kept, variables, count * MIXED_ROWS, width), np.float32)
            sizes = {"variables": variables, "bands": count, "kept": kept, "segment": segment}
            self.calls = [
                mix_kernel(width)(plain=plain, out=self.normals, **bands._asdict(), **sizes)
            ]
        rows = variables * plain.shape[3]
        draw = draw_kernel(width)(
            streams=self._streams, out=plain, kept=plain.shape[1], segment=segment, rows=rows
        )
        self.calls.insert(0, draw)

    def restart(self, seed: int, trials: np.ndarray) -> None:
        self._streams[:] = seeds.streams(seed, trials)
