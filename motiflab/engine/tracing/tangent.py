"""A small perturbation that is carried along with a run, for the largest Lyapunov exponent."""

from functools import cache

import numpy as np

from motiflab.api.metric import NotApplicable
from motiflab.api.symbols import Symbol, node
from motiflab.engine.tracing.equations import (
    DT,
    FALSE,
    HELD_UNTIL,
    ONE,
    STEP,
    TRUE,
    Equations,
    local_slopes,
    of_op,
    slopes_along,
    total_of,
    where,
)
from motiflab.engine.tracing.evaluation import Evaluator, without_chance
from motiflab.engine.tracing.parameters import Parameters, Runs
from motiflab.engine.tracing.step import Step

GROWTH = node("variable", value="#growth")
_SMALLEST_NORM = 1e-300
_STATES_TRIED, _POINTS_TRIED = 4, 16


@cache
def with_tangent(step: Step, equations: Equations) -> Step:
    """The step, with its own derivative applied to a perturbation that it scales back to 1."""
    advanced, in_use = dict(step.advanced), dict(equations.in_use)
    tangents = {x: node("tangent", value=(x.op, x.value)) for x in equations.moving}
    square = node("total", total_of(d * d for d in tangents.values()))
    shrink = 1 / np.sqrt(np.maximum(square, _SMALLEST_NORM))
    images = slopes_along([advanced[x] for x in tangents], tangents)
    later, start = [], []
    for index, ((x, d), image) in enumerate(zip(tangents.items(), images, strict=True)):
        is_used, normal = in_use.get(x, TRUE), node("start_normal", value=("#tangent", 0, index))
        later.append((d, where(is_used, image * shrink, 0.0)))
        start.append((d, where(is_used, normal, 0.0)))
    # Each step reports the one before, so the first has nothing to say.
    growth = where(STEP > 0, np.log(square) / (2 * DT), np.nan)
    return step._replace(
        advanced=(*step.advanced, *later), shown=(*step.shown, (GROWTH, growth)), start=tuple(start)
    )


def refuse_jumps(equations: Equations, parameters: Parameters, start: dict[Symbol, Symbol]) -> None:
    """The perturbation must pass through each event unchanged, as when a phase drops by 2π."""
    moving = equations.moving
    rates = [value for _, value in (*equations.slopes, *equations.updates)]
    rates += [kick.size for kick in equations.kicks]
    if not moving:
        raise NotApplicable("no variable changes")
    if of_op("delayed", rates):
        raise NotApplicable("with a delay, the state is a whole history")
    if equations.transmissions:
        raise NotApplicable("a perturbation would shift the events at which the synapses act")
    if equations.firing is None or not equations.firing.reset:
        return

    points = np.unique(np.linspace(0, parameters.batch.size - 1, _POINTS_TRIED).astype(int))
    points = np.repeat(points, _STATES_TRIED)
    evaluate = Evaluator(parameters, Runs(points, np.full(len(points), parameters.batch.trials[0])))
    random, shape = np.random.default_rng(0), (parameters.network.size, len(points))
    first = dict(zip(start, evaluate(without_chance(start.values()), {}), strict=True))
    state = {x: value + 0.3 * random.random(shape) for x, value in first.items()} | {STEP: 0.0}
    reset, fired = dict(equations.firing.reset), random.random(shape) < 0.5
    fired[:, ::_STATES_TRIED] = True
    values = evaluate(without_chance(reset.values()), state)
    after = state | {
        x: np.where(fired, new, state[x]) for x, new in zip(reset, values, strict=True)
    }
    before_and_after = (evaluate(without_chance(rates, 0.3), each) for each in (state, after))
    pairs = list(zip(*before_and_after, strict=True))
    for x in moving:
        slopes = local_slopes([reset.get(y, y) for y in moving], {x: ONE})
        found = evaluate(without_chance(slopes), state)
        pairs += [(slope, float(y is x)) for y, slope in zip(moving, found, strict=True)]
    if equations.is_held is not FALSE:
        pairs.append((np.asarray(after[HELD_UNTIL])[:, ::_STATES_TRIED], 1.0))
    if not all(np.allclose(a, b, equal_nan=True) for a, b in pairs):
        raise NotApplicable("an event resets the state, which a smooth perturbation cannot follow")
