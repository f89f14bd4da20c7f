"""The entries, in the order of the manual's page. Each has the name of its experiment."""

from . import arrays, networks, neurons, oscillators, particle

FIGURES = [
    *particle.FIGURES,
    *arrays.FIGURES,
    *neurons.FIGURES,
    *oscillators.FIGURES,
    *networks.FIGURES,
]
