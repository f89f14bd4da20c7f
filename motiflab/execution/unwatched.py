"""Stored runs that nobody watched for stability, as format 1 holds them."""

from dataclasses import replace

import numpy as np

from motiflab.errors import counted
from motiflab.execution.pieces import health
from motiflab.execution.store import Store
from motiflab.results.chunks import Span, chunk_path, read_chunk, write_chunk
from motiflab.sweep.batch import Record
from motiflab.sweep.plan import Sweep

AFFORDABLE_SECONDS = 20.0
"""As the engine guesses them."""


def watch_afterwards(sweep: Sweep, store: Store, spans: list[Span], threads: int) -> str:
    """Take the runs again without measuring them, if that is quick. Otherwise returns a note."""
    from motiflab.engine.simulate import run_trials

    schedule = store.schedule
    if schedule.seconds(spans) > AFFORDABLE_SECONDS * threads:
        points = counted(sum(len(span.points) for span in spans), "point")
        return (
            f"An earlier release computed {points} without watching their stability, so "
            "'unstable' is NaN there. Run the whole sweep into a new folder to know it."
        )
    for span in spans:
        path = chunk_path(store.chunks, span)
        pieces = read_chunk(path, check_traces=False)
        bare = {"metrics": {}, "metric_keys": {}, "record": Record(), "only_trials": span.trials}
        batches = [
            replace(sweep.families[family].batch(slice(points.start, points.stop)), **bare)
            for family, points in schedule.families(span.points)
        ]
        for piece, tally in zip(pieces, run_trials(batches, threads=threads), strict=True):
            found = tally.findings()
            by_point = found.unstable.sum(axis=1), np.fmin.reduce(found.stable_dt, axis=1)
            piece.blocks.update(
                health(*(found.unstable, found.stable_dt) if span.trials else by_point)
            )
        write_chunk(path, pieces)
    return ""
