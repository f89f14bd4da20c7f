"""How long a sweep will take here, from timing a few short pieces of it."""

import math
import time
from collections import deque
from contextlib import suppress
from dataclasses import replace
from statistics import fmean

from motiflab.errors import UserError
from motiflab.execution.schedule import Schedule
from motiflab.execution.survey import Survey
from motiflab.results.chunks import Span
from motiflab.sweep.batch import Batch, Sim
from motiflab.sweep.plan import Sweep

_SAMPLE_SECONDS = 0.15
"""A piece grows until it takes this long."""
_FIRST_GUESS_SECONDS = 0.002
_GROWTH = 4
_MOST_GROUPS, _STRETCHES = 6, 3
# Written to a chunk, checked, and copied to the results.
_BYTES_PER_SECOND = 2.5e8


def expected_seconds(sweep: Sweep, survey: Survey, spans: list[Span], threads: int) -> float:
    """Without compiling and drawing. Families with the same equations share their samples."""
    schedule = survey.schedule
    groups = sorted(_by_equations(schedule, spans), key=schedule.seconds, reverse=True)
    seconds, pace = 0.0, 1.0 / threads
    for rank, group in enumerate(groups):
        if rank < _MOST_GROUPS:
            # A plugin's failure is the real run's to report, with its points.
            with suppress(UserError):
                samples = _samples(schedule, group, threads)
                pace = fmean(_pace(sweep, schedule, spans, threads) for spans in samples)
        seconds += pace * schedule.seconds(group)
    return survey.seconds + seconds + survey.layout.file_bytes / _BYTES_PER_SECOND


def _by_equations(schedule: Schedule, spans: list[Span]) -> list[list[Span]]:
    groups: dict[str, list[Span]] = {}
    for span in spans:
        for family, own in schedule.families(span.points):
            group, start = (
                groups.setdefault(schedule.costs[family].equations, []),
                schedule.start_of(family),
            )
            group.append(Span(range(start + own.start, start + own.stop), span.trials))
    return list(groups.values())


def _samples(schedule: Schedule, spans: list[Span], threads: int) -> list[list[Span]]:
    """From the middle of each of a few stretches, since the more a network fires the slower it is.

    Each has a block for every thread, as the real chunks will.
    """
    stretches = min(int(schedule.blocks(spans) / threads / 2), _STRETCHES)
    return (schedule.share(spans, 2 * stretches)[1::2] if stretches else []) or [spans]


def _pace(sweep: Sweep, schedule: Schedule, spans: list[Span], threads: int) -> float:
    """Seconds on the clock for each second that the engine guesses."""
    target, before, is_warm = _FIRST_GUESS_SECONDS, (0.0, 0.0), False
    while True:
        queue = deque(spans)
        chunk = schedule.take(queue, target, threads)
        whole = schedule.seconds(chunk)
        share = 1.0 if whole <= max(target, _SAMPLE_SECONDS / 2) else target / whole
        batches = [
            _shortened(replace(family.batch(slice(own.start, own.stop)), only_trials=trials), share)
            for points, trials in chunk
            for family, own in ((sweep.families[i], own) for i, own in schedule.families(points))
        ]
        taken, compiled = _time(batches, threads)
        if not is_warm and (compiled or not before[0]):
            is_warm = True
            continue
        guess = share * whole
        if share == 1 and (taken >= _SAMPLE_SECONDS or not queue or target > 100):
            return taken / guess
        # What a shortened run spends on setting up does not grow with its length.
        if share < 1 and before[0] and taken - before[1] >= _SAMPLE_SECONDS:
            slope = (taken - before[1]) / (guess - before[0])
            return slope + max(taken - slope * guess, 0) / whole
        target, before, is_warm = _GROWTH * max(target, guess), (guess, taken), False


def _shortened(batch: Batch, share: float) -> Batch:
    if share == 1:
        return batch
    sim = batch.sim
    steps = {"transient": sim.transient_steps, "duration": sim.measured_steps}
    lengths = {name: math.ceil(share * count) * sim.dt for name, count in steps.items()}
    return replace(batch, sim=Sim(**{name: getattr(sim, name) for name in Sim.fields} | lengths))


def _time(batches: list[Batch], threads: int) -> tuple[float, bool]:
    """The seconds, and whether anything was compiled in them."""
    from motiflab.engine.simulate import simulate

    started, compiled = time.perf_counter(), []
    simulate(
        batches, threads=threads, recorder=lambda _: None, on_compile=lambda: compiled.append(True)
    )
    return time.perf_counter() - started, bool(compiled)
