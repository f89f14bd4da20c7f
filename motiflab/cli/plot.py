"""Draw stored results, sliced by dimension."""

import hashlib
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

from motiflab.cli import _slices
from motiflab.errors import UserError

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure

_PLACES: tuple[str, ...] = ("x", "y", "hue", "by", "row", "col")
_ROLES = {
    "curve": ("x", "hue", "row", "col"),
    "heatmap": ("x", "y", "row", "col"),
    "contour": ("x", "y", "row", "col"),
    "surface": ("x", "y", "row", "col"),
    "traces": ("hue", "row", "col"),
    "spectrum": ("hue", "row", "col"),
    "density": ("hue", "row", "col"),
    "raster": ("y", "row", "col"),
    "population": ("x", "hue", "by", "row", "col"),
    "spacetime": ("row", "col"),
    "snapshot": ("row", "col"),
    "activity": ("by", "col"),
    "motif": ("row", "col"),
    "bifurcation": ("y", "row", "col"),
}
# These plots each have one subject, and take no variable's name.
_OWN_SUBJECTS = {"raster": "events", "motif": "motif", "bifurcation": "bifurcation"}
_FORMATS = (".png", ".pdf", ".svg")
_LONGEST_STEM = 100


def main(argv: list[str]) -> int:
    parser = _slices.new_parser(
        "plot",
        "[NAME] [x=DIM] [y=DIM] [hue=DIM] [row=DIM] [col=DIM] [DIM=VALUE ...] [options]",
        "Draw a metric, a recorded variable, `events` or `motif`; without NAME, every metric and\n"
        "recording. If no dimension is placed, the layout is automatic.",
        "  motiflab plot DIR snr x=noise_D hue=motif col=coupling_g node=3 --out snr.pdf\n"
        "  motiflab plot DIR snr x=noise_D y=coupling_g node=output --kind contour\n"
        "  motiflab plot DIR v row=node time=1000:1500\n"
        "  motiflab plot DIR snr --difference motif=ffl_t1,ffl_t2 node=3\n"
        "  motiflab plot DIR rate --kind population x=noise_D by=type",
    )
    parser.add_argument(
        "--kind", choices=_ROLES, metavar="KIND", help=f"{', '.join(_ROLES)}; by default by NAME"
    )
    parser.add_argument("--out", metavar="FILE", help="a .png, .pdf or .svg; by default in DIR")
    _slices.offer_difference(parser)
    args = parser.parse_intermixed_args(argv)
    names, pairs = _slices.split_words(args.words)
    roles = {role: pairs.pop(role) for role in _PLACES if role in pairs}
    ds = _slices.open_results(args.results)
    selection = _slices.parse_selection(ds, pairs)
    if args.difference:
        ds, selection = _slices.differences(ds, names, args.difference, selection), {}

    from motiflab.plot.overview import new_figure, save_figure

    subjects = _subjects(ds, names, args.kind, several=not (args.out or roles or args.kind))
    for subject in subjects:
        figure = new_figure()
        omissions = _draw(ds, subject, args.kind, roles, selection, figure)
        if args.out:
            path = _slices.output_path(args.out, _FORMATS)
        else:
            words = [subject, args.kind, *(f"{k}={v}" for k, v in (roles | pairs).items())]
            words += [f"difference={text}" for text in args.difference or ()]
            path = _default_path(Path(args.results).expanduser(), [word for word in words if word])
        replaced = save_figure(figure, path)
        shown = f" (shown: {'; '.join(omissions)})" if omissions else ""
        _slices.say(f"{'Replaced' if replaced else 'Wrote'} {path}{shown}")
    return 0


