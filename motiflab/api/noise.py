"""The random part of a step."""

from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np

from motiflab.api.plugin import Plugin, State, Value, param

CONVENTIONS = {"sqrt_2D": "sqrt(2*D*dt)*z", "sqrt_D": "sqrt(D*dt)*z", "amplitude": "D*sqrt(dt)*z"}
"""What one step of white noise adds, for each meaning of D."""


class Noise(Plugin):
    """Turns standard normals into kicks. With no method overridden it is white noise.

    `s.v` stands for the variable that the noise enters, whatever the model calls it, and
    `s.model` holds all of the node's variables under the model's own names.
    """

    kind = "noise"

    start: ClassVar[dict[str, float]] = {}
    """The noise's own variables, kept per node, with their starting values."""

    D: float = param(1.0, "intensity, in the sense that `convention` gives", at_least=0)
    convention: str = param("sqrt_2D", "the meaning of D", choices=tuple(CONVENTIONS))

    @property
    def sigma(self) -> Value:
        """The factor of √dt·z that D stands for."""
        if self.convention == "amplitude":
            return self.D
        return np.sqrt(2 * self.D if self.convention == "sqrt_2D" else self.D)

    def kick(self, s: State, z: Value, dt: Value) -> Value:
        """What one step adds to the variable; `z` is the step's standard normal."""
        return self.sigma * np.sqrt(dt) * z

    def advance(self, s: State, z: Value, dt: Value) -> Value:
        """The value of each of the noise's own variables one step later."""
        return ()

    def initial(self, normal: Callable[[], Value]) -> dict[str, Value]:
        """Starting values that depend on parameters or on chance, as in `Model.initial`."""
        return {}

    def mixing(self, nodes: int) -> Any:
        """A matrix, dense or sparse, that makes each node's z (rows) from independent normals.

        It may have more columns than rows. Here each float field but D is an array with one
        value per node. None: no mixing.
        """
        return None

    def formula(self) -> str:
        """What one step adds, for the run summary and the results file."""
        if type(self).kick is Noise.kick:
            return CONVENTIONS[self.convention]
        return (
            f"the kick of noise '{self.plugin_name}', where sigma*sqrt(dt)*z = "
            + (CONVENTIONS[self.convention])
        )
