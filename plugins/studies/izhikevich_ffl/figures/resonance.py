"""Figures 3 and 4: stochastic resonance."""

from itertools import product

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from motiflab import plot
from motiflab.studies import (
    RESONANT,
    Claim,
    Data,
    StudyFigure,
    above,
    below,
    contrast,
    difference,
    draws,
    legend,
    letter,
    near,
    outer_labels,
)

from ..._loops import by_type
from .common import best_snr, loops, read, snr

VOLTAGE = (
    "The voltage also carries the signal below threshold, which evens out the types. The paper "
    "may have used the spike train: see panels g and h."
)
SAME_WITHIN_ERROR = (
    "The two are equal within their errors, which are too large to exclude a gain of 10%."
)


def simple_drives(*types: int) -> list[str]:
    return [f"simple_t{number}" for number in types]


def output_spectrum(data: Data) -> xr.DataArray:
    return draws(data["spectrum"], "psd", node=3, frequency=slice(1, 100))


def harmonic_heights(data: Data) -> xr.DataArray:
    power = output_spectrum(data)
    around_each = power.rolling(frequency=11, center=True).sum()
    return (power / ((around_each - power) / 10)).sel(frequency=[10, 20, 30], method="nearest")


def best_when_weak(data: Data, spikes: bool) -> xr.DataArray:
    return best_snr(data, "spike_resonance") if spikes else best_snr(data).sel(coupling_g=0.15)


def others_less_t1(data: Data, spikes: bool = False) -> xr.DataArray:
    return difference(best_when_weak(data, spikes), "motif", loops(2, 3, 4), "ffl_t1")


def gain_over_simple(data: Data, *types: int, spikes: bool = False) -> xr.DataArray:
    best = best_when_weak(data, spikes)
    simple = best.sel(motif=simple_drives(*types)).assign_coords(motif=loops(*types))
    return best.sel(motif=loops(*types)) / simple


def draw_spectrum(figure: Figure, data: Data) -> None:
    left, right = figure.subplots(1, 2)
    run = read(data, "voltage")
    plot.traces(run, "v", node=3, ax=left, style={"label": "v₃"})
    signal = 10 * np.sin(2 * np.pi * 10 * run.time / 1000) - 100
    left.plot(run.time, signal, color="0.3", linewidth=0.8, label="10 × signal − 100")
    left.set_ylim(top=55)
    legend(left, ncols=2, loc="upper center")
    plot.spectrum(read(data, "spectrum"), "psd", node=3, frequency=slice(0, 60), ax=right)
    letter([left, right], ["output neuron", "its spectrum"])


def draw_resonance(figure: Figure, data: Data) -> None:
    axes = figure.subplots(4, 2, sharex=True)
    ds = read(data, "resonance")
    rows = {
        "loops": ds.sel(motif=loops(1, 2, 3, 4)),
        "simple drives": ds.sel(motif=simple_drives(1, 2, 3, 4)),
        "loops with an inhibitory input": read(data, "inhibitory_input"),
    }
    for row, part in zip(axes[:3], rows.values(), strict=True):
        plot.curve(by_type(part), "snr", x="noise_D", hue="motif", col="coupling_g", node=3, ax=row)
    for row, column in product((1, 2), (0, 1)):
        axes[row, column].set_ylim(axes[0, column].get_ylim())
    spikes = read(data, "spike_resonance")
    axes[3, 1].sharey(axes[3, 0])
    for ax, family in zip(axes[3], (loops, simple_drives), strict=True):
        part = by_type(spikes.sel(motif=family(1, 2, 3, 4)))
        plot.curve(part, "snr", x="noise_D", hue="motif", node=3, ax=ax)
    outer_labels(axes)
    axes[3, 0].set_ylabel("SNR of the spike train")
    titles = [f"{name}, g = {g:g}" for name, g in product(rows, ds.coupling_g.values)]
    letter(axes, [*titles, "loops, g = 0.15", "simple drives, g = 0.15"], legends=(1, 3, 5, 7))


