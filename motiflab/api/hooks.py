"""Tells a model's `diffusion`, `bounds` and `update` from its author's own use of those names.

They are no attributes of `Model`, since a plugin may have a parameter or a helper called so.
"""

import inspect
from collections.abc import Iterator
from numbers import Real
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


def has_diffusion(model: type[Any]) -> bool:
    """Whether it has a method `diffusion(self, s)` that its own code never mentions."""
    method = getattr(model, "diffusion", None)
    if not inspect.isfunction(inspect.getattr_static(model, "diffusion", None)):
        return False
    try:
        inspect.signature(method).bind("self", "s")  # type: ignore[arg-type]
    except TypeError:
        return False
    return not is_mentioned(model, "diffusion")


def bounds_of(model: type[Any]) -> dict[str, tuple[float | None, float | None]]:
    """Its `bounds`, if they are pairs by variable and its own code never mentions them."""
    bounds = getattr(model, "bounds", None)
    if not isinstance(bounds, dict) or is_mentioned(model, "bounds"):
        return {}
    are_pairs = all(
        isinstance(pair, tuple | list)
        and len(pair) == 2
        and all(end is None or isinstance(end, Real) for end in pair)
        for pair in bounds.values()
    )
    # Ranges of parameters, as for a fit, are no bounds of variables.
    return bounds if are_pairs and bounds.keys().isdisjoint(model.fields) else {}


def is_mentioned(model: type[Any], name: str) -> bool:
    """Whether another method of the class, or a function that one calls, uses `name`."""
    # A hook may use another, as `diffusion` may look at `bounds`.
    hooks = {name, *["update"] * is_map(model)}
    hooks |= {"diffusion"} if name != "diffusion" and has_diffusion(model) else set()
    pending = [
        getattr(member, "fget", getattr(member, "func", getattr(member, "__func__", member)))
        for cls in model.__mro__
        if cls not in Model.__mro__
        for key, member in vars(cls).items()
        if key not in hooks
    ]
    seen = set()
    while pending:
        function = inspect.unwrap(pending.pop())
        if inspect.isfunction(function) and function not in seen:
            seen.add(function)
            names = set(names_used(function.__code__))
            if name in names or name in function.__code__.co_consts:
                return True
            pending += filter(inspect.isfunction, map(function.__globals__.get, names))
    return False


def passed_over(model: type[Any]) -> Iterator[str]:
    """Notes on members that look like hooks, where the author may have meant something else."""
    if inspect.isfunction(getattr(model, "diffusion", None)) and not has_diffusion(model):
        yield (
            f"The diffusion() of {model.culprit()} adds no noise: only a method diffusion(self, s) "
            "that no other method calls does."
        )
    bounds = getattr(model, "bounds", None)
    if isinstance(bounds, dict) and bounds.keys() & model.start.keys() and not bounds_of(model):
        yield (
            f"The bounds of {model.culprit()} clip nothing: only pairs (low, high) by variable "
            "that the equations never read do."
        )
    setter = next((cls for cls in model.__mro__ if "bounds" in vars(cls)), model)
    if bounds_of(model) and not setter.__module__.startswith("motiflab.plugins."):
        yield f"The bounds of {model.culprit()} clip {', '.join(bounds_of(model))} after each step."
