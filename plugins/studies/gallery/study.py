from typing import Any

from motiflab import Study, register


@register("gallery")
class Gallery(Study):
    """Classic results on noise, resonance and synchrony, beside their theory."""

    paper = "Each entry is one experiment file on built-in plugins alone."
    quick = ("sim.trials=2", "sim.transient=100", "sim.duration=1000")
    quick_exceptions = {
        "aperiodic_resonance": ("sim.trials=2", "sim.duration=10000"),
        "brunel": ("motif.n=2500", "sim.duration=100"),
        "chimera": ("sim.transient=50", "sim.duration=100"),
        "coherence_resonance": ("sim.trials=2", "sim.duration=100"),
        "diversity_resonance": ("sim.trials=2", "motif.n=50"),
        "kramers": ("sim.trials=2", "sim.duration=10000"),
        "kuramoto": ("sim.trials=2", "motif.n=200"),
        "plasticity": ("sim.duration=1000",),
        "reliability": ("sim.trials=5", "sim.duration=200"),
        "vibrational_resonance": (),
    }

    def figures(self) -> Any:
        from .figures import FIGURES

        return FIGURES
