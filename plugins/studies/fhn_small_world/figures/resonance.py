"""Figure 1: the resonance curves."""

from itertools import product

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
    letter,
    with_band,
)

from .common import best, coherence, labelled, optimal_noise


def draw_resonance(figure: Figure, data: Data) -> None:
    ds = labelled(with_band(coherence(data, "resonance"), "coherence factor S"))
    axes = plot.curve(
        ds, "value", x="noise_D", hue="coupling_g", row="noise_length", col="motif_p", ax=figure
    )
    settings = product(ds.noise_length.values, ds.motif_p.values)
    letter(axes, (f"p = {p:g}, ℓ = {length:g}" for length, p in settings), legends=(1,))


FIGURE_1 = StudyFigure(
    1,
    "Coherence resonance on a ring and a random network",
    "The mean over graphs, each with noise of its own; ℓ is the paper's λ. A curve starts "
    "where most graphs fire often enough for S to be defined.",
    ["resonance"],
    draw_resonance,
    (9, 6.2),
    [
        Claim(
            "There is an optimal noise intensity, whatever g, p and ℓ.",
            "contrast of the maximum of S over D",
            RESONANT,
            lambda data: contrast(coherence(data, "resonance"), "noise_D", "high"),
        ),
        Claim(
            "There is an optimal coupling, whatever p and ℓ.",
            "contrast of the maximum of S_m over g",
            RESONANT,
            lambda data: contrast(best(data, "resonance"), "coupling_g", "high"),
        ),
        Claim(
            "Correlated noise lowers the coherence.",
            "the highest S over D and g, ℓ = 2 less ℓ = 0",
            below(0),
            lambda data: difference(
                best(data, "resonance").max("coupling_g"), "noise_length", 2, 0
            ),
        ),
        Claim(
            "The random network beats the ring unless the coupling is strong.",
            "S_m, p = 1 less p = 0, at log₁₀ g from −2.25 to −1.5",
            above(0),
            lambda data: difference(
                best(data, "resonance", -2.25, -2, -1.75, -1.5), "motif_p", 1, 0
            ),
        ),
        Claim(
            "At strong coupling the ring is better.",
            "S_m, p = 1 less p = 0, at log₁₀ g = −0.75 and −0.5",
            below(0),
            lambda data: difference(best(data, "resonance", -0.75, -0.5), "motif_p", 1, 0),
            reason="With uncorrelated noise the two networks cross near log₁₀ g = −0.75.",
        ),
        Claim(
            "Stronger coupling moves the peak to stronger noise.",
            "D_opt at the strongest coupling over that at the weakest",
            above(1),
            lambda data: (
                optimal_noise(data, "resonance", -0.5).squeeze("coupling_g", drop=True)
                / optimal_noise(data, "resonance", -2.5).squeeze("coupling_g", drop=True)
            ),
        ),
    ],
)
