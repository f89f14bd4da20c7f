"""The kernel calls that read a run, in the order in which they can be made."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache

from motiflab.api.vectors.code import POINTER
from motiflab.engine.compiler.kernel import Call, Kernel, KernelCode
from motiflab.engine.measuring.event_list import EventList


@dataclass(eq=False)
class Stage:
    """One walk through the measured span."""

    before: list[Callable[[], None]] = field(default_factory=list)
    """Work on whole runs, which the calls then read."""
    calls: list[Call] = field(default_factory=list)
    peaks: EventList | None = None
    """A list that the calls fill. The driver watches one, so a second takes another stage."""


def lagging(call: Call, lag: int, origin: int) -> Call:
    """The call for the steps that lie `lag` behind, as far as they are past `origin`."""
    table = call.table.ctypes.data
    return _lag_kernel()(function=call.address, table=table, lag=lag, origin=origin, kept=call)


@cache
def _lag_kernel() -> Kernel:
    code = KernelCode(1)
    function, table = (code.number(n).cast(POINTER, "inttoptr") for n in ("function", "table"))
    lag, origin = code.number("lag"), code.number("origin")
    first = (code.first - lag).call("smax", origin)
    count = code.first + code.count - lag - first
    with code.when(count > 0):
        code.lines.append(f"call void {function.name}({table}, {code.block}, {first}, {count})")
    return code.finish()
