"""The Meter on made-up runs, in both layouts and with any segment, against NumPy and SciPy."""

import ctypes

import numpy as np
import pytest
from batches import make_batch
from engine_tools import spy
from numpy.testing import assert_allclose, assert_array_equal
from players import DT, Clock, Player
from scipy import ndimage, signal

from motiflab import Events
from motiflab.engine.measuring.event_list import EventList, as_events
from motiflab.engine.measuring.meter import Meter
from motiflab.engine.measuring.observation import Observation
from motiflab.engine.stepping.lanes import Geometry
from motiflab.engine.tracing.system import System

RUNS, TRANSIENT, SAMPLES = 8, 13, 700
LAYOUTS = [
    Geometry(4, 16, 64, 2, 2, False),
    Geometry(1, 1, 50, 8, 8, False, across_nodes=True),
    Geometry(1, 32, 320, 8, 8, False, across_nodes=True),
]


def observation_of(needs, model, nodes, config=None):
    timing = {"sim.transient": TRANSIENT * DT, "sim.duration": SAMPLES * DT, "motif.n": nodes}
    batch = make_batch(timing | (config or {}), model=model, metrics=[spy(needs)[0]])
    return Observation(System(batch))


def metered(observation, geometry, values, fired=None, restart_at=None):
    """Plays the integrator: `values[name]` and `fired` are over (run, node, sample)."""
    meter, nodes = Meter(observation, geometry), observation.run.nodes
    names = {leaf: name for name, leaf in observation.system.recordable.items()}
    most, width = RUNS * nodes * geometry.segment, geometry.width
    events = EventList(2, np.int64, most)
    meter.begin(geometry.wave, None)
    step = TRANSIENT
    while step < TRANSIENT + SAMPLES:
        stop = min(step - step % geometry.segment + geometry.segment, TRANSIENT + SAMPLES)
        span = slice(step - TRANSIENT, stop - TRANSIENT)
        for block in range(geometry.wave):
            for leaf, (data, origin) in meter.variables.items():
                row = (step - origin) % data.shape[2]
                piece = values[names[leaf]][block * width : (block + 1) * width, :, span]
                data[block % len(data), :, row : row + stop - step] = np.moveaxis(piece, 0, -1)
            for call in meter.first_calls.calls:
                _call(call, block, step, stop - step)
        if fired is not None:
            rows = np.argwhere(fired[..., span].reshape(RUNS * nodes, -1).T) + np.array(
                [span.start, 0]
            )
            events.rows[0, : len(rows)], events.room[0, 0] = rows, len(rows)
            meter.drain(events)
        if restart_at is not None and step <= restart_at < stop:
            saved = meter.snapshot(events)
            meter, events = Meter(observation, geometry), EventList(2, np.int64, most)
            meter.begin(geometry.wave, None)
            meter.restore(saved, events)
        step = stop
    left = events.take(RUNS * nodes)
    meter.finish(lambda: as_events(left, RUNS, nodes, DT), lambda: None)
    (needs,) = observation.needs.values()
    return [meter.read(need) for need in needs], len(left)


def _call(call, block, first, count):
    function = ctypes.CFUNCTYPE(None, *[ctypes.c_int64] * 4)(call.address)
    function(call.table.ctypes.data, block, first, count)


def in_every_layout(observation, values, fired=None):
    """The readings, which must have the same bits in all, and after a checkpoint."""
    first, *others = (metered(observation, layout, values, fired)[0] for layout in LAYOUTS)
    others.append(metered(observation, LAYOUTS[0], values, fired, restart_at=300)[0])
    for other in others:
        for mine, theirs in zip(first, other, strict=True):
            is_events = isinstance(mine, Events)
            for name in ("count", "step", "height") if is_events else ("real", "imag"):
                assert_array_equal(getattr(mine, name), getattr(theirs, name))
    return first


def walks(nodes):
    x, y = np.random.default_rng(nodes).normal(size=(2, RUNS, nodes, SAMPLES))
    return {"x": np.sin(0.3 * x.cumsum(-1)), "y": y}


def smoothed(x, deviation):
    reach = round(2.5 * deviation)
    weights = np.exp(-0.5 * (np.arange(-reach, reach + 1) / deviation) ** 2)
    total, share = (ndimage.convolve1d(a, weights, mode="constant") for a in (x, np.ones_like(x)))
    return total / share


