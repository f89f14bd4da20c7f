"""A coupling that acts at events."""

from typing import ClassVar

from motiflab.api.coupling import Coupling, Edge
from motiflab.api.plugin import State, Value


class Synapse(Coupling):
    """A coupling whose variables belong to the edge, and which costs time only at events.

    Write it for one edge. Between events its variables must obey linear equations, and `current`
    must be linear in them: then one sum per target stands for all the edges into it.
    """

    start: ClassVar[dict[str, float]] = {}
    """The edge's variables, with their starting values."""

    def initial(self) -> dict[str, Value]:
        """Starting values that depend on parameters; they replace `start`'s."""
        return {}

    def drift(self, s: State) -> Value:
        """The time derivative of each of the edge's variables."""
        return tuple(0.0 for _ in self.start)

    def on_arrival(self, s: State, edge: Edge) -> dict[str, Value]:
        """New values of some variables, one `delay` after an event of the source.

        `s` holds the edge's variables and the target's `v`, which may be given a new value too.
        """
        return {}

    def on_event(self, s: State, edge: Edge) -> dict[str, Value]:
        """The same at an event of the target, which follows the arrivals of its step."""
        return {}

    def current(self, source: State, target: State, edge: Edge) -> Value:
        """The edge's share of the target's drive. `source` holds the edge's variables."""
        return 0.0
