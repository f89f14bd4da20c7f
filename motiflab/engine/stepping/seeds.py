"""A run's randomness, from `sim.seed` and the trial's number alone."""

import hashlib

import numpy as np

from motiflab.api.symbols import Symbol

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_NUMBERED: dict[object, int] = {("normal", "noise"): 0, "model": 1, "noise": 2}
"""The unnamed parts. Their numbers are fixed for good: they decide the noise that a seed gives."""


def _scramble(x: np.ndarray) -> np.ndarray:
    """SplitMix64's output function."""
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return x ^ (x >> np.uint64(31))


def _hash(*keys: int | np.ndarray) -> np.ndarray:
    """64 bits for each combination of the broadcast keys."""
    bits = np.zeros(1, np.uint64)
    for key in keys:
        bits = _scramble((bits ^ np.asarray(key).astype(np.uint64)) + _GOLDEN)
    return bits


def _number(owner: object) -> int:
    """By name, so that adding a part leaves the others' random numbers as they were."""
    if owner in _NUMBERED:
        return _NUMBERED[owner]
    return int.from_bytes(hashlib.sha256(repr(owner).encode()).digest()[:7], "little")


def streams(seed: int, trials: np.ndarray, key: object = ("normal", "noise")) -> np.ndarray:
    """The generator's state, shaped (word, trial)."""
    return _hash(_number(key), np.arange(4)[:, None], seed, trials)


def start_numbers(seed: int, trials: np.ndarray, nodes: int, leaf: Symbol) -> np.ndarray:
    """Those of a `start_normal`, or of a `draw` in a starting value, shaped (node, trial)."""
    owner, copy, call = leaf.value if leaf.op == "start_normal" else (leaf.value, 0, 0)
    places = np.arange(2)[:, None, None], np.arange(nodes)[:, None]
    bits = _hash(_number(owner), copy, call, seed, trials, *places)
    radial, angular = ((bits >> np.uint64(12)) + 0.5) * 2.0**-52
    if leaf.op == "draw" and leaf.value[0] == "uniform":
        return radial
    return np.sqrt(-2 * np.log(radial)) * np.cos(2 * np.pi * angular)
