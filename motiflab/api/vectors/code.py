"""Writes LLVM functions on explicit vectors, with Python's operators and `with` blocks.

Nothing is left to fast-math or the auto-vectoriser, so a lane gets the same bits at any width.
"""

import struct
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple, TypeAlias

_SUFFIXES = {"double": "f64", "float": "f32"}


class Type(NamedTuple):
    """An LLVM scalar or vector type."""

    element: str
    lanes: int = 0
    """0 for a scalar."""

    def __str__(self) -> str:
        return f"<{self.lanes} x {self.element}>" if self.lanes else self.element

    @property
    def is_real(self) -> bool:
        return self.element in _SUFFIXES

    def of(self, element: str) -> "Type":
        return Type(element, self.lanes)


INDEX, POINTER, REAL = Type("i64"), Type("ptr"), Type("double")

Operand: TypeAlias = "Val | float"


class Val:
    """A value in a function. Python numbers take the type of the value that they meet."""

    def __init__(self, code: "Code", kind: Type, name: str) -> None:
        self.code, self.type, self.name = code, kind, name

    def __str__(self) -> str:
        return f"{self.type} {self.name}"

    def like(self, other: Operand) -> "Val":
        return other if isinstance(other, Val) else self.code.constant(self.type, other)

    def _binary(self, operation: str, other: Operand, result: Type | None = None) -> "Val":
        return self.code.emit(result or self.type, f"{operation} {self}, {self.like(other).name}")

    def _compare(self, real: str, whole: str, other: Operand) -> "Val":
        test = f"fcmp {real}" if self.type.is_real else f"icmp {whole}"
        return self._binary(test, other, self.type.of("i1"))

    def __add__(self, other: Operand) -> "Val":
        if self.type == POINTER:
            offset = other if isinstance(other, Val) else self.code.constant(INDEX, other)
            return self.code.emit(POINTER, f"getelementptr i8, {self}, {offset}")
        return self._binary("fadd" if self.type.is_real else "add", other)

    def __sub__(self, other: Operand) -> "Val":
        return self._binary("fsub" if self.type.is_real else "sub", other)

    def __mul__(self, other: Operand) -> "Val":
        return self._binary("fmul" if self.type.is_real else "mul", other)

    def __truediv__(self, other: Operand) -> "Val":
        return self._binary("fdiv", other)

    def __mod__(self, other: Operand) -> "Val":
        return self._binary("urem", other)

    def __neg__(self) -> "Val":
        return self.code.emit(self.type, f"fneg {self}")

    def __abs__(self) -> "Val":
        return self.call("fabs")

    def __and__(self, other: Operand) -> "Val":
        return self._binary("and", other)

    def __or__(self, other: Operand) -> "Val":
        return self._binary("or", other)

    def __xor__(self, other: Operand) -> "Val":
        return self._binary("xor", other)

    def __invert__(self) -> "Val":
        return self ^ -1

    def __lshift__(self, other: Operand) -> "Val":
        return self._binary("shl", other)

    def __rshift__(self, other: Operand) -> "Val":
        """Shifts zeros in."""
        return self._binary("lshr", other)

    def __lt__(self, other: Operand) -> "Val":
        return self._compare("olt", "slt", other)

    def __le__(self, other: Operand) -> "Val":
        return self._compare("ole", "sle", other)

    def __gt__(self, other: Operand) -> "Val":
        return self._compare("ogt", "sgt", other)

    def __ge__(self, other: Operand) -> "Val":
        return self._compare("oge", "sge", other)

    def equals(self, other: Operand) -> "Val":
        return self._compare("oeq", "eq", other)

    def differs(self, other: Operand) -> "Val":
        return self._compare("une", "ne", other)

    def call(self, intrinsic: str, *others: Operand) -> "Val":
        """One of LLVM's intrinsics whose arguments and result share a type."""
        suffix = _SUFFIXES.get(self.type.element, self.type.element)
        name = f"@llvm.{intrinsic}.{f'v{self.type.lanes}' if self.type.lanes else ''}{suffix}"
        args = [self, *map(self.like, others)]
        types = ", ".join(str(arg.type) for arg in args)
        self.code.declarations[f"declare {self.type} {name}({types})"] = None
        return self.code.emit(self.type, f"call {self.type} {name}({', '.join(map(str, args))})")

    def fma(self, factor: Operand, term: Operand) -> "Val":
        """self·factor + term, rounded once where the processor can."""
        return self.call("fmuladd", factor, term)

    def select(self, then: Operand, otherwise: Operand) -> "Val":
        typed = next((v for v in (then, otherwise) if isinstance(v, Val)), None)
        typed = typed or self.code.constant(self.type.of("double"), 0)
        choices = f"{typed.like(then)}, {typed.like(otherwise)}"
        return self.code.emit(typed.type, f"select {self}, {choices}")

    def to(self, element: str, conversion: str = "bitcast") -> "Val":
        return self.cast(self.type.of(element), conversion)

    def cast(self, kind: Type, conversion: str = "bitcast") -> "Val":
        return self.code.emit(kind, f"{conversion} {self} to {kind}")

    def bits(self) -> "Val":
        """A vector of conditions as an index, with one bit per lane."""
        return self.cast(Type(f"i{self.type.lanes}")).cast(INDEX, "zext")

    def any(self) -> "Val":
        """Whether the condition holds in some lane."""
        return self.bits().differs(0)

    def conditions(self, lanes: int) -> "Val":
        """The inverse of `bits`."""
        return self.cast(Type(f"i{lanes}"), "trunc").cast(Type("i1", lanes))

    def lane(self, position: int) -> "Val":
        return self.code.emit(Type(self.type.element), f"extractelement {self}, i32 {position}")

    def shuffle(self, other: "Val", order: Sequence[int]) -> "Val":
        """The lanes of `self` followed by `other`, picked in the given order."""
        picks = f"<{len(order)} x i32> <{', '.join(f'i32 {i}' for i in order)}>"
        kind = Type(self.type.element, len(order))
        return self.code.emit(kind, f"shufflevector {self}, {other}, {picks}")

    def with_lane(self, position: int, value: "Val") -> "Val":
        return self.code.emit(self.type, f"insertelement {self}, {value}, i32 {position}")

    def splat(self, lanes: int) -> "Val":
        kind = Type(self.type.element, 1)
        one = self.code.emit(kind, f"insertelement {kind} poison, {self}, i32 0")
        return one.shuffle(one, [0] * lanes)

    def load(self, kind: Type) -> "Val":
        return self.code.emit(kind, f"load {kind}, {self}, align 4")

    def prefetch(self) -> None:
        """Asks for this address to be brought into the second-level cache. It need not be valid."""
        self.code.declarations["declare void @llvm.prefetch.p0(ptr, i32, i32, i32)"] = None
        self.code.lines.append(f"call void @llvm.prefetch.p0({self}, i32 0, i32 2, i32 1)")

    def store(self, value: "Val") -> None:
        """Never as a masked store, which LLVM makes of a `select` and AMD's processors crawl on."""
        exactly = "" if self.name.startswith("%cell") else "volatile "
        self.code.lines.append(f"store {exactly}{value}, {self}, align 4")


