"""The figures, in the order of the paper."""

from .cells import FIGURE_2
from .coherence import FIGURE_8
from .coupling import FIGURE_6
from .frequency import FIGURE_7
from .relay import FIGURE_5
from .resonance import FIGURE_3, FIGURE_4

FIGURES = [FIGURE_2, FIGURE_3, FIGURE_4, FIGURE_5, FIGURE_6, FIGURE_7, FIGURE_8]
