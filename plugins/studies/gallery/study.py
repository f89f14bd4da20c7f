from typing import Any

from motiflab import Study, register


@register("gallery")
class Gallery(Study):
    """Classic results on noise, resonance and synchrony, beside their theory."""

    paper = "Each entry is one experiment file on built-in plugins alone."
    quick = ("sim.trials=2",)

    def figures(self) -> Any:
        from .figures import FIGURES

        return FIGURES
