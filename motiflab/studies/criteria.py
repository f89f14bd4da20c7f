"""Claims, and the one rule that turns a measurement into a verdict."""

import math
import numbers
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
import xarray as xr

from motiflab.errors import AuthorError
from motiflab.studies.resampling import DRAW, estimate, standard_error

Data = Mapping[str, xr.Dataset]
"""A figure's datasets, by the names of their experiments."""
Verdict = Literal["reproduced", "differs", "unresolved"]

ERRORS_TO_DECIDE = 2.0
VALUE_TOLERANCE = 0.1
POSITION_FACTOR = 1.5
ROUNDING = 1e-9


class Criterion(NamedTuple):
    """The open interval in which a quantity lies if its claim is true."""

    low: float = -math.inf
    high: float = math.inf

    def __str__(self) -> str:
        if self.high == math.inf:
            return f"above {self.low:.4g}"
        if self.low == -math.inf:
            return f"below {self.high:.4g}"
        return f"between {self.low:.4g} and {self.high:.4g}"


def above(low: float) -> Criterion:
    """The quantity must be greater than `low`."""
    return Criterion(low=low)


def below(high: float) -> Criterion:
    """The quantity must be less than `high`."""
    return Criterion(high=high)


def between(low: float, high: float) -> Criterion:
    """The quantity must lie between the two."""
    if not low < high:
        raise AuthorError(f"no value lies between {low:g} and {high:g}")
    return Criterion(low, high)


def near(value: float, tolerance: float = VALUE_TOLERANCE) -> Criterion:
    """For a printed value of a metric, which may be off by this share of it."""
    return between(value - abs(value) * tolerance, value + abs(value) * tolerance)


def around(position: float) -> Criterion:
    """For a position on an axis, which papers read off coarse logarithmic grids."""
    return between(*sorted((position / POSITION_FACTOR, position * POSITION_FACTOR)))


RESONANT = above(0.05)
"""For `contrast`: an interior optimum that is more than a ripple."""


@dataclass(frozen=True)
class Claim:
    """A statement, the quantity that tests it, and where that quantity must lie."""

    claim: str
    quantity: str
    criterion: Criterion
    measure: Callable[[Data], xr.DataArray | float]
    """The quantity over `draw`, unless it is exact. Any other dimension lists cases."""
    published: float | str = "in words"
    """The printed number or range, if there is one."""
    reason: str = ""
    """The likely cause, given unless it is reproduced. Within a figure, one reason stands for one
    discrepancy."""
    post_hoc: bool = False
    """Whether the test was added after results had been seen."""
    extra: bool = False
    """Whether it stays out of the totals: it is not in the paper, or tests a claim once more."""
    remark: Callable[[Data], str] | None = None
    """A sentence made from the data, shown beside the verdict unless that is "reproduced"."""

    def __post_init__(self) -> None:
        if not (isinstance(self.criterion, Criterion) and callable(self.measure)):
            raise AuthorError(
                "a Claim takes its text, the quantity's name, a criterion such as above(0), "
                "and a function of the data"
            )


def verdict(value: float, error: float, criterion: Criterion) -> Verdict:
    """Decided only if the whole of value ± 2 errors is on one side of the criterion."""
    error = max(error, ROUNDING * abs(value))
    inside = min(value - criterion.low, criterion.high - value)
    if inside > ERRORS_TO_DECIDE * error:
        return "reproduced"
    return "differs" if inside <= -ERRORS_TO_DECIDE * error else "unresolved"


def check(claim: Claim, data: Data) -> dict[str, Any]:
    """The claim's entry in claims.json. Its least favourable case decides and is reported."""
    measured = claim.measure(data)
    if isinstance(measured, numbers.Real):
        measured = xr.DataArray(float(measured))
    if not isinstance(measured, xr.DataArray) or not measured.size:
        raise AuthorError("its measure must return a number or a DataArray that is not empty")
    values = estimate(measured)
    errors = standard_error(measured) if DRAW in measured.dims else xr.zeros_like(values)
    low, high = claim.criterion
    cases = []
    for index in np.ndindex(values.shape):
        value, error = float(values[index]), float(errors[index])
        outcome = verdict(value, error, claim.criterion)
        inside = min(value - low, high - value) if math.isfinite(value) else math.inf
        cases.append((("differs", "unresolved", "reproduced").index(outcome), inside, index))
    index = min(cases)[-1]
    place = dict(zip(values.dims, index, strict=True))
    value, error = float(values[index]), float(errors[index])
    outcome = verdict(value, error, claim.criterion)
    published = claim.published
    return {
        "claim": claim.claim,
        "published": published if isinstance(published, str | int) else float(published),
        "measured": value if math.isfinite(value) else None,
        "error": error if math.isfinite(error) else None,
        "verdict": outcome,
        "quantity": claim.quantity,
        "criterion": str(claim.criterion),
        "case": ", ".join(f"{dim}={_short(values[dim].values[i])}" for dim, i in place.items()),
        "cases": len(cases),
        "cases_reproduced": sum(rank == 2 for rank, _, _ in cases),
        "reason": "" if outcome == "reproduced" else claim.reason,
        "remark": str(claim.remark(data)) if claim.remark and outcome != "reproduced" else "",
        "post_hoc": claim.post_hoc,
        "extra": claim.extra,
    }


def _short(label: object) -> str:
    return f"{label:.3g}" if isinstance(label, float) else str(label)


def with_error(value: float | None, error: float | None) -> str:
    """A measurement to the second digit of its error."""
    if value is None:
        return "undefined"
    if not error or error < ROUNDING * abs(value):
        return f"{value:.3g}"
    decimals = max(0, 1 - math.floor(math.log10(error)))
    return f"{value:.{decimals}f} ± {error:.{decimals}f}"
