"""A cut Gaussian as a sum of cosines, for the smoothing kernel."""

from functools import lru_cache
from typing import Any

import numpy as np

from motiflab.engine.compiler.kernel import aligned
from motiflab.engine.measuring.passes import SMOOTHING_TERMS

CUT = 2.5
"""In standard deviations."""
# Quadrature nodes of the Gaussian's spectrum, drawn in a little, fit it to within 1e-10.
_FREQUENCIES = 0.94 * np.polynomial.hermite_e.hermegauss(2 * SMOOTHING_TERMS)[0][SMOOTHING_TERMS:]


@lru_cache(8)
def smoothing_arguments(deviation: float, samples: int, width: int) -> dict[str, Any]:
    """The kernel's arguments but `signal` and `out`, for a standard deviation in steps."""
    reach = min(round(CUT * deviation), samples - 1)
    offsets = np.arange(reach + 1)
    gaussian = np.exp(-0.5 * (offsets / deviation) ** 2) if reach else np.ones(1)
    if reach < SMOOTHING_TERMS:  # so few weights have an exact cosine transform
        frequencies = np.pi * offsets / (reach + 0.5)
    else:
        frequencies = _FREQUENCIES / deviation
    fitted = slice(None, None, 1 + reach // 1000)
    cosines = np.cos(np.outer(offsets[fitted], frequencies))
    amplitudes = np.linalg.lstsq(cosines, gaussian[fitted], rcond=1e-14)[0]

    terms = np.zeros((1, SMOOTHING_TERMS, 3))
    terms[0, : len(frequencies)] = np.transpose(
        [
            -4 * np.sin(frequencies / 2) ** 2,
            amplitudes * np.cos(frequencies * reach),
            -amplitudes * np.cos(frequencies * (reach + 1)),
        ]
    )
    one_side = np.cumsum(gaussian)[np.minimum(np.arange(samples), reach)]
    return {
        "terms": terms,
        "zeros": aligned((1, width)),
        "scale": 1 / (one_side + one_side[::-1] - 1)[None],
        "reach": reach,
        "stretch": 64 * max(reach, 4),
    }
