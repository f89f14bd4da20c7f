"""The quantile of the Poisson distribution, in NumPy and on vectors."""

from typing import Any

from motiflab.api.vectors.code import Cell, Val


def quantile(u: Any, mean: Any, chance_of_none: Any) -> Any:
    from scipy.stats import poisson

    return poisson.ppf(u, mean)


def lower_quantile(u: Val, mean: Val, chance_of_none: Val) -> Val:
    count, term, left = Cell(u.like(0.0)), Cell(chance_of_none), Cell(u - chance_of_none)
    done = Cell(~(left.get() > 0.0).any())
    with u.code.until(done):
        count.set(count.get() + (left.get() > 0.0).select(1.0, 0.0))
        term.set(term.get() * mean / count.get())
        left.set(left.get() - term.get())
        done.set(~((left.get() > 0.0) & (term.get() > 0.0)).any())
    return count.get()
