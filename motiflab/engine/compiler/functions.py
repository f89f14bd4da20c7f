"""Moved to motiflab.api.vectors.functions."""

from motiflab.api.operations import COSTLY
from motiflab.api.vectors.functions import cosine_series, log_series, polynomial, sine_series

__all__ = ["COSTLY", "cosine_series", "log_series", "polynomial", "sine_series"]
