"""The figures, in the order of the paper."""

from .resonance import FIGURE_1
from .rewiring import FIGURE_2, FIGURE_3, FIGURE_4

FIGURES = [FIGURE_1, FIGURE_2, FIGURE_3, FIGURE_4]
