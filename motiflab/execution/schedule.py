"""Cuts a sweep into chunks and jobs.

The points to compute are numbered through, family after family, and work is a span of those
numbers, with all trials or some. A run's bits do not depend on its company, so the cuts are free
to follow the clock.
"""

import math
from bisect import bisect_left, bisect_right
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import accumulate, pairwise
from typing import NamedTuple

from motiflab.results.chunks import Span, gaps

CHUNK_SECONDS = 3.0
_CHUNK_BYTES = 24 * 10**6
_CHUNK_FAMILIES = 256
# Positions, parameters and estimates, on top of the engine's per-trial results.
_BYTES_PER_POINT = 1000
# A point that is more than this share of a job is divided among jobs.
_SHARE_OF_A_JOB = 0.25


class Cost(NamedTuple):
    """Of one family."""

    points: int
    trials: int
    seconds_per_point: float
    bytes_per_point: int
    wiring: str = ""
    """A digest, which a worker checks before it computes any of the family's points."""
    equations: str = ""
    lanes: int = 16
    """How many runs fill a block."""
    together: int = 1
    """How many points a chunk should hold, since they share the setting up of each trial."""


class Schedule:
    """The points of a sweep in the order in which they are computed, with what each costs."""

    def __init__(self, costs: list[Cost]) -> None:
        self.costs = costs
        self._starts = [0, *accumulate(cost.points for cost in costs)]
        self.points = range(self._starts[-1])
        self.everything = [Span(self.points)]

    def families(self, points: range) -> Iterator[tuple[int, range]]:
        """Each family that holds some of the points, with its own numbers for them."""
        for family in range(bisect_right(self._starts, points.start) - 1, len(self.costs)):
            start, stop = self._starts[family : family + 2]
            if start >= points.stop:
                return
            yield family, range(max(points.start, start) - start, min(points.stop, stop) - start)

    def start_of(self, family: int) -> int:
        return self._starts[family]

    def trials(self, span: Span) -> range:
        """Those of its first point."""
        family = bisect_right(self._starts, span.points.start) - 1
        return span.trials or range(self.costs[family].trials)

    def runs(self, spans: Iterable[Span]) -> int:
        return sum(cost.trials * points for cost, points in self._parts(spans))

    def seconds(self, spans: Iterable[Span]) -> float:
        """The engine's guess, for one core."""
        return sum(cost.seconds_per_point * points for cost, points in self._parts(spans))

    def blocks(self, spans: Iterable[Span]) -> float:
        return sum(cost.trials * points / cost.lanes for cost, points in self._parts(spans))

    def missing(self, wanted: Iterable[Span], stored: list[Span]) -> list[Span]:
        """The runs that are wanted and not stored."""
        return [
            Span(points, gap)
            for span in wanted
            for points, parts in unpooled(span.points, stored)
            for gap in (
                gaps(self.trials(Span(points, span.trials)), map(self.trials, parts))
                if parts
                else [span.trials]
            )
        ]

    def take(self, queue: deque[Span], seconds: float, threads: int) -> list[Span]:
        """From the queue, work of about `seconds` as guessed, and a block for each thread."""
        first, *rest = self._cut(queue.popleft(), seconds, threads)
        queue.extendleft(reversed(rest))
        chunk, spent, memory, blocks = [first], *self._size(first)
        # Short gaps between stored points are cheaper together.
        while not rest and queue and len(chunk) < _CHUNK_FAMILIES:
            time, size, more = self._size(queue[0])
            fits = spent + time <= seconds or blocks + more <= threads
            if queue[0].trials != first.trials or not fits or memory + size > _CHUNK_BYTES:
                break
            chunk.append(queue.popleft())
            spent, memory, blocks = spent + time, memory + size, blocks + more
        return chunk

    def _size(self, span: Span) -> tuple[float, int, float]:
        """In seconds, bytes and blocks."""
        parts = list(self._parts([span]))
        size = sum((cost.bytes_per_point + _BYTES_PER_POINT) * n for cost, n in parts)
        size = max(size, len(parts) * _CHUNK_BYTES // _CHUNK_FAMILIES)
        return self.seconds([span]), size, self.blocks([span])

    def _cut(self, span: Span, seconds: float, threads: int) -> list[Span]:
        """The first chunk of a span, and what is left."""
        stop, blocks, memory, whole = span.points.start, 0, _CHUNK_BYTES, seconds
        cut: list[Span] = []
        for taken, (cost, points) in enumerate(self._parts([span])):
            size = cost.bytes_per_point + _BYTES_PER_POINT
            together = max(1, min(cost.together, points, _CHUNK_BYTES // size))
            trials = _trials_that_fit(cost, together, whole, threads)
            if trials < cost.trials:
                if not taken:
                    some, every = span.points[:together], self.trials(span)
                    cut, stop = [Span(some, every[:trials]), Span(some, every[trials:])], some.stop
                break
            fit = int(min(seconds / max(cost.seconds_per_point, 1e-9), memory / size))
            if fit < points:
                # Whole blocks, and as many for each thread.
                width = cost.lanes * threads
                step = width if fit >= width else width // math.gcd(width, cost.trials)
                fit = fit - fit % step if fit >= step else fit
            idle = -blocks % threads if blocks else threads
            least = math.ceil(idle * cost.lanes / cost.trials)
            count = min(max(fit, least, 0 if taken else together), points)
            stop += count
            blocks += math.ceil(count * cost.trials / cost.lanes)
            seconds -= count * cost.seconds_per_point
            memory -= count * size
            if count < points or taken + 1 >= max(_CHUNK_FAMILIES, threads):
                break
        rest = range(stop, span.points.stop)
        cut = cut or [Span(range(span.points.start, stop), span.trials)]
        return [*cut, Span(rest, span.trials)] if rest else cut

    def share(self, spans: list[Span], jobs: int) -> list[list[Span]]:
        """At most `jobs` lists of spans, of about equal work."""
        each = max(self.seconds(spans), 1e-300) / jobs
        shares: list[list[Span]] = [[] for _ in range(jobs)]
        done = 0.0

        def deal(things: range, seconds: float) -> Iterator[tuple[list[Span], range]]:
            nonlocal done
            while things:
                # A thing goes to the job in which its middle falls.
                job = min(int((done + seconds / 2) / each), jobs - 1)
                room = max(math.floor(((job + 1) * each - done) / seconds + 0.5), 1)
                yield shares[job], things[:room]
                done += len(things[:room]) * seconds
                things = things[room:]

        def add(share: list[Span], points: range, trials: range | None) -> None:
            follows = share and (share[-1].points.stop, share[-1].trials) == (points.start, trials)
            # The next family may have another number of trials.
            if follows and (trials is None or points.start not in self._starts):
                points = range(share.pop().points.start, points.stop)
            share.append(Span(points, trials))

        for span in spans:
            points = span.points
            for cost, count in self._parts([span]):
                own, points = points[:count], points[count:]
                seconds = max(cost.seconds_per_point, 1e-300)
                if seconds <= _SHARE_OF_A_JOB * each or cost.trials <= cost.lanes:
                    for share, some in deal(own, seconds):
                        add(share, some, span.trials)
                    continue
                trials, blocks = self.trials(Span(own, span.trials)), -(-cost.trials // cost.lanes)
                for point in own:
                    for share, some in deal(range(blocks), seconds / blocks):
                        part = trials[some.start * cost.lanes : some.stop * cost.lanes]
                        add(share, range(point, point + 1), span.trials if part == trials else part)
        return [share for share in shares if share]

    def _parts(self, spans: Iterable[Span]) -> Iterator[tuple[Cost, int]]:
        """For each family, what its share of a point costs, and how many points it has there."""
        for span in spans:
            for family, points in self.families(span.points):
                cost = self.costs[family]
                if span.trials is not None:
                    share = len(span.trials) / cost.trials
                    cost = cost._replace(
                        trials=len(span.trials),
                        seconds_per_point=share * cost.seconds_per_point,
                        bytes_per_point=int(share * cost.bytes_per_point),
                    )
                yield cost, len(points)


def unpooled(points: range, stored: list[Span]) -> Iterator[tuple[range, list[Span]]]:
    """The points that have no chunk with all their trials, and the chunks that have some."""
    partial = [span for span in stored if span.trials is not None]
    ends = sorted({end for span in partial for end in (span.points.start, span.points.stop)})
    after: dict[int, list[Span]] = {}
    for span in partial:
        for end in range(bisect_left(ends, span.points.start), bisect_left(ends, span.points.stop)):
            after.setdefault(end, []).append(span)
    for gap in gaps(points, (span.points for span in stored if span.trials is None)):
        inner = ends[bisect_right(ends, gap.start) : bisect_left(ends, gap.stop)]
        for start, stop in pairwise([gap.start, *inner, gap.stop]):
            yield range(start, stop), after.get(bisect_right(ends, start) - 1, [])


def _trials_that_fit(cost: Cost, points: int, seconds: float, threads: int) -> int:
    """Of these points into one chunk: whole blocks, and at least one for each thread."""
    step = threads * (cost.lanes if cost.together == 1 else 1)
    fit = int(cost.trials * min(1, seconds / max(points * cost.seconds_per_point, 1e-9)))
    return fit if fit == cost.trials else max(fit - fit % step, step)
