"""Convolution with a cut Gaussian, as a sum of cosines whose sliding sums obey recurrences.

So the cost does not grow with the width, and a signal can be smoothed as it comes.
"""

from functools import cache, lru_cache
from typing import Any

import numpy as np

from motiflab.engine.compiler.code import REAL, Cell, Type, Val
from motiflab.engine.compiler.kernel import Kernel, KernelCode, aligned

CUT = 2.5
"""In standard deviations."""
TERMS = 6
LOOK_BACK = 2
"""The recurrences read this many samples from before the window."""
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
    `stretch` samples to shed their rounding errors.
    """
    code, lanes = KernelCode(width), Type("double", min(width, _LANES_AT_ONCE))
    signal, out, state = code.array("signal", 2), code.timeline("out"), code.array("state", 2)
    terms, zeros, scale = (code.array(name).start for name in ("terms", "zeros", "scale"))
    names = "rows shift size origin alike samples reach stretch"
    rows, shift, size, origin, alike, samples, reach, stretch = map(code.number, names.split())
    first = code.first - origin
    end = first + code.count

    def smooth(node: Val, offset: Val, start: Val) -> None:
        """The samples of the call that lie in the stretch from `start`."""
        is_fresh, lowest = start >= first, (start - reach).call("smax", 0)
        begin = is_fresh.select(lowest - reach, first)

        def address(k: Val, row: Val) -> Val:
            return ((k >= lowest) & (k < samples)).select(signal.at(node, row) + offset, zeros)

        def edge(k: Val) -> tuple[Cell, Cell]:
            """The row of one end of the window, and the address of its sample."""
            row = (k + shift + rows * 8) % rows
            return Cell(row), Cell(address(k, row))

        def moved(edge: tuple[Cell, Cell], k: Val) -> tuple[Val, Val]:
            """The samples k − 1 and k."""
            row, place = edge
            before = place.get()
            row.set((row.get() + 1).equals(rows).select(0, row.get() + 1))
            place.set(address(k, row.get()))
            return before.load(lanes), place.get().load(lanes)

        ahead, behind = edge(begin + reach - 1), edge(begin - reach - 2)
        places = [state.at(node, code.index(i)) + offset for i in range(2 * TERMS)]
        cells = [Cell(is_fresh.select(0.0, place.load(lanes))) for place in places]
        with code.loop((start + stretch).call("smin", end), begin) as k:
            (inside, entering), (left, leaving) = (
                moved(ahead, k + reach),
                moved(behind, k - reach - 1),
            )
            outer, inner = entering + left, inside + leaving
            for i, (total, change) in enumerate(zip(cells[::2], cells[1::2], strict=True)):
                own, of_outer, of_inner = (
                    (terms + 8 * _LANES_AT_ONCE * (3 * i + j)).load(lanes) for j in range(3)
                )
                pushed = outer.fma(of_outer, inner.fma(of_inner, change.get()))
                change.set(total.get().fma(own, pushed))
                total.set(total.get() + change.get())
            with code.when(k >= start):
                value = sum((total.get() for total in cells[2::2]), cells[0].get())
                index = k - (k - reach).call("smax", 0).call("smin", alike)
                value *= (scale + index * 8).load(REAL).splat(lanes.lanes)
                code.look_ahead(out.at(node, k - first) + offset).store(value)
        for place, cell in zip(places, cells, strict=True):
            place.store(cell.get())

    with (
        code.loop(size) as node,
        code.loop(end, first - first % stretch, stretch) as start,
        code.loop(code.index(8 * width), step=8 * lanes.lanes) as offset,
    ):
        smooth(node, offset, start)
    return code.finish()
