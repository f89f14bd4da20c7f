"""What can be told of a metric's signals from their symbols alone.

A run is read in stages. Stage 0 goes along with the integration. A signal that depends on a
whole run, as on a mean or a smoothing, is read in a later stage than what it depends on.
"""

from collections.abc import Iterable
from functools import cache

from motiflab.api.run import READINGS
from motiflab.api.symbols import Symbol, compute, node, walk

VARIABLES = ("variable", "gate")
"""The leaves that the step kernel writes."""
_FROM_WHOLE_TRACES = ("trace", "smooth", "hilbert_phase")
_PASSES = ("mean", "fourier", "histogram", "peaks")


@cache
def stage_of(symbol: Symbol) -> int:
    """The first stage in which it is known."""
    is_barrier = symbol.op in (*_FROM_WHOLE_TRACES, *_PASSES, "events")
    return max(map(stage_of, symbol.args), default=0) + is_barrier


@cache
def has_nodes(symbol: Symbol) -> bool:
    if symbol.op in ("at", "node_mean", "constant", "edge_values"):
        return False
    if symbol.op == "event_counts" and symbol.value[-1]:  # of the mean field
        return False
    return not symbol.args or any(map(has_nodes, symbol.args))


@cache
def is_steady(symbol: Symbol) -> bool:
    """Whether it is the same at every time of a run."""
    if symbol.is_arithmetic or symbol.op in ("at", "node_mean"):
        return all(map(is_steady, symbol.args))
    return symbol.op in ("constant", "parameter", "mean", "peak_height", "steady")


@cache
def with_steady_leaves(signal: Symbol) -> Symbol:
    """The signal with each steady part as one leaf, which NumPy computes once per run."""
    parts = walk([signal], lambda part: is_steady(part) or not part.is_arithmetic)
    leaves = {
        part: node("steady", part, condition=part.is_condition)
        for part in parts
        if is_steady(part) and part.op not in ("constant", "steady")
    }
    result: Symbol = compute([signal], leaves)[0]
    return result


def whole_traces(needs: Iterable[Symbol]) -> int:
    """About how many traces of every node are held at once; 0 if the run can be streamed."""
    parts = walk(needs)

    def reads_variables(block: Symbol) -> bool:
        inside = walk(block.args, lambda part: part.op in READINGS)
        return any(part.op == "variable" for part in inside)

    # Each takes a copy for its input or for NumPy, besides its result.
    copies = 2 * sum(part.op in _FROM_WHOLE_TRACES for part in parts)
    late = any(p.op in _PASSES and stage_of(p) > 1 and reads_variables(p) for p in parts)
    return copies + sum(part.op == "variable" for part in parts) if copies or late else 0
