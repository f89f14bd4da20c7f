"""Random numbers that depend on the seed, the trial, the key and the place, and on nothing else."""

import hashlib

import numpy as np

from motiflab.sweep.formulas import Chance

CHANCE_RANGE = (2.0**-53, 1 - 2.0**-53)
"""The least and the most that `chances` gives. A normal draw so stays within 8.21 sd."""

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_GRAPH_SEEDS = 2**31


def chances(chance: Chance, seed: int, trials: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Uniform numbers over (place, trial)."""
    of_trial = _mix(_mix(trials.astype(np.uint64)) ^ np.uint64(_salt(seed, *chance)))
    bits = _mix(_mix(places.astype(np.uint64))[:, None] ^ of_trial)
    return ((bits >> np.uint64(12)) + 0.5) * 2.0**-52


def graph_seed(seed: int, trial: int) -> int:
    """What `motif.seed=trial` stands for. No two trials of a point get the same."""
    return (_salt(seed, "motif.seed") + trial) % _GRAPH_SEEDS


def _salt(*words: object) -> int:
    return int.from_bytes(hashlib.sha256(" ".join(map(str, words)).encode()).digest()[:8], "little")


def _mix(x: np.ndarray) -> np.ndarray:
    """SplitMix64's output for the count x."""
    x = (x + np.uint64(1)) * _GOLDEN
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return x ^ (x >> np.uint64(31))
