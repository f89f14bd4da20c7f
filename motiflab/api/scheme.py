"""The formula for one step."""

from typing import Literal, Protocol

from motiflab.api.plugin import Plugin, Value


class Terms(Protocol):
    """A run's terms, summed over all its parts.

    States and results are vectors over every variable of every node, which NumPy's arithmetic
    treats entry by entry. `at` is a time within the step: 0 at its start and 1 at its end.
    """

    def drift(self, x: Value, at: float = 0.0) -> Value:
        """The time derivative at the state x, with couplings and stimuli."""

    def noise(
        self, x: Value, at: float = 0.0, only: Literal["white", "other"] | None = None
    ) -> Value:
        """What the step's random numbers add at the state x.

        A model's own `diffusion` is always taken at the start of the step, so it stays Itô's.
        """

    def additive_noise(self) -> Value:
        """`noise`, if it does not depend on the state. Otherwise the scheme is refused."""

    def multiplicative_noise(self) -> list[tuple[Value, Value]]:
        """(b·∂b/∂x, dW) for each white noise b·dW whose amplitude depends on its variable.

        The scheme is refused if one noise changes the amplitude of another.
        """

    def own_slope(self) -> Value:
        """Each variable's ∂drift/∂x by that variable itself, at the start of the step."""


class Scheme(Plugin):
    """Advances every variable by one step, knowing no model. `sim.method` chooses it.

    Bounds, the refractory time, arrivals and events are applied around it.
    """

    kind = "scheme"

    def step(self, x: Value, terms: Terms, dt: Value) -> Value:
        """The state one step after x. Raise `NotApplicable` to refuse, with the reason."""
        raise NotImplementedError("a scheme needs a method step(self, x, terms, dt)")
