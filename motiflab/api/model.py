"""The equations of one node."""

from collections.abc import Callable
from typing import Any, ClassVar

from motiflab.api.plugin import Plugin, State, Value, param


class Model(Plugin):
    """A unit's equations, in plain NumPy arithmetic. Only `start` and `drift` are required.

    The first variable is the signal: the one that metrics read and the stimulus drives.

    Three more members are optional, and count unless the class uses the name for its own ends:
    `diffusion(s)`, one Itô amplitude per variable; `bounds = {"m": (0, 1)}`, to which variables
    are clipped after each step; and `update(s, drive)` in place of `drift`, for a map.
    """

    kind = "model"

    start: ClassVar[dict[str, float]] = {}
    """The variables, in order, with their starting values."""
    coupled: ClassVar[tuple[str, ...]] = ()
    """The variables that couplings act on; by default the first."""
    noisy: ClassVar[tuple[str, ...]] = ()
    """The variables that noise enters, each independently; by default the first."""
    time_unit: ClassVar[str] = ""
    """With "ms" or "s", rates and frequencies are in Hz."""
    units: ClassVar[dict[str, str]] = {}
    """Units of the variables that have one."""
    defaults: ClassVar[dict[str, Any]] = {}
    """Config that comes with the model, such as {"sim.dt": 0.1, "coupling": "chemical"}."""
    peak_prominence: ClassVar[float] = 0.05
    """Without `fires`, events are the signal's peaks above 0 with this prominence / mean|x|."""

    smoothing: float = param(
        0.0, "standard deviation of the Gaussian through which metrics see the state", at_least=0
    )

    def drift(self, s: State, drive: State) -> Value:
        """The time derivative of each variable. `drive.v` is coupling plus stimulus on v."""
        raise NotImplementedError("a model needs a method drift(self, s, drive)")

    def initial(self, normal: Callable[[], Value]) -> dict[str, Value]:
        """Starting values that depend on parameters or on chance; they replace `start`'s.

        Each call of `normal()` is a new standard normal for every node and trial.
        """
        return {}

    def fires(self, s: State) -> Value:
        """The condition for an event, tested after each step."""
        return None

    def reset(self, s: State) -> Value:
        """The value of each variable after an event."""
        return None

    def rearms(self, s: State) -> Value:
        """After an event, no other counts until this holds.

        By default a model without a reset re-arms once `fires` is false.
        """
        return None

    def refractory(self) -> Value:
        """For how long after an event the first variable is held and no event occurs."""
        return None

    def spike_top(self) -> Value:
        """What traces and metrics see of the first variable on an event's step."""
        return None

    def phase(self, s: State) -> Value:
        """The natural phase in radians. Without one it comes from events or Hilbert's transform."""
        return None
