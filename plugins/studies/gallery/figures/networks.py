"""Spiking networks: Brunel's states, and plasticity in a feed-forward loop."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from motiflab.studies import COLOURS, GUIDE, above, below, legend, letter, near

from .common import EXACT, TWO_PANELS, claim, entry, settings
from .neurons import integrator
from .theory.neurons import pair_rule

STATES = ("asynchronous", "fast oscillation", "slow oscillation")
"""The rows of brunel.yaml."""
SHORTCUT = (1, 3)


def mean_field_rate(ds: xr.Dataset) -> float:
    """At one point. An `input` of 1 brings the mean potential to the threshold."""
    cell, motif, jump = integrator(ds), settings(ds, "motif"), settings(ds, "coupling")["g"]
    inhibitory = motif["k"] * motif["inhibitory_fraction"]
    inputs = [(motif["k"] - inhibitory, jump), (inhibitory, -jump * float(ds.vars_inhibition))]
    size = settings(ds, "noise")["size"]
    outside = float(ds.vars_input) * 1000 * cell.threshold / (size * cell.tau)
    return cell.network_rate(inputs, (outside, size))


def draw_brunel(figure: Figure, ds: xr.Dataset) -> None:
    upper, lower = figure.subplots(2, len(STATES), sharex="col", height_ratios=(3, 2))
    sim, titles = settings(ds, "sim"), []
    end = sim["transient"] + sim["duration"]
    for point, (state, span) in enumerate(zip(STATES, (100, 100, 300), strict=True)):
        own = ds.isel(point=point, trial=0, missing_dims="ignore")
        times = own.event_time.transpose("node", "event").values
        borders = np.arange(max(end - span, sim["transient"]), end + 0.1, 0.5) + sim["dt"] / 2
        some = times[:100]
        upper[point].plot(some, np.indices(some.shape)[0] + 1, "|", color="0.15", markersize=2)
        rate = np.histogram(times[np.isfinite(times)], borders)[0] / len(times) / 0.5e-3
        lower[point].stairs(rate, borders, fill=True, color=COLOURS[0], label="simulated")
        lower[point].axhline(mean_field_rate(own), label="mean field", **EXACT)
        lower[point].set(xlabel="time (ms)", xlim=(borders[0], end), ylim=(0, 1.25 * rate.max()))
        upper[point].set_ylim(0, len(some) + 1)
        rates = f"{float(own.rate.mean()):.1f} Hz; mean field {mean_field_rate(own):.1f} Hz"
        titles.append(f"{state}\n{rates}")
    letter(upper, titles)
    upper[0].set_ylabel("neuron")
    lower[0].set_ylabel("population rate (Hz)")
    legend(lower[0], ncols=2, loc="upper center", borderaxespad=0)


def over_mean_field(ds: xr.Dataset) -> float:
    own = ds.isel(point=0)
    return float(own.rate.mean()) / mean_field_rate(own)


def weights(ds: xr.Dataset, edge: tuple[int, int]) -> xr.DataArray:
    ends = (ds.edge_source == edge[0]) & (ds.edge_target == edge[1])
    return ds.w.isel(edge=int(ends.values.argmax()), trial=0, missing_dims="ignore")


def by_pair_rule(ds: xr.Dataset, edge: tuple[int, int]) -> xr.DataArray:
    """An edge's weight over the shortcut's delay and time, from the recorded spikes alone."""
    rule, found = settings(ds, "coupling"), []
    for delay in ds.coupling_delay_1_3.values:
        trains = ds.event_time.sel(coupling_delay_1_3=delay).isel(trial=0, missing_dims="ignore")
        source, target = (trains.sel(node=node).dropna("event").values for node in edge)
        arrivals = source + (delay if edge == SHORTCUT else rule["delay"])
        found.append(pair_rule(arrivals, target, ds.time.values, rule))
    return xr.DataArray(found, [ds.coupling_delay_1_3, ds.time])


def draw_plasticity(figure: Figure, ds: xr.Dataset) -> None:
    left, right = figure.subplots(1, 2, sharey=True)
    simulated, expected = weights(ds, SHORTCUT), by_pair_rule(ds, SHORTCUT)
    delays = ds.coupling_delay_1_3.values
    for colour, delay in zip(COLOURS, delays[[1, 8, 13, -3]], strict=False):
        at = {"coupling_delay_1_3": delay}
        some = simulated.sel(at)[::3]
        left.plot(ds.time / 1000, expected.sel(at), **EXACT | {"linewidth": 0.8})
        left.plot(some.time / 1000, some, "o", color=colour, markersize=3, label=f"{delay:g} ms")
    left.set(xlabel="time (s)", ylabel="weight of the shortcut 1 → 3", ylim=(-0.03, 1.03))
    legend(left, "its delay", loc="center left", bbox_to_anchor=(1, 0.5))
    right.axhline(settings(ds, "coupling")["w0"], **GUIDE)
    right.plot(delays, expected.isel(time=-1), label="pair rule", **EXACT)
    right.plot(delays, simulated.isel(time=-1), "o", markersize=4, label="simulated, at the end")
    right.set_xlabel("delay of the shortcut (ms)")
    legend(right)


def off_pair_rule(ds: xr.Dataset) -> float:
    edges = zip(ds.edge_source.values, ds.edge_target.values, strict=True)
    return max(float(abs(weights(ds, edge) - by_pair_rule(ds, edge)).max()) for edge in edges)


def learnt(ds: xr.Dataset, delays: slice) -> xr.DataArray:
    last = weights(ds, SHORTCUT).isel(time=-1).sel(coupling_delay_1_3=delays)
    return last - settings(ds, "coupling")["w0"]


FIGURES = [
    entry(
        "brunel",
        "Brunel's network",
        "10,000 excitatory and 2,500 inhibitory neurons with 1,250 inputs each, in three states. "
        "The rasters show 100 of them. The mean field assumes a steady rate, as in (a).",
        draw_brunel,
        claim(
            "In the asynchronous state the rate is that of the mean field.",
            "the mean rate of one run over the theory's",
            near(1, 0.05),
            over_mean_field,
            published=1,
        ),
        inches=(9.0, 4.0),
    ),
    entry(
        "plasticity",
        "Plasticity in a feed-forward loop",
        "The shortcut grows if its spikes reach the output before that fires, and fades if later.",
        draw_plasticity,
        claim(
            "Each weight is the pair rule's sum over the recorded spikes.",
            "the largest difference, over edges, delays and time",
            below(0.01),
            off_pair_rule,
            published=0,
        ),
        claim(
            "A shortcut that is faster than the two delays of the long path grows.",
            "the change of its weight",
            above(0),
            lambda ds: learnt(ds, slice(None, 20)),
        ),
        claim(
            "One that is 10 ms slower fades.",
            "the change of its weight",
            below(0),
            lambda ds: learnt(ds, slice(30, None)),
        ),
        inches=TWO_PANELS,
    ),
]
