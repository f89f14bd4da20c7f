"""Say what stored results hold, and where each metric is best."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from motiflab.cli import _slices
from motiflab.errors import UserError

if TYPE_CHECKING:
    import xarray as xr

_MOST_OPTIMA = 50


def main(argv: list[str]) -> int:
    parser = _slices.new_parser(
        "show",
        "[DIM=VALUE ...] [--difference DIM=A,B] [--config]",
        "Print the dimensions and variables of results, and each metric's optimum.",
        "  motiflab show DIR\n  motiflab show DIR node=1 coupling.g=0.3",
    )
    parser.add_argument("--config", action="store_true", help="print only the resolved config")
    _slices.offer_difference(parser)
    args = parser.parse_intermixed_args(argv)
    names, pairs = _slices.split_words(args.words)
    if names:
        raise UserError(f"show takes one folder and DIM=VALUE pairs, not '{names[0]}'.")
    ds = _slices.open_results(args.results)
    if args.config:
        _slices.say(str(ds.attrs.get("config", "")).rstrip())
        return 0

    from motiflab.results.selection import select

    selection = _slices.parse_selection(ds, pairs)
    _slices.require_whole_branches(ds, selection)
    if args.difference:
        sections = _compared(_slices.differences(ds, [], args.difference, selection))
    else:
        sections = _sections(select(ds, selection))
    for title, lines in sections:
        for position, line in enumerate(lines):
            _slices.say(f"{'' if position else title:<11}{line}")
    return 0


def _compared(ds: "xr.Dataset") -> Iterator[tuple[str, list[str]]]:
    from motiflab.results.selection import metric_names
    from motiflab.results.summary import optimum_lines

    yield "compared", [ds[metric_names(ds)[0]].attrs["difference"]]
    yield "difference", optimum_lines(ds, _MOST_OPTIMA, search_numbers=False)


def _sections(ds: "xr.Dataset") -> Iterator[tuple[str, list[str]]]:
    from motiflab.results.coordinates import preview
    from motiflab.results.faults import FAULTS, fault_names
    from motiflab.results.health import step_warnings
    from motiflab.results.selection import (
        EVENT_TIME,
        fixed_values,
        metric_names,
        recorded_names,
        table_keys,
    )
    from motiflab.results.summary import optimum_lines, optimum_title

    yield "command", [str(ds.attrs[name]) for name in ("command",) if ds.attrs.get(name)]
    yield "version", [f"motiflab {ds.attrs.get('motiflab_version', 'unknown')}"]
    yield "noise", [f"each step adds {formula}" for formula in _facts(ds, "noise_formula")]
    yield "network", _network(ds)
    yield "selected", fixed_values(ds)
    yield "dimensions", [f"{dim} ({ds.sizes[dim]:,}): {preview(ds[dim])}" for dim in ds.indexes]
    yield "on point", [f"{key}: {preview(ds[key])}" for key in table_keys(ds)]
    if ds.attrs.get("kind") == "bifurcation":
        from motiflab.bifurcation.report import branch_lines, special_lines, warning_lines

        yield "branches", branch_lines(ds)
        yield "points", special_lines(ds)
        yield "note", str(ds.attrs.get("notes", "")).splitlines()
        yield "warning", warning_lines(ds)
        return
    metrics = metric_names(ds)
    recorded = [*recorded_names(ds), *([EVENT_TIME] if EVENT_TIME in ds else [])]
    yield "metrics", [_variable(ds[name]) for name in metrics]
    yield "recorded", [_variable(ds[name]) for name in recorded]
    if not metrics and not recorded:
        yield "variables", [_variable(ds[name]) for name in ds.data_vars]
    yield "warning", step_warnings(ds.drop_vars({*FAULTS} - {*fault_names(ds)}, errors="ignore"))
    yield optimum_title(ds), optimum_lines(ds, _MOST_OPTIMA)


def _facts(ds: "xr.Dataset", name: str) -> list[str]:
    """A fact is an attribute, or a variable if swept options differ in it."""
    found = ds[name].values.ravel().tolist() if name in ds else [ds.attrs.get(name, "")]
    return [text for text in dict.fromkeys(map(str, found)) if text]


def _network(ds: "xr.Dataset") -> list[str]:
    if "edge_weight" not in ds or "edge" not in ds["edge_weight"].dims:
        parts = _facts(ds, "wiring")
    else:
        counts = ds["edge_weight"].notnull().sum("edge")
        edges = " to ".join(dict.fromkeys(f"{int(n):,}" for n in (counts.min(), counts.max())))
        parts = [f"{edges} directed edge{'s' * (edges != '1')}"]
    for end in ("input", "output"):
        if labels := _facts(ds, f"{end}_node"):
            parts.append(f"{end} node {' or '.join(labels[:6])}{' or …' * (len(labels) > 6)}")
    return [", ".join(parts)] * bool(parts)


def _variable(array: "xr.DataArray") -> str:
    facts = [array.attrs.get("long_name"), array.attrs.get("units")]
    if array.attrs.get("best") in ("high", "low"):
        facts.append(f"{array.attrs['best']} is good")
    text = ", ".join(fact for fact in facts if fact and fact != array.name)
    return f"{array.name}({', '.join(map(str, array.dims))})" + (f": {text}" if text else "")
