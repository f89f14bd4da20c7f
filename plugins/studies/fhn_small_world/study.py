from typing import Any

from motiflab import Study, register

SMALL = ("motif.n=51", "sim.transient=4", "sim.duration=24", "motif.seed=0,1")


@register("fhn_small_world")
class FhnSmallWorld(Study):
    """Correlated noise and coherence resonance in a small world of excitable cells."""

    paper = (
        "Kwon, Jo and Moon, The effect of spatially correlated noise on coherence resonance in a "
        "network of excitable cells (preprint)."
    )
    by_default = True
    quick = (*SMALL, "noise.D=logspace(-3.5,-0.5,7)")
    quick_exceptions = {
        "rewiring": (*SMALL, "noise.D=logspace(-3.5,-1,6)", "motif.p=0,0.01,0.1,1"),
        "topology": ("motif.seed=0,1,2",),
    }

    def figures(self) -> Any:
        from .figures import FIGURES

        return FIGURES
