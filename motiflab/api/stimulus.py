"""The deterministic input."""

from typing import ClassVar

from motiflab.api.plugin import Plugin, Value, param


class Stimulus(Plugin):
    """A function of time that is added to the drive of the model's first variable.

    It reaches its `target`, and any node or type that a subscript names. A stimulus with a
    field `frequency` is periodic, which metrics such as a signal-to-noise ratio require.
    """

    kind = "stimulus"

    time_scale: ClassVar[float] = 1.0
    """Set for each run, so that `frequency * time_scale * t` counts cycles: 0.001 for ms."""

    target: str | int | list[str | int] = param(
        "input",
        "the nodes that are driven: all, input, output, a label, a type, a group, or a list",
    )

    def signal(self, t: Value) -> Value:
        """The input at time `t`, in the model's time unit and 0 at the start of the transient."""
        raise NotImplementedError("a stimulus needs a method signal(self, t)")
