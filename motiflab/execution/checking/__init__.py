"""How far the time step shifts stored results: telling points, run again at smaller steps."""

from motiflab.execution.checking.procedure import check

__all__ = ["check"]
