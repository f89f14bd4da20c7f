from typing import Any

from motiflab import Study, register


@register("hopf_ffl")
class HopfFfl(Study):
    """Synchrony and regularity in two feed-forward loops of Hopf oscillators."""

    paper = (
        "Jagdev, Yu and Liang, Noise-induced synchronization and regularity in feed-forward-loop "
        "motifs, Front. Phys. 12, 1328616 (2024)."
    )
    by_default = True
    quick = ("sim.trials=8", "sim.transient=20", "sim.duration=50")
    quick_exceptions = dict.fromkeys(["traces", "decay", "slow_decay"], ())

    def figures(self) -> Any:
        from .figures import FIGURES

        return FIGURES
