from typing import Any

from motiflab import Study, register

SHORT = ("sim.transient=10", "sim.duration=40")
FEW = "0.01,0.15,0.3"
COARSE = ("sim.trials=4", *SHORT, *(f"noise.D_{i}=logspace(-2,0.7,7)" for i in (1, 2)))
MAPS = ("map_1_receives", "map_1_leans", "map_2_leans", "map_2_receives")


@register("hopf_pair")
class HopfPair(Study):
    """Synchrony of two Hopf oscillators with uneven noise and coupling."""

    paper = (
        "Jagdev and Yu, Noise-induced synchrony of two-neuron motifs with asymmetric noise and "
        "uneven coupling, Front. Comput. Neurosci. 18, 1347748 (2024)."
    )
    by_default = True
    quick = ("sim.trials=8", *SHORT)
    quick_exceptions = {
        **dict.fromkeys(["uncoupled", "symmetric", "asymmetric", "rest", "traces"], ()),
        **dict.fromkeys([*MAPS, "excitability"], COARSE),
        "couplings": (*COARSE, f"coupling.g_2_1={FEW}", f"coupling.g_1_2={FEW}"),
        "hopf_both": (f"coupling.g={FEW}",),
        "hopf_d1": (f"coupling.g_2_1={FEW}",),
        "hopf_d2": (f"coupling.g_1_2={FEW}",),
    }

    def figures(self) -> Any:
        from .figures import FIGURES

        return FIGURES
