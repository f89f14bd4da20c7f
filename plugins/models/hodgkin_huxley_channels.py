import numpy as np

from motiflab import State, Value, param, register

from .hodgkin_huxley import HodgkinHuxley, _rates

SODIUM, POTASSIUM = 60, 18
"""Channels per µm²."""


@register("hodgkin_huxley_channels")
class HodgkinHuxleyChannels(HodgkinHuxley):
    """A patch of squid axon with Fox and Lu's channel noise; a smaller patch is noisier.

    Each gate w gets the diffusion √((α(1 − w) + βw)/N) and stays in [0, 1]. N is 60·area for
    m and h, and 18·area for n.
    """

    area: float = param(8.0, "of the membrane, µm²", above=0, units="µm²")

    bounds = dict.fromkeys("mhn", (0, 1))
    defaults = HodgkinHuxley.defaults | {
        "stimulus": "none",
        "noise.D": 0.0,
        "metrics": ["rate", "cv"],
    }

    def diffusion(self, s: State) -> Value:
        gates = zip((s.m, s.h, s.n), _rates(s.v), (SODIUM, SODIUM, POTASSIUM), strict=True)
        # Between the stages of a scheme a gate may lie outside its bounds.
        return 0.0, *(
            np.sqrt(np.maximum(a * (1 - w) + b * w, 0) / (density * self.area))
            for w, (a, b), density in gates
        )
