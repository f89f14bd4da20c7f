"""One particle in two wells: stochastic resonance, Kramers' escape and vibrational resonance."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from motiflab.studies import around, between, draws, legend, near, position

from .common import APPROXIMATE, EXACT, at_each, claim, dots, entry, finely, plain_log, settings
from .theory import double_well as theory

RESPONSE = "fourier_response"


def sine(ds: xr.Dataset) -> tuple[float, float]:
    stimulus = settings(ds, "stimulus")
    return stimulus["amplitude"], stimulus["frequency"]


def draw_resonance(figure: Figure, ds: xr.Dataset) -> None:
    ax, D = figure.subplots(), finely(ds.noise_D, log=True, count=40)
    ax.plot(D, at_each(theory.exact_response, D, *sine(ds)), label="Fokker-Planck", **EXACT)
    ax.plot(D, theory.two_state_response(D, *sine(ds)), label="two-state theory", **APPROXIMATE)
    dots(ax, ds.noise_D, ds, RESPONSE)
    plain_log(ax.xaxis, 0.03, 0.1, 0.3, 1)
    ax.set(xlabel="noise intensity D", ylabel="response Q", ylim=(0, None))
    legend(ax)


def off_fokker_planck(ds: xr.Dataset) -> xr.DataArray:
    exact = at_each(theory.exact_response, ds.noise_D, *sine(ds))
    return (draws(ds, RESPONSE) - exact) / exact.max()


def best_noise_over_theory(ds: xr.Dataset) -> xr.DataArray:
    D = finely(ds.noise_D, log=True, count=1000)
    expected = D[theory.two_state_response(D, *sine(ds)).argmax()]
    return position(draws(ds, RESPONSE), "noise_D", "high") / expected


def draw_escape(figure: Figure, ds: xr.Dataset) -> None:
    ax, inverse = figure.subplots(), finely(ds.vars_inverse_D)
    exact = 1 / at_each(theory.passage_time, 1 / inverse)
    ax.plot(inverse, exact, label="1 / mean first-passage time", **EXACT)
    ax.plot(inverse, theory.kramers_rate(1 / inverse), label="Kramers' formula", **APPROXIMATE)
    dots(ax, ds.vars_inverse_D, 2 * ds[["rate", "rate_se"]], "rate")
    plain_log(ax.yaxis, 0.002, 0.005, 0.01, 0.02, 0.05)
    ax.set(xlabel="1 / D", ylabel="escape rate")
    legend(ax)


def escapes(ds: xr.Dataset) -> xr.DataArray:
    """An event is every second escape."""
    return 2 * draws(ds, "rate")


def over_kramers(ds: xr.Dataset) -> xr.DataArray:
    weakest = ds.isel(vars_inverse_D=-1)
    return escapes(weakest) / theory.kramers_rate(1 / weakest.vars_inverse_D.values)


def averaged(ds: xr.Dataset, fast_amplitude: Any) -> tuple[Any, Any]:
    slope = theory.averaged_slope(fast_amplitude, settings(ds, "fast")["frequency"])
    return slope, theory.vibrational_response(slope, *sine(ds))


def draw_vibration(figure: Figure, ds: xr.Dataset) -> None:
    ax, fast = figure.subplots(), finely(ds.fast_amplitude, count=600)
    ax.plot(fast, averaged(ds, fast)[1], label="averaged equation", **EXACT)
    dots(ax, ds.fast_amplitude, ds, RESPONSE, markersize=3)
    ax.set(xlabel="amplitude of the fast drive", ylabel="response Q to the slow signal")
    ax.set_ylim(0)
    legend(ax)


def over_averaged(ds: xr.Dataset) -> xr.DataArray:
    slope, expected = averaged(ds, ds.fast_amplitude)
    # Where the wells are about to merge, the signal carries the particle from one to the other.
    return (ds[RESPONSE] / expected).where(np.abs(slope) > 0.05, drop=True)


FIGURES = [
    entry(
        "stochastic_resonance",
        "Stochastic resonance",
        "A particle in two wells follows a weak sine best at an intermediate noise.",
        draw_resonance,
        claim(
            "The response is that of the Fokker-Planck equation.",
            "Q less the exact one, as a share of the peak's height",
            between(-0.05, 0.05),
            off_fokker_planck,
            published=0,
        ),
        claim(
            "The two-state theory gives the best noise.",
            "the best D over the theory's",
            around(1),
            best_noise_over_theory,
            published=1,
        ),
    ),
    entry(
        "kramers",
        "Kramers' escape",
        "The rate of escapes over a barrier falls exponentially with 1/D.",
        draw_escape,
        claim(
            "The escape rate is the inverse of the mean first-passage time.",
            "their product",
            near(1, 0.05),
            lambda ds: escapes(ds) * at_each(theory.passage_time, 1 / ds.vars_inverse_D),
            published=1,
        ),
        claim(
            "At the weakest noise, Kramers' formula holds to twice its first correction, 3D/2.",
            "the escape rate over Kramers'",
            near(1, 0.15),
            over_kramers,
            published=1,
        ),
    ),
    entry(
        "vibrational_resonance",
        "Vibrational resonance",
        "A fast drive takes the place of noise. The response peaks where it merges the wells.",
        draw_vibration,
        claim(
            "The response is that of the equation averaged over the fast drive.",
            "Q over the theory's, but for where the averaged slope at x = 0 is within ±0.05",
            near(1, 0.05),
            over_averaged,
            published=1,
        ),
    ),
]
