"""The limits on points, set-ups and steps."""

import math
from collections.abc import Mapping, Sequence

from motiflab import limits
from motiflab.errors import UserError
from motiflab.sweep.plan import Dimension, Sweep, Variant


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
    setups = sum(math.prod(len(dimensions[key]) for key in v.split) for v in variants)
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
    def extremes(key: str) -> tuple[float, float]:
        for swept, targets in variant.split.items():
            if key in targets:
                values = sweep.by_key[swept].values
                return float(values.min()), float(values.max())
        return variant.values[key], variant.values[key]

    (fine, coarse), (short, long) = extremes("sim.dt"), extremes("sim.duration")
    transient = extremes("sim.transient")[1]
    if (steps := (transient + long) / fine) > limits.STEPS:
        raise UserError(
            f"sim.transient={transient:g} and sim.duration={long:g} at sim.dt={fine:g} make "
            f"{steps:.3g} steps a run, and the limit is {limits.STEPS:.3g}. "
            "Shorten the run, or raise sim.dt."
        )
    if short < coarse:
        raise UserError(
            f"sim.duration={short:g} is less than one step of sim.dt={coarse:g}. "
            "Lengthen the run, or lower sim.dt."
        )


def _count(count: int) -> str:
    return f"{count:,}" if count < 10**15 else f"about 1e{math.floor(math.log10(count))}"
