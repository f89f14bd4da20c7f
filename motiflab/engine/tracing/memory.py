"""What a plugin could remember from one call of a method to the next."""

import random
from itertools import islice
from typing import Any

import numpy as np

from motiflab.api.symbols import Symbol

_DEPTH, _ITEMS = 2, 100
_PLAIN = (float, int, str, type(None))


def memory_of(plugin: Any, method: str, by_value: bool = False) -> list[Any]:
    """Its attributes, the method's globals and the shared generators, to be compared with `==`.

    Unless `by_value`, an object that was replaced by an equal one counts as changed.
    """

    def mark(value: Any, depth: int) -> Any:
        if type(value) is Symbol:
            return id(value)
        if isinstance(value, _PLAIN):
            return value
        if isinstance(value, np.random.Generator):
            return repr(value.bit_generator.state)
        if isinstance(value, np.random.RandomState):
            _, words, *position = value.get_state()
            return words[0], position
        if isinstance(value, random.Random):
            return hash(value.getstate())
        if isinstance(value, np.ndarray) and value.size <= _ITEMS:
            return value.tobytes()
        if depth and isinstance(value, list | tuple | dict):
            items = value.values() if isinstance(value, dict) else value
            return len(value), [mark(item, depth - 1) for item in islice(items, _ITEMS)]
        return type(value) if by_value else id(value)

    function = getattr(plugin, method, None)
    names = function.__code__.co_names if hasattr(function, "__code__") else ()  # type: ignore[union-attr]
    shared = getattr(function, "__globals__", {})
    held = [
        *((name, shared[name]) for name in names if name in shared),
        *((name, v) for name, v in vars(type(plugin)).items() if name in names),
        *vars(plugin).items(),
    ]
    # The functions of `random` and `np.random` are methods of one hidden generator each.
    owners = [getattr(shared[name], "__self__", None) for name in names if name in shared]
    if "random" in names:
        owners += [getattr(module.random, "__self__", None) for module in (np.random, random)]
    held += [("", owner) for owner in owners if owner is not None]
    return [(name, mark(value, _DEPTH)) for name, value in held]
