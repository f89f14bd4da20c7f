"""A key that is swept over formulas or distributions gives a variant for each of its values."""

from dataclasses import replace
from typing import Any

import numpy as np

from motiflab import limits
from motiflab.api.plugin import Field
from motiflab.config.choices import Choice
from motiflab.config.dimensions import as_labels
from motiflab.config.grammar import natural
from motiflab.config.schema import find_field, stands_alone
from motiflab.config.settings import Setting, Settings, found_in, is_chooser
from motiflab.config.variants import Narrowed
from motiflab.errors import UserError
from motiflab.sweep.dimension import Dimension


def branch_on_formulas(
    branches: list[Narrowed], given: Settings
) -> tuple[list[Narrowed], dict[str, Dimension]]:
    """The narrower branches, and the dimensions along which they lie."""
    dimensions = {}
    for key, setting in given.items():
        if not setting.swept or is_chooser(key):
            continue
        values = setting.value.build()
        if isinstance(values, np.ndarray):
            continue
        fields = distinct_fields(key, [branch.choice for branch in branches])
        with found_in(setting.origin):
            if not any(stands_alone(key, value, field) for value in values for field in fields):
                continue
        dimension = dimensions[key] = as_labels(key, list(dict.fromkeys(map(_plain, values))))
        if len(branches) * len(dimension) > limits.SETUPS:
            raise UserError(
                f"{key} is swept over {len(dimension):,} values with a formula among them, and "
                f"each is set up on its own. Sweep a number in the formula, such as ${{vars.x}}."
            )
        branches = [
            _picked(branch, dimension, index, setting.origin)
            for branch in branches
            for index in range(len(dimension))
        ]
    return branches, dimensions


def distinct_fields(key: str, choices: list[Choice]) -> list[Field]:
    """Those that check the key in any of the choices."""
    fields = (find_field(key, choice.owners) for choice in choices)
    return list({id(field): field for field in fields if field}.values())


def _plain(value: Any) -> Any:
    return tuple(value) if isinstance(value := natural(value), list) else value


def _picked(branch: Narrowed, dimension: Dimension, index: int, origin: str) -> Narrowed:
    key, choice = dimension.key, branch.choice
    given = choice.given | {key: Setting(dimension.value(index), origin)}
    narrowed = replace(choice, at=choice.at | {key: index}, given=given)
    return replace(branch, choice=narrowed, picked=branch.picked | {key})
