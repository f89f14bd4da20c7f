"""A paper: its experiments, its figures and its claims."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from motiflab.api.plugin import Plugin


class Study(Plugin):
    """What `motiflab reproduce NAME` makes. Only `figures` is required.

    The files in the folder `experiments`, beside the file that registers it, are
    `experiment=NAME/FILE`. The first paragraph of the docstring is its title.
    """

    kind = "study"

    paper: ClassVar[str] = ""
    """The citation, as the report prints it."""
    quick: ClassVar[Sequence[str]] = ("sim.trials=2",)
    """The overrides that `--quick` adds to every experiment."""
    quick_exceptions: ClassVar[Mapping[str, Sequence[str]]] = {}
    """Experiments that take other ones."""
    by_default: ClassVar[bool] = False
    """Whether `motiflab reproduce` makes it when no study is named."""

    def figures(self) -> Sequence[Any]:
        """A `motiflab.studies.StudyFigure` for each. Import them here, to spare other commands."""
        raise NotImplementedError("a study needs a method figures(self)")
