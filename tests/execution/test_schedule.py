from collections import deque

from hypothesis import given
from hypothesis import strategies as st

from motiflab.execution.schedule import Cost, Schedule
from motiflab.results.chunks import Span, gaps

costs = st.builds(
    Cost,
    points=st.integers(1, 12),
    trials=st.integers(1, 90),
    seconds_per_point=st.floats(1e-7, 100),
    bytes_per_point=st.integers(0, 10**8),
    lanes=st.sampled_from([1, 16]),
    together=st.sampled_from([1, 5]),
)
ranges = st.builds(lambda a, n: range(a, a + n), st.integers(0, 60), st.integers(1, 20))


@st.composite
def half_done(draw):
    """A schedule, and stored spans that overlap, whole or with some trials."""
    schedule, stored = Schedule(draw(st.lists(costs, min_size=1, max_size=5))), []
    for points, trials in draw(st.lists(st.tuples(ranges, st.none() | ranges), max_size=6)):
        for family, own in schedule.families(points):
            start, count = schedule.start_of(family), schedule.costs[family].trials
            some = trials and range(count)[trials.start : trials.stop]
            if own and (some or trials is None):
                stored.append(Span(range(start + own.start, start + own.stop), some))
    return schedule, stored


def runs(schedule, spans):
    return sorted(
        (point, trial)
        for points, trials in spans
        for point in points
        for trial in schedule.trials(Span(range(point, point + 1), trials))
    )


@given(st.integers(0, 100), st.lists(ranges))
def test_gaps_are_the_points_that_no_span_has(size, stored):
    found = [point for gap in gaps(range(size), stored) for point in gap]
    assert found == sorted(set(range(size)).difference(*stored))


@given(half_done())
def test_missing_runs_are_those_that_are_not_stored(case):
    schedule, stored = case
    missing = schedule.missing(schedule.everything, stored)
    wanted = set(runs(schedule, schedule.everything)) - set(runs(schedule, stored))
    assert runs(schedule, missing) == sorted(wanted)
    assert schedule.runs(missing) == len(wanted)


@given(half_done(), st.floats(0, 100), st.integers(1, 8))
def test_chunks_take_each_missing_run_once(case, seconds, threads):
    schedule, stored = case
    missing = schedule.missing(schedule.everything, stored)
    queue, taken = deque(missing), []
    while queue:
        chunk = schedule.take(queue, seconds, threads)
        assert all(span.points for span in chunk)
        assert len({span.trials for span in chunk}) == 1
        taken += chunk
    assert runs(schedule, taken) == runs(schedule, missing)


@given(half_done(), st.integers(1, 30))
def test_jobs_share_the_missing_runs_evenly(case, jobs):
    schedule, stored = case
    missing = schedule.missing(schedule.everything, stored)
    shares = schedule.share(missing, jobs)
    assert len(shares) <= jobs
    assert runs(schedule, [span for share in shares for span in share]) == runs(schedule, missing)
    block = max(c.seconds_per_point * min(1, c.lanes / c.trials) for c in schedule.costs)
    fair = 1.25 * schedule.seconds(missing) / jobs + 2 * block
    assert all(schedule.seconds(share) <= fair * 1.001 for share in shares)


def test_a_chunk_of_many_graphs_with_few_trials_has_work_for_every_thread():
    schedule = Schedule([Cost(1, 2, 50.0, 100)] * 20)
    for seconds, points in ((3, 4), (260, 8)):
        assert schedule.take(deque(schedule.everything), seconds, 4) == [Span(range(points))]


def test_one_point_of_many_trials_fills_every_job_and_short_chunks():
    schedule = Schedule([Cost(1, 10**5, 1000.0, 100)])
    shares = schedule.share(schedule.everything, 50)
    assert [schedule.runs(share) for share in shares] == [2000] * 50
    assert 2.5 < schedule.seconds(schedule.take(deque(shares[7]), 3, 2)) <= 3
