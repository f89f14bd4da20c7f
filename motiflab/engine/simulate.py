"""Runs batches on several threads."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack
from functools import partial
from threading import Event, Lock
from typing import Any

import numpy as np

from motiflab.api.events import Events
from motiflab.engine.compiler.native import announcing
from motiflab.engine.measuring import event_list
from motiflab.engine.measuring.observation import Observation
from motiflab.engine.measuring.tally import Tally
from motiflab.engine.outcome import Outcome, Recorder, TracePiece
from motiflab.engine.stepping import lanes
from motiflab.engine.stepping.integrator import Hooks, Integrator, Wave
from motiflab.engine.stepping.setup import Setup
from motiflab.engine.tracing.system import System
from motiflab.sweep.batch import Batch

# With this many batches for each thread, none needs to be cut to keep the threads busy.
_BATCHES_PER_THREAD = 8


class _Stopped(Exception):
    """Another thread failed, or the user interrupted."""


class _Job:
    """What the threads share of one batch."""

    def __init__(self, batch: Batch, threads: int) -> None:
        self.observation = Observation(System(batch))
        self.setup = Setup(self.observation, threads)
        self.tally = Tally(self.observation)

    def run(self, integrator: Integrator, tiles: list[lanes.Tile], hooks: Hooks) -> None:
        """Small readings wait for the end, since each call of a metric costs Python's time."""
        blocks = self.observation.blocks
        at_once = any(block.op == "trace" for block in blocks)
        waiting: list[list[Any]] = []
        for tile in tiles:
            for wave, health in integrator.waves(tile, hooks):
                diverged = health.diverged
                lost, good = (wave.points >= 0) & diverged, (wave.points >= 0) & ~diverged
                self.tally.diverged[wave.points[lost], wave.trials[lost]] = True
                readings = [*wave, *map(integrator.read, blocks)]
                if good.all():
                    waiting.append(readings)
                elif good.any():
                    waiting.append([event_list.of_runs(x, good) for x in readings])
                if at_once:
                    self._hand_over(waiting)
        self._hand_over(waiting)

    def _hand_over(self, waiting: list[list[Any]]) -> None:
        if waiting:
            points, trials, *readings = (_joined(list(x)) for x in zip(*waiting, strict=True))
            waiting.clear()
            self.tally.add(
                points, trials, dict(zip(self.observation.blocks, readings, strict=True))
            )


def _joined(parts: list[Any]) -> Any:
    if len(parts) == 1:
        return parts[0]
    return event_list.joined(parts) if isinstance(parts[0], Events) else np.concatenate(parts)


def simulate(
    batches: Sequence[Batch],
    *,
    threads: int,
    keep_trials: bool = False,
    recorder: Recorder | None = None,
    progress: Callable[[float], None] | None = None,
    on_compile: Callable[[], None] | None = None,
) -> list[Outcome]:
    """Each batch's outcome. `progress` is told, from any thread, how many more runs are done."""
    share = 1 if len(batches) >= _BATCHES_PER_THREAD * threads else threads
    tallies: list[Tally] = []
    stopped, dealing = Event(), Lock()

    def deal() -> Iterator[tuple[int, _Job, list[lanes.Tile]]]:
        # The workers set batches up as they go: a thread that ran Python alone would starve them.
        for index, batch in enumerate(batches):
            job = _Job(batch, share)
            tallies.append(job.tally)
            yield from ((index, job, tiles) for tiles in job.setup.tasks)

    def take() -> tuple[int, _Job, list[lanes.Tile]] | None:
        with dealing:
            return next(tasks, None)

    def keep_going() -> None:
        if stopped.is_set():
            raise _Stopped

    def work() -> None:
        mine: Integrator | None = None
        with announcing(on_compile), np.errstate(all="ignore"), ExitStack() as buffers:
            for index, job, tiles in iter(take, None):
                keep_going()
                if mine is None or mine.observation is not job.observation:
                    buffers.close()
                    del mine  # before its successor is allocated
                    mine = job.setup.integrator()
                    buffers.callback(mine.close)
                sampled = None
                if recorder and job.observation.recorded:
                    sampled = partial(_record, recorder, index)
                job.run(mine, tiles, Hooks(keep_going, progress or (lambda _: None), sampled))

    def finish(tally: Tally) -> Outcome:
        with np.errstate(all="ignore"):
            return tally.outcome(keep_trials)

    tasks = deal()
    with ThreadPoolExecutor(threads) as pool:
        try:
            for worker in as_completed([pool.submit(work) for _ in range(threads)]):
                worker.result()
            return list(pool.map(finish, tallies))
        finally:
            stopped.set()


def _record(
    recorder: Recorder, batch: int, wave: Wave, name: str, first: int, values: np.ndarray
) -> None:
    real = wave.points >= 0
    recorder(TracePiece(batch, name, wave.points[real], wave.trials[real], first, values[real]))
