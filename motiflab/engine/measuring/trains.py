"""Kernels from signals to events, and from events to a phase."""

import math
from functools import cache

from motiflab.engine.compiler.code import INDEX, POINTER, REAL, Cell
from motiflab.engine.compiler.kernel import Kernel, KernelCode

PEAK_STATE = 4
"""Rows of `state`: the extreme so far, whether it is a maximum, and its first and last step."""


@cache
def peaks_kernel(width: int) -> Kernel:
    """Lists maxima above 0 from which the signal falls by `depth` on each side, passing none.

    That is scipy's prominence, found in one pass. An entry of `found` holds the step, the train,
    the height, and whether it is confirmed. An unconfirmed one was equalled before the signal
    fell, so it counts if the train's next confirmed peak is as high.
    """
    code = KernelCode(width)
    signal, depths, state = code.timeline("signal"), code.timeline("depth"), code.array("state", 1)
    found, room = code.array("found").start, code.array("room").start
    size, origin = code.number("size"), code.number("origin")
    with code.loop(size) as node:
        rows, depth = state.at(node), code.row(depths.at(node))
        extreme, first, last = (Cell(code.row(rows, i)) for i in (0, 2, 3))
        rising = Cell(code.row(rows, 1) > 0.0)
        with code.loop(code.count) as row:
            x = code.row(code.look_ahead(signal.at(node, row)))
            now, up = code.time(code.first + row), rising.get()
            gain = x - extreme.get()
            higher, lower = gain > 0.0, gain < 0.0
            turns = (abs(gain) >= depth) & up.select(lower, higher)
            level = up & gain.equals(0.0)
            tied = level & (last.get() + 1.0 < now)
            listed = (((up & turns) | tied) & (extreme.get() > 0.0)).bits()
            with code.when(listed.differs(0), rare=True):
                middle = ((first.get() + last.get()) * 0.5).call("floor") - code.time(origin)
                for i, value in enumerate((middle, extreme.get(), turns.select(1.0, 0.0))):
                    code.set_row(rows, i, value)
                with code.lanes_in(listed) as lane:
                    step, height, sure = (
                        (rows + (lane + i * width) * 8).load(REAL) for i in range(3)
                    )
                    train = ((code.block * width + lane) * size + node).cast(REAL, "sitofp")
                    for i, value in enumerate((step, train, height, sure)):
                        (found + (room.load(INDEX) * 4 + i) * 8).store(value)
                    room.store(room.load(INDEX) + 1)
            moves = turns | up.select(higher, lower)
            first.set((moves | tied).select(now, first.get()))
            last.set((moves | level).select(now, last.get()))
            extreme.set(moves.select(x, extreme.get()))
            rising.set(up ^ turns)
        ends = extreme.get(), rising.get().select(1.0, 0.0), first.get(), last.get()
        for i, value in enumerate(ends):
            code.set_row(rows, i, value)
    return code.finish()


@cache
def event_phase_kernel(width: int) -> Kernel:
    """The phase that grows by one turn from each event to the next, wrapped to [−π, π].

    `state` (node, 2, lane) holds the steps of the events before and after, NaN where there is
    none, and `cursor` (node, lane) the address of the latter in a list that ends with NaN.
    """
    code = KernelCode(width)
    out, state, cursor = code.timeline("out"), code.array("state", 1), code.array("cursor", 1)
    with code.loop(code.number("size")) as node, code.loop(code.count) as row:
        rows, now = state.at(node), code.time(code.first + row)
        with code.lanes_in((now >= code.row(rows, 1)).bits()) as lane:
            before, place = rows + lane * 8, cursor.at(node) + lane * 8
            after, address = before + code.row_bytes, place.load(POINTER) + 8
            before.store(after.load(REAL))
            after.store(address.load(REAL))
            place.store(address)
        turns = (now - code.row(rows)) / (code.row(rows, 1) - code.row(rows))
        out.at(node, row).store((turns > 0.5).select(turns - 1.0, turns) * (2 * math.pi))
    return code.finish()
