"""All branches of one network over one range."""

from typing import NamedTuple

import numpy as np

from motiflab.bifurcation.branches import Branch
from motiflab.bifurcation.equilibria import continue_equilibria
from motiflab.bifurcation.flow import Flow
from motiflab.bifurcation.orbits import continue_orbits


class Diagram(NamedTuple):
    """All the branches of one case."""

    branches: list[Branch]
    warnings: list[str]
    """What else is doubtful or missing; a branch says for itself whether it was cut short."""


def compute_diagram(equations: Flow, orbits: bool) -> Diagram:
    # Newton's method visits states where the equations overflow, and copes with that.
    with np.errstate(all="ignore"):
        found = continue_equilibria(equations)
        branches = found.branches
        if orbits:
            branches = [*branches, *continue_orbits(equations, found.hopf_points)]
    return Diagram(branches, list(dict.fromkeys(found.warnings)))
