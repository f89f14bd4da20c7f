"""Equilibria from which to start branches."""

import numpy as np

from motiflab.bifurcation.flow import Flow

# The ends of the range, and shares of it that are unlikely to be a round value where branches meet.
_PLACES = (0.0, 1.0, 0.1459, 0.3262, 0.5066, 0.6869, 0.8673)
_MOST_ITERATIONS = 60


def search_equilibria(equations: Flow) -> list[np.ndarray]:
    """Distinct (x, p) at several values of p. At each, those nearest to the start come first."""
    count = int(np.clip(20_000 // equations.size**2, 3, 48))
    seeds = []
    for place in _PLACES:
        p = equations.high if place == 1 else equations.low + place * equations.span
        guesses = equations.scattered(p, count)
        scale = equations.scale(guesses[0])
        states = _newton(equations, np.vstack([guesses[:1], guesses]), p)
        kept: list[np.ndarray] = []
        for state in sorted(states, key=lambda state: np.linalg.norm((state - guesses[0]) / scale)):
            if all(abs((state - other) / scale).max() > 1e-6 for other in kept):
                kept.append(state)
        seeds += [np.r_[state, p] for state in kept]
    return seeds


def _newton(equations: Flow, states: np.ndarray, p: float) -> list[np.ndarray]:
    """The regular zeros that Newton's method reaches from each state, with its steps capped.

    The first state takes ever longer implicit Euler steps instead, so it settles where a run would.
    """
    found = []
    least = equations.scale(states[0])
    inertia = np.zeros(len(states))
    for iteration in range(_MOST_ITERATIONS):
        sizes = np.maximum(least, abs(states))
        rates = equations(states, p) / least
        jacobians = equations.jacobian(states, p, least)
        if iteration == 0:
            inertia[0] = abs(jacobians[0]).max()
        matrices = inertia[:, None, None] * np.eye(equations.size) - jacobians
        usable = np.isfinite(matrices).all(axis=(1, 2)) & np.isfinite(rates).all(axis=1)
        usable[usable] = np.linalg.slogdet(matrices[usable])[0] != 0
        states, inertia, sizes = states[usable], inertia[usable], sizes[usable]
        changes = np.linalg.solve(matrices[usable], rates[usable, :, None])[..., 0] * least
        moved = abs(changes / sizes).max(axis=1)
        states = states + changes / np.maximum(1, 2 * moved)[:, None]
        done = (moved < 1e-11) & (inertia == 0)
        # A multiple zero is reached slowly, and has no single tangent to start along.
        regular = _is_regular(jacobians[usable][done])
        found += list(states[done][regular])
        states, inertia = states[~done], inertia[~done] * (0.5 if iteration < 40 else 0)
        inertia[moved[~done] < 1e-6] = 0
        if not len(states):
            break
    return found


def _is_regular(jacobians: np.ndarray) -> np.ndarray:
    if not len(jacobians):
        return np.zeros(0, bool)
    rows = jacobians / abs(jacobians).max(axis=2, keepdims=True)
    return np.linalg.svd(rows, compute_uv=False)[:, -1] > 1e-8
