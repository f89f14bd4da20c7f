from typing import Any

from motiflab import Study, register


@register("izhikevich_ffl")
class IzhikevichFfl(Study):
    """Stochastic and coherence resonance in feed-forward loops of spiking neurons."""

    paper = (
        "Guo and Li, Stochastic and coherence resonance in feed-forward-loop neuronal network "
        "motifs, Phys. Rev. E 79, 051921 (2009)."
    )
    by_default = True
    quick = ("sim.trials=4", "sim.transient=200", "sim.duration=3000")
    quick_exceptions = {
        "current_steps": (),
        "voltage": (),
        "relay_traces": (),
        "relay_traces_after": (),
        "frequency": ("sim.trials=4", "sim.duration=3000", "stimulus.frequency=2,4,6,10,15,20,40"),
    }

    def figures(self) -> Any:
        from .figures import FIGURES

        return FIGURES
