"""Finds the chunks that hold some trials of a point, and clears them away once they are pooled."""

from contextlib import suppress
from pathlib import Path

import numpy as np

from motiflab.execution.schedule import Schedule
from motiflab.results.chunks import (
    DamagedChunk,
    Piece,
    Span,
    chunk_path,
    gaps,
    read_chunk,
    stored_spans,
)
from motiflab.results.traces import OnDisk


def source(
    schedule: Schedule, points: np.ndarray, span: Span, pieces: list[Piece]
) -> tuple[Piece, slice, range]:
    """The piece of a chunk that holds these points of a family, their rows, and its trials."""
    *before, (_, own) = schedule.families(range(span.points.start, int(points[0]) + 1))
    rows = slice(len(own) - 1, len(own) - 1 + len(points))
    return pieces[len(before)], rows, schedule.trials(span)


def discard_pooled(chunks: Path, spans: set[Span]) -> None:
    """Those whose points all have a whole chunk, with the traces that no other has a part in."""

    def files(span: Span) -> set[Path]:
        pieces = read_chunk(chunk_path(chunks, span), check_traces=False)
        values = (block.values for piece in pieces for block in piece.blocks.values())
        return {each.path for each in values if isinstance(each, OnDisk)}

    stored = stored_spans(chunks) if spans else []
    whole = [span.points for span in stored if span.trials is None]
    spans = {span for span in spans if not gaps(span.points, whole)}
    with suppress(OSError, DamagedChunk):
        unused = set().union(*map(files, spans))
        for span in spans:
            chunk_path(chunks, span).unlink(missing_ok=True)
        # Only chunks that were computed together share a file.
        trials = {span.trials for span in spans} if unused else set()
        for other in (span for span in stored if span.trials in trials and span not in spans):
            unused -= files(other)
        for path in unused:
            path.unlink(missing_ok=True)
