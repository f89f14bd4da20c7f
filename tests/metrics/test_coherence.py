"""The metrics that name a stimulus, against SciPy and closed forms."""

import numpy as np
import pytest
from batches import make_batch
from engine_tools import recorded, spy
from numpy.testing import assert_allclose
from players import DT, Player, assert_within_error, measure
from scipy.integrate import trapezoid
from scipy.signal import csd, welch

import motiflab
from motiflab.engine.describe import describe


@pytest.mark.parametrize("length", [200, 333])
def test_against_scipy(length):
    """The third node gets no stimulus, and is compared with the input's."""
    spying, seen = spy(lambda run: run.trace(run.stimulus()))
    config = {"stimulus.cutoff": 3.0, "stimulus.amplitude": 2.0, "coupling.g": 3.0}
    config |= {"sim.dt": 0.01, "sim.trials": 3, "sim.duration": 20.0, "record.variables": ["x"]}
    config |= {f"metrics.{m}.segment": length * 0.01 for m in ("coherence", "information_rate")}
    config |= {"metrics.information_rate.max_frequency": 2.2}
    groups = {"model": "linear", "stimulus": "noise", "motif": "ffl_t1"}
    batch = make_batch(config, metrics=["coherence", "information_rate", spying], **groups)
    outcome, traces = recorded(batch)
    s, x = seen[0][0][:, :1], traces["x"][0]
    assert not seen[0][0][:, 1:].any()
    f, cross = csd(s, x, 100, nperseg=length)
    of_s, of_x = (welch(y, 100, nperseg=length)[1].mean(0) for y in (s, x))
    expected = abs(cross.mean(0)) ** 2 / (of_s * of_x)
    assert_allclose(outcome.metrics["coherence"].value[0], expected, rtol=1e-6)
    grid = np.append(f[f < 2.2], 2.2)
    bits = [trapezoid(np.interp(grid, f, -np.log2(1 - c)), grid) for c in expected]
    assert_allclose(outcome.metrics["information_rate"].value[0], bits, rtol=1e-8)


def test_the_capacity_of_a_gaussian_channel():
    """x is the stimulus, of density 1/10 up to 10, plus white noise of density 2·D²·dt² = 1/30."""
    config = {"model.size": 0.0, "noise.D": (1 / 60) ** 0.5 / DT, "motif.n": 1}
    config |= {"stimulus.cutoff": 10.0, "stimulus.amplitude": 1.0, "sim.duration": 400.0}
    options = {"segment": 2.0, "max_frequency": 8.0}
    found = measure("information_rate", Player, config, stimulus="noise", options=options)
    # One frozen stimulus of 3,200 independent values has its power to within 2 %.
    assert_within_error(found, 8 * np.log2(1 + 3), bias=0.03)


TWO_SINES = [
    *("model=linear", "motif=single", "noise.D=1e-4", "sim.dt=0.002", "sim.trials=2"),
    *("sim.transient=20", "sim.duration=100", "stimulus@fast=sine", "fast.frequency=0.8"),
    "fast.amplitude=3",
]


def test_the_option_stimulus_chooses_the_frequency():
    ds = motiflab.run(
        *(*TWO_SINES, "stimulus=sine", "stimulus.frequency=0.1", "stimulus.amplitude=1"),
        *("metrics=[fourier_response]", "metrics@q=fourier_response", "q.stimulus=fast"),
    )
    gains = [size / np.hypot(1, 2 * np.pi * f) for size, f in [(1, 0.1), (3, 0.8)]]
    assert_allclose([ds.fourier_response.item(), ds.q.item()], gains, rtol=0.01)


@pytest.mark.parametrize(
    ("overrides", "cause"),
    [
        (["metrics=[snr]"], "stimulus=fast"),
        (["metrics=[coherence]"], "stimulus"),
        (["metrics=[snr]", "metrics.snr.stimulus=fsat"], "Did you mean 'fast'"),
    ],
)
def test_a_missing_stimulus_is_refused(overrides, cause):
    with pytest.raises(motiflab.UserError, match=cause):
        motiflab.run(*TWO_SINES, *overrides)


def test_spectra_of_other_spacings_share_the_results():
    ds = motiflab.run(
        *(*TWO_SINES, "metrics=[psd,coherence]", "metrics.coherence.stimulus=fast"),
        *("metrics.coherence.segment=15", "metrics.psd.max_frequency=1"),
    )
    assert ds.coherence.sel(frequency=0.8).item() > 0.99
    assert ds.psd.idxmax("frequency").item() == 0.8


@pytest.mark.parametrize("config", [{}, {"metrics.information_rate.max_frequency": 50.0}])
def test_an_unbounded_information_rate_is_noted(config):
    notes = describe(make_batch(config, metrics=["information_rate"])).notes
    assert any("too high" in note for note in notes) == (not config)
