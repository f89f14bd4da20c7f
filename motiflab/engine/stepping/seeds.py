"""A run's randomness, from `sim.seed` and the trial's number alone."""

import numpy as np

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_KINDS = ("stream", "model", "noise")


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


def streams(seed: int, trials: np.ndarray) -> np.ndarray:
    """The generator's state, shaped (word, trial)."""
    return _hash(_KINDS.index("stream"), np.arange(4)[:, None], seed, trials)


def start_normals(
    seed: int, trials: np.ndarray, nodes: int, key: tuple[str, int, int]
) -> np.ndarray:
    """Shaped (node, trial). `key` is the plugin's kind, its copy, and the call's number."""
    kind, copy, call = key
    places = np.arange(2)[:, None, None], np.arange(nodes)[:, None]
    bits = _hash(_KINDS.index(kind), copy, call, seed, trials, *places)
    radial, angular = ((bits >> np.uint64(12)) + 0.5) * 2.0**-52
    return np.sqrt(-2 * np.log(radial)) * np.cos(2 * np.pi * angular)
