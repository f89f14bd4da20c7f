"""The one calling convention of compiled code, and the loop that calls kernels in turn.

A kernel handles `count` steps from `first` for one block of lanes. Its other arguments are
named: whole numbers, and arrays whose first axis is the block. An axis of length 1 is shared.
"""

import ctypes
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from motiflab.api.vectors.code import INDEX, POINTER, REAL, Cell, Code, Type, Val
from motiflab.engine.compiler.native import ENTRY, address_of, doubles_in_registers

_LOOK_AHEAD_BYTES = 8192


class Timeline(NamedTuple):
    """Samples over (block, node, row, lane). Step k lies in row max(k − origin, 0) % rows."""

    data: np.ndarray
    origin: int = 0

    def of(self, position: int | None) -> "Timeline":
        """One node's, or with None all."""
        if position is None or self.data.shape[1] == 1:
            return self
        return self._replace(data=self.data[:, position : position + 1])


class Call(NamedTuple):
    """A kernel with its arguments."""

    address: int
    table: np.ndarray
    arguments: dict[str, Any]
    """Kept so that the arrays outlive the addresses in `table`."""


class Kernel(NamedTuple):
    """Machine code, which becomes a `Call` when it is given its arguments by name."""

    address: int
    signature: tuple[tuple[str, int], ...]
    """Each argument's name and number of strides; 0 for a whole number."""
    constants: tuple[tuple[str, np.ndarray], ...] = ()
    """The arguments that the kernel brings itself: the tables of its expressions."""

    def __call__(self, **arguments: Any) -> Call:
        arguments |= self.constants
        table: list[int] = []
        for name, axes in self.signature:
            value = arguments[name]
            if isinstance(value, Timeline):
                table += [value.origin, value.data.shape[2]]
                value = value.data
            if axes:
                table.append(value.__array_interface__["data"][0])
                table += [value.strides[i] if value.shape[i] > 1 else 0 for i in range(axes)]
            else:
                table.append(value)
        return Call(self.address, np.array(table, np.int64), arguments)


class Array(NamedTuple):
    """An array argument, seen from within the kernel's block."""

    start: Val
    strides: list[Val]

    def at(self, *indices: Val) -> Val:
        address = self.start
        for index, stride in zip(indices, self.strides, strict=False):
            address += index * stride
        return address


