"""Plots of datasets, sliced by dimension.

Every function takes a dataset (or a DataArray) and places its dimensions with `x`, `y`, `hue`,
`row` and `col`. `dim=value` selects one value, a list several, and `slice(a, b)` a range. A
dimension that is neither placed nor selected is an error: nothing is averaged unasked. Points with
unstable or diverged trials are marked.

`ax` is where to draw: an Axes, an array with one Axes per panel, or an empty Figure or SubFigure.
Without it pyplot makes a figure. `style` holds keywords for the matplotlib call that draws.
The result is the Axes, or with `row` or `col` an array of them shaped (row, column).
"""

from motiflab.plot.activity import activity
from motiflab.plot.bifurcation import bifurcation
from motiflab.plot.curves import curve, density, spectrum, traces
from motiflab.plot.images import snapshot, spacetime
from motiflab.plot.maps import contour, heatmap, surface
from motiflab.plot.populations import population
from motiflab.plot.rasters import raster
from motiflab.plot.wiring import motif

__all__ = [
    "activity",
    "bifurcation",
    "contour",
    "curve",
    "density",
    "heatmap",
    "motif",
    "population",
    "raster",
    "snapshot",
    "spacetime",
    "spectrum",
    "surface",
    "traces",
]
