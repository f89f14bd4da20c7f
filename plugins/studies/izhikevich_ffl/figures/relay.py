"""Figure 5: how the output answers the input's spikes."""

from collections.abc import Callable
from dataclasses import replace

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
from .common import ORDER_OF_UPDATES, ORDERS, WITH_NEW_V, loops, read

RESPONSE_WINDOW = 40.0
"""Milliseconds after an input spike in which output spikes count as its response."""
BURST_INTERVAL = 20.0
"""Intervals within a burst last up to 15 ms, and hardly any others less than 30."""
RELAYS = [("T1", 0.15), ("T1", 0.3), ("T1", 0.5), ("T2", 0.5), ("T1", 0.8)]

Count = Callable[[np.ndarray, np.ndarray], int]
"""Of the times of the input's and the output's spikes in one trial."""


def within_window(inputs: np.ndarray, times: np.ndarray) -> np.ndarray:
    """How many of `times` follow each input spike closely."""
    return np.diff(np.searchsorted(times, [inputs, inputs + RESPONSE_WINDOW]), axis=0)[0]


def repeats(spikes: np.ndarray) -> np.ndarray:
    """The spikes of each burst but its first."""
    return spikes[1:][np.diff(spikes) < BURST_INTERVAL]


def followed(inputs: np.ndarray, outputs: np.ndarray) -> int:
    return int(np.count_nonzero(within_window(inputs, outputs)))


def bursts(inputs: np.ndarray, outputs: np.ndarray) -> int:
    return followed(inputs, repeats(outputs))


def false_spikes(inputs: np.ndarray, outputs: np.ndarray) -> int:
    answers = (outputs >= inputs[:, None]) & (outputs < inputs[:, None] + RESPONSE_WINDOW)
    return int(np.count_nonzero(~answers.any(axis=0)))


def per_input_spike(ds: xr.Dataset, count: Count, g: float) -> xr.DataArray:
    def per_trial(inputs: np.ndarray, outputs: np.ndarray) -> float:
        inputs, outputs = inputs[np.isfinite(inputs)], outputs[np.isfinite(outputs)]
        return count(inputs, outputs) / inputs.size if inputs.size else np.nan

    spikes = ds.event_time.sel(coupling_g=g)
    ends = spikes.sel(node=1, drop=True), spikes.sel(node=3, drop=True)
    shares = xr.apply_ufunc(per_trial, *ends, input_core_dims=[["event"]] * 2, vectorize=True)
    return resample(shares, "trial")


def draw_relay(figure: Figure, data: Data) -> None:
    axes = figure.subplots(len(RELAYS), 3, sharex=True, sharey=True)
    runs = [by_type(read(data, name)) for name in ("relay_traces", "relay_traces_after")]
    for row, (motif, g) in zip(axes, RELAYS, strict=True):
        plot.traces(runs[0], "v", node=1, motif=motif, coupling_g=g, ax=row[0])
        for ax, ds, order in zip(row[1:], runs, ORDERS.values(), strict=True):
            plot.traces(ds, "v", node=3, motif=motif, coupling_g=g, ax=ax)
            marked = repeats(ds.event_time.sel(motif=motif, coupling_g=g, node=3, trial=0).values)
            ax.plot(marked, np.full(marked.size, 42), "v", color="black", markersize=4)
            ax.set_title("")
            ax.set_title(f"neuron 3, {order}", loc="left", fontsize="medium")
    outer_labels(axes)
    letter(axes[:, 0], (f"{motif}, g = {g}: neuron 1" for motif, g in RELAYS))


def claims_on(experiment: str, reason: str) -> list[Claim]:
    def in_t1(count: Count, g: float) -> Callable[[Data], xr.DataArray]:
        return lambda data: per_input_spike(data[experiment], count, g).sel(motif="ffl_t1")

    def t1_less_t2(count: Count) -> Callable[[Data], xr.DataArray]:
        return lambda data: difference(
            per_input_spike(data[experiment], count, 0.5), "motif", *loops(1, 2)
        )

    answered = "share of input spikes followed by an output spike within 40 ms"
    with_burst = "share of input spikes followed by a burst within 40 ms"
    return [
        Claim("At g = 0.15 T1 loses spikes.", answered, below(0.8), in_t1(followed, 0.15)),
        Claim(
            "At g = 0.3 it follows almost every one.",
            answered,
            above(0.9),
            in_t1(followed, 0.3),
            reason=reason,
        ),
        Claim(
            "At g = 0.8 it answers with regular bursts.",
            with_burst,
            above(0.8),
            in_t1(bursts, 0.8),
            reason=reason,
        ),
        Claim(
            "At g = 0.5 the inhibitory neuron of T2 prevents the bursts that T1 fires.",
            f"{with_burst}, T1 less T2",
            above(0.01),
            t1_less_t2(bursts),
            reason=reason,
            post_hoc=True,
        ),
        Claim(
            "At g = 0.5 it also prevents false spikes.",
            "output spikes that follow no input spike, per input spike, T1 less T2",
            above(0.01),
            t1_less_t2(false_spikes),
            post_hoc=True,
        ),
    ]


FIGURE_5 = StudyFigure(
    5,
    "Spikes lost, followed and multiplied",
    "The input and the output neuron at D = 1.08. Every row has the same noise. The middle column "
    "updates each synapse from v at the start of the step, and the right one from the new v, "
    "before the reset. A triangle marks a burst: a spike within 20 ms of the last.",
    ["relay_traces", "relay_traces_after", "relay", "relay_after"],
    draw_relay,
    (12, 6.5),
    [
        *claims_on("relay", ORDER_OF_UPDATES),
        *(
            replace(claim, claim=f"{WITH_NEW_V}: {claim.claim}", post_hoc=True, extra=True)
            for claim in claims_on("relay_after", "")
        ),
    ],
)
