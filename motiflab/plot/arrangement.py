"""Places for a variable's dimensions in an automatic picture, and a list of what is left out."""

from contextlib import suppress
from typing import Any

import numpy as np
import xarray as xr

from motiflab.errors import UserError
from motiflab.results.coordinates import is_quantity
from motiflab.results.faults import is_faulty
from motiflab.results.selection import at_end_node, key_of

MOST_LINES = 8
MOST_PANELS = 12
MOST_SAMPLES = 400_000


class Arrangement:
    """Gives each dimension of a variable a place, or narrows it to what fits."""

    def __init__(self, ds: xr.Dataset, name: str) -> None:
        self.ds, self.name = ds, name
        self.roles: dict[str, Any] = {}
        self.options: dict[str, Any] = {}
        self.omissions: list[str] = []
        self.consumed = {"event"}

    def size(self, dim: str) -> int:
        return self.ds[self.name].sizes.get(dim, 1)

    def free(self) -> list[str]:
        """Number lines first, and longer dimensions before shorter ones."""
        taken = {*self.roles.values(), *self.consumed}
        dims = [str(d) for d in self.ds[self.name].dims if d not in taken and self.size(str(d)) > 1]
        return sorted(dims, key=lambda dim: (not is_quantity(self.ds[dim]), -self.size(dim)))

    def place(self, role: str, dim: str, most: int | None = None) -> None:
        self.roles[role] = dim
        if most is None or self.size(dim) <= most:
            return
        values = self.ds[dim].values
        order = np.argsort(values) if is_quantity(self.ds[dim]) else np.arange(values.size)
        self.omissions.append(f"{most} of {values.size:,} values of {key_of(self.ds, dim)}")
        self.ds = self.ds.isel(
            {dim: order[np.linspace(0, values.size - 1, most).round().astype(int)]}
        )

    def output_node_only(self) -> None:
        """Unless a selection of nodes has left it out."""
        if "node" in self.free():
            with suppress(UserError):
                nodes, self.ds = self.size("node"), at_end_node(self.ds, "output")
                self.omissions.append(f"the output node, of {nodes:,}")

    def first_trial_only(self) -> None:
        if "trial" in self.free():
            self.omissions.append(f"1 of {self.size('trial'):,} trials")
            self.ds = self.ds.isel(trial=0)

    def cut(self, dim: str, most: int, what: str) -> None:
        if self.size(dim) > most:
            self.omissions.append(f"the first {most:,} of {self.size(dim):,} {what}")
            self.ds = self.ds.isel({dim: slice(most)})

    def thin(self, dim: str, most: int) -> None:
        """A stride reads far faster from disk than a list of positions."""
        if (size := self.size(dim)) > most:
            self.ds = self.ds.assign_coords({dim: self.ds[dim]}) if dim == "edge" else self.ds
            self.ds = self.ds.isel({dim: slice(None, None, -(-size // most))})
            self.omissions.append(f"{self.size(dim):,} of {size:,} {dim}s")

    def spread_over_panels(self, most: int = MOST_PANELS) -> None:
        """Columns, then rows, and one value of each dimension that is still left."""
        free = sorted(self.free(), key=lambda dim: -self.size(dim))
        if len(free) == 1 and "row" not in self.roles:
            self.place("col", free[0], most - most % 4 if most > 4 else most)
        elif free:
            if "row" not in self.roles:
                self.place("row", free[1], 3)
            self.place("col", free[0], most // self.size(self.roles["row"]))
        self.hold_the_rest()

    def hold_the_rest(self) -> None:
        """One value of each dimension that has no place."""
        for dim, position in self._showpiece().items():
            self.omissions.append(f"1 of {self.size(dim):,} values of {key_of(self.ds, dim)}")
            self.ds = self.ds.isel({dim: position})

    def _showpiece(self) -> dict[str, int]:
        """Along the free dimensions, the position of the metric's best point, or a middle one."""
        array, free = self.ds[self.name], self.free()
        sign = {"high": 1, "low": -1}.get(array.attrs.get("best", ""))
        usable = array.variable.where(~is_faulty(self.ds, self.name)) if free and sign else None
        if usable is not None and sign and np.isfinite(values := usable.values).any():
            best = np.where(np.isfinite(values), sign * values, -np.inf).argmax()
            place = dict(zip(usable.dims, np.unravel_index(best, values.shape), strict=True))
            return {dim: int(place[dim]) for dim in free}
        middle = {dim: self.size(dim) // 2 for dim in free}
        # Only some of the swept options may have this variable.
        named = [dim for dim in free if not is_quantity(self.ds[dim])]
        others = [{**middle, d: i} for d in named for i in range(min(self.size(d), MOST_LINES))]
        sample = array.isel({dim: slice(MOST_SAMPLES) for dim in self.consumed & {*array.dims}})
        defined = (place for place in (middle, *others) if sample.isel(place).notnull().any())
        return next(defined, middle) if others else middle

    def output_is_dwarfed(self) -> bool:
        """Whether the output node would look flat on a scale shared with the driven one."""
        if "node" not in self.free():
            return False
        with suppress(UserError):
            output, every = at_end_node(self.ds, "output")[self.name], self.ds[self.name]
            return bool(output.max() - output.min() < 0.25 * (every.max() - every.min()))
        return False
