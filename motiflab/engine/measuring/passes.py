"""Kernels that read signals, which are Timelines.

A pass carries its sums in `out` from one segment to the next, so the cuts change no bit.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from motiflab.api.symbols import Symbol, inputs_of
from motiflab.engine.compiler.code import INDEX, REAL, Cell, Val
from motiflab.engine.compiler.expressions import Expressions
from motiflab.engine.compiler.kernel import Kernel, KernelCode

SMOOTHING_TERMS = 6


class _Pass(KernelCode):
    """Evaluates expressions of the arguments `signal0`, `signal1`…, ordered by `inputs_of`."""

    def __init__(self, roots: tuple[Symbol, ...], width: int) -> None:
        super().__init__(width)
        leaves = enumerate(inputs_of(roots))
        self._signals = {leaf: self.timeline(f"signal{i}") for i, leaf in leaves}
        self.size = self.number("size")

    @contextmanager
    def samples(self, node: Val) -> Iterator[tuple[Val, Expressions]]:
        with self.loop(self.count) as row:

            def load(leaf: Symbol) -> Val:
                address = self._signals[leaf].at(node, row)
                is_long = leaf.op in ("smooth", "hilbert_phase", "at")
                return self.row(self.look_ahead(address) if is_long else address)

            yield row, Expressions(self, load)


@cache
def store_kernel(root: Symbol, width: int) -> Kernel:
    code = _Pass((root,), width)
    out = code.timeline("out")
    with code.loop(code.size) as node, code.samples(node) as (row, value_of):
        out.at(node, row).store(value_of(root))
    return code.finish()


@cache
def first_kernel(root: Symbol, width: int) -> Kernel:
    code = _Pass((root,), width)
    out, origin = code.timeline("out"), code.number("origin")
    code.count = code.first.equals(origin).select(code.index(1), 0)
    with code.loop(code.size) as node, code.samples(node) as (row, value_of):
        out.at(node, row).store(value_of(root))
    return code.finish()


@cache
def node_mean_kernel(root: Symbol, width: int) -> Kernel:
    code = _Pass((root,), width)
    out = code.timeline("out")
    share = code.constant(REAL, 1) / code.size.cast(REAL, "sitofp")
    with code.loop(code.size) as node:
        scale = (node + 1).equals(code.size).select(share, 1.0).splat(width)
        with code.samples(node) as (row, value_of):
            before = node.equals(0).select(0.0, code.row(out.at(node, row)))
            out.at(node, row).store((before + value_of(root)) * scale)
    return code.finish()


@cache
def sums_kernel(roots: tuple[Symbol, ...], width: int) -> Kernel:
    """Adds to `out` (node, root, 2, lane) each root's sum and count, leaving out NaN."""
    code = _Pass(roots, width)
    out = code.array("out", 1)
    with code.loop(code.size) as node:
        cells = [Cell(code.row(out.at(node), i)) for i in range(2 * len(roots))]
        with code.samples(node) as (_, value_of):
            for root, total, count in zip(roots, cells[::2], cells[1::2], strict=True):
                value = value_of(root)
                total.set(total.get() + value.equals(value).select(value, 0.0))
                count.set(count.get() + value.equals(value).select(1.0, 0.0))
        for i, cell in enumerate(cells):
            code.set_row(out.at(node), i, cell.get())
    return code.finish()


@cache
def histogram_kernel(root: Symbol, width: int) -> Kernel:
    """Counts in `out` (node, bin + 1, lane), whose last bin takes the rest.

    `limits` holds low, high and the bins per unit.
    """
    code = _Pass((root,), width)
    out, bins = code.array("out", 1), code.number("bins").cast(REAL, "sitofp").splat(width)
    limits = code.array("limits").start
    low, high, density = ((limits + 8 * i).load(REAL).splat(width) for i in range(3))
    with code.loop(code.size) as node, code.samples(node) as (_, value_of):
        value = value_of(root)
        place = (value - low) * density
        place = (place < bins).select(place, bins - 1.0)
        place = ((value >= low) & (value <= high)).select(place, bins).to("i32", "fptosi")
        for lane in range(width):
            count = out.at(node) + (place.lane(lane).cast(INDEX, "zext") * width + lane) * 8
            count.store(count.load(INDEX) + 1)
    return code.finish()


def fourier_group(width: int) -> int:
    """Bins that are computed side by side, so that one's latency hides behind another's work."""
    return min(6, 32 // width)


@cache
def fourier_kernel(width: int) -> Kernel:
    """Goertzel's recurrence in Reinsch's form, which stays accurate at low frequencies.

    `out` (node, bin, 2, lane) carries each bin's last term and last difference; `factors` holds
    −4·sin²(ω/2). Steps from `stop` on are left out.
    """
    code = KernelCode(width)
    signal, out, factors = code.timeline("signal"), code.array("out", 2), code.array("factors", 1)
    size, bins = code.number("size"), code.number("bins")
    stop = code.count.call("smin", code.number("stop") - code.first)
    group = range(fourier_group(width))
    with code.loop(size) as node, code.loop(bins, step=len(group)) as first:
        cells = [[Cell(code.row(out.at(node, first + b), i)) for i in (0, 1)] for b in group]
        weights = [factors.at(first + b).load(REAL).splat(width) for b in group]
        with code.loop(stop) as row:
            x = code.row(signal.at(node, row))
            for weight, (term, difference) in zip(weights, cells, strict=True):
                difference.set(term.get().fma(weight, difference.get() + x))
                term.set(term.get() + difference.get())
        for b in group:
            for i in (0, 1):
                code.set_row(out.at(node, first + b), i, cells[b][i].get())
    return code.finish()


@cache
def smoothing_kernel(width: int) -> Kernel:
    """Convolves one node's whole signal with a sum of cosines cut at ±`reach` samples.

    Each cosine's sliding sum obeys a recurrence, so the cost does not grow with the reach.
    `terms` (term, 3) holds its factors, and `scale` (step,) the inverse of the weights'
    sum. The recurrences restart every `stretch` samples to shed their rounding errors.
    """
    code = KernelCode(width)
    signal, out = code.array("signal", 1), code.array("out", 1)
    terms, zeros, scale = (code.array(name).start for name in ("terms", "zeros", "scale"))
    reach, stretch = code.number("reach"), code.number("stretch")
    with code.loop(code.count, step=stretch) as start:
        lowest = (start - reach).call("smax", 0)

        def sample(row: Val) -> Val:
            return code.row(((row >= lowest) & (row < code.count)).select(signal.at(row), zeros))

        cells = [(Cell(code.full(0)), Cell(code.full(0))) for _ in range(SMOOTHING_TERMS)]
        with code.loop((start + stretch).call("smin", code.count), lowest - reach) as row:
            code.look_ahead(signal.at(row + reach))
            outer = sample(row + reach) + sample(row - reach - 2)
            inner = sample(row + reach - 1) + sample(row - reach - 1)
            for i, (total, change) in enumerate(cells):
                own, of_outer, of_inner = (
                    (terms + 8 * (3 * i + j)).load(REAL).splat(width) for j in range(3)
                )
                pushed = outer.fma(of_outer, inner.fma(of_inner, change.get()))
                change.set(total.get().fma(own, pushed))
                total.set(total.get() + change.get())
            with code.when(row >= start):
                value = sum((total.get() for total, _ in cells[1:]), cells[0][0].get())
                code.look_ahead(out.at(row)).store(
                    value * (scale + row * 8).load(REAL).splat(width)
                )
    return code.finish()
