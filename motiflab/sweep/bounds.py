"""Whether what a formula gives is within its key's limits."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from motiflab.api.plugin import Field
from motiflab.errors import UserError
from motiflab.sweep.arithmetic import ARITHMETIC, Numbers
from motiflab.sweep.formulas import Formula

# 0.3 * 10 is meant as 3.
_ROUNDING = 1e-12


def outside(field: Field, values: Numbers) -> np.ndarray:
    """Which of the values the field does not take."""
    values = np.asarray(values)
    fits = np.isfinite(values)
    if field.at_least is not None:
        fits &= values >= field.at_least
    if field.above is not None:
        fits &= values > field.above
    if field.at_most is not None:
        fits &= values <= field.at_most
    if field.choices is not None:
        fits &= np.isin(values, [each for each in field.choices if isinstance(each, int | float)])
    if _is_whole(field):
        fits &= (values == np.rint(values)) & (abs(values) < 2**53)
    return np.asarray(~fits)


def computed(formula: Formula, field: Field, leaves: Mapping[str, Any]) -> Numbers:
    """The values of a formula of keys alone, or a UserError that names the first bad one."""
    values = np.asarray(formula.compute(leaves), float)
    if _is_whole(field):
        whole = np.rint(values)
        values = np.where(np.isclose(values, whole, _ROUNDING, _ROUNDING), whole, values)
    if (bad := outside(field, values)).any():
        index = int(bad.argmax())
        raise refusal(formula, field, values.flat[index], at_point(leaves, index))
    return values if values.ndim else values.item()


def at_point(leaves: Mapping[str, Any], index: int) -> list[str]:
    """The keys that a formula read for one of its points."""
    return [f"{k}={v[index] if np.ndim(v) else v:g}" for k, v in leaves.items()]


def refusal(formula: Formula, field: Field, value: float, where: list[str]) -> UserError:
    """That the formula gives, or for some draws can give, a value which the field does not take."""
    is_drawn = bool(formula.leaves("chance"))
    start = f"{formula.key}={formula.text}"
    place = f" at {', '.join(where)}" if where else ""
    if not np.isfinite(value):
        used = (ARITHMETIC[name].needs for name, _ in formula.steps if name in ARITHMETIC)
        needs = "; ".join(dict.fromkeys(filter(None, used))) or "it must not overflow"
        remedy = " If a draw is the cause, bound it with max(…) or min(…)." * is_drawn
        verb = "can be" if is_drawn else "is"
        return UserError(f"{start} {verb} undefined or infinite{place}: {needs}.{remedy}")
    wanted, bounded = _limit(field, value, formula.text)
    remedy = f" Bound it, as in '{formula.key}={bounded}'" if bounded else " Change the formula"
    remedy += ", or draw from uniform or lognormal." if is_drawn else "."
    return UserError(
        f"{start} {'can give' if is_drawn else 'gives'} {value:.6g}{place}, but {formula.key} "
        f"must be {wanted}.{remedy}"
    )


def _limit(field: Field, value: float, text: str) -> tuple[str, str]:
    """The limit that `value` breaks, and a formula that keeps it."""
    if field.at_least is not None and value < field.at_least:
        return f"at least {field.at_least:g}", f"max({field.at_least:g},{text})"
    if field.above is not None and value <= field.above:
        return f"more than {field.above:g}", f"max({field.above + 0.001:g},{text})"
    if field.at_most is not None and value > field.at_most:
        return f"at most {field.at_most:g}", f"min({field.at_most:g},{text})"
    if field.choices is not None:
        return f"one of {', '.join(map(str, field.choices))}", ""
    return "a whole number" + " below 2^53" * bool(abs(value) >= 2**53), ""


def _is_whole(field: Field) -> bool:
    return int in field.types and float not in field.types
