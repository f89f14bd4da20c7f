"""Labels, scales and colours."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib import colormaps, ticker
from matplotlib.axis import Axis
from matplotlib.colors import ListedColormap
from matplotlib.scale import LinearScale, LogScale, ScaleBase, SymmetricalLogScale
from matplotlib.transforms import Transform

from motiflab.results.coordinates import is_quantity, value_texts
from motiflab.results.selection import POINT, key_of, varying_keys

# Okabe and Ito's colours for colour-blind readers; their yellow is too faint for a line.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
ORDERED_COLOURS = ListedColormap(colormaps["viridis"](np.linspace(0, 0.88, 256)))

_MOST_NAMED_TICKS = 30
_MOST_NAMED_ROWS = 12
_MOST_NAMING_KEYS = 3
_LONGEST_NAME = 32
_EMS_PER_DIGIT = 0.64
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def literal(text: object) -> str:
    """Text that matplotlib prints as it stands: not as mathtext, nor hidden from a legend."""
    escaped = str(text).replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def label_of(array: xr.DataArray) -> str:
    name = array.attrs.get("long_name") or array.attrs.get("key") or array.name
    units = array.attrs.get("units")
    if array.name == POINT:
        name = ", ".join(key_of(array, key) for key in _naming_keys(array)) or POINT
    label = f"{name} ({units})" if units and units != "1" else name
    return literal(f"{label}; {array.attrs['remark']}" if "remark" in array.attrs else label)


def names_of(coordinate: xr.DataArray) -> list[str]:
    """Values for ticks and legends. Long ones, such as paths, lose their start if that is safe."""
    texts = value_texts(coordinate.values)
    if keys := _naming_keys(coordinate):
        columns = (value_texts(coordinate[key].values) for key in keys)
        texts = [", ".join(row) for row in zip(*columns, strict=True)]
    short = [t if len(t) <= _LONGEST_NAME else "…" + t[1 - _LONGEST_NAME :] for t in texts]
    return [literal(text) for text in (short if len(set(short)) == len(set(texts)) else texts)]


def _naming_keys(coordinate: xr.DataArray) -> list[str]:
    """The rows of a small table of points are named by their values, and others by number."""
    small = coordinate.name == POINT and coordinate.size <= _MOST_NAMED_ROWS
    keys = varying_keys(coordinate) if small else []
    return keys if len(keys) <= _MOST_NAMING_KEYS else []


def positions_of(coordinate: xr.DataArray) -> np.ndarray:
    """Where a dimension's values stand along an axis."""
    if is_quantity(coordinate):
        return coordinate.values.astype(float)
    return np.arange(coordinate.size, dtype=float)


def is_logarithmic(coordinate: xr.DataArray) -> bool:
    """Whether values of one sign, a zero aside, are spread more evenly on a log axis."""
    if not is_quantity(coordinate):
        return False
    values = np.unique(coordinate.values[np.isfinite(coordinate.values)]).astype(float)
    sizes = np.sort(abs(values[values != 0]))
    if sizes.size < 3 or values[0] < 0 < values[-1]:
        return False
    steps, ratios = np.diff(sizes), np.diff(np.log(sizes))
    if sizes.size == values.size > 3 and np.allclose(ratios, ratios[0], rtol=1e-6, atol=0):
        return True
    more_even = ratios.std() / ratios.mean() < steps.std() / steps.mean()
    return bool(more_even and sizes[-1] >= 10 * sizes[0])


def is_logarithmic_location(array: xr.DataArray) -> bool:
    """Whether `array` is where an optimum lies along a log-spaced sweep."""
    grid = np.atleast_1d(array.attrs.get("grid", []))
    return is_logarithmic(xr.DataArray(grid)) and bool(grid.min() > 0)


def transform_of(coordinate: xr.DataArray) -> Transform:
    """From a dimension's values to even distances on its axis."""
    if not is_logarithmic(coordinate):
        return LinearScale(None).get_transform()
    return _log_scale(coordinate.values).get_transform()


def _log_scale(values: np.ndarray) -> ScaleBase:
    """With a zero or negative values, the scale is linear around zero."""
    if values.min() > 0:
        return LogScale(None)
    linear_below = 10 ** np.floor(np.log10(abs(values[values != 0]).min()))
    return SymmetricalLogScale(None, linthresh=linear_below, linscale=0.6)


