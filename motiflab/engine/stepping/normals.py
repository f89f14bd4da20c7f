"""Kernels for the noise: xoshiro256++ with one stream per lane, Box-Muller, and mixing.

Normals are float32, which is ample for noise and twice as quick. The tails reach 7.4.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from motiflab.api.vectors.code import INDEX, Cell, Type, Val
from motiflab.api.vectors.functions import cosine_series, log_series, polynomial, sine_series
from motiflab.engine.compiler.kernel import Kernel, KernelCode

AT_ONCE = 32
"""Normals made per iteration, whatever the width."""
_STRETCH = 64 * AT_ONCE
MIXED_ROWS = 4
"""Rows of a mixing matrix that are summed side by side."""


def _next_bits(state: list[Cell]) -> Val:
    a, b, c, d = (cell.get() for cell in state)
    total = a + d
    result = total.call("fshl", total, 23) + a
    c, d = c ^ a, d ^ b
    words = a ^ d, b ^ c, c ^ (b << 17), d.call("fshl", d, 45)
    for cell, word in zip(state, words, strict=True):
        cell.set(word)
    return result


def _half_square(high: Val, low: Val) -> Val:
    """Half the radius squared, from 39 of 64 random bits."""
    fine = (low & 255).to("float", "sitofp").fma(2.0**-39, 2.0**-40)
    uniform = (high >> 1).to("float", "sitofp").fma(2.0**-31, fine).to("i32")
    biased = (uniform + (0x3F800000 - 0x3F3504F3)) >> 23
    mantissa = (uniform - ((biased - 127) << 23)).to("float")
    s = (mantissa - 1.0) / (mantissa + 1.0)
    log_mantissa = s * polynomial(s * s, log_series(3)).fma(s * s, 2.0)
    return abs((biased - 127).to("float", "sitofp").fma(math.log(2), log_mantissa))


def _box_muller(half_square: Val, low: Val) -> tuple[Val, Val]:
    """22 other bits give the angle within a quadrant, and two the signs."""
    radius = half_square.call("sqrt")
    # cos ∓ sin of an angle within ±π/4 is √2 times a point on the unit circle's first quadrant.
    angle = ((low & -1024) | 512).to("float", "sitofp") * (math.pi / 2**33)
    square = angle * angle
    sine = (polynomial(square, sine_series(3)) * square).fma(angle, angle)
    cosine = polynomial(square, cosine_series(4)).fma(square, 1.0)

    def signed(value: Val, bit: int) -> Val:
        return ((value * radius).to("i32") ^ ((low >> bit) << 31)).to("float")

    return signed(cosine - sine, 8), signed(cosine + sine, 9)


def _segment_start(code: KernelCode) -> tuple[Val, Val]:
    """Whether this call begins a segment, which it then fills; and that segment's length."""
    segment = code.number("segment")
    return (code.first % segment).equals(0), segment


@contextmanager
def _drawing(code: KernelCode) -> Iterator[tuple[list[Cell], Val, Val]]:
    """At a segment's start: the generators, and the first and last number's places in `out`."""
    streams, words = code.array("streams").start, Type("i64", code.width)
    per_step, step = code.number("rows") * code.width, code.first % code.number("kept")
    begins, segment = _segment_start(code)
    with code.when(begins):
        state = [Cell((streams + i * code.row_bytes).load(words)) for i in range(4)]
        yield state, step * per_step, (step + segment) * per_step
        for i, cell in enumerate(state):
            code.set_row(streams, i, cell.get())


@cache
def normal_kernel(width: int) -> Kernel:
    """Fills `out` (1, step, row, lane) from `streams` (1, 4, lane), a segment at a time.

    It makes AT_ONCE numbers or none, so a segment may end with some of the next one's.
    """
    code = KernelCode(width)
    out, per_step = code.array("out").start, code.number("rows") * width
    end = out + code.number("kept") * per_step * 4
    with _drawing(code) as (state, first, stop):
        with code.when(first.equals(0)):
            out.store(end.load(Type("float", AT_ONCE)))
        made = (code.index(0) - code.first * per_step) & (AT_ONCE - 1)
        with code.loop(stop, first + made, _STRETCH) as begin:
            _fill(out, state, begin, (begin + _STRETCH).call("smin", stop), width)
    return code.finish()


