"""The figures, in the order of the paper."""

from .bifurcations import FIGURE_1, FIGURE_2
from .couplings import FIGURE_9
from .excitability import FIGURE_7
from .maps import FIGURE_6, FIGURE_8, FIGURE_S1
from .oscillations import FIGURE_3, FIGURE_4
from .synchrony import FIGURE_5

FIGURES = [
    FIGURE_1,
    FIGURE_2,
    FIGURE_3,
    FIGURE_4,
    FIGURE_5,
    FIGURE_6,
    FIGURE_7,
    FIGURE_8,
    FIGURE_9,
    FIGURE_S1,
]
