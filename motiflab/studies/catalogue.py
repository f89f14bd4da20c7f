"""From the names on a command line to the registered studies and their figures."""

import inspect
from collections import Counter
from collections.abc import Sequence

from motiflab import registry
from motiflab.api.study import Study
from motiflab.errors import UserError, blame, suggest
from motiflab.studies.figure import StudyFigure


def select(name: str | None, number: str | None) -> list[tuple[Study, StudyFigure]]:
    """One figure, one study's, or those of every study that is made by default."""
    names = [each for each, plugin in registry.plugins("study").items() if plugin.by_default]
    studies = [registry.lookup("study", each)() for each in (names if name is None else [name])]
    wanted = [(study, figure) for study in studies for figure in figures_of(study)]
    if number is None:
        return wanted
    if found := [pair for pair in wanted if str(pair[1].number).lower() == number.lower()]:
        return found
    numbers = [figure.number for _, figure in wanted]
    raise UserError(f"{name} has no figure '{number}'. {suggest(number, numbers)}")


def figures_of(study: Study) -> Sequence[StudyFigure]:
    with blame(study.culprit()):
        figures = study.figures()
    if not (
        isinstance(figures, Sequence)
        and figures
        and all(isinstance(figure, StudyFigure) for figure in figures)
    ):
        raise UserError(f"{study.culprit()}: figures() must return a list of StudyFigure.")
    # Some file systems ignore case.
    for number, count in Counter(str(figure.number).lower() for figure in figures).items():
        if count > 1:
            raise UserError(
                f"{study.culprit()} has {count} figures '{number}'. Rename all but one."
            )
    return figures


def title_of(study: Study) -> str:
    return " ".join(inspect.cleandoc(study.__doc__ or "").split("\n\n")[0].split()).rstrip(".")


def overrides(study: Study, experiment: str, quick: bool) -> list[str]:
    """The command line of one of its datasets."""
    thinning = study.quick_exceptions.get(experiment, study.quick) if quick else ()
    words = [thinning] if isinstance(thinning, str) else thinning
    return [f"experiment={study.plugin_name}/{experiment}", *words]
