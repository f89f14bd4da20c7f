"""Variables of a dataset as rows of delimited text, which a spreadsheet reads unaltered."""

import codecs
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, BinaryIO

import numpy as np
import xarray as xr

from motiflab.errors import UserError
from motiflab.results.faults import fault_names
from motiflab.results.selection import (
    EVENT_TIME,
    POINT,
    find_variable,
    metric_names,
    own_axis,
    recorded_names,
    require_events,
    select,
    swept_dimensions,
    table_keys,
    with_errors,
)

_ROWS_AT_ONCE = 50_000
# Names that stand for several variables. The first of each is blank where a row is padding.
_GROUPS = {
    "events": [EVENT_TIME],
    "edges": ["edge_source", "edge_target", "edge_weight"],
    "special": [
        "special_kind",
        "special_value",
        "special_multiplicity",
        "special_period",
        "special_branch",
    ],
    "branches": [
        *("parameter", "branch_kind", "cut_short", "stable"),
        *("growth_rate", "period", "minimum", "maximum"),
    ],
}
_MONTH = (
    r"(jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sept?(ember)?"
    r"|oct(ober)?|nov(ember)?|dec(ember)?)"
)
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d{0,13}[1-9])?")
# Formulas, and what is taken for a number, a date or a time: 007, 1e5, 1-2, 3:4, 5%, MAR1.
_ALTERED = re.compile(
    rf"\s*[-=+@＝＋－＠'].*|[\t\r\n].*|[\s($]*\.?\d[\d\s.,:/%)-]*(e[-+]?\d+|[ap]m)?"
    rf"|{_MONTH}[-/ ]?\d+|\d+[-/ ]?{_MONTH}",
    re.IGNORECASE | re.DOTALL,
)


