"""Random numbers for the methods of a model or a noise: `from motiflab import draw`.

Each call gives a new number for every node, trial and step, or in `initial` for every node and
trial. Calls with the same `name` share their number, within a method and between methods.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import count

import numpy as np

from motiflab.api.operations import Op
from motiflab.api.plugin import Value
from motiflab.errors import AuthorError

__all__ = ["normal", "poisson", "uniform"]

_FEW, _MOST_COMPARED = 8, 22

_source: ContextVar[Callable[[str, str | None], Value] | None] = ContextVar("draws", default=None)


def normal(*, name: str | None = None) -> Value:
    """A standard normal."""
    return _draw("normal", name)


def uniform(*, name: str | None = None) -> Value:
    """Uniform between 0 and 1, and never either of them."""
    return _draw("uniform", name)


def poisson(mean: Value, *, name: str | None = None) -> Value:
    """A Poisson count, whose mean may depend on the state. NaN for a negative mean."""
    return _count(uniform(name=name), mean)


def _count(u: Value, mean: Value) -> Value:
    """The quantile. For a steady mean NumPy sums the first chances, and a step only compares."""
    chance = np.exp(-mean)
    exact = Op.POISSON.function(u, mean, chance)
    if getattr(mean, "varies", False):
        return exact
    steps = [np.where(mean >= 0, chance, np.nan)]
    for k in range(1, _MOST_COMPARED + 1):
        chance = chance * mean / k
        steps.append(steps[-1] + chance)

    def compared(first: int, last: int) -> Value:
        count: Value = float(first)
        for k in range(first, last):
            count = np.where(u > steps[k], k + 1.0, count)
        return count

    # The kernel skips each `otherwise` that no lane takes, and the long comparison at a large mean.
    is_moderate = steps[_MOST_COMPARED] > 0.999
    many = np.where(is_moderate, compared(_FEW + 1, _MOST_COMPARED), 0.0)
    many = np.where(u <= np.where(is_moderate, steps[_MOST_COMPARED], 0.0), many, exact)
    return np.where(u <= steps[0], 0.0, np.where(u <= steps[_FEW], compared(1, _FEW), many))


def _draw(law: str, name: str | None) -> Value:
    source = _source.get()
    if source is None:
        raise AuthorError("`draw` works only in the equations of a model or a noise, during a run")
    return source(law, name)


@contextmanager
def drawing(method: str, give: Callable[[str, str], Value]) -> Iterator[None]:
    """Has `give(law, label)` serve the draws of one call of a method."""
    calls = count()

    def source(law: str, name: str | None) -> Value:
        return give(law, f"{method} {next(calls)}" if name is None else f"name={name}")

    token = _source.set(source)
    try:
        yield
    finally:
        _source.reset(token)
