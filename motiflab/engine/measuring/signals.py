"""What can be told of a metric's signals from their symbols alone.

A run is read in stages. Stage 0 goes along with the integration. A signal that depends on a
whole run, as on a mean or a Hilbert transform, is read in a later stage than what it depends on.
"""

from collections.abc import Iterable
from functools import cache

from motiflab.api.symbols import Symbol, walk

VARIABLES = ("variable", "gate")
"""The leaves that the step kernel writes."""
PICKS = ("at", "one_node")
"""One node of a signal. The reading of `one_node` keeps a node axis, of length 1."""
FILTERS = ("smooth", "hilbert_phase")
_PASSES = ("mean", "fourier", "histogram", "peaks")


def is_streamed(symbol: Symbol) -> bool:
    """Whether it is made as the steps are taken: a variable, or its smoothing a little later."""
    return (symbol.args[0] if symbol.op == "smooth" else symbol).op in VARIABLES


def _takes_whole_trace(symbol: Symbol) -> bool:
    return symbol.op in ("trace", *FILTERS) and not is_streamed(symbol)


@cache
def stage_of(symbol: Symbol) -> int:
    """The first stage in which it is known."""
    is_barrier = symbol.op in (*_PASSES, "events") or _takes_whole_trace(symbol)
    return max(map(stage_of, symbol.args), default=0) + is_barrier


@cache
def has_nodes(symbol: Symbol) -> bool:
    """Whether it may differ between the nodes."""
    if symbol.op in (*PICKS, "node_mean", "constant", "edge_values"):
        return False
    if symbol.op == "event_counts" and symbol.value.of_mean_field:
        return False
    return not symbol.args or any(map(has_nodes, symbol.args))


@cache
def has_node_axis(symbol: Symbol) -> bool:
    """Whether a metric is given its reading with an axis for the nodes."""
    if symbol.op in ("at", "node_mean", "constant"):
        return False
    return symbol.op == "one_node" or not symbol.args or any(map(has_node_axis, symbol.args))


@cache
def is_steady(symbol: Symbol) -> bool:
    """Whether NumPy can compute it once for a run, as it is the same at every time."""
    if symbol.is_arithmetic or symbol.op in (*PICKS, "node_mean"):
        return all(map(is_steady, symbol.args))
    return symbol.op in ("constant", "parameter", "mean", "peak_height", "steady")


def parts_of(readings: Iterable[Symbol]) -> list[Symbol]:
    """Every symbol that the Meter has to serve, arguments first."""
    return walk(readings, lambda part: part.op in (*VARIABLES, "edge_values"))


def kept_whole(readings: Iterable[Symbol]) -> set[Symbol]:
    """The streamed signals that are read again once the steps are over."""

    def is_leaf(part: Symbol) -> bool:
        return not (part.is_arithmetic or part.op in (*PICKS, "node_mean"))

    kept: set[Symbol] = set()
    for part in parts_of(readings):
        if part.op in (*_PASSES, "first") or _takes_whole_trace(part):
            is_late = max(map(stage_of, part.args)) > 0
            if is_late or (_takes_whole_trace(part) and is_streamed(part.args[0])):
                kept.update(filter(is_streamed, walk(part.args[:1], is_leaf)))
    return kept


def whole_traces(readings: list[Symbol]) -> int:
    """About how many traces of every node are held at once; 0 if the run can be streamed."""
    # Each takes a copy for its input or for NumPy, besides its result.
    return 2 * sum(map(_takes_whole_trace, parts_of(readings))) + len(kept_whole(readings))
