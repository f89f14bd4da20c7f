"""What the metrics with an axis of times share."""

import math

import numpy as np


def tidy(times: np.ndarray) -> np.ndarray:
    """Rising times without their rounding errors, so that `sel` finds 0.3."""
    return times.round(12 - math.ceil(math.log10(times[-1])))
