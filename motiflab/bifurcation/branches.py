"""What is kept of a curve: its samples, and the special points among them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from motiflab.bifurcation.continuation import Curve, Point
from motiflab.bifurcation.crossings import Crossing


class Special(NamedTuple):
    """A bifurcation on a branch."""

    kind: str
    multiplicity: int = 1
    period: float = np.nan


class Sample(NamedTuple):
    """The equilibrium or orbit at one value of the parameter."""

    parameter: float
    minimum: np.ndarray
    maximum: np.ndarray
    period: float
    growth_rate: float
    stable: bool
    special: Special | None = None


@dataclass
class Branch:
    """Equilibria or orbits that follow from one another, as they are stored."""

    kind: str
    samples: list[Sample]
    cut_short: dict[int, str] = field(default_factory=dict)
    """Why it stops too early, at its first sample (0) or its last (-1)."""


def sample_curve(
    curve: Curve,
    marked: Sequence[tuple[Crossing, Special | None]],
    sample: Callable[[Point], Sample],
) -> list[Sample]:
    """The curve's points, with the crossings in their places."""
    placed = {(index, 0.0, -1): sample(point) for index, point in enumerate(curve.points)}
    for number, (crossing, special) in enumerate(marked):
        at_end = crossing.s == curve.segments[crossing.index].length
        place = (crossing.index + 1, 0.0) if at_end else (crossing.index, crossing.s)
        placed.pop((*place, -1), None)
        here = sample(crossing.point)._replace(special=special)
        if 0 in crossing.ranks:
            here = here._replace(growth_rate=0.0, stable=False)
        placed[*place, number] = here
    # Two crossings within one step may enclose a stable stretch, which needs a sample to show.
    for (first, _), (second, _) in pairwise(marked):
        if first.index == second.index and 0 in first.ranks and 0 in second.ranks:
            middle = (first.s + second.s) / 2
            if point := curve.segments[first.index].at(middle):
                placed[first.index, middle, -1] = sample(point)
    return [placed[place] for place in sorted(placed)]
