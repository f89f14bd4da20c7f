"""Chosen bins of a signal's Fourier transform, gathered as the signal comes.

Over a short window the sines and cosines of neighbouring bins are nearly dependent. So each
window is projected on the few shapes that span them, and only then shared out among the bins.
"""

from functools import cache, lru_cache
from typing import Any

import numpy as np

from motiflab.api.vectors.code import REAL, Cell, Val
from motiflab.engine.compiler.kernel import Kernel, KernelCode

_WINDOW = 256
_NEGLIGIBLE = 1e-14
_SHAPES_AT_ONCE = 5
"""Enough sums to hide each other's latency, and few enough for the registers."""


@lru_cache(8)
def arguments(bins: tuple[float, ...], samples: int) -> dict[str, Any]:
    """The kernel's arguments that describe the bins."""
    waves = np.exp(-1j * np.outer(np.arange(_WINDOW), _angles(bins, 1, samples)))
    parts = waves.view(float)  # a cosine and a sine for each bin
    shapes, sizes, _ = np.linalg.svd(parts, full_matrices=False)
    rank = int(np.count_nonzero(sizes > _NEGLIGIBLE * sizes.max(initial=0)))
    shapes = np.pad(shapes[:, :rank], [(0, 0), (0, -rank % _SHAPES_AT_ONCE)])
    return {
        "shapes": np.ascontiguousarray(shapes[None]),
        "shares": np.ascontiguousarray((parts.T @ shapes)[None]),
        "turns": np.exp(1j * _angles(bins, _WINDOW, samples)).view(float)[None],
        "rank": shapes.shape[1],
        "bins": len(bins),
        "samples": samples,
    }


def spectrum(sums: np.ndarray, bins: tuple[float, ...], samples: int) -> np.ndarray:
    """From the kernel's `out` over (…, bin, 2), whose phases count from the last window."""
    angles = _angles(bins, (samples - 1) // _WINDOW * _WINDOW, samples)
    real, imaginary, cosine, sine = sums[..., 0], sums[..., 1], np.cos(angles), np.sin(angles)
    # In real arithmetic: NumPy's complex product rounds differently from place to place.
    return real * cosine + imaginary * sine + 1j * (imaginary * cosine - real * sine)


def _angles(bins: tuple[float, ...], steps: int, samples: int) -> np.ndarray:
    return 2 * np.pi * (np.array(bins, float) * steps % samples) / samples


@cache
def fourier_kernel(width: int) -> Kernel:
    """Adds `samples` samples from the step `origin` on to `out` (node, bin, 2, lane).

    `state` (node, shape, lane) carries the present window's products with `shapes` (sample,
    shape). `shares` (2·bin, shape) makes bins of them, and `turns` (bin, 2) moves the earlier
    windows' sum on by one window.
    """
    code = KernelCode(width)
    signal, out, state = code.timeline("signal"), code.array("out", 2), code.array("state", 2)
    shapes, shares, turns = (code.array(name, 1) for name in ("shapes", "shares", "turns"))
    size, rank, bins, samples = map(code.number, ("size", "rank", "bins", "samples"))
    first = code.first - code.number("origin")
    end = (first + code.count).call("smin", samples)

    def factor(address: Val) -> Val:
        return address.load(REAL).splat(code.width)

    def project(node: Val, start: Val, stop: Val) -> None:
        with code.loop(rank, step=_SHAPES_AT_ONCE) as shape, code.strips() as offset:
            places = [state.at(node, shape + i) + offset for i in range(_SHAPES_AT_ONCE)]
            sums = [Cell((start >= first).select(0.0, code.row(place))) for place in places]
            with code.loop(stop, start.call("smax", first)) as k:
                x = code.row(signal.at(node, k - first) + offset)
                for i, total in enumerate(sums):
                    total.set(x.fma(factor(shapes.at(k - start) + (shape + i) * 8), total.get()))
            for place, total in zip(places, sums, strict=True):
                place.store(total.get())

    def share_out(node: Val) -> None:
        with code.loop(bins) as index:
            real, imaginary = (code.row(out.at(node, index), i) for i in (0, 1))
            cosine, sine = (factor(turns.at(index * 2 + i)) for i in (0, 1))
            sums = Cell(real * cosine - imaginary * sine), Cell(real * sine + imaginary * cosine)
            with code.loop(rank) as shape:
                for i, total in enumerate(sums):
                    share = factor(shares.at(index * 2 + i) + shape * 8)
                    total.set(code.row(state.at(node, shape)).fma(share, total.get()))
            for i, total in enumerate(sums):
                code.set_row(out.at(node, index), i, total.get())

    with code.when(first < end), code.loop(end, first - first % _WINDOW, _WINDOW) as start:
        last = (start + _WINDOW).call("smin", samples)
        with code.loop(size) as node:
            project(node, start, last.call("smin", end))
            with code.when(last <= end):
                share_out(node)
    return code.finish()
