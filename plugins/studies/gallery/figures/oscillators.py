"""Phase oscillators: synchrony by common noise, Kuramoto's transition, and a chimera."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from motiflab import plot
from motiflab.studies import above, below, between, draws, legend

from .common import EXACT, TWO_PANELS, at_each, claim, dots, entry, finely, plain_log, settings
from .theory import oscillators as theory

HALF_WIDTH = 0.5
"""Of the frequencies in kuramoto.yaml."""


def exponent(ds: xr.Dataset, D: Any) -> Any:
    model = settings(ds, "model")
    return at_each(theory.lyapunov_exponent, D, model["omega"], model["a"])


def draw_common_noise(figure: Figure, ds: xr.Dataset) -> None:
    (left, right), D = figure.subplots(1, 2), finely(ds.noise_D, log=True)
    plot.curve(ds, "phase_coherence", x="noise_D", hue="noise_fraction", ax=left)
    left.set(title="", xlabel="noise intensity D", ylabel="phase coherence", ylim=(0, 1.05))
    legend(left, "common share", loc="center left", bbox_to_anchor=(1, 0.5))
    right.plot(D, exponent(ds, D), label="exact", **EXACT)
    dots(right, ds.noise_D, ds.sel(noise_fraction=1), "lyapunov")
    plain_log(right.xaxis, 0.1, 1)
    right.set(xlabel="noise intensity D", ylabel="Lyapunov exponent", ylim=(None, 0))
    legend(right)


def off_exponent(ds: xr.Dataset) -> xr.DataArray:
    exact = exponent(ds, ds.noise_D)
    return (draws(ds, "lyapunov", noise_fraction=1) - exact) / abs(exact).max()


def draw_kuramoto(figure: Figure, ds: xr.Dataset) -> None:
    ax, g = figure.subplots(), finely(ds.coupling_g, count=601)
    ax.plot(g, theory.kuramoto_order(g, HALF_WIDTH), label="exact, for infinitely many", **EXACT)
    dots(ax, ds.coupling_g, ds, "kuramoto")
    ax.set(xlabel="coupling g", ylabel="order parameter", ylim=(-0.02, 1))
    legend(ax, loc="upper left")


def off_kuramoto(ds: xr.Dataset) -> xr.DataArray:
    ds = ds.sel(coupling_g=slice(1.2 * 2 * HALF_WIDTH, None))
    return draws(ds, "kuramoto") - at_each(theory.kuramoto_order, ds.coupling_g, HALF_WIDTH)


def incoherent_order(ds: xr.Dataset) -> xr.DataArray:
    order = draws(ds, "kuramoto", coupling_g=slice(None, 0.8 * 2 * HALF_WIDTH))
    return order * np.sqrt(settings(ds, "motif")["n"])


def speeds(ds: xr.Dataset) -> tuple[np.ndarray, np.ndarray]:
    """Each node's mean θ', and the theory's, turned to where the chimera happens to lie."""
    ends = ds.theta.isel(trial=0, time=[0, -1], missing_dims="ignore")
    measured = (ends.diff("time").squeeze("time") / np.ptp(ends.time.values)).values
    n, k = (settings(ds, "motif")[key] for key in "nk")
    profile = theory.chimera_speeds((k + 0.5) / n, settings(ds, "coupling")["lag"])
    around = np.arange(n) / n
    middle = np.angle(measured @ np.exp(2j * np.pi * around)) / (2 * np.pi)
    grid = np.arange(profile.size) / profile.size
    turned = np.interp(around - middle + 0.5, grid, profile, period=1)
    return measured, settings(ds, "model")["omega"] + turned


def draw_chimera(figure: Figure, ds: xr.Dataset) -> None:
    image, phases, profile = figure.subplots(1, 3, width_ratios=(2.2, 1, 1))
    end = float(ds.time[-1])
    plot.spacetime(ds, "theta", time=slice(end - 100, None), ax=image)
    image.set_title("")
    last = ds.theta.isel(trial=0, time=-1, missing_dims="ignore")
    # Turned so that the locked phases do not straddle the cut.
    turned = np.angle(np.exp(1j * last.values) / np.exp(1j * last.values).mean())
    phases.plot(turned, ds.node, ".", markersize=3)
    phases.set(xlabel="θ at the end", xlim=(-3.3, 3.3))
    phases.set_xticks([-np.pi, 0, np.pi], ["−π", "0", "π"])
    measured, expected = speeds(ds)
    profile.plot(measured, ds.node, ".", markersize=3, label="simulated")
    profile.plot(expected, ds.node, label="theory", **EXACT)
    profile.set_xlabel("mean θ′")
    legend(
        profile,
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        ncols=2,
        columnspacing=0.8,
        handlelength=1,
    )
    for ax in phases, profile:
        ax.set(ylim=(0.5, ds.sizes["node"] + 0.5), yticks=[])


def off_chimera(ds: xr.Dataset) -> float:
    measured, expected = speeds(ds)
    return float(np.sqrt(np.mean((measured - expected) ** 2)) / np.ptp(expected))


FIGURES = [
    entry(
        "common_noise",
        "Synchrony by common noise",
        "Two oscillators with no coupling fall into step if they share their noise, since it makes "
        "their Lyapunov exponent negative.",
        draw_common_noise,
        claim(
            "The exponent is that of the stationary Fokker-Planck equation.",
            "the exponent less the exact one, as a share of the largest in size",
            between(-0.05, 0.05),
            off_exponent,
            published=0,
        ),
        claim(
            "Fully shared noise locks the pair.",
            "phase coherence",
            above(0.99),
            lambda ds: draws(ds, "phase_coherence", noise_fraction=1),
            published=1,
        ),
        inches=TWO_PANELS,
    ),
    entry(
        "kuramoto",
        "Kuramoto's transition",
        "2,000 oscillators with Cauchy frequencies lock once g exceeds twice the half width.",
        draw_kuramoto,
        claim(
            "From 20% above the transition, the order parameter is √(1 − 1/g), to about 2/√N.",
            "the order parameter less the exact one",
            between(-0.045, 0.045),
            off_kuramoto,
            published=0,
        ),
        claim(
            "Up to 20% below it, only the fluctuations of a finite number are left.",
            "the order parameter times √N",
            below(3),
            incoherent_order,
        ),
    ),
    entry(
        "chimera",
        "A chimera on a ring",
        "Identical oscillators split into a locked part and a drifting one.",
        draw_chimera,
        claim(
            "The mean frequencies are those of the self-consistent field.",
            "their root-mean-square difference, as a share of the theory's range",
            below(0.1),
            off_chimera,
            published=0,
        ),
        inches=(8.0, 3.2),
    ),
]
