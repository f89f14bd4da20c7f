"""Figure 2: traces and amplitudes."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from motiflab import plot
from motiflab.studies import (
    COLOURS,
    PUBLISHED,
    Claim,
    Data,
    StudyFigure,
    above,
    below,
    difference,
    draws,
    letter,
    near,
)

from .common import T1, T2, for_each_type, read, t1_less_t2

CAPTION = {"model_lambda0": -0.3, "coupling_g": 0.01}
LATER_FIGURES = {"model_lambda0": -0.1, "coupling_g": 0.1}
QUIET_LAG = (
    "mean abs(Δφ) of nodes 1 and 3 over random starts, from 10% to 1% of the first amplitude"
)
TOO_WEAK_TO_LOCK = (
    "At the caption's settings the oscillation dies 30 times as fast as the coupling acts, so the "
    "phases stay where they started. The paper shows one start."
)


def quiet_lag(data: Data, experiment: str, motif: str) -> xr.DataArray:
    return draws(data[experiment], "phase_difference", motif=motif)


def output_less_input(data: Data, motif: str) -> xr.DataArray:
    sizes = draws(data["amplitude"], "amplitude", noise_D=0.1, motif=motif, **CAPTION)
    return difference(sizes, "node", 3, 1)


def amplitude(data: Data, setting: dict[str, float]) -> xr.DataArray:
    return draws(data["amplitude"], "amplitude", noise_D=0.1, node=3, **setting)


def draw_oscillations(figure: Figure, data: Data) -> None:
    axes = figure.subplots(2, 4, width_ratios=[3, 3, 2, 2], sharey="col")
    runs, sizes = read(data, "traces"), read(data, "amplitude")
    titles = []
    for row, motif, published in zip(axes, ("T1", "T2"), (0.12, 0.19), strict=True):
        for ax, noise, end in zip(row[:2], (0, 0.1), (20, 30), strict=True):
            plot.traces(
                runs, "x", hue="node", motif=motif, noise_D=noise, time=slice(0, end), ax=ax
            )
            titles.append(f"{motif}, δ = {noise}")
        for ax, setting in zip(row[2:], (CAPTION, LATER_FIGURES), strict=True):
            plot.curve(sizes.sel(setting), "amplitude", x="noise_D", hue="node", motif=motif, ax=ax)
            ax.plot(0.1, published, color=COLOURS[2], label="published A₃", **PUBLISHED)
            titles.append(f"λ₀ = −{-setting['model_lambda0']}, d = {setting['coupling_g']}")
        radius = np.pi / 2 * sizes.amplitude.sel(LATER_FIGURES).sel(motif=motif, node=3)
        look = {"color": COLOURS[2], "linestyle": "--", "label": "π/2 · A₃, the mean radius"}
        row[3].plot(radius.noise_D, radius, **look)
    axes[0, 2].set_ylim(axes[0, 3].get_ylim())
    letter(axes, titles, legends=())
    keys, names = axes[0, 3].get_legend_handles_labels()
    names = [f"node {name}" if name.isdigit() else name for name in names]
    figure.legend(keys, names, loc="outside lower center", ncols=5)


FIGURE_2 = StudyFigure(
    2,
    "Noise-induced oscillations",
    "T1 above and T2 below, with the same noise intensity on every node. The first three "
    "columns have the settings of the paper's caption; the fourth, which the paper lacks, "
    "those of its later figures.",
    ["traces", "amplitude", "decay", "slow_decay"],
    draw_oscillations,
    (12, 5),
    [
        Claim(
            "Without noise, the nodes of T1 fall into phase whatever their start.",
            QUIET_LAG,
            below(np.pi / 4),
            lambda data: quiet_lag(data, "decay", T1),
            reason=TOO_WEAK_TO_LOCK,
            post_hoc=True,
        ),
        Claim(
            "Without noise, node 3 of T2 is in anti-phase.",
            QUIET_LAG,
            above(3 * np.pi / 4),
            lambda data: quiet_lag(data, "decay", T2),
            reason=TOO_WEAK_TO_LOCK,
            post_hoc=True,
        ),
        Claim(
            "At the later figures' settings, the nodes of T1 fall into phase.",
            f"{QUIET_LAG}, at λ₀ = −0.1 and d = 0.1",
            below(np.pi / 4),
            lambda data: quiet_lag(data, "slow_decay", T1),
            post_hoc=True,
            extra=True,
        ),
        *for_each_type(
            "A₃ ≈ {} at δ = 0.1.",
            "mean abs(x₃), at the caption's λ₀ = −0.3 and d = 0.01",
            near,
            lambda data: amplitude(data, CAPTION),
            (0.12, 0.19),
            reason="A coupling of 0.01 is too weak to set the types apart. The authors' program "
            "plots the mean radius, at d = 0.1, and the printed values are near that.",
        ),
        *for_each_type(
            "A₃ ≈ {}, read as the mean radius at the later figures' settings.",
            "π/2 · mean abs(x₃), at λ₀ = −0.1 and d = 0.1",
            near,
            lambda data: np.pi / 2 * amplitude(data, LATER_FIGURES),
            (0.12, 0.19),
            reason="It is about 10% above the printed value, at the limit of the tolerance.",
            extra=True,
        ),
        Claim(
            "The inhibitory edge of T2 enlarges the output.",
            "A₃, T1 less T2, at δ = 0.1 and the caption's settings",
            below(0),
            lambda data: t1_less_t2(amplitude(data, CAPTION)),
        ),
        Claim(
            "In T1 the output is no larger than the input.",
            "A₃ less A₁, at δ = 0.1 and the caption's settings",
            below(0),
            lambda data: output_less_input(data, T1),
        ),
        Claim(
            "In T2 it is no smaller.",
            "A₃ less A₁, at δ = 0.1 and the caption's settings",
            above(0),
            lambda data: output_less_input(data, T2),
            reason="At d = 0.01 the nodes hardly differ. At d = 0.1 the claim is plain (panel h).",
        ),
    ],
)
