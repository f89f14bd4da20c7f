"""Figure 8: coherence resonance."""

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
    letter,
    outer_labels,
)

from ..._loops import by_type
from .common import loops, read


def cv(data: Data) -> xr.DataArray:
    return draws(data["coherence"], "cv", node=3)


def best_cv(data: Data) -> xr.DataArray:
    return cv(data).min("noise_D")


def inhibitory_less_excitatory_output(data: Data) -> xr.DataArray:
    best = best_cv(data).sel(coupling_g=0.1)
    inhibitory, excitatory = best.sel(motif=loops(3, 4, 7, 8)), best.sel(motif=loops(1, 2, 5, 6))
    return inhibitory.min("motif") - excitatory.max("motif")


def excitatory_drive_less_others(data: Data) -> xr.DataArray:
    best = best_cv(data).sel(coupling_g=0.75)
    others = [best.sel(motif=loops(*types)).max("motif") for types in ((2, 5, 6), (4, 7, 8))]
    driven = best.sel(motif=loops(1, 3))
    return driven - xr.concat(others, driven.motif)


def draw_coherence(figure: Figure, data: Data) -> None:
    axes = figure.subplots(3, 3, sharex=True, sharey=True)
    ds = by_type(read(data, "coherence"))
    for ax, motif in zip(axes.flat[:-1], ds.motif.values, strict=True):
        plot.curve(ds, "cv", x="noise_D", hue="coupling_g", motif=motif, node=3, ax=ax)
    plot.curve(read(data, "single_neuron"), "cv", x="noise_D", hue="motif_types", ax=axes[-1, -1])
    outer_labels(axes)
    cells = ("EEE", "EIE", "EEI", "EII", "IEE", "IIE", "IEI", "III")
    titles = [f"{motif}: {types}" for motif, types in zip(ds.motif.values, cells, strict=True)]
    letter(axes, [*titles, "one neuron"], legends=(0, 8))


FIGURE_8 = StudyFigure(
    8,
    "Coherence resonance",
    "Irregularity of the output neuron's intervals (the paper's R), with no signal and no "
    "bias. The letters give the types of neurons 1, 2 and 3.",
    ["coherence", "single_neuron"],
    draw_coherence,
    (9, 7.5),
    [
        Claim(
            "At weak coupling all eight types show coherence resonance.",
            "contrast of the cv's minimum over D, at g = 0.1",
            RESONANT,
            lambda data: contrast(cv(data).sel(coupling_g=0.1), "noise_D", "low"),
        ),
        Claim(
            "At weak coupling an excitatory output is more regular than an inhibitory one.",
            "least cv* with an inhibitory output less the greatest with an excitatory one",
            above(0),
            inhibitory_less_excitatory_output,
        ),
        Claim(
            "Strong coupling makes every type less regular.",
            "cv* at g = 0.75 less that at 0.1",
            above(0),
            lambda data: difference(best_cv(data), "coupling_g", 0.75, 0.1),
            reason="For T2 and T5 the change is small. The paper's synapses seem about 1.5 times "
            "as strong (figure 6).",
        ),
        Claim(
            "At g = 0.75 the resonance is gone for T3 and T7.",
            "contrast of the cv's minimum over D",
            below(0.05),
            lambda data: contrast(
                cv(data).sel(coupling_g=0.75, motif=loops(3, 7)), "noise_D", "low"
            ),
            reason="T7 keeps a shallow minimum. Its depth depends on the range of D, which the "
            "paper's text does not give.",
        ),
        Claim(
            "At g = 0.75 T1 and T3 are the least regular types with their kind of output.",
            "cv* less the greatest of the three other types with that output",
            above(0),
            excitatory_drive_less_others,
            reason="T3 ties with T8. The paper's synapses seem about 1.5 times as strong (figure "
            "6).",
        ),
        Claim(
            "A single excitatory neuron is more regular than a single inhibitory one.",
            "cv*, E less I",
            below(0),
            lambda data: difference(
                draws(data["single_neuron"], "cv", node=1).min("noise_D"), "motif_types", "E", "I"
            ),
        ),
    ],
)
