"""Convolution with a cut Gaussian, as a sum of cosines whose sliding sums obey recurrences.

So the cost does not grow with the width, and a signal can be smoothed as it comes.
"""

from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np

from motiflab.api.vectors.code import REAL, Cell, Type, Val
from motiflab.engine.compiler.kernel import Array, Kernel, KernelCode, aligned

CUT = 2.5
"""In standard deviations."""
TERMS = 6
LOOK_BACK = 2
"""The recurrences read this many samples from before the window."""
_LOOK_AHEAD_BYTES = 8192
_LANES_AT_ONCE = 4
"""With more, the sums no longer fit in the registers."""
# Quadrature nodes of the Gaussian's spectrum, drawn in a little, fit it to within 1e-10.
_FREQUENCIES = 0.94 * np.polynomial.hermite_e.hermegauss(2 * TERMS)[0][TERMS:]


def reach_of(deviation: float, samples: int) -> int:
    """Samples on each side of the window's centre, for a standard deviation in steps."""
    return round(min(CUT * deviation, max(samples - 1, 0)))


@lru_cache(8)
def arguments(deviation: float, samples: int) -> dict[str, Any]:
    """The kernel's arguments that describe the window."""
    reach = reach_of(deviation, samples)
    offsets = np.arange(reach + 1)
    gaussian = np.exp(-0.5 * (offsets / deviation) ** 2) if reach else np.ones(1)
    # So few weights have an exact cosine transform.
    frequencies = np.pi * offsets / (reach + 0.5) if reach < TERMS else _FREQUENCIES / deviation
    fitted = slice(None, None, 1 + reach // 1000)
    cosines = np.cos(np.outer(offsets[fitted], frequencies))
    amplitudes = np.linalg.lstsq(cosines, gaussian[fitted], rcond=1e-14)[0]

    terms = aligned((1, TERMS, 3, _LANES_AT_ONCE))
    terms[0, : len(frequencies)] = np.transpose(
        [
            -4 * np.sin(frequencies / 2) ** 2,
            amplitudes * np.cos(frequencies * reach),
            -amplitudes * np.cos(frequencies * (reach + 1)),
        ]
    )[..., None]
    distinct = min(samples, 2 * reach + 1)
    one_side = np.cumsum(gaussian)[np.minimum(np.arange(distinct), reach)]
    return {
        "terms": terms,
        "scale": 1 / (one_side + one_side[::-1] - 1)[None],
        "alike": samples - distinct,
        "samples": samples,
        "reach": reach,
        "stretch": 64 * max(reach, 4),
    }


@cache
def smoothing_kernel(width: int) -> Kernel:
    """Sample k, counted from the step `origin`, lies in row (k + `shift`) % `rows` of `signal`.

    `terms` (term, 3, lane) holds each cosine's factors, and `state` (node, 2·term, lane) carries
    its sum and that sum's last change. `scale` is the inverse of the weights' sum for each
    sample, less the `alike` ones in the middle that repeat it. The recurrences restart every
    `stretch` samples to shed their rounding errors; what they give while they fill goes to `spare`.
    """
    code, lanes = KernelCode(width), Type("double", min(width, _LANES_AT_ONCE))
    signal, out, state = code.array("signal", 2), code.timeline("out"), code.array("state", 2)
    terms, zeros, spare, scale = (code.array(n).start for n in ("terms", "zeros", "spare", "scale"))
    names = "rows shift size origin alike samples reach stretch"
    rows, shift, size, origin, alike, samples, reach, stretch = map(code.number, names.split())
    first = code.first - origin
    end = first + code.count

    def advance(
        walks: list[_Walk], befores: list[Val], places: list[Val], is_new: Val, count: Val
    ) -> None:
        """Takes `count` samples, for as many lanes as the registers hold."""
        cells = [Cell(is_new.select(0.0, place.load(lanes))) for place in places]
        ahead, behind, result, factor = at = [Cell(walk.start) for walk in walks]
        inside, left = map(Cell, befores)
        with code.loop(count):
            outer = ahead.get().load(lanes) + left.get().load(lanes)
            inner = inside.get().load(lanes) + behind.get().load(lanes)
            for i, (total, change) in enumerate(zip(cells[::2], cells[1::2], strict=True)):
                own, of_outer, of_inner = (
                    (terms + 8 * _LANES_AT_ONCE * (3 * i + j)).load(lanes) for j in range(3)
                )
                pushed = outer.fma(of_outer, inner.fma(of_inner, change.get()))
                change.set(total.get().fma(own, pushed))
                total.set(total.get() + change.get())
            value = sum((total.get() for total in cells[2::2]), cells[0].get())
            result.get().store(value * factor.get().load(REAL).splat(lanes.lanes))
            (result.get() + _LOOK_AHEAD_BYTES).prefetch()
            inside.set(ahead.get())
            left.set(behind.get())
            for address, walk in zip(at, walks, strict=True):
                address.set(address.get() + walk.stride)
        for place, cell in zip(places, cells, strict=True):
            place.store(cell.get())

    with code.loop(end, first - first % stretch, stretch) as start:
        lowest, stop = (start - reach).call("smax", 0), (start + stretch).call("smin", end)
        now = Cell((start >= first).select(lowest - reach, first))
        done = Cell(now.get() >= stop)
        with code.until(done):
            k = now.get()
            ends = [k + reach, k - reach - 1, k + reach - 1, k - reach - 2]
            their_rows = [(sample + shift + rows * 8) % rows for sample in ends]
            # Up to the next of these, each address moves in even strides.
            wraps = [k + rows - row for row in their_rows[:2]]
            until = stop
            for cut in (*wraps, samples - reach, lowest + reach + 1, start, reach, reach + alike):
                until = (cut > k).select(cut.call("smin", until), until)
            index = (k - (k - reach).call("smax", 0).call("smin", alike)).call("smax", 0)
            scales_change = (k >= 0) & ((k < reach) | (k >= reach + alike))
            factors = _Walk(scale + index * 8, scales_change.select(code.index(8), 0))
            is_new = (start >= first) & k.equals(lowest - reach)
            with (
                code.loop(size) as node,
                code.loop(code.index(8 * width), step=8 * lanes.lanes) as offset,
            ):
                reads = [
                    _walk(signal, node, row, offset, (sample >= lowest) & (sample < samples), zeros)
                    for sample, row in zip(ends, their_rows, strict=True)
                ]
                writes = _walk(out, node, k - first, offset, k >= start, spare)
                places = [state.at(node, code.index(i)) + offset for i in range(2 * TERMS)]
                befores = [walk.start for walk in reads[2:]]
                advance([*reads[:2], writes, factors], befores, places, is_new, until - k)
            now.set(until)
            done.set(until >= stop)
    return code.finish()


class _Walk(NamedTuple):
    """Addresses in even strides."""

    start: Val
    stride: Val


def _walk(array: Array, node: Val, row: Val, offset: Val, is_real: Val, otherwise: Val) -> _Walk:
    """Through the rows of `array`, or else on the spot."""
    start = is_real.select(array.at(node, row) + offset, otherwise)
    return _Walk(start, is_real.select(array.strides[1], 0))
