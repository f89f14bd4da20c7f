"""The building blocks of metrics, against NumPy and SciPy on the recorded traces."""

import numpy as np
import pytest
from batches import make_batch
from engine_tools import recorded, spy
from scipy import ndimage, signal

from motiflab import Model


def observe(needs, config=None, model="lambda_omega", variables=("x", "y")):
    """What `needs` yields for three trials, and their traces over (trial, node, time)."""
    metric, seen = spy(needs)
    base = {"sim.trials": 3, "sim.transient": 3.07, "sim.duration": 30.0, "noise.D": 0.3}
    config = base | {"record.variables": list(variables)} | (config or {})
    _, traces = recorded(make_batch(config, model=model, metrics=[metric]))
    data = seen[0]
    return data, *(traces[name][0] for name in variables)


def smoothed(x, deviation):
    reach = round(2.5 * deviation)
    weights = np.exp(-0.5 * (np.arange(-reach, reach + 1) / deviation) ** 2)
    total, share = (ndimage.convolve1d(a, weights, mode="constant") for a in (x, np.ones_like(x)))
    return total / share


def trains(events, values):
    return np.split(values, np.cumsum(events.count)[:-1])


@pytest.mark.parametrize("width", [0.001, 0.01, 0.025, 0.03, 0.05, 0.2, 3.0, 40.0])
def test_smoothing(width):
    (found,), x, _ = observe(lambda run: run.trace(), {"model.smoothing": width})
    np.testing.assert_allclose(found, smoothed(x, width / 0.01), rtol=0, atol=1e-9)


def test_each_node_may_have_its_own_smoothing():
    (found,), x, _ = observe(lambda run: run.trace(), {"model.smoothing_2": 0.0})
    np.testing.assert_allclose(found[:, 0], smoothed(x[:, 0], 20), atol=1e-10)
    np.testing.assert_allclose(found[:, 1], x[:, 1], atol=1e-12)


@pytest.mark.parametrize("share", [0, 0.05, 1.5])
@pytest.mark.parametrize("shape", ["smooth", "rough", "with plateaus and ties"])
def test_peaks_are_scipys(shape, share):
    def needs(run):
        forms = {"smooth": run.signal, "rough": run.raw.x}
        x = forms.get(shape, np.rint(run.raw.x * 20))
        return run.peaks(x, share), run.trace(x), run.peak_height(x, share)

    (peaks, traces, height), *_ = observe(needs)
    found = zip(trains(peaks, peaks.step), trains(peaks, peaks.height), strict=True)
    for x, (steps, heights), mean in zip(traces.reshape(9, -1), found, height.flat, strict=True):
        expected, _ = signal.find_peaks(x, height=1e-300, prominence=share * abs(x).mean())
        assert steps.tolist() == expected.tolist()
        assert heights.tolist() == x[expected].tolist()
        assert mean == pytest.approx(x[expected].mean())


def test_means_of_expressions():
    def needs(run):
        x, y = run.raw
        centred = x - run.mean(x)
        return (
            run.mean(x * y),
            run.mean(centred**2 / run.at(run.mean(y**2), 1)),
            run.mean(run.node_mean(x) * run.at(y, -1)),
            run.mean(np.where(x > 0, x, np.nan)),
            run.mean(x > run.node_mean(run.mean(abs(y)))),
        )

    data, x, y = observe(needs)
    expected = (
        (x * y).mean(-1),
        x.var(-1) / (y[:, 1:2] ** 2).mean(-1),
        (x.mean(1) * y[:, -1]).mean(-1),
        np.nanmean(np.where(x > 0, x, np.nan), -1),
        (x > abs(y).mean((1, 2), keepdims=True)).mean(-1),
    )
    for found, wanted in zip(data, expected, strict=True):
        np.testing.assert_allclose(found, wanted, rtol=1e-10, strict=True)


def test_fourier_bins_and_histogram_without_a_kept_trace():
    bins = [0, 1, 9, 10, 700, 1233]

    def needs(run):
        return run.fourier(run.raw.x, bins, 2467), run.histogram(run.raw.y, 7, -0.3, 0.2)

    (spectrum, counts), x, y = observe(needs)
    np.testing.assert_allclose(spectrum, np.fft.fft(x[..., :2467])[..., bins], atol=1e-8)
    expected = np.apply_along_axis(lambda a: np.histogram(a, 7, (-0.3, 0.2))[0], -1, y)
    assert np.array_equal(counts, expected)


def test_natural_and_hilbert_phases():
    def needs(run):
        return tuple(map(run.trace, (run.phase(), run.phase("hilbert"), run.phase_difference())))

    (natural, hilbert, difference), x, y = observe(needs)
    z = smoothed(x, 20) + 1j * smoothed(y, 20)
    analytic = signal.hilbert(z.real - z.real.mean(-1, keepdims=True))
    for found, wanted in (natural, z), (hilbert, analytic), (difference, z[:, 0] / z[:, 2]):
        np.testing.assert_allclose(np.exp(1j * found), wanted / abs(wanted), atol=1e-6)
        assert abs(found).max() <= np.pi


def test_the_phase_is_linear_between_events():
    def needs(run):
        return run.events(), run.trace(run.phase()), run.trace(run.at(run.phase(), 1))

    config = {"sim.duration": 400.0, "noise.D": 20.0}
    (events, phase, second), _ = observe(needs, config, "izhikevich", ["v"])
    for found, steps in zip(phase.reshape(9, -1), trains(events, events.step), strict=True):
        turns = np.interp(np.arange(4000), steps, np.arange(len(steps)), np.nan, np.nan)
        turns[steps[-1]] = np.nan
        np.testing.assert_allclose(np.cos(found), np.cos(2 * np.pi * turns), atol=1e-9)
        np.testing.assert_allclose(np.sin(found), np.sin(2 * np.pi * turns), atol=1e-9)
    np.testing.assert_array_equal(second, phase[:, 1])


class Rotor(Model):
    offset: float = 0.5
    start = {"x": 0.0}

    def drift(self, s, drive):
        return 1 + drive.x

    def phase(self, s):
        return s.x + 2 * self.offset


def test_a_models_phase_may_use_its_parameters():
    config = {"model.offset_2": 0.1}
    (phase,), x = observe(lambda run: run.trace(run.phase()), config, Rotor, ["x"])
    expected = np.angle(np.exp(1j * (x + np.array([1, 0.2, 1])[:, None])))
    np.testing.assert_allclose(phase, expected, atol=1e-12)


@pytest.mark.parametrize("metrics", [["rate"], ["psd"]])
def test_recording_every_nth_step_across_spans(metrics, monkeypatch):
    config = {"sim.trials": 2, "sim.transient": 3.3, "sim.duration": 500.0}
    config["record.variables"] = ["v", "r"]
    _, full = recorded(make_batch(config, metrics=metrics))
    monkeypatch.setattr("motiflab.engine.stepping.lanes._RECORDING_BYTES", 1)
    for every in 7, 1300:
        _, thinned = recorded(make_batch(config | {"record.every": every}, metrics=metrics))
        assert all(np.array_equal(thinned[k], full[k][..., every - 1 :: every]) for k in full)