class KernelCode(Code):
    """The body of a kernel on vectors of `width` lanes, which declares its arguments as it goes."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.width, self.vector, self.row_bytes = width, Type("double", width), 8 * width
        self.block, self.first, self.count = (
            Val(self, INDEX, name) for name in ("%block", "%first", "%count")
        )
        self._signature: list[tuple[str, int]] = []
        self._slots = 0
        self._constants: list[tuple[str, np.ndarray]] = []

    def _slot(self, kind: Type) -> Val:
        self._slots += 1
        return (Val(self, POINTER, "%table") + 8 * (self._slots - 1)).load(kind)

    def number(self, name: str) -> Val:
        self._signature.append((name, 0))
        return self._slot(INDEX)

    def array(self, name: str, axes: int = 0) -> Array:
        """An array with a block axis, then `axes` of any stride, then contiguous ones."""
        self._signature.append((name, 1 + axes))
        start = self._slot(POINTER) + self._slot(INDEX) * self.block
        return Array(start, [self._slot(INDEX) for _ in range(axes)])

    def address(self, data: np.ndarray) -> Val:
        """Where a constant array lies. It is passed at run time, so the code does not hold it."""
        name = f"constant {len(self._constants)}"
        self._constants.append((name, data[None]))
        return self.array(name).start

    def timeline(self, name: str) -> Array:
        """A Timeline, indexed by node and by steps since `first`."""
        origin, rows = self._slot(INDEX), self._slot(INDEX)
        start, strides = self.array(name, 2)
        return Array(start + (self.first - origin).call("smax", 0) % rows * strides[1], strides)

    @contextmanager
    def lanes_in(self, bits: Val) -> Iterator[Val]:
        """A loop over the lanes whose bit is set."""
        left, done = Cell(bits), Cell(bits.equals(0))
        with self.until(done):
            rest = left.get() & (left.get() - 1)
            yield ((left.get() ^ rest) - 1).call("ctpop")
            left.set(rest)
            done.set(rest.equals(0))

    @contextmanager
    def strips(self) -> Iterator[Val]:
        """Narrows the vectors to an eighth of the registers, and loops over a row's offsets."""
        whole = self.width, self.vector
        self.width = min(self.width, doubles_in_registers() // 8)
        self.vector = Type("double", self.width)
        with self.loop(self.index(self.row_bytes), step=8 * self.width) as offset:
            yield offset
        self.width, self.vector = whole

    def time(self, step: Val) -> Val:
        """A step's number as a vector of reals."""
        return step.cast(REAL, "sitofp").splat(self.width)

    def full(self, number: float) -> Val:
        return self.constant(self.vector, number)

    def row(self, address: Val, position: int = 0) -> Val:
        """The vector that lies `position` vectors after `address`."""
        return (address + position * self.row_bytes).load(self.vector)

    def look_ahead(self, address: Val) -> Val:
        """`address`, in a trace that is walked through and may be too long for the cache."""
        for line in range(0, 8 * self.width, 64) if self.row_bytes >= 64 else ():
            (address + (_LOOK_AHEAD_BYTES + line)).prefetch()
        return address

    def set_row(self, address: Val, position: int, value: Val) -> None:
        (address + position * self.row_bytes).store(value)

    def finish(self) -> Kernel:
        header = f"void {ENTRY}(ptr noalias %table, i64 %block, i64 %first, i64 %count)"
        address = address_of(self.module(header, "void"))
        return Kernel(address, tuple(self._signature), tuple(self._constants))


class Program:
    """Calls for each segment of time: the `shared` ones once, then the others block by block."""

    def __init__(self, shared: Sequence[Call], per_block: Sequence[Call], segment: int) -> None:
        self._calls = [*shared, *per_block]
        self._table = np.array([(c.address, c.table.ctypes.data) for c in self._calls], np.int64)
        self._head = (self._table.ctypes.data, len(shared), len(self._calls), segment)
        self._driver = _driver()

    def run(self, blocks: int, first: int, stop: int, room: np.ndarray | None = None) -> int:
        """Segments end at multiples of `segment`. Returns the step reached.

        It stops early once `room[0] > room[1]`, which lets the caller empty a list that fills.
        """
        watched = _ALWAYS_ROOM if room is None else room
        return int(self._driver(*self._head, blocks, first, stop, watched.ctypes.data))


def aligned(shape: Sequence[int], dtype: type = np.float64) -> np.ndarray:
    """Zeros that start on a cache line: a vector that straddles two takes twice as long."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    raw = np.zeros(size + 64, np.uint8)
    start = -raw.ctypes.data % 64
    return raw[start : start + size].view(dtype).reshape(shape)


_ALWAYS_ROOM = np.zeros(2, np.int64)


@cache
def _driver() -> Any:
    code = Code()
    names = ["calls", "shared", "total", "segment", "blocks", "first", "stop", "room"]
    args = [Val(code, POINTER if n in ("calls", "room") else INDEX, f"%{n}") for n in names]
    calls, shared, total, segment, blocks, first, stop, room = args

    def call(position: Val, block: Val) -> None:
        entry = calls + position * 16
        function, table = entry.load(POINTER), (entry + 8).load(POINTER)
        code.lines.append(f"call void {function.name}({table}, {block}, {now.get()}, {count})")

    now, done = Cell(first), Cell(first >= stop)
    with code.until(done):
        count = (segment - now.get() % segment).call("smin", stop - now.get())
        with code.loop(shared) as position:
            call(position, code.index(0))
        with code.loop(blocks) as block, code.loop(total, shared) as position:
            call(position, block)
        now.set(now.get() + count)
        done.set((now.get() >= stop) | (room.load(INDEX) > (room + 8).load(INDEX)))
    source = code.module(f"i64 {ENTRY}({', '.join(map(str, args))})", str(now.get()))
    # ctypes releases the interpreter's lock for the length of the call.
    return ctypes.CFUNCTYPE(*[ctypes.c_int64] * (1 + len(args)))(address_of(source))