FIGURE_3 = StudyFigure(
    3,
    "The output follows a weak signal",
    "T1 at D = 3 and g = 0.5, with a 10 Hz signal into neuron 1: one run, and the "
    "spectrum averaged over runs.",
    ["voltage", "spectrum"],
    draw_spectrum,
    (9, 3.2),
    [
        Claim(
            "The output's main spectral peak is at the forcing frequency.",
            "frequency of the highest density from 1 to 100 Hz",
            near(10),
            lambda data: output_spectrum(data).idxmax("frequency"),
            published=10,
        ),
        Claim(
            "The spectrum has peaks at 10 Hz and its multiples.",
            "density at 10, 20 and 30 Hz over the mean of 5 bins on each side",
            above(1),
            harmonic_heights,
        ),
    ],
)

FIGURE_4 = StudyFigure(
    4,
    "Stochastic resonance",
    "SNR of the output neuron's voltage over 10 s. The paper has panels a to d. Panels "
    "e and f show the types that it leaves out, and g and h repeat a and c with the SNR of "
    "the spike train.",
    ["resonance", "inhibitory_input", "spike_resonance"],
    draw_resonance,
    (8, 9),
    [
        Claim(
            "The SNR of T1–T4 rises and then falls with noise, in loops and simple drives.",
            "contrast of the maximum over D",
            RESONANT,
            lambda data: contrast(snr(data, "resonance"), "noise_D", "high"),
        ),
        Claim(
            "At weak coupling T1 is the best loop.",
            "maximal SNR of T2, T3 and T4 less that of T1, at g = 0.15",
            below(0),
            others_less_t1,
            reason=VOLTAGE,
        ),
        Claim(
            "At weak coupling the loops T1 and T3 beat their simple drives.",
            "maximal SNR of the loop over that of the simple drive, at g = 0.15",
            above(1),
            lambda data: gain_over_simple(data, 1, 3),
            reason=VOLTAGE,
        ),
        Claim(
            "The loops T2 and T4 do not beat theirs.",
            "maximal SNR of the loop over that of the simple drive, at g = 0.15",
            below(1.1),
            lambda data: gain_over_simple(data, 2, 4),
            reason=SAME_WITHIN_ERROR,
        ),
        Claim(
            "Stronger coupling raises the maximal SNR.",
            "maximal SNR at g = 0.3 less that at 0.15",
            above(0),
            lambda data: difference(best_snr(data), "coupling_g", 0.3, 0.15),
        ),
        Claim(
            "T5–T8, with an inhibitory input, transmit next to nothing.",
            "maximal SNR over that of the loop T1 at the same g",
            below(0.1),
            lambda data: (
                best_snr(data, "inhibitory_input") / best_snr(data).sel(motif="ffl_t1", drop=True)
            ),
        ),
        Claim(
            "By the spike train's SNR, T1 is the best loop at weak coupling.",
            "maximal SNR of T2, T3 and T4 less that of T1, at g = 0.15",
            below(0),
            lambda data: others_less_t1(data, spikes=True),
            post_hoc=True,
            extra=True,
        ),
        Claim(
            "By the spike train's SNR, T1 and T3 beat their simple drives.",
            "maximal SNR of the loop over that of the simple drive, at g = 0.15",
            above(1),
            lambda data: gain_over_simple(data, 1, 3, spikes=True),
            post_hoc=True,
            extra=True,
        ),
        Claim(
            "By the spike train's SNR, T2 and T4 do not beat theirs.",
            "maximal SNR of the loop over that of the simple drive, at g = 0.15",
            below(1.1),
            lambda data: gain_over_simple(data, 2, 4, spikes=True),
            post_hoc=True,
            reason=SAME_WITHIN_ERROR,
            extra=True,
        ),
    ],
)
