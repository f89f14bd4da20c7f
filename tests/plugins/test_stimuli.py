"""Recorded, frozen and pulsed stimuli, as the model receives them."""

import numpy as np
import pytest
from scipy import signal, stats
from traces import Leak, trace

import motiflab
from motiflab import UserError


class InMilliseconds(Leak):
    time_unit = "ms"


def received(stimulus, duration, dt, model=Leak, /, **keys):
    """The stimulus at t = 0, dt, …: with k = 1/dt, the model forgets all else."""
    config = {"model.k": 1 / dt, "noise.D": 0.0, "sim.dt": dt, "sim.duration": duration}
    config |= {key if "." in key else f"stimulus.{key}": value for key, value in keys.items()}
    return trace("x", config, model=model, stimulus=stimulus)[-1, 0] / dt


@pytest.mark.parametrize(("dt", "period", "width"), [(0.1, 7, 3), (0.03, 11, 1), (0.01, 500, 50)])
def test_every_pulse_takes_the_same_steps(dt, period, width):
    keys = {"amplitude": 2.0, "frequency": 1000 / (period * dt), "width": round(width * dt, 9)}
    found = received("pulses", 50_000 * dt, dt, InMilliseconds, **keys)
    np.testing.assert_allclose(found, 2.0 * (np.arange(50_000) % period < width), atol=1e-12)


def test_frozen_noise_is_gaussian_and_flat_up_to_its_cutoff():
    x = received("noise", 100_000, 0.25, InMilliseconds, amplitude=3.0, cutoff=700.0)
    independent = 2 * 700 * 100
    assert abs(x.var() / 9 - 1) < 4 * np.sqrt(2 / independent)
    assert stats.kstest(x[::20] / 3, "norm").pvalue > 1e-3
    assert (
        stats.binomtest(np.sum(abs(x[::4]) > 3 * 3.5), 100_000, 2 * stats.norm.sf(3.5)).pvalue
        > 1e-3
    )
    frequency, density = signal.welch(x, 4000, "blackmanharris", 4000, detrend=False)
    bands = density[1:691].reshape(10, -1).mean(axis=1)
    np.testing.assert_allclose(bands, 9 / 700, rtol=4.5 / np.sqrt(69 * 100))
    assert density[frequency > 710].max() < 1e-6 * 9 / 700


def test_only_its_seed_changes_frozen_noise():
    short = received("noise", 4000, 0.5, seed=3)
    other = {"sim.seed": 5, "sim.trials": 3}
    np.testing.assert_allclose(
        received("noise", 9000, 0.125, seed=3, **other)[:32_000:4], short, atol=1e-14
    )
    assert abs(np.corrcoef(short, received("noise", 4000, 0.5, seed=4))[0, 1]) < 4 / np.sqrt(8000)
    with pytest.raises(UserError, match="shorten the run"):
        received("noise", 4000, 0.5, cutoff=1e4)


RAMP = [0, 2, 3, 4, 1, 0, 0]


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("time,current\n0.1,2\n0.3,4\n0.4,1\n", {}),
        ("\ufeffA title\r\nZeit;Strom\r\n0,1;2\r\n0,3;4\r\n\r\n0,4;1\r\n", {}),
        ("# remark\n1e-1  1\n3e-1  2\n4e-1  0.5", {"amplitude": 2.0}),
        ("0\n2\n3\n4\n1\n", {"dt": 0.1}),
        ("current,Time (ms)\n2,0.1\n4,0.3\n1,0.4\n", {}),
        (",t,T\n0,0.1,2\n1,0.3,4\n2,0.4,1\n", {}),
        ("0 2 3 4 1\n", {"dt": 0.1}),
        ("t (s),a,b\n0.0001,9,2\n0.0003,9,4\n0.0004,9,1\n", {"column": "b", "stretch": 1000.0}),
        ("0.1,9,2\n0.3,9,4\n0.4,9,1\n", {"column": 3}),
    ],
)
def test_a_file_is_joined_by_lines_and_zero_outside(tmp_path, text, keys):
    (path := tmp_path / "input.csv").write_bytes(text.encode())
    found = received("file", 0.7, 0.1, InMilliseconds, path=str(path), **keys)
    np.testing.assert_allclose(found, RAMP, atol=1e-12)


@pytest.mark.parametrize(
    ("text", "keys", "cause"),
    [
        ("t,x\n0,1\n2,1\n1,1\n", {}, "line 4: the time 1 follows 2"),
        ("t,x\n0,1\n0,2\n", {}, "line 3.* must rise"),
        ("1\n2\n", {}, "one column.*stimulus.dt"),
        ("t,x\n0,1\n1,2\n", {"dt": 0.1}, "drop stimulus.dt"),
        ("t,a,b\n0,1,2\n1,2,3\n", {}, "stimulus.column: a, b"),
        ("t,a,b\n0,1,2\n1,2,3\n", {"column": "t"}, "stimulus.column: a, b"),
        ("time [s],x\n0,1\n1,2\n", {}, "stretch=1000"),
        ("t,x\n0,1\n", {}, "one row"),
        ("t,x\n0,1\n1,nan\n", {}, "line 3"),
        ("", {"path": None}, "Give stimulus.path"),
        ("", {"path": "missing.csv"}, "missing.csv"),
    ],
)
def test_a_bad_file_is_refused(tmp_path, text, keys, cause):
    (path := tmp_path / "input.csv").write_text(text, encoding="utf-8")
    with pytest.raises(UserError, match=cause):
        received("file", 1, 0.1, InMilliseconds, **{"path": str(path)} | keys)


def test_a_file_is_read_once_until_it_is_edited(tmp_path, monkeypatch):
    reads, read = [], motiflab.read_numbers
    monkeypatch.setattr(
        motiflab, "read_numbers", lambda *a, **k: reads.append(1) or read(*a, **k), False
    )
    for level in (1, 22):
        (path := tmp_path / "input.csv").write_text(
            f"t,x\n0,{level}\n9,{level}\n", encoding="utf-8"
        )
        for dt in (0.5, 0.25):
            assert (received("file", 1, dt, path=str(path)) == level).all()
    assert len(reads) == 2


def test_a_models_amplitude_does_not_scale_a_recording(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "input.csv").write_text("t,x\n0,3\n1000,3\n", encoding="utf-8")
    keys = "stimulus=file stimulus.path=input.csv noise.D=0 sim.trials=1 sim.duration=10"
    result = motiflab.run("model=lif", "motif=single", "metrics=[mean]", *keys.split())
    assert result["mean"].item() == pytest.approx(-65 + 10 + 3)
