"""The random numbers that the step kernel reads: drawn, then summed or mixed if need be."""

import math
from typing import Any, NamedTuple

import numpy as np

from motiflab.api.noise import Noise
from motiflab.engine.compiler.kernel import Call, aligned
from motiflab.engine.stepping import normals, seeds
from motiflab.engine.stepping.blueprint import StreamKey
from motiflab.engine.tracing.calls import wrong_result
from motiflab.engine.tracing.system import System
from motiflab.errors import AuthorError, blame
from motiflab.sweep.batch import Part

_SLACK = 2 * normals.AT_ONCE
"""Kernels write and read whole vectors, past the last number that counts."""


class Bands(NamedTuple):
    """A mixing matrix as `mix_kernel` takes it."""

    ends: np.ndarray
    columns: np.ndarray
    weights: np.ndarray


def mixing_bands(system: System, part: Part[Any]) -> Bands | None:
    if part.plugin.mixing is Noise.mixing:
        return None
    size = system.batch.network.size
    noise = system.on_numbers(part, np.arange(size))
    with blame(part.plugin.culprit()):
        if (given := noise.mixing(size)) is None:
            return None
        from scipy.sparse import coo_array

        matrix = coo_array(given)
    if matrix.ndim != 2 or matrix.shape[0] != size or not np.isfinite(matrix.data).all():
        problem = AuthorError(f"it must return a finite matrix with {size} rows, one per node")
        raise wrong_result(noise, noise.mixing, problem)
    matrix.sum_duplicates()
    band, row = np.divmod(matrix.row.astype(np.int64), normals.MIXED_ROWS)
    places, entry = np.unique(band * matrix.shape[1] + matrix.col, return_inverse=True)
    weights = np.zeros((len(places), normals.MIXED_ROWS), np.float32)
    weights[entry, row] = matrix.data
    bands = math.ceil(size / normals.MIXED_ROWS)
    ends = np.searchsorted(places, np.arange(bands + 1) * matrix.shape[1])
    return Bands(ends[None], (places % matrix.shape[1])[None], weights[None])


class Stream(NamedTuple):
    """One source of random numbers, which gives each of `copies` one for each node and step."""

    key: StreamKey
    copies: int = 1
    bands: Bands | None = None
    draws_per_step: int = 1
    is_silent: bool = False
    """Whether the numbers would only be multiplied by 0."""


class NoiseSource:
    """`calls` fill `numbers` (1, step, copy, node, lane), a ring of `kept` steps.

    With several `generators`, each block repeats the draw for itself.
    """

    def __init__(
        self, stream: Stream, nodes: int, width: int, segment: int, kept: int, generators: int = 1
    ) -> None:
        self._stream, self._width, self.kept = stream, width, 1 if stream.is_silent else kept
        self.state = [aligned((generators, 4, width), np.uint64)]
        """The arrays that carry over from one segment to the next."""
        self.calls: list[Call] = []
        is_normal, bands, kept = stream.key[0] == "normal", stream.bands, self.kept
        parts = stream.draws_per_step if is_normal else 1
        count = 0 if bands is None else bands.ends.size - 1
        out = self.numbers = self._buffer(kept, count * normals.MIXED_ROWS or nodes)
        if stream.is_silent:
            return
        if bands is not None:
            plain = self._buffer(segment, max(int(bands.columns.max(initial=0)) + 1, nodes))
            sizes = {"variables": stream.copies, "bands": count, "kept": kept, "segment": segment}
            mix = normals.mix_kernel(width)
            self.calls.append(mix(plain=plain, out=out, **bands._asdict(), **sizes))
            out = plain
        rows, kept = stream.copies * out.shape[3], out.shape[1]
        if parts > 1:
            fine, scale = (
                self._buffer(segment * parts, out.shape[3]),
                np.full(1, parts**-0.5, np.float32),
            )
            sizes = {"size": rows * width, "parts": parts, "kept": kept, "segment": segment}
            self.calls.append(normals.coarsening_kernel()(fine=fine, out=out, scale=scale, **sizes))
            out, rows, kept = fine, rows * parts, segment
        kernel = (normals.normal_kernel if is_normal else normals.uniform_kernel)(width)
        self.calls.append(
            kernel(streams=self.state[0], out=out, kept=kept, segment=segment, rows=rows)
        )
        self.calls.reverse()

    def _buffer(self, steps: int, nodes: int) -> np.ndarray:
        shape = 1, steps, self._stream.copies, nodes, self._width
        dtype = np.float32 if self._stream.key[0] == "normal" else np.float64
        self.state.append(aligned((math.prod(shape) + _SLACK,), dtype))
        return self.state[-1][:-_SLACK].reshape(shape)

    def restart(self, seed: int, trials: np.ndarray) -> None:
        self.state[0][:] = seeds.streams(seed, trials[: self._width], self._stream.key)
