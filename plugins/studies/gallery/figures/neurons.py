"""One neuron: its rate, its regularity, what it transmits and how reliably."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from motiflab import plot
from motiflab.studies import (
    COLOURS,
    RESONANT,
    above,
    between,
    contrast,
    difference,
    draws,
    legend,
    letter,
    near,
)

from .common import (
    APPROXIMATE,
    EXACT,
    TWO_PANELS,
    at_each,
    claim,
    dots,
    entry,
    finely,
    plain_log,
    settings,
)
from .theory.neurons import Integrator


def integrator(ds: xr.Dataset) -> Integrator:
    model = settings(ds, "model")
    threshold, reset = (model[key] - model["v_rest"] for key in ("threshold", "v_reset"))
    return Integrator(model["tau"], threshold, reset, model["t_ref"])


def draw_siegert(figure: Figure, ds: xr.Dataset) -> None:
    axes, cell, bias = figure.subplots(1, 2), integrator(ds), finely(ds.model_bias)
    for ax, metric in zip(axes, ("rate", "cv"), strict=True):
        for colour, sigma in enumerate(ds.vars_sigma.values):
            exact = at_each(getattr(cell, metric), bias, sigma)
            ax.plot(bias, exact, **EXACT | {"color": COLOURS[colour]})
            own = ds.sel(vars_sigma=sigma)
            own = own.where(own.rate > 1) if metric == "cv" else own
            dots(ax, ds.model_bias, own, metric, colour, label=f"σ = {sigma:g} mV")
        ax.set_xlabel("mean input (mV)")
    axes[0].plot([], [], label="theory", **EXACT)
    axes[0].set_ylabel("rate (Hz)")
    axes[1].set(ylabel="cv of the intervals", ylim=(0, None))
    legend(axes[0])


def over_stepped(ds: xr.Dataset, metric: str) -> xr.DataArray:
    """At the points that fire often enough to be measured to a per cent."""
    cell, dt = integrator(ds), settings(ds, "sim")["dt"]

    def expected(name: str) -> Any:
        return at_each(
            lambda bias, sigma: getattr(cell.stepped(sigma, dt), name)(bias, sigma),
            ds.model_bias,
            ds.vars_sigma,
        )

    ratio = (draws(ds, metric) / expected(metric)).where(expected("rate") > 20)
    return ratio.stack(bias_and_sigma=["model_bias", "vars_sigma"]).dropna(
        "bias_and_sigma", how="all"
    )


def draw_coherence(figure: Figure, ds: xr.Dataset) -> None:
    names = {"cv": "cv of the intervals", "correlation_time": "correlation time of x"}
    for ax, (metric, name) in zip(figure.subplots(1, 2), names.items(), strict=True):
        plot.curve(ds, metric, x="noise_D", ax=ax)
        ax.set(title="", xlabel="noise amplitude D", ylabel=name, ylim=(0, None))


def draw_channels(figure: Figure, ds: xr.Dataset) -> None:
    names = {"cv": "cv of the intervals", "rate": "rate (Hz)"}
    for ax, (metric, name) in zip(figure.subplots(1, 2), names.items(), strict=True):
        plot.curve(ds, metric, x="model_area", ax=ax)
        ax.set(title="", xlabel="area of the patch (µm²)", ylabel=name)


def linear_information(ds: xr.Dataset, sigma: Any) -> Any:
    cell, dt, signal = integrator(ds), settings(ds, "sim")["dt"], settings(ds, "stimulus")
    bias, band = settings(ds, "model")["bias"], (signal["amplitude"], signal["cutoff"])
    return at_each(lambda each: cell.stepped(each, dt).information_rate(bias, each, *band), sigma)


def draw_aperiodic(figure: Figure, ds: xr.Dataset) -> None:
    ax, sigma = figure.subplots(), finely(ds.vars_sigma, log=True)
    ax.plot(sigma, linear_information(ds, sigma), label="linear response", **APPROXIMATE)
    dots(ax, ds.vars_sigma, ds, "information_rate")
    ax.set(xlabel="noise σ (mV)", ylabel="information rate (bit/s)", ylim=(0, None))
    plain_log(ax.xaxis, 1, 2, 5, 10)
    legend(ax)


def over_linear(ds: xr.Dataset) -> xr.DataArray:
    ds = ds.sel(vars_sigma=slice(4 * settings(ds, "stimulus")["amplitude"], None))
    return draws(ds, "information_rate") / linear_information(ds, ds.vars_sigma)


def draw_reliability(figure: Figure, ds: xr.Dataset) -> None:
    amplitudes = ds.stimulus_amplitude.values
    axes = figure.subplots(amplitudes.size, sharex=True)
    for ax, amplitude in zip(axes, amplitudes, strict=True):
        plot.raster(ds, y="trial", stimulus_amplitude=amplitude, ax=ax, style={"markersize": 2.6})
        ax.set(xlabel="", xlim=(0, settings(ds, "sim")["duration"]))
    axes[-1].set_xlabel("time (ms)")
    inputs = np.where(amplitudes, [f"frozen noise of {a:g} µA/cm²" for a in amplitudes], "steady")
    pairs = zip(inputs, ds.reliability.values, strict=True)
    letter(axes, [f"{text}: reliability {value:.2f}" for text, value in pairs])


FIGURES = [
    entry(
        "siegert",
        "Siegert's rate",
        "The rate and the irregularity of a leaky integrate-and-fire neuron under white noise. "
        "The cv is left out below 1 Hz.",
        draw_siegert,
        claim(
            "The rate is Siegert's, but for the crossings that the steps miss.",
            "the rate less Siegert's, in Hz",
            between(-1, 1),
            lambda ds: (
                draws(ds, "rate") - at_each(integrator(ds).rate, ds.model_bias, ds.vars_sigma)
            ),
            published=0,
            reason="At the strongest noise those cost about 0.8 Hz, which is close to the limit.",
        ),
        claim(
            "With the threshold raised by 0.58·σ·√(dt/tau) for those, the rate agrees closely.",
            "the rate over the theory's, where that is above 20 Hz",
            near(1, 0.03),
            lambda ds: over_stepped(ds, "rate"),
            published=1,
        ),
        claim(
            "So does the cv.",
            "the cv over the theory's, at the same points",
            near(1, 0.05),
            lambda ds: over_stepped(ds, "cv"),
            published=1,
        ),
        inches=TWO_PANELS,
    ),
    entry(
        "coherence_resonance",
        "Coherence resonance",
        "With no signal, a FitzHugh-Nagumo cell fires most regularly at an intermediate noise.",
        draw_coherence,
        claim(
            "The intervals are most regular at an intermediate noise.",
            "contrast of the minimum of cv",
            RESONANT,
            lambda ds: contrast(draws(ds, "cv"), "noise_D", "low"),
        ),
        claim(
            "The correlation time is longest at an intermediate noise.",
            "contrast of its maximum",
            RESONANT,
            lambda ds: contrast(draws(ds, "correlation_time"), "noise_D", "high"),
        ),
        inches=TWO_PANELS,
    ),
    entry(
        "channel_noise",
        "Resonance from channel noise",
        "A Hodgkin-Huxley patch with no input fires by the noise of its own channels.",
        draw_channels,
        claim(
            "The intervals are most regular at an intermediate area.",
            "contrast of the minimum of cv",
            RESONANT,
            lambda ds: contrast(draws(ds, "cv"), "model_area", "low"),
        ),
        inches=TWO_PANELS,
    ),
    entry(
        "aperiodic_resonance",
        "Aperiodic resonance",
        "Noise lets the spikes of a neuron carry a random signal that stays below its threshold.",
        draw_aperiodic,
        claim(
            "The spikes carry most information at an intermediate noise.",
            "contrast of the maximum of the information rate",
            RESONANT,
            lambda ds: contrast(draws(ds, "information_rate"), "vars_sigma", "high"),
        ),
        claim(
            "Where the noise is at least four times the signal, linear response holds.",
            "the information rate over the theory's",
            near(1, 0.2),
            over_linear,
            reason="Under strong noise so little is transmitted that the estimate's scatter, and "
            "its bias from a finite number of windows, are as large as the tolerance.",
            published=1,
        ),
    ),
    entry(
        "reliability",
        "Reliability under frozen noise",
        "Under a steady input the spike times of repeated trials drift apart. A fluctuating input "
        "that is the same in each trial holds them together.",
        draw_reliability,
        claim(
            "A fluctuating input makes the spike times more reliable than a steady one.",
            "the reliability at the largest amplitude less that at 0",
            above(0),
            lambda ds: difference(
                draws(ds, "reliability"), "stimulus_amplitude", ds.stimulus_amplitude.values[-1], 0
            ),
        ),
        inches=(7.0, 4.6),
    ),
]
