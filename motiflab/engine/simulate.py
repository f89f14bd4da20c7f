"""Runs batches on several threads."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import ExitStack
from functools import partial
from threading import Event, Lock
from typing import Any

import numpy as np

from motiflab.api.events import Events
from motiflab.engine.compiler.native import announcing
from motiflab.engine.measuring import event_list
from motiflab.engine.measuring.observation import Observation
from motiflab.engine.measuring.tally import Tally, pool_trials
from motiflab.engine.outcome import Outcome, Recorder, TracePiece
from motiflab.engine.stepping import lanes
from motiflab.engine.stepping.integrator import Checkpoint, Hooks, Integrator, Wave
from motiflab.engine.stepping.setup import Setup
from motiflab.engine.tracing.system import System
from motiflab.errors import UserError
from motiflab.sweep.batch import Batch

# With this many batches for each thread, none needs to be cut to keep the threads busy.
_BATCHES_PER_THREAD = 8
# On Windows, Ctrl-C does not end a wait.
_SECONDS_OF_A_WAIT = 0.2


class _Stopped(Exception):
    """Another thread failed, or the user interrupted."""


class _Wiring:
    """What the threads share of one wiring of a batch."""

    def __init__(self, observation: Observation, tally: Tally, threads: int) -> None:
        self.observation, self.tally = observation, tally
        self.setup = Setup(observation, threads)
        tally.add_wiring(observation)

    def run(self, integrator: Integrator, tiles: list[lanes.Tile], hooks: Hooks) -> None:
        """Small readings wait for the end, since each call of a metric costs Python's time."""
        needs = self.observation.readings
        at_once = any(need.op == "trace" for need in needs)
        waiting: list[list[Any]] = []
        for tile in tiles:
            for wave, health in integrator.waves(tile, hooks):
                real = wave.points >= 0
                self.tally.add_health(
                    *(x[real] for x in (*wave, health.diverged, health.stable_dt))
                )
                good = real & ~health.diverged
                readings = [*wave, *map(integrator.read, needs)]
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
            by_need = dict(zip(self.observation.readings, readings, strict=True))
            self.tally.add(self.observation, points, trials, by_need)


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
    tallies = run_trials(
        batches, threads=threads, recorder=recorder, progress=progress, on_compile=on_compile
    )

    def outcome(tally: Tally) -> Outcome:
        return pool_trials(tally.observation, tally.findings(), keep_trials)

    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(outcome, tallies))


def run_trials(
    batches: Sequence[Batch],
    *,
    threads: int,
    forgiving: bool = False,
    checkpoints: Sequence[Checkpoint] = (),
    recorder: Recorder | None = None,
    progress: Callable[[float], None] | None = None,
    on_compile: Callable[[], None] | None = None,
) -> list[Tally]:
    """As `simulate`, short of pooling. If `forgiving`, a metric fails only its own points.

    `checkpoints`, if given, has one for each batch.
    """
    share = 1 if len(batches) >= _BATCHES_PER_THREAD * threads else threads
    tallies: list[Tally] = []
    stopped, dealing = Event(), Lock()

    def deal() -> Iterator[tuple[int, _Wiring, list[lanes.Tile]]]:
        # The workers set batches up as they go: a thread that ran Python alone would starve them.
        for index, batch in enumerate(batches):
            tallies.append(tally := Tally(Observation(System(batch)), forgiving))
            for wired in _wirings(batch):
                if wired is batch:
                    wiring = _Wiring(tally.observation, tally, share)
                else:
                    cut = share if len(batch.trials) < _BATCHES_PER_THREAD * threads else 1
                    wiring = _Wiring(Observation(System(wired)), tally, cut)
                yield from ((index, wiring, tiles) for tiles in wiring.setup.tasks)

    def take() -> tuple[int, _Wiring, list[lanes.Tile]] | None:
        with dealing:
            return next(tasks, None)

    def keep_going() -> None:
        if stopped.is_set():
            raise _Stopped

    def work() -> None:
        mine: Integrator | None = None
        with announcing(on_compile), np.errstate(all="ignore"), ExitStack() as buffers:
            for index, wiring, tiles in iter(take, None):
                keep_going()
                if mine is None or mine.observation is not wiring.observation:
                    buffers.close()
                    del mine  # before its successor is allocated
                    mine = wiring.setup.integrator()
                    buffers.callback(mine.close)
                sampled = None
                if recorder and wiring.observation.system.batch.record.variables:
                    sampled = partial(_record, recorder, index)
                checkpoint = checkpoints[index] if checkpoints else None
                hooks = Hooks(keep_going, progress or (lambda _: None), sampled, checkpoint)
                wiring.run(mine, tiles, hooks)

    tasks = deal()
    with ThreadPoolExecutor(threads) as pool:
        try:
            working = {pool.submit(work) for _ in range(threads)}
            while working:
                ended, working = wait(working, _SECONDS_OF_A_WAIT, FIRST_EXCEPTION)
                for worker in ended:
                    worker.result()
            return tallies
        finally:
            stopped.set()


def _wirings(batch: Batch) -> Iterator[Batch]:
    for wired in batch.by_wiring():
        ours, first = wired.network, batch.network
        if ours is not first and ours.labels != first.labels:
            raise UserError(
                f"motif.seed=trial: the graph of trial {wired.trials[0]} has other nodes than that "
                "of trial 0, so their values cannot be averaged. Sweep motif.seed instead."
            )
        yield wired


def _record(
    recorder: Recorder, batch: int, wave: Wave, name: str, first: int, values: np.ndarray
) -> None:
    real = wave.points >= 0
    recorder(TracePiece(batch, name, wave.points[real], wave.trials[real], first, values[real]))