@pytest.mark.parametrize("nodes", [3, 37])
def test_streamed_readings(nodes):
    bins = [0, 3, 4, 349, 2.5]

    def needs(run):
        (x, y, *_), phase = run.raw, run.phase()
        return (
            run.mean(x * run.at(y, -1)),
            run.mean((x - run.node_mean(x)) ** 2),
            run.mean(np.hypot(run.node_mean(np.cos(phase)), run.node_mean(np.sin(phase)))),
            run.mean(np.sin(run.phase_difference())),
            run.mean(y - run.first(y)),
            run.fourier(x, bins, 699),
            run.histogram(y, 5, -1, 1),
        )

    observation, values = observation_of(needs, Player, nodes), walks(nodes)
    assert observation.kept_samples == 0
    x, y = values.values()
    phase = np.arctan2(y, x)
    expected = (
        (x * y[:, -1:]).mean(-1),
        ((x - x.mean(1, keepdims=True)) ** 2).mean(-1),
        abs(np.exp(1j * phase).mean(1)).mean(-1),
        np.sin(phase[:, 0] - phase[:, -1]).mean(-1),
        y.mean(-1) - y[..., 0],
        x[..., :699] @ np.exp(-2j * np.pi * np.outer(np.arange(699), bins) / 699),
        np.apply_along_axis(lambda a: np.histogram(a, 5, (-1, 1))[0], -1, y),
    )
    for found, wanted in zip(in_every_layout(observation, values), expected, strict=True):
        assert_allclose(found, wanted, rtol=1e-10, atol=1e-12, strict=True)


@pytest.mark.parametrize("steps", [0.1, 1, 3.3, 20, 150, 4000])
def test_smoothing_keeps_no_trace_unless_it_is_read_again(steps):
    def needs(run):
        x, y, *_ = run.state
        return run.mean(x * run.raw.x), run.fourier(run.at(y, 17), [5])

    observation = observation_of(needs, Player, 19, {"model.smoothing": steps * DT})
    assert not observation.whole_traces
    x, y = (values := walks(19)).values()
    product, spectrum = in_every_layout(observation, values)
    assert_allclose(product, (smoothed(x, steps) * x).mean(-1), atol=1e-9)
    assert_allclose(spectrum[:, 0], np.fft.fft(smoothed(y[:, 17], steps))[:, 5], atol=1e-7)


def test_readings_of_whole_traces():
    def needs(run):
        x = run.signal
        twice = run.smooth(x**2, 2 * DT)
        hilbert = run.at(run.phase("hilbert"), 17)
        return *map(run.trace, (x, twice, hilbert, run.spikes)), run.peaks(x, 0, -np.inf)

    config = {"model.smoothing": 3 * DT, "model.smoothing_18": 5 * DT}
    values = walks(19)
    x, twice, phase, spikes, peaks = in_every_layout(
        observation_of(needs, Player, 19, config), values
    )
    expected = smoothed(values["x"], 3)
    expected[:, 17] = smoothed(values["x"][:, 17], 5)
    assert_allclose(x, expected, atol=1e-9)
    assert_allclose(twice, smoothed(x**2, 2), atol=1e-9)
    analytic = signal.hilbert(x[:, 17] - x[:, 17].mean(-1, keepdims=True))
    assert_allclose(np.exp(1j * phase), analytic / abs(analytic), atol=1e-9)
    rows = x.reshape(-1, SAMPLES)
    assert_array_equal(peaks.step, np.concatenate([signal.find_peaks(row)[0] for row in rows]))
    for row, train in zip(rows, spikes.reshape(rows.shape), strict=True):
        least = Player.peak_prominence * abs(row).mean()
        assert_array_equal(np.flatnonzero(train), signal.find_peaks(row, 0, prominence=least)[0])


@pytest.mark.parametrize("size", [0.0, 1e-200, 1e200])
def test_cosines_of_phases_where_squares_leave_the_floats(size):
    values = {name: size * x for name, x in walks(3).items()}
    observation = observation_of(lambda run: run.mean(np.cos(run.phase_difference())), Player, 3)
    phase = np.arctan2(values["y"], values["x"])
    (found,), _ = metered(observation, LAYOUTS[0], values)
    assert_allclose(found, np.cos(phase[:, 0] - phase[:, 2]).mean(-1), atol=1e-12)


FIRED = np.random.default_rng(0).random((RUNS, 21, SAMPLES)) < 0.02


def test_signals_of_events():
    def needs(run):
        return run.trace(run.spikes), run.trace(run.phase()), run.event_counts(7)

    spikes, phase, counts = in_every_layout(observation_of(needs, Clock, 21), {}, FIRED)
    assert_allclose(spikes, FIRED / DT)
    assert_array_equal(counts, FIRED.reshape(RUNS, 21, 7, -1).sum(-1))
    steps = np.flatnonzero(FIRED[5, 20])
    turns = np.interp(np.arange(steps[0], steps[-1]), steps, np.arange(len(steps)))
    assert_allclose(
        np.cos(phase[5, 20, steps[0] : steps[-1]]), np.cos(2 * np.pi * turns), atol=1e-9
    )


@pytest.mark.parametrize("layout", LAYOUTS[::2])
def test_events_that_are_only_counted_are_not_kept(layout):
    def needs(run):
        return run.event_counts(), run.event_counts(2, 50, fold=True)

    (total, folded), kept = metered(observation_of(needs, Clock, 21), layout, {}, FIRED, 300)
    assert kept == 0
    assert_array_equal(total[..., 0], FIRED.sum(-1))
    assert_array_equal(folded, FIRED.reshape(RUNS, 21, 7, 2, 50).sum((2, 4)))
