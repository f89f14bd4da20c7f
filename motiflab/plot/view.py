"""From a dataset and the names that a user gave to the values that a plot draws."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from motiflab.errors import UserError
from motiflab.plot.marks import Faults
from motiflab.results.coordinates import is_quantity, preview, value_texts
from motiflab.results.faults import faults_of
from motiflab.results.selection import (
    POINT,
    Data,
    find_dimension,
    find_variable,
    in_order,
    metric_names,
    recorded_names,
    require_numbers,
    select,
    table_keys,
    varying_keys,
    with_errors,
)
from motiflab.results.tables_of_points import as_grid, in_table, spread


class View:
    """One variable, narrowed by a selection, with a role for each dimension that is left.

    A key of a table of points becomes a dimension when it is given a role. The keys in `loose`
    roles stay coordinates, along a dimension of rows.
    """

    def __init__(
        self,
        data: Data,
        variable: str | None,
        roles: Mapping[str, str | None],
        selection: Mapping[str, Any],
        loose: Sequence[str] = (),
    ) -> None:
        whole, self.name = find_variable(data, variable)
        require_numbers(whole[self.name])
        among = [*whole[self.name].dims, *table_keys(whole[self.name])]
        self.dims = {
            role: find_dimension(whole, dim, among, self.name)
            for role, dim in roles.items()
            if dim is not None
        }
        self.selected = self._with_keys_placed(select(whole, selection), loose)
        self.data = with_errors(self.selected, self.name)
        self._faults = faults_of(self.selected, self.name)
        self.data = self.data.assign({fault: at.variable for fault, at in self._faults.items()})
        # Selecting a node does not narrow a metric of the whole network, so no title may say so.
        idle = set(whole.dims) - set(whole[self.name].dims)
        self.data = self.data.drop_vars(idle, errors="ignore")
        for role, dim in self.dims.items():
            if list(self.dims.values()).count(dim) > 1:
                raise UserError(f"{dim} is given two places. Use it for {role} or the other.")
            if not self.data[dim].ndim:
                raise UserError(
                    f"{role}={dim} needs several values, but one is selected. Drop one of the two."
                )

    def _with_keys_placed(self, ds: xr.Dataset, loose: Sequence[str]) -> xr.Dataset:
        keys = table_keys(ds[self.name])
        placed = [dim for role, dim in self.dims.items() if dim in keys and role not in loose]
        placed = list(dict.fromkeys(placed))
        if POINT in self.dims.values() and placed:
            raise UserError(f"{placed[0]} lies along {POINT}. Place one of the two.")
        if not keys or POINT in self.dims.values():
            return ds
        if loose:
            return spread(only(ds, self.name), placed, keep_rest=True)
        placed = placed or varying_keys(ds) * (len(varying_keys(ds)) == 1)
        return as_grid(only(ds, self.name), placed) if placed else ds

    @property
    def array(self) -> xr.DataArray:
        return self.data[self.name]

    def unplaced(self) -> list[str]:
        return [str(dim) for dim in self.array.dims if dim not in self.dims.values()]

    def default(self, role: str, *preferred: str) -> None:
        """Fill a role that the user left open, if the choice is plain."""
        free = [dim for dim in self.unplaced() if self.data.sizes[dim] > 1]
        quantities = [dim for dim in free if is_quantity(self.data[dim])]
        candidates = [dim for dim in preferred if dim in self.unplaced()][:1]
        if not preferred:
            candidates = quantities if role == "x" and quantities else free
        if role not in self.dims and len(candidates) == 1:
            self.dims[role] = candidates[0]

    def first_trial(self) -> None:
        if "trial" in self.unplaced():
            self.data = self.data.isel(trial=0)

    def finish(self, roles: Sequence[str], inner: Sequence[str] = ()) -> None:
        """Refuse dimensions without a place, but for the `inner` ones that the plot consumes."""
        if 0 in [self.data.sizes[dim] for dim in self.array.dims if dim not in inner]:
            raise UserError(f"{self.name} is empty: there is nothing to draw.")
        free = [dim for dim in self.unplaced() if dim not in inner]
        self.data = self.data.isel({dim: 0 for dim in free if self.data.sizes[dim] == 1})
        if left := [dim for dim in free if dim in self.data.dims]:
            places = [f"{role}=" for role in (*roles, "row", "col") if role not in self.dims]
            lines = [f"  {dim}: {preview(self.data[dim])}" for dim in left]
            example = f"{left[-1]}={value_texts(self.data[left[-1]].values)[-1]}"
            place = f", or place it with {', '.join(places)}" if places else ""
            if POINT in left and (keys := varying_keys(self.data)):
                lines.append(f"  ({', '.join(keys)} may stand for {POINT})")
            raise UserError(
                "\n".join([f"{self.name} still varies over:", *lines])
                + f"\nNothing is averaged: for each, select a value (such as {example}){place}."
            )

    def coordinate(self, role: str) -> xr.DataArray:
        return self.data[self.dims[role]]

    def companion(self, name: str, part: xr.Dataset) -> xr.DataArray:
        """Another variable of the dataset, at the same points as a panel's part."""
        array = self.selected[name]
        return array.sel({dim: part[dim].values for dim in array.dims if dim in part.coords})

    def on_edge(self, part: xr.Dataset, *roles: str) -> np.ndarray:
        """For the result of `optimum`, which of a panel's values come from the grid's edge."""
        flags = self.selected.get("on_edge")
        if flags is None or not set(flags.dims) <= {*part.dims, *part.coords}:
            return self._over(xr.Variable((), False), part, roles)
        return self._over(self.companion("on_edge", part).variable == 1, part, roles)

    def faults(self, part: xr.Dataset, *roles: str) -> Faults:
        """Which of a panel's values come from points with unstable or diverged trials."""
        return {fault: self._over(part[fault].variable, part, roles) for fault in self._faults}

    def present(self, part: xr.Dataset, *roles: str) -> np.ndarray:
        """False where a table of points has no row."""
        return self._over(in_table(part), part, roles)

    def _over(self, flags: xr.Variable, part: xr.Dataset, roles: Sequence[str]) -> np.ndarray:
        """Along the roles that are filled. A name that is no role stands for a dimension."""
        dims = [self.dims.get(role, role) for role in roles]
        sizes = {dim: part.sizes[dim] for dim in dims if dim in part[self.name].dims}
        others = [dim for dim in flags.dims if dim not in sizes]
        return (flags.any(others) if others else flags).set_dims(sizes).values

    def sort(self, *roles: str) -> None:
        """Sweep values stand as typed; lines and maps need them in order."""
        for role in roles:
            if role in self.dims and is_quantity(self.coordinate(role)):
                self.data = in_order(self.data, self.dims[role])


def only(ds: xr.Dataset, name: str) -> xr.Dataset:
    """Without the other metrics and recordings, which may be large."""
    own = with_errors(ds, name).data_vars
    bulky = (*metric_names(ds), *recorded_names(ds))
    others = [
        other
        for other, array in ds.data_vars.items()
        if other not in own and (other in bulky or "trial" in array.dims or "edge" in array.dims)
    ]
    return ds if "edge" in ds[name].dims else ds.drop_vars(others)
