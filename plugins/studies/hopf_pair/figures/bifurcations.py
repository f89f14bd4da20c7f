"""Figures 1 and 2: the system without noise."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from motiflab import plot
from motiflab.studies import Claim, Data, StudyFigure, below, letter, near, outer_labels

from .common import D1, D2, DIAGRAMS, cases, couplings_of, read

EXACT = below(1e-5)
HOPF_LINES = {"hopf_both": "coupling_g", "hopf_d1": D1, "hopf_d2": D2}
FIXED_COUPLING = 0.05
ALPHA = GAMMA = -0.2


def hopf_distance(ds: xr.Dataset, d1: Any, d2: Any) -> xr.DataArray:
    """How far the first and the last Hopf point are, at most, from 0 and d₁ + d₂."""
    points = ds.special_value.where(ds.special_kind == "hopf")
    first, last = points.min("special"), points.max("special")
    return abs(first).clip(min=abs(last - d1 - d2)).max(skipna=False)


def hopf_error(data: Data) -> xr.DataArray:
    return cases(list(DIAGRAMS), lambda name: hopf_distance(data[name], *DIAGRAMS[name]))


def hopf_line_error(data: Data) -> xr.DataArray:
    def distance(name: str) -> xr.DataArray:
        swept = data[name][HOPF_LINES[name]]
        return hopf_distance(data[name], swept, swept if name == "hopf_both" else FIXED_COUPLING)

    return cases(list(HOPF_LINES), distance)


def orbits(ds: xr.Dataset, hopf_point: int) -> xr.Dataset:
    """The branch from the first or second Hopf point, without the point itself."""
    branch = ds.isel(branch=np.flatnonzero(ds.branch_kind == "orbit")[hopf_point])
    branch["radius"] = branch.maximum.sel(state="x")
    return branch.isel(step=(branch.radius.max("node") > 1e-3).values)


def wrong_stability(data: Data) -> xr.DataArray:
    def share(name: str) -> xr.DataArray:
        first = 1 - orbits(data[name], 0).stable.mean()
        return first.clip(min=orbits(data[name], 1).stable.mean()) if any(DIAGRAMS[name]) else first

    return cases(list(DIAGRAMS), share)


def radius_error(data: Data) -> xr.DataArray:
    def residual(name: str) -> xr.DataArray:
        branch = orbits(data[name], 0)
        return abs(branch.parameter + ALPHA * branch.radius**2 + GAMMA * branch.radius**4).max()

    return cases(list(DIAGRAMS), residual)


def unstable_size_ratio(data: Data, experiment: str) -> xr.DataArray:
    radius = orbits(data[experiment], 1).radius
    return (radius.min("node") / radius.max("node")).mean()


def draw_branches(figure: Figure, data: Data) -> None:
    axes = figure.subplots(2, 2, sharex=True, sharey=True)
    panels = [("uncoupled", 1), ("symmetric", 1), ("asymmetric", 1), ("asymmetric", 2)]
    for ax, (name, node) in zip(axes.flat, panels, strict=True):
        plot.bifurcation(read(data, name), node=node, ax=ax)
    outer_labels(axes)
    keys = axes[0, 1].get_legend()
    names = [text.get_text() for text in keys.get_texts()]
    figure.legend(keys.legend_handles, names, loc="outside lower center", ncols=3)
    letter(axes, (f"{couplings_of(name)}: node {node}" for name, node in panels), legends=())


def draw_hopf_lines(figure: Figure, data: Data) -> None:
    axes = figure.subplots(1, 3)
    for ax, name in zip(axes, HOPF_LINES, strict=True):
        plot.bifurcation(read(data, name), ax=ax)
    letter(axes, ["equal couplings", "d₂ = 0.05", "d₁ = 0.05"], legends=(2,))


FIGURE_1 = StudyFigure(
    1,
    "Bifurcation diagrams",
    "The rest state and the extremes of x on the periodic orbits, without noise. d₁ is the "
    "coupling into node 1.",
    tuple(DIAGRAMS),
    draw_branches,
    (8, 6),
    [
        Claim(
            "The Hopf points lie at λ₀ = 0 and d₁ + d₂.",
            "greatest distance of a Hopf point from its place",
            EXACT,
            hopf_error,
        ),
        Claim(
            "Stable orbits grow from the first and unstable ones from the second.",
            "share of the orbits with the other stability",
            below(0.05),
            wrong_stability,
        ),
        Claim(
            "The stable orbit's radius solves λ₀ + αr² + γr⁴ = 0.",
            "greatest residual",
            EXACT,
            radius_error,
            published="not in the paper",
            extra=True,
        ),
        Claim(
            "With equal couplings, both oscillators have the same unstable orbit.",
            "the smaller radius over the larger, averaged along the branch",
            near(1),
            lambda data: unstable_size_ratio(data, "symmetric"),
        ),
        Claim(
            "With uneven couplings, one oscillator's unstable orbit is near zero.",
            "the smaller radius over the larger, averaged along the branch",
            below(0.25),
            lambda data: unstable_size_ratio(data, "asymmetric"),
        ),
    ],
)

FIGURE_2 = StudyFigure(
    2,
    "The Hopf points against coupling",
    "The first stays at λ₀ = 0, and the second lies at d₁ + d₂.",
    tuple(HOPF_LINES),
    draw_hopf_lines,
    (10, 3.2),
    [
        Claim(
            "The Hopf points follow the straight lines λ₀ = 0 and λ₀ = d₁ + d₂.",
            "greatest distance of a Hopf point from its line",
            EXACT,
            hopf_line_error,
        ),
    ],
)
