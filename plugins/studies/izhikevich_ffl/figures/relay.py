"""Figure 5: how the output answers the input's spikes."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from motiflab import plot
from motiflab.studies import (
    Claim,
    Data,
    StudyFigure,
    above,
    below,
    difference,
    letter,
    outer_labels,
    resample,
)

from ..._loops import by_type
from .common import WEAKER_SYNAPSES, loops, read

RESPONSE_WINDOW = 40.0
"""Milliseconds after an input spike in which output spikes count as its response."""
RELAYS = [("T1", 0.15), ("T1", 0.3), ("T1", 0.5), ("T2", 0.5), ("T1", 0.8)]


def responses(data: Data, least: int | None = None) -> xr.DataArray:
    """Output spikes per input spike, or the share of input spikes that draw `least` or more."""

    def per_trial(inputs: np.ndarray, outputs: np.ndarray) -> float:
        inputs, outputs = inputs[np.isfinite(inputs)], outputs[np.isfinite(outputs)]
        count = np.diff(np.searchsorted(outputs, [inputs, inputs + RESPONSE_WINDOW]), axis=0)
        return float(np.mean(count if least is None else count >= least)) if count.size else np.nan

    spikes = data["relay"].event_time
    ends = spikes.sel(node=1, drop=True), spikes.sel(node=3, drop=True)
    shares = xr.apply_ufunc(per_trial, *ends, input_core_dims=[["event"]] * 2, vectorize=True)
    return resample(shares, "trial")


def draw_relay(figure: Figure, data: Data) -> None:
    axes = figure.subplots(len(RELAYS), 2, sharex=True, sharey=True)
    ds = by_type(read(data, "relay_traces"))
    for row, (motif, g) in zip(axes, RELAYS, strict=True):
        plot.traces(ds, "v", col="node", node=[1, 3], motif=motif, coupling_g=g, ax=row)
        spikes = ds.event_time.sel(motif=motif, coupling_g=g, node=3, trial=0).values
        repeats = spikes[1:][np.diff(spikes) < RESPONSE_WINDOW]
        row[1].plot(repeats, np.full(repeats.size, 42), "v", color="black", markersize=4)
        row[1].set_title("")
        row[1].set_title("neuron 3", loc="left", fontsize="medium")
    outer_labels(axes)
    letter(axes[:, 0], (f"{motif}, g = {g}: neuron 1" for motif, g in RELAYS))


FIGURE_5 = StudyFigure(
    5,
    "Spikes lost, followed and multiplied",
    "The input and the output neuron at D = 1.08. Every row has the same noise. A triangle "
    "marks a burst: a spike within 40 ms of the last.",
    ["relay_traces", "relay"],
    draw_relay,
    (9, 6.5),
    [
        Claim(
            "At g = 0.15 T1 loses spikes.",
            "share of input spikes followed by an output spike within 40 ms",
            below(0.8),
            lambda data: responses(data, 1).sel(motif="ffl_t1", coupling_g=0.15),
        ),
        Claim(
            "At g = 0.3 it follows almost every one.",
            "share of input spikes followed by an output spike within 40 ms",
            above(0.9),
            lambda data: responses(data, 1).sel(motif="ffl_t1", coupling_g=0.3),
            reason=WEAKER_SYNAPSES,
        ),
        Claim(
            "At g = 0.8 it answers with regular bursts.",
            "share of input spikes followed by two or more output spikes within 40 ms",
            above(0.8),
            lambda data: responses(data, 2).sel(motif="ffl_t1", coupling_g=0.8),
            reason=WEAKER_SYNAPSES,
        ),
        Claim(
            "At g = 0.5 the inhibitory neuron of T2 prevents the bursts that T1 fires.",
            "output spikes per input spike, T1 less T2",
            above(0),
            lambda data: difference(responses(data).sel(coupling_g=0.5), "motif", *loops(1, 2)),
        ),
    ],
)
