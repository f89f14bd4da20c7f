"""Tells a model's `diffusion`, `bounds` and `update` from its author's own use of those names.

They are no attributes of `Model`, since a plugin may have a parameter or a helper called so.
"""

from collections.abc import Iterator
from types import CodeType
from typing import Any

from motiflab.api.model import Model


def names_used(code: CodeType) -> Iterator[str]:
    """The globals and attributes that a function mentions."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from names_used(constant)


def is_map(model: type[Any]) -> bool:
    """Whether it has `update` in place of `drift`."""
    return model.drift is Model.drift and callable(getattr(model, "update", None))
