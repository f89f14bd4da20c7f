"""Moved to motiflab.api.vectors.code."""

from motiflab.api.vectors.code import INDEX, POINTER, REAL, Cell, Code, Operand, Type, Val

__all__ = ["INDEX", "POINTER", "REAL", "Cell", "Code", "Operand", "Type", "Val"]