class RoomyLocator(ticker.AutoLocator):
    """matplotlib leaves three ems for a label along x, which five digits overrun."""

    def __call__(self) -> Any:
        axis: Any = self.axis
        slots = axis.get_tick_space()
        for bins in range(int(np.clip(slots, 1, 9)), 0, -1):
            self.set_params(nbins=bins)
            ticks = super().__call__()
            letters = max(map(len, axis.get_major_formatter().format_ticks(ticks)))
            labels = np.ptp(axis.get_view_interval()) / (ticks[1] - ticks[0])
            if axis.axis_name != "x" or labels * (letters + 1.5) * _EMS_PER_DIGIT <= 3 * slots:
                break
        return ticks


def set_dimension(axis: Axis, coordinate: xr.DataArray) -> None:
    """Give an axis the scale or the named ticks that suit a dimension."""
    if not is_quantity(coordinate):
        name_ticks(axis, coordinate)
    elif is_logarithmic(coordinate):
        set_logarithmic(axis, coordinate.values)
    else:
        locator = RoomyLocator()
        if coordinate.dtype.kind in "iu":
            locator.set_params(integer=True, min_n_ticks=1, steps=[1, 2, 5, 10])
        axis.set_major_locator(locator)


def name_ticks(axis: Any, coordinate: xr.DataArray) -> None:
    numbered = coordinate.dtype.kind in "iu"
    most = 12 if numbered else _MOST_NAMED_TICKS
    shown = np.arange(coordinate.size)
    if shown.size > most and numbered:
        values = coordinate.values
        rounds = np.array(ticker.MaxNLocator(6, integer=True).tick_values(*values[[0, -1]]))
        # A sample of the nodes may lack the round numbers; its even spacing still places them.
        if np.ptp(np.diff(values)) == 0 and values[1] - values[0] > 1:
            rounds = rounds[(rounds > values[0]) & (rounds <= 2 * values[-1] - values[-2])]
            rounds = np.append(values[0], rounds.astype(int))
            axis.set_ticks((rounds - values[0]) / (values[1] - values[0]), list(map(str, rounds)))
            return
        matches = np.flatnonzero(np.isin(values, [values[0], *rounds]))
        shown = matches if matches.size > 2 else shown
    shown = shown[:: -(-len(shown) // most)]
    labels = names_of(
        coordinate if shown.size == coordinate.size else coordinate[shown].reset_coords(drop=True)
    )
    crowded = axis.axis_name == "x" and len(labels) * max(map(len, labels)) > 36
    slant: dict[str, Any] = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"}
    size = {"fontsize": "x-small"} if len(labels) > 16 else {}
    axis.set_ticks(shown, labels, **(slant if crowded else {}), **size)


def set_logarithmic(axis: Any, values: np.ndarray) -> None:
    sizes = abs(values[values != 0])
    getattr(axis.axes, f"set_{axis.axis_name}scale")(_log_scale(values))
    label_logarithmic(axis, np.log10(sizes.max() / sizes.min()))


def label_logarithmic(axis: Axis, decades: float) -> None:
    """Tick labels without mathtext, whose parser takes longer to start than a plot to draw."""
    axis.set_major_formatter(ticker.FuncFormatter(lambda value, _: number_text(value)))

    def minor_text(value: float, _: object) -> str:
        """The fewer decades are in view, the more of the ticks between them are named."""
        low, high = sorted(axis.get_view_interval())
        shown = abs(np.log10(high / low)) if low * high > 0 else decades
        leading = "234568" if shown < 0.8 else "25" if shown < 1.9 else ""
        return number_text(value) if f"{abs(value):e}"[0] in leading else ""

    axis.set_minor_formatter(ticker.FuncFormatter(minor_text))
    # Minor ticks are shorter, which would lift their labels out of the line.
    major: Any = axis.majorTicks[0]
    reach = major.get_pad() + major.get_tick_padding()
    axis.set_tick_params(which="minor", pad=reach - axis.minorTicks[0].get_tick_padding())
    if decades > 4:
        axis.set_minor_locator(ticker.NullLocator())


def number_text(value: float) -> str:
    if value == 0 or 1e-3 <= float(f"{abs(value):g}") < 1e5:
        return f"{value:g}".replace("-", "−")
    mantissa, exponent = f"{abs(value):e}".split("e")
    factor = "" if float(mantissa) == 1 else f"{float(mantissa):g}×"
    return f"{'−' * bool(value < 0)}{factor}10{str(int(exponent)).translate(_SUPERSCRIPTS)}"
