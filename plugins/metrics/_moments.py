"""What the metrics of second moments share."""

import numpy as np

from motiflab import Run, Value


def shifted(run: Run, signal: Value) -> Value:
    """The signal less its first sample, so that its square loses no digits to a large offset."""
    return signal - run.first(signal)


def moments(run: Run, signal: Value) -> tuple[Value, Value]:
    """The readings that `variance` takes."""
    return run.mean(signal), run.mean(signal**2)


def variance(mean: np.ndarray, mean_square: np.ndarray) -> np.ndarray:
    return np.maximum(mean_square - mean**2, 0)
