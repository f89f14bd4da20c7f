"""The options of `read_network`, which messages call by their config keys."""

from functools import cached_property
from typing import Any, Self

from motiflab.api.plugin import Configurable, param
from motiflab.errors import UserError
from motiflab.graphs.attributes import conditions


class Options(Configurable):
    """How to read a file."""

    rows: str | None = param(None, choices=("source", "target", None))
    columns: list | None = None
    where: str | list | None = None
    weighted: bool = True
    directed: bool | None = None
    inhibitory: list | None = None
    types_path: str | None = None
    encoding: str | None = None
    decimal: str | None = param(None, choices=("point", "comma", None))
    sheet: str | int | None = None
    variable: str | None = None
    labels: str | None = None
    counts: bool | None = None

    @classmethod
    def checked(cls, **given: Any) -> Self:
        options = cls(**{key: cls.fields[key].check(f"motif.{key}", given[key]) for key in given})
        if options.columns is not None and len(options.columns) not in (2, 3):
            raise UserError(
                "motif.columns takes the source's column, the target's and, if there is one, the "
                "weight's, by name or number: 'motif.columns=[pre,post,synapses]' or [1,2]."
            )
        return options

    @cached_property
    def conditions(self) -> dict[str, list[str]]:
        """For each column that `where` names, the values that keep a row."""
        return conditions(self.where, "motif.where")
