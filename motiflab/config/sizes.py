"""The limits on points, set-ups and steps."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from motiflab import limits
from motiflab.errors import UserError
from motiflab.sweep.dimension import POINTS, Dimension
from motiflab.sweep.plan import Sweep, Variant


def check_points(counts: Mapping[str, int]) -> None:
    """`counts` has the number of values of each swept key."""
    points = math.prod(counts.values())
    if points > limits.POINTS:
        factors = " × ".join(f"{_count(count)} of {key}" for key, count in counts.items())
        raise UserError(
            f"The sweep has {_count(points)} points ({factors}), and the limit is "
            f"{limits.POINTS:,}. Use fewer values, or split the sweep."
        )


def check_setups(variants: Sequence[Variant], dimensions: Mapping[str, Dimension]) -> None:
    setups = sum(
        math.prod(len(v.rows if key == POINTS else dimensions[key]) for key in v.split)
        for v in variants
    )
    if setups > limits.SETUPS:
        dividing = {key for variant in variants for key in (*variant.at, *variant.split)}
        factors = " × ".join(f"{len(d):,} of {k}" for k, d in dimensions.items() if k in dividing)
        raise UserError(
            f"The sweep has {setups:,} set-ups ({factors}), and the limit is {limits.SETUPS:,}. "
            "Each value of such a key is prepared on its own. Use fewer, or split the sweep."
            + " For more independent runs, raise sim.trials."
            * ("sim.seed" in dividing)
        )


def check_steps(sweep: Sweep, variant: Variant) -> None:
    keys = ("sim.dt", "sim.transient", "sim.duration")
    for inputs in sweep.scan(variant, keys):
        each = (
            variant.linked[k].compute(inputs) if k in variant.formulas else inputs[k] for k in keys
        )
        dt, transient, duration = np.broadcast_arrays(*map(np.atleast_1d, each))
        with np.errstate(over="ignore"):
            steps = (transient + duration) / dt
        if steps[i := steps.argmax()] > limits.STEPS:
            raise UserError(
                f"sim.transient={transient[i]:g} and sim.duration={duration[i]:g} at "
                f"sim.dt={dt[i]:g} make {steps[i]:.3g} steps a run, and the limit is "
                f"{limits.STEPS:.3g}. Shorten the run, or raise sim.dt."
            )
        if (duration < dt)[i := (duration - dt).argmin()]:
            raise UserError(
                f"sim.duration={duration[i]:g} is less than one step of sim.dt={dt[i]:g}. "
                "Lengthen the run, or lower sim.dt."
            )


def _count(count: int) -> str:
    return f"{count:,}" if count < 10**15 else f"about 1e{math.floor(math.log10(count))}"