class Cell:
    """A variable that loops and branches may assign. LLVM keeps it in registers."""

    def __init__(self, first: Val) -> None:
        code = first.code
        self._type, self.address = first.type, Val(code, POINTER, f"%cell{len(code.cells)}")
        code.cells.append(f"{self.address.name} = alloca {first.type}")
        self.set(first)

    def get(self) -> Val:
        return self.address.load(self._type)

    def set(self, value: Val) -> None:
        self.address.store(value)


class Code:
    """The body of one function."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self.cells: list[str] = []
        self.declarations: dict[str, None] = {}
        self._loops = 0

    def emit(self, kind: Type, instruction: str) -> Val:
        value = Val(self, kind, f"%v{len(self.lines)}")
        self.lines.append(f"{value.name} = {instruction}")
        return value

    def constant(self, kind: Type, number: float) -> Val:
        if kind.element == "float":
            (number,) = struct.unpack("f", struct.pack("f", number))
        text = f"0x{struct.pack('>d', number).hex()}" if kind.is_real else str(int(number))
        return Val(self, kind, f"splat ({kind.element} {text})" if kind.lanes else text)

    def index(self, number: int) -> Val:
        return self.constant(INDEX, number)

    @contextmanager
    def when(self, condition: Val, *, rare: bool = False) -> Iterator[None]:
        label = f"if{len(self.lines)}"
        hint = ', !prof !{!"branch_weights", i32 1, i32 50}' if rare else ""
        self.lines += [f"br {condition}, label %{label}, label %{label}.end{hint}", f"{label}:"]
        yield
        self.lines += [f"br label %{label}.end", f"{label}.end:"]

    @contextmanager
    def until(self, done: Cell) -> Iterator[None]:
        """Repeats its body while the condition in `done` is false."""
        label = f"loop{len(self.lines)}"
        self.lines += [f"br label %{label}", f"{label}:"]
        test = done.get()
        self.lines += [f"br {test}, label %{label}.end, label %{label}.body", f"{label}.body:"]
        yield
        self.lines += [f"br label %{label}, !llvm.loop !{self._loops}", f"{label}.end:"]
        self._loops += 1

    @contextmanager
    def loop(self, stop: Val, start: Val | None = None, step: Operand = 1) -> Iterator[Val]:
        counter = Cell(start or self.index(0))
        done = Cell(counter.get() >= stop)
        with self.until(done):
            yield counter.get()
            counter.set(counter.get() + step)
            done.set(counter.get() >= stop)

    def module(self, header: str, result: str) -> str:
        # Loops over edges are short, and the vectors already fill the processor.
        plain = '!{!"llvm.loop.unroll.disable"}, !{!"llvm.loop.isvectorized", i32 1}'
        hints = [f"!{n} = distinct !{{!{n}, {plain}}}" for n in range(self._loops)]
        body = [*self.cells, *self.lines, f"ret {result}"]
        # A vector that is spilt across two cache lines or pages comes back slowly.
        opening = f"define {header} nounwind alignstack(64) {{"
        return "\n".join([opening, *body, "}", *self.declarations, *hints])
