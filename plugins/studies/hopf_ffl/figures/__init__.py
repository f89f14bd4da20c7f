"""The figures, in the order of the paper."""

from .coupling import FIGURE_5, FIGURE_6
from .excitability import FIGURE_7
from .oscillations import FIGURE_2
from .regularity import FIGURE_4
from .synchrony import FIGURE_3

FIGURES = [FIGURE_2, FIGURE_3, FIGURE_4, FIGURE_5, FIGURE_6, FIGURE_7]
