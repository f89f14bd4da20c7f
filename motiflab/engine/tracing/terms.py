"""What a scheme is handed: the description's terms, as vectors over the variables."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from motiflab.api.metric import NotApplicable
from motiflab.api.symbols import Symbol, lift, node, substitute, walk
from motiflab.engine.tracing.calls import wrong_result
from motiflab.engine.tracing.equations import (
    DT,
    ONE,
    TIME,
    ZERO,
    Equations,
    Kick,
    delayed,
    local_slopes,
    reads,
    total_of,
    undelayed,
    where,
)
from motiflab.errors import AuthorError, UserError, blame


class Vector(NDArrayOperatorsMixin):
    """One symbol for each variable. NumPy's functions act on each."""

    def __init__(self, entries: Iterable[Any]) -> None:
        self.entries = [lift(entry) for entry in entries]

    def _each(self, function: Callable[..., Any], args: Sequence[Any]) -> "Vector":
        columns = [x.entries if isinstance(x, Vector) else [x] * len(self.entries) for x in args]
        return Vector(function(*row) for row in zip(*columns, strict=True))

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **_: Any) -> "Vector":
        if ufunc is np.multiply:  # a term that a variable lacks must cost nothing
            return self._each(lambda a, b: ZERO if ZERO is a or ZERO is b else a * b, inputs)
        return self._each(getattr(ufunc, method), inputs)

    def __array_function__(self, function: Any, _: Any, args: Any, options: Any) -> "Vector":
        return self._each(lambda *row: function(*row, **options), args)

    def __bool__(self) -> NoReturn:
        raise AuthorError("`if` cannot look at a state: use np.where(condition, a, b).")


class TracedTerms:
    """`motiflab.Terms` for a description."""

    def __init__(self, equations: Equations) -> None:
        self._equations, late = equations, set(equations.late)
        self.variables = [x for x, _ in equations.slopes]
        self._slopes = [ZERO if x in late else slope for x, slope in equations.slopes]

    def apply(self, scheme: Any) -> list[Symbol]:
        """The variables after the scheme's step."""
        try:
            with blame(scheme.culprit()):
                plugin = scheme()
                new = plugin.step(Vector(self.variables), self, Vector([DT] * len(self.variables)))
        except NotApplicable as reason:
            raise UserError(f"sim.method={scheme.plugin_name}: {reason}.") from None
        if not isinstance(new, Vector):
            raise wrong_result(plugin, plugin.step, AuthorError("it must return the new state"))
        return [entry.as_number() for entry in new.entries]

    def constrained(self, values: Sequence[Symbol]) -> list[Symbol]:
        """Within the bounds, and with the signal held during a refractory time."""
        new = dict(zip(self.variables, values, strict=True))
        for x, low, high in self._equations.bounds:
            if new[x] is not x:
                new[x] = lift(np.clip(new[x], low, high))
        signal = self.variables[0]
        new[signal] = where(self._equations.is_held, signal, new[signal])
        return list(new.values())

    def _at(self, roots: Sequence[Symbol], x: Vector, at: float) -> list[Symbol]:
        if not isinstance(x, Vector) or not 0 <= at <= 1:
            raise AuthorError("the terms take a state, and an `at` from 0 to 1")
        moved: dict[Symbol, Any] = dict(
            zip(self.variables, self.constrained(x.entries), strict=True)
        )
        if at:
            moved[TIME] = node("time", value=float(at))
            for leaf in (symbol for symbol in walk(roots) if symbol.op == "delayed"):
                later = delayed(undelayed(leaf), 1)
                moved[leaf] = later if at == 1 else leaf + at * (later - leaf)
        if at == 1:
            moved |= self._equations.memory
        return substitute(roots, moved)

    def drift(self, x: Vector, at: float = 0.0) -> Vector:
        return Vector(self._at(self._slopes, x, at))

    def noise(self, x: Vector, at: float = 0.0, only: str | None = None) -> Vector:
        if only not in (None, "white", "other"):
            raise AuthorError('`only` must be "white", "other" or None')
        kicks = [
            kick
            for kick in self._equations.kicks
            if only is None or (kick.normal is not None) == (only == "white")
        ]
        moved = self._at([kick.size for kick in kicks], x, at)
        sizes = [k.size if k.is_diffusion else size for k, size in zip(kicks, moved, strict=True)]
        return self._by_variable(zip(kicks, sizes, strict=True))

    def _by_variable(self, values: Iterable[tuple[Kick, Symbol]]) -> Vector:
        pairs = list(values)
        return Vector(
            total_of(v for kick, v in pairs if kick.variable is x) for x in self.variables
        )

    def _multiplicative(self) -> list[Kick]:
        kicks = self._equations.kicks
        return [kick for kick in kicks if not kick.is_silent and reads([kick.size], self.variables)]

    def additive_noise(self) -> Vector:
        for kick in self._multiplicative():
            raise NotApplicable(
                f"it takes only additive noise, and {kick.culprit} depends on the state. "
                "Choose euler, heun or milstein"
            )
        return self.noise(Vector(self.variables))

    def multiplicative_noise(self) -> list[tuple[Vector, Vector]]:
        found = []
        for kick in self._multiplicative():
            others = [k for k in self._equations.kicks if k is not kick and not k.is_silent]
            for other in (k for k in others if reads([kick.size], [k.variable])):
                raise NotApplicable(
                    f"the amplitude of {kick.culprit} depends on {other.variable.value}, which "
                    f"{other.culprit} shakes too, and the scheme has no terms for that. "
                    "Choose euler"
                )
            if kick.normal is None:
                raise NotApplicable(
                    f"{kick.culprit} depends on the state and is not white. Choose euler"
                )
            (b,) = substitute([kick.size / np.sqrt(DT)], {kick.normal: ONE})
            (b_slope,) = local_slopes([b], {kick.variable: b})
            increment = lift(np.sqrt(DT) * kick.normal)
            found.append(
                (self._by_variable([(kick, b_slope)]), self._by_variable([(kick, increment)]))
            )
        return found

    def own_slope(self) -> Vector:
        pairs = zip(self.variables, self._slopes, strict=True)
        return Vector(local_slopes([slope], {x: ONE})[0] for x, slope in pairs)
