"""Kernels that read signals, which are Timelines.

A pass carries its sums in `out` from one segment to the next, so the cuts change no bit.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from motiflab.api.symbols import Symbol, inputs_of
from motiflab.api.vectors.code import INDEX, REAL, Cell, Operand, Val
from motiflab.engine.compiler.expressions import Expressions
from motiflab.engine.compiler.kernel import Kernel, KernelCode
from motiflab.engine.measuring.signals import FILTERS, has_nodes
from motiflab.engine.stepping.lanes import NODE_LANES

Roots = tuple[Symbol, ...]


class _Pass(KernelCode):
    """Evaluates expressions of the arguments `signal0`, `signal1`…, ordered by `inputs_of`."""

    def __init__(self, roots: Roots, width: int, across_nodes: bool) -> None:
        super().__init__(width)
        leaves = enumerate(inputs_of(roots))
        self._signals = {leaf: self.timeline(f"signal{i}") for i, leaf in leaves}
        self._across_nodes = across_nodes
        self.size = self.number("size")

    def values(self, node: Val, row: Val, offset: Operand = 0) -> Expressions:
        def load(leaf: Symbol) -> Val:
            address = self._signals[leaf].at(node, row)
            if self._across_nodes and not has_nodes(leaf):
                return address.load(REAL).splat(self.width)
            may_be_long = (leaf.args[0] if leaf.op == "at" else leaf).op in FILTERS
            return self.row(self.look_ahead(address + offset) if may_be_long else address + offset)

        return Expressions(self, load)

    @contextmanager
    def samples(self, node: Val, offset: Operand = 0) -> Iterator[tuple[Val, Expressions]]:
        with self.loop(self.count) as row:
            yield row, self.values(node, row, offset)

    def store(self, root: Symbol) -> Kernel:
        out = self.timeline("out")
        with (
            self.loop(self.size) as node,
            self.strips() as offset,
            self.samples(node, offset) as (row, value_of),
        ):
            (out.at(node, row) + offset).store(value_of(root))
        return self.finish()


@cache
def store_kernel(roots: Roots | Symbol, width: int, across_nodes: bool = False) -> Kernel:
    """Writes one expression to the Timeline `out`."""
    (root,) = roots if isinstance(roots, tuple) else (roots,)
    return _Pass((root,), width, across_nodes).store(root)


@cache
def first_kernel(roots: Roots, width: int, across_nodes: bool) -> Kernel:
    """The same for the step `origin` alone."""
    code = _Pass(roots, width, across_nodes)
    code.count = code.first.equals(code.number("origin")).select(code.index(1), 0)
    return code.store(*roots)


@cache
def node_mean_kernel(roots: Roots, width: int, across_nodes: bool) -> Kernel:
    """Writes each root's mean over `nodes` nodes to the Timeline `out`, with a root for a node.

    Nodes that lie NODE_LANES apart are summed first, and then those sums in turn: an order that
    is quick in both layouts. `out` has room for the former after the means.
    """
    code = _Pass(roots, width, across_nodes)
    out, nodes = code.timeline("out"), code.number("nodes")
    share = code.constant(REAL, 1) / nodes.cast(REAL, "sitofp")
    if across_nodes:
        with code.loop(code.count) as row:
            sums = [Cell(code.full(0)) for _ in roots]
            with code.loop(code.size) as node:
                filled = (code.index(1) << (nodes - node * width).call("smin", width)) - 1
                value_of, is_node = code.values(node, row), filled.conditions(width)
                for root, total in zip(roots, sums, strict=True):
                    total.set(total.get() + is_node.select(value_of(root), 0.0))
            for i, total in enumerate(sums):
                first, *others = map(total.get().lane, range(width))
                out.at(code.index(i), row).store(sum(others, first) * share)
        return code.finish()

    lanes = nodes.call("smin", NODE_LANES)
    with code.loop(lanes) as lane:
        with code.loop(nodes, lane, NODE_LANES) as node, code.samples(node) as (row, value_of):
            for i, root in enumerate(roots, len(roots)):
                part = out.at(code.index(i), row)
                part.store(node.equals(lane).select(0.0, code.row(part)) + value_of(root))
        scale = (lane + 1).equals(lanes).select(share, 1.0).splat(width)
        with code.loop(code.count) as row:
            for i in range(len(roots)):
                mean, part = (out.at(code.index(j), row) for j in (i, len(roots) + i))
                mean.store((lane.equals(0).select(0.0, code.row(mean)) + code.row(part)) * scale)
    return code.finish()


@cache
def sums_kernel(roots: Roots, width: int, across_nodes: bool) -> Kernel:
    """Adds to `out` (node, root, 2, lane) each root's sum and count, leaving out NaN."""
    code = _Pass(roots, width, across_nodes)
    out = code.array("out", 1)
    with code.loop(code.size) as node, code.strips() as offset:
        cells = [Cell(code.row(out.at(node) + offset, i)) for i in range(2 * len(roots))]
        with code.samples(node, offset) as (_, value_of):
            for root, total, count in zip(roots, cells[::2], cells[1::2], strict=True):
                value = value_of(root)
                total.set(total.get() + value.equals(value).select(value, 0.0))
                count.set(count.get() + value.equals(value).select(1.0, 0.0))
        for i, cell in enumerate(cells):
            code.set_row(out.at(node) + offset, i, cell.get())
    return code.finish()


@cache
def histogram_kernel(roots: Roots, width: int, across_nodes: bool) -> Kernel:
    """Counts in `out` (node, bin + 1, lane), whose last bin takes the rest.

    `limits` holds low, high and the bins per unit.
    """
    code = _Pass(roots, width, across_nodes)
    out, bins = code.array("out", 1), code.number("bins").cast(REAL, "sitofp").splat(width)
    limits = code.array("limits").start
    low, high, density = ((limits + 8 * i).load(REAL).splat(width) for i in range(3))
    with code.loop(code.size) as node, code.samples(node) as (_, value_of):
        value = value_of(*roots)
        place = (value - low) * density
        place = (place < bins).select(place, bins - 1.0)
        place = ((value >= low) & (value <= high)).select(place, bins).to("i32", "fptosi")
        for lane in range(width):
            count = out.at(node) + (place.lane(lane).cast(INDEX, "zext") * width + lane) * 8
            count.store(count.load(INDEX) + 1)
    return code.finish()
