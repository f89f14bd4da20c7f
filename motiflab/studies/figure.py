"""One figure of a study: its datasets, its drawing and its claims."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from matplotlib.figure import Figure

from motiflab.errors import AuthorError
from motiflab.studies.criteria import Claim, Data

_PART_OF_A_FILE_NAME = re.compile(r"[A-Za-z0-9][\w.-]{0,63}", re.ASCII)
QUICK = "_quick"
"""Ends the name of each file and folder of a quick run."""


@dataclass(frozen=True)
class StudyFigure:
    """A picture, the experiments that it is drawn from, and the claims that their data test."""

    number: int | str
    """Its number in the paper, or a name such as "S1" or "kramers"."""
    title: str
    caption: str
    experiments: Sequence[str]
    """Files of the study's `experiments` folder, without ".yaml"."""
    draw: Callable[[Figure, Data], object]
    """Fills an empty matplotlib figure from the datasets."""
    inches: tuple[float, float] = (6, 4)
    claims: Sequence[Claim] = ()

    def __post_init__(self) -> None:
        if isinstance(self.experiments, str):
            raise AuthorError(f'give the experiments as a list, as in ["{self.experiments}"]')
        for name in (str(self.number), *self.experiments):
            if not _PART_OF_A_FILE_NAME.fullmatch(name) or name.endswith(QUICK):
                raise AuthorError(
                    f"{name!r} becomes part of a file's name: use letters a-z, digits, _, . and -, "
                    f"and do not end it with {QUICK}"
                )
        if not callable(self.draw):
            raise AuthorError(f"figure {self.number}: draw must be a function of (figure, data)")
        claims = self.claims
        if not (isinstance(claims, Sequence) and all(isinstance(c, Claim) for c in claims)):
            raise AuthorError(f"figure {self.number}: give the claims as a list of Claim")
