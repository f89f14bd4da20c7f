"""One colour scale for all the panels of a plot."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import LogNorm, Normalize

from motiflab.plot import scales
from motiflab.plot.panels import Style
from motiflab.plot.view import View
from motiflab.results.faults import is_faulty


def colours(view: View, style: Style, sound_only: bool = True) -> dict[str, Any]:
    """The style with a norm and a colour map. A difference is white at zero."""
    look = dict(style or {})
    norm = look.get("norm") or ("log" if scales.is_logarithmic_location(view.array) else "linear")
    if isinstance(norm, str):
        norm = {"linear": Normalize, "log": LogNorm}[norm](
            look.pop("vmin", None), look.pop("vmax", None)
        )
    array, faulty = view.array.variable.astype(float), is_faulty(view.data, view.name)
    values = (array.where(~faulty) if sound_only and not faulty.all() else array).values
    values = values[np.isfinite(values) & ((values > 0) | (not isinstance(norm, LogNorm)))]
    signed = "difference" in view.array.attrs and not isinstance(norm, LogNorm)
    values = np.concatenate([values, -values]) if signed else values
    norm.autoscale_None(values if values.size else np.array([0.1, 1.0]))
    if "colors" not in look:
        look.setdefault("cmap", colormaps["RdBu_r" if signed else "viridis"])
    return {**look, "norm": norm}


def overflow(values: np.ndarray, norm: Normalize) -> dict[str, str]:
    """Arrows for a colour bar whose scale some values pass."""
    below, above = bool((values < norm.vmin).any()), bool((values > norm.vmax).any())
    return {"extend": ("neither", "min", "max", "both")[below + 2 * above]}