def _subjects(ds: "xr.Dataset", names: list[str], kind: str | None, several: bool) -> list[str]:
    """The variables to draw, or `motif` or `bifurcation`."""
    from motiflab.plot.overview import pictured_names
    from motiflab.results.selection import EVENT_TIME, find_variable

    usual = ["bifurcation"] if ds.attrs.get("kind") == "bifurcation" else pictured_names(ds)
    subjects = []
    for name in names or ([_OWN_SUBJECTS[kind]] if kind in _OWN_SUBJECTS else usual):
        if name in _OWN_SUBJECTS.values() and name not in ds.data_vars:
            subjects.append(EVENT_TIME if name == "events" else name)
        else:
            subjects.append(find_variable(ds, name)[1])
    if len(subjects) != 1 and not (several and subjects):
        choices = ", ".join([*usual, "motif"])
        raise UserError(f"Name one thing to draw, after the folder. Choices: {choices}")
    return subjects


def _draw(
    ds: "xr.Dataset",
    subject: str,
    kind: str | None,
    roles: dict[str, str],
    selection: dict[str, Any],
    figure: "Figure",
) -> list[str]:
    """Returns what an automatic layout left out."""
    from motiflab import plot
    from motiflab.plot.bifurcation import draw_overview
    from motiflab.plot.overview import draw_automatically
    from motiflab.plot.wiring import WIRING
    from motiflab.results.selection import find_dimension, table_keys

    # Checked here, so that no key can be taken for an argument of the function that draws.
    for key in selection.keys() - {"time"}:
        find_dimension(ds, key, [*ds.dims, *table_keys(ds)], "The dataset")
    usual, axis = _usual_plot(ds, subject, roles)
    if usual == "bifurcation" and ds.attrs.get("kind") != "bifurcation":
        raise UserError("These results are a sweep. motiflab bifurcate makes a diagram.")
    if usual == "bifurcation":
        _slices.require_whole_branches(ds, [*selection, *roles.values()])
    if not roles and not kind:
        if usual == "bifurcation":
            return draw_overview(ds, figure, selection)
        return draw_automatically(ds, WIRING if usual == "motif" else subject, figure, selection)
    kind = kind or ("population" if "by" in roles else usual)
    of_events = usual == "raster" and kind in ("population", "activity")
    if kind != usual and {kind, usual} & _OWN_SUBJECTS.keys() and not of_events:
        raise UserError(f"{subject} cannot be drawn as {kind}. Leave --kind out.")
    if "x" not in _ROLES[kind] and roles.get("x") == axis:
        roles = {role: dim for role, dim in roles.items() if role != "x"}
    if extra := [role for role in roles if role not in _ROLES[kind]]:
        places = ", ".join(f"{role}=" for role in _ROLES[kind])
        raise UserError(f"The plot '{kind}' has no place for {extra[0]}=. It takes {places}.")
    variable = [] if kind in _OWN_SUBJECTS else [subject]
    getattr(plot, kind)(ds, *variable, ax=figure, **roles, **selection)
    return []


def _usual_plot(ds: "xr.Dataset", subject: str, roles: dict[str, str]) -> tuple[str, str | None]:
    """The kind of plot, and what it always has along x."""
    from motiflab.results.selection import EVENT_TIME, own_axis, recorded_names

    if subject == EVENT_TIME:
        return "raster", "time"
    if subject not in ds.data_vars:
        return subject, None
    if "y" in roles:
        return "heatmap", None
    recorded = subject in recorded_names(ds) and "time" in ds[subject].dims
    axis = "time" if recorded else own_axis(ds[subject])
    if not axis or roles.get("x", axis) != axis:
        return "curve", None
    return "traces" if recorded else "spectrum" if axis == "frequency" else "density", axis


def _default_path(results: Path, words: list[str]) -> Path:
    """Named after the request, so that another slice never takes this picture's place."""
    from motiflab.results.folder import RESULTS

    if results.is_file() and results.name != RESULTS:
        words = [results.stem, *words]
    whole = ",".join(words)
    stem = re.sub(r"[^\w.,=+-]", "_", whole)
    if stem != whole or len(stem.encode()) > _LONGEST_STEM:
        digest = hashlib.sha256(whole.encode(errors="replace")).hexdigest()[:6]
        stem = f"{stem.encode()[:_LONGEST_STEM].decode(errors='ignore')}-{digest}"
    return (results if results.is_dir() else results.parent) / f"{stem}.png"
