"""What is measured."""

from typing import TYPE_CHECKING, Any, ClassVar, Literal, NamedTuple

import numpy as np

from motiflab.api.plugin import Plugin
from motiflab.errors import UserError

if TYPE_CHECKING:
    from motiflab.api.run import Run


class NotApplicable(UserError):
    """Raised in `Metric.needs` when the metric can mean nothing here; the message says why."""


class Axis(NamedTuple):
    """A metric's own dimension, such as a spectrum's frequencies."""

    name: str
    values: np.ndarray
    units: str = ""


class Metric(Plugin):
    """NumPy on a batch of trials. By default `measure` receives the signal's trace.

    NaN or infinity means undefined: that trial is left out and the count says so.
    """

    kind = "metric"

    over: ClassVar[Literal["node", "pair", "network"]] = "node"
    """One value per node, or one for the input-output pair or the whole network."""
    best: ClassVar[Literal["high", "low"] | None] = "high"
    """Which end is good; None if neither is."""
    long_name: ClassVar[str] = ""
    """The axis label; by default the metric's name."""
    units: ClassVar[str] = ""
    """May hold the model's units as {time}, {frequency}, {second} (its inverse) and {signal}."""

    def needs(self, run: "Run") -> Any:
        """One of `run`'s readings, or a tuple of them. Nothing else is kept."""
        return run.trace()

    def measure(self, run: "Run", *data: Any, **_: Any) -> np.ndarray:
        """One value per trial, shaped (trial[, node][, axis]), from one argument per need.

        A batch holds trials of several points, so treat each row on its own. A pooled metric
        returns statistics that add up over trials instead, in any shape (trial[, node], …).
        """
        return data[0]

    def axis(self, run: "Run") -> Axis | None:
        """The last dimension of the result, if it is more than a number."""
        return None

    @property
    def pooled(self) -> bool:
        """Whether trials are pooled through `combine`, rather than averaged."""
        return type(self).combine is not Metric.combine

    def combine(self, run: "Run", total: np.ndarray, trials: np.ndarray) -> np.ndarray:
        """The value from the sum of `measure` over `trials` trials. The error is the jackknife's.

        `total` is shaped (row[, node], …) and `trials` broadcasts against it.
        """
        return total / trials