class ExportTable:
    """A column for each dimension and variable, and a row for each combination of values."""

    def __init__(self, ds: xr.Dataset, names: Sequence[str], selection: Mapping[str, Any]) -> None:
        self.left_out: list[str] = []
        """Variables that need a table of their own."""
        self.guarded: str | None = None
        """The first label that was written with an apostrophe in front."""
        variables = _named(ds, names) if names else self._usual(ds)
        inner = {dim for name in variables for dim in ds[name].dims}
        axes = inner - {*swept_dimensions(ds), "trial", "node"}
        if not any(axes <= set(ds[name].dims) for name in variables):
            along = " and ".join(sorted(map(str, axes)))
            raise UserError(f"{', '.join(names)} lie along {along}. Export them one at a time.")
        facts = [f for f in ("node_type", "node_group") if "node" in inner and f in ds]
        ends = [end for end in ("edge_source", "edge_target") if "edge" in inner and end in ds]
        # A table that is named must not hide a fault either.
        faults = [f for f in fault_names(ds) if {*ds[f].dims} <= inner and (ds[f] > 0).any()]
        wiring = all(name.startswith(("edge_", "node_")) for name in variables)
        variables = list(dict.fromkeys([*facts, *ends, *variables, *faults * (not wiring)]))
        # The variable with most dimensions has them in the order of the command.
        swept = max((swept_dimensions(ds[name]) for name in variables), key=len)
        whole = [*swept, "trial", "node"]
        whole += [str(dim) for name in variables for dim in ds[name].dims]
        dims = [dim for dim in dict.fromkeys(whole) if dim in ds[variables].dims]
        self.ds = select(_with_positions(ds, dims), selection)[variables]
        self.dims = [dim for dim in dims if dim in self.ds.dims]
        keys = [key for key in table_keys(ds) if POINT in dims]
        columns = (name for dim in dims for name in (dim, *keys * (dim == POINT)))
        self.header = [*columns, *variables]

    def _usual(self, ds: xr.Dataset) -> list[str]:
        if ds.attrs.get("kind") == "bifurcation":
            self.left_out = ["special"]
            return _named(ds, ["branches"])
        metrics = metric_names(ds)
        plain = [name for name in metrics if not own_axis(ds[name])]
        self.left_out = [name for name in (*metrics, *recorded_names(ds)) if name not in plain]
        self.left_out += [f"{name}_trials" for name in metrics if f"{name}_trials" in ds]
        self.left_out += ["events"] * (EVENT_TIME in ds)
        if not plain:
            choices = ", ".join(self.left_out or map(str, ds.data_vars))
            raise UserError(f"Name what to export, after the folder. Choices: {choices}")
        return _named(ds, [*plain, *reversed(fault_names(ds))])

    def write(self, file: BinaryIO, separator: str, mark_encoding: bool = False) -> int:
        """Write UTF-8, and return the number of rows below the header."""
        texts = [self.ds[name].values for name in self.header if self.ds[name].dtype.kind in "UO"]
        words = [*self.header, *(word for array in texts for word in set(array.ravel().tolist()))]
        # Without the mark, Excel assumes a local code page; with it, some plain readers stumble.
        if mark_encoding and not all(str(word).isascii() for word in words):
            file.write(codecs.BOM_UTF8)
        file.write(f"{separator.join(map(self._text, self.header))}\n".encode())
        count = 0
        for block in _blocks(self.ds, self.dims):
            sizes = {dim: block.sizes[dim] for dim in self.dims}
            real = _unpadded(block).set_dims(sizes).values
            columns = (self._cells(block[name].variable).set_dims(sizes) for name in self.header)
            rows = zip(*(column.values[real].tolist() for column in columns), strict=True)
            file.write("".join(f"{separator.join(row)}\n" for row in rows).encode())
            count += int(real.sum())
        return count

    def _cells(self, variable: xr.Variable) -> xr.Variable:
        values = variable.values.ravel().tolist()
        if variable.dtype.kind in "biuf":
            # repr reads back as the same float. Counts and padded labels are floats only for NaN.
            cells = [repr(value).removesuffix(".0") if value == value else "" for value in values]
        else:
            texts = {value: self._text(str(value)) for value in dict.fromkeys(values)}
            cells = [texts[value] for value in values]
        return xr.Variable(variable.dims, np.array(cells, object).reshape(variable.shape))

    def _text(self, text: str) -> str:
        if _ALTERED.fullmatch(text) and not _PLAIN_NUMBER.fullmatch(text):
            self.guarded = self.guarded or text
            text = f"'{text}"
        # Some locales split at semicolons.
        return '"' + text.replace('"', '""') + '"' if re.search(r'[,;"\t\r\n]', text) else text


def _named(ds: xr.Dataset, names: Sequence[str]) -> list[str]:
    variables: list[str] = []
    for name in names:
        if name in ("events", EVENT_TIME) and name not in ds:
            require_events(ds)
        grouped = name not in ds and name in _GROUPS and _GROUPS[name][0] in ds
        for member in _GROUPS[name] if grouped else [name]:
            variables += map(str, with_errors(*find_variable(ds, member)).data_vars)
    return list(dict.fromkeys(variables))


def _with_positions(ds: xr.Dataset, dims: Sequence[str]) -> xr.Dataset:
    """Number the dimensions that have no values, so that blocks do not each count from 0."""
    return ds.assign_coords({dim: np.arange(ds.sizes[dim]) for dim in dims if dim not in ds.coords})


def _blocks(ds: xr.Dataset, dims: Sequence[str]) -> Iterator[xr.Dataset]:
    """Parts of a bounded size, in the order of the rows."""
    rows = math.prod(ds.sizes[dim] for dim in dims)
    if rows <= _ROWS_AT_ONCE:
        yield ds.compute()
        return
    step = max(1, _ROWS_AT_ONCE * ds.sizes[dims[0]] // rows)
    for start in range(0, ds.sizes[dims[0]], step):
        yield from _blocks(ds.isel({dims[0]: slice(start, start + step)}), dims[1:])


def _unpadded(block: xr.Dataset) -> xr.Variable:
    """False for the nodes, events, edges and steps that exist only at other points."""
    real = xr.Variable((), True)
    for name in ("node_type", *(group[0] for group in _GROUPS.values())):
        if name in block and name not in metric_names(block):
            real = real & block[name].variable.notnull() & (block[name].variable != "")
    return real
