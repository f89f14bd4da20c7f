"""Kernels from signals to events, and from events to signals."""

import math
from functools import cache

import numpy as np

from motiflab.api.vectors.code import INDEX, POINTER, REAL, Cell, Val
from motiflab.engine.compiler.kernel import Kernel, KernelCode

PEAK_START = np.array([-np.inf, -1, 0, 0])[:, None]
"""Rows of `state`: the extreme so far times its sign; that sign, which is 1 for a maximum; the
extreme's first step; and the last step of its plateau, if it has one."""


@cache
def peaks_kernel(width: int, across_nodes: bool) -> Kernel:
    """Lists maxima above `lowest` from which the signal falls by `depth` each way, passing none.

    That is scipy's prominence, found in one pass. An entry of `found` holds the step, the train,
    the height, and whether it is confirmed. An unconfirmed one was equalled before the signal
    fell, so it counts if the train's next confirmed peak is as high.
    """
    code = KernelCode(width)
    signal, depths, state = code.timeline("signal"), code.timeline("depth"), code.array("state", 1)
    found, room, lowest = (code.array(name).start for name in ("found", "room", "lowest"))
    size, nodes, origin = code.number("size"), code.number("nodes"), code.number("origin")

    def turn_or_tie(node: Val, lane: Val, now: Val, gain: Val, value: Val) -> None:
        places = [state.at(node) + (lane + i * width) * 8 for i in range(len(PEAK_START))]
        extreme, sign, first, last = (place.load(REAL) for place in places)
        last = (last > first).select(last, first)
        turns, is_top = gain < 0.0, sign > 0.0
        moves = turns | (is_top & (last + 1.0 < now))
        with code.when(moves & is_top & (extreme > lowest.load(REAL))):
            step = ((first + last) * 0.5).call("floor") - origin.cast(REAL, "sitofp")
            if across_nodes:
                train = code.block * nodes + node * width + lane
            else:
                train = (code.block * width + lane) * nodes + node
            entry = step, train.cast(REAL, "sitofp"), extreme, turns.select(1.0, 0.0)
            for i, number in enumerate(entry):
                (found + (room.load(INDEX) * 4 + i) * 8).store(number)
            room.store(room.load(INDEX) + 1)
        flip = turns.select(-1.0, 1.0)
        after = value * sign * flip, sign * flip, moves.select(now, first), now
        for place, number in zip(places, after, strict=True):
            place.store(number)

    with code.loop(size) as node:
        rows, depth = state.at(node), code.row(depths.at(node))
        # The depth is NaN in lanes that hold no node.
        level, fall = depth * 0.0, -depth
        extreme, sign, first = cells = [Cell(code.row(rows, i)) for i in range(3)]
        with code.loop(code.count) as row:
            address = code.look_ahead(signal.at(node, row))
            x, now = code.row(address) * sign.get(), code.time(code.first + row)
            gain = x - extreme.get()
            first.set((x > extreme.get()).select(now, first.get()))
            extreme.set((x > extreme.get()).select(x, extreme.get()))
            special = ((gain <= fall) | gain.equals(level)).bits()
            with code.when(special.differs(0), rare=True):
                for i in (0, 2):
                    code.set_row(rows, i, cells[i].get())
                with code.lanes_in(special) as lane:
                    value = (address + lane * 8).load(REAL)
                    own_extreme, own_sign = (
                        (rows + (lane + i * width) * 8).load(REAL) for i in (0, 1)
                    )
                    turn_or_tie(node, lane, now.lane(0), value * own_sign - own_extreme, value)
                for i, cell in enumerate(cells):
                    cell.set(code.row(rows, i))
        for i in (0, 2):
            code.set_row(rows, i, cells[i].get())
    return code.finish()


@cache
def from_events_kernel(width: int, as_phase: bool) -> Kernel:
    """1 at each event, or the phase in [−π, π] that grows by one turn from each to the next.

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
        if as_phase:
            turns = (now - code.row(rows)) / (code.row(rows, 1) - code.row(rows))
            value = (turns > 0.5).select(turns - 1.0, turns) * (2 * math.pi)
        else:
            value = now.equals(code.row(rows)).select(1.0, 0.0)
        out.at(node, row).store(value)
    return code.finish()