def _fill(out: Val, state: list[Cell], begin: Val, stop: Val, width: int) -> None:
    """In short loops, whose turns the processor can overlap. `out` holds what passes between."""
    half = AT_ONCE // 2
    words, floats = Type("i32", half), Type("float", half)

    def halves() -> Iterator[tuple[Val, Val]]:
        with out.code.loop(stop, begin, AT_ONCE) as position:
            yield out + position * 4, out + (position + half) * 4

    for high, low in halves():
        draws = [_next_bits(state) for _ in range(half // width)]
        while len(draws) > 1:
            pairs = zip(draws[::2], draws[1::2], strict=True)
            draws = [a.shuffle(b, range(2 * a.type.lanes)) for a, b in pairs]
        high.store((draws[0] >> 32).to("i32", "trunc"))
        low.store(draws[0].to("i32", "trunc"))
    for high, low in halves():
        high.store(_half_square(high.load(words), low.load(words)))
    for high, low in halves():
        one, other = _box_muller(high.load(floats), low.load(words))
        starts = [draw + side for draw in range(0, half, width) for side in (0, half)]
        high.store(one.shuffle(other, [start + lane for start in starts for lane in range(width)]))


@cache
def uniform_kernel(width: int) -> Kernel:
    """The same for uniform doubles: 52 bits, in the middles of equal parts of (0, 1)."""
    code = KernelCode(width)
    out = code.array("out").start
    with _drawing(code) as (state, first, stop), code.loop(stop, first, width) as position:
        from_1_to_2 = ((_next_bits(state) >> 12) | 0x3FF0000000000000).to("double")
        (out + position * 8).store(from_1_to_2 - (1 - 2.0**-53))
    return code.finish()


@cache
def coarsening_kernel() -> Kernel:
    """Each step of `out` (1, step, …) is the sum of `parts` steps of `fine`, times `scale`."""
    code, floats = KernelCode(1), Type("float", 16)
    fine, out, scale = code.array("fine").start, code.array("out").start, code.array("scale").start
    size, parts, kept = code.number("size") * 4, code.number("parts"), code.number("kept")
    begins, segment = _segment_start(code)
    with code.when(begins), code.loop(segment) as step, code.loop(size, step=64) as offset:
        total = Cell(code.constant(floats, 0))
        with code.loop(parts) as part:
            total.set(total.get() + (fine + (step * parts + part) * size + offset).load(floats))
        scaled = total.get() * scale.load(Type("float")).splat(16)
        (out + (code.first % kept + step) * size + offset).store(scaled)
    return code.finish()


@cache
def mix_kernel(width: int) -> Kernel:
    """`out` (1, step, variable, row, lane) is a sparse matrix times `plain`, likewise shaped.

    The matrix comes in bands of MIXED_ROWS rows: `ends` bounds each band's share of `columns`
    and of `weights` (1, entry, MIXED_ROWS).
    """
    code = KernelCode(width)
    floats, row_bytes = Type("float", width), 4 * width
    plain, out = code.array("plain", 2), code.array("out", 2)
    ends, columns, weights = (code.array(name).start for name in ("ends", "columns", "weights"))
    variables, bands, row = code.number("variables"), code.number("bands"), code.number("kept")
    begins, segment = _segment_start(code)
    with code.when(begins), code.loop(segment) as step, code.loop(variables) as variable:
        source, target = plain.at(step, variable), out.at(code.first % row + step, variable)
        with code.loop(bands) as band:
            sums = [Cell(code.constant(floats, 0)) for _ in range(MIXED_ROWS)]
            start, stop = ((ends + (band + i) * 8).load(INDEX) for i in (0, 1))
            with code.loop(stop, start) as entry:
                z = (source + (columns + entry * 8).load(INDEX) * row_bytes).load(floats)
                for i, total in enumerate(sums):
                    weight = (weights + (entry * MIXED_ROWS + i) * 4).load(Type("float"))
                    total.set(z.fma(weight.splat(width), total.get()))
            for i, total in enumerate(sums):
                (target + (band * MIXED_ROWS + i) * row_bytes).store(total.get())
    return code.finish()
