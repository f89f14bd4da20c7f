import shlex
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import motiflab
from motiflab.config.compose import plan
from motiflab.registry import catalogue

SHORT = ("sim.duration=200", "sim.transient=0", "sim.trials=2", "metrics=[rate]")
CELL = """
from motiflab import Stimulus
from motiflab import register

@register("from_a_cell")
class Push(Stimulus):
    size: float = 1.0

    def signal(self, t):
        return {gain} * self.size
"""


def test_run_repeats_and_writes_nothing():
    swept = motiflab.run(*SHORT, sweep={"noise.D": [0.5, 10, 20]})
    alone = motiflab.run(*SHORT, "noise.D=10")
    assert alone.rate.min() > 0
    xr.testing.assert_equal(swept.rate.sel(noise_D=10, drop=True), alone.rate)
    assert not list(Path().iterdir())


def test_a_class_from_a_cell_can_be_edited(monkeypatch):
    monkeypatch.setattr(catalogue, "_entries", {k: v[:] for k, v in catalogue._entries.items()})

    def rates(gain):
        exec(compile(CELL.format(gain=gain), "<cell>", "exec"), {"__name__": "__main__"})
        found = motiflab.run(*SHORT, "stimulus=from_a_cell", sweep={"stimulus.size": [10, 20]})
        return found.rate.sel(node=1).values

    single, double = rates(1), rates(2)
    assert single[0] < single[1] == double[0]


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ((1, 2), [1, 2]),
        (range(1, 3), [1, 2]),
        (np.array([0.1, 0.2], np.float32), [0.1, 0.2]),
        (np.array([2, 1, 2], np.uint8), [2, 1]),
        ([np.float64(0.5), np.int64(2)], [0.5, 2]),
        (xr.DataArray([0.5, 1.5]), [0.5, 1.5]),
        ("range(0.1,0.4,0.1)", [0.1, 0.2, 0.3]),
        (3, [3]),
    ],
)
def test_swept_values_in_any_form_and_the_command_that_repeats_them(given, expected):
    sweep = plan([], sweep={"noise.D": given, "motif": np.array(["pair", "single"])})
    assert sweep.dimensions[0].values.tolist() == expected
    assert plan(shlex.split(sweep.command)[1:]).identity() == sweep.identity()


def test_runs_in_several_threads_give_what_they_do_alone(write):
    write("plugins/push.py", CELL.format(gain=1).replace("from_a_cell", "push"))

    def rates(size):
        given = ("stimulus=push", f"stimulus.size=float({size})", f"output.dir={size}")
        return motiflab.run(*SHORT, *given).rate.values

    sizes = range(6, 14)
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(rates, sizes))
    alone = motiflab.run(*SHORT, "stimulus=push", sweep={"stimulus.size": sizes}).rate
    np.testing.assert_array_equal(together, alone)


def test_notes_are_shown(capsys):
    motiflab.run(*SHORT, "motif=ffl_t2", "model.a=0.03")
    assert "model.a leaves model.a_I" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("overrides", "sweep", "message"),
    [
        ([["noise.D=1"]], None, "its own text"),
        ([], ["noise.D"], "maps keys"),
        ([], {"noise_D": [1]}, "Did you mean 'noise.D'"),
        ([], {"noise.D": np.array([])}, "swept over nothing"),
        ([], {"noise.D": np.array([1, np.nan])}, "finite"),
        ([], {"noise.D": np.ones((2, 2))}, "one value"),
        ([], {"noise.D": range(10**12)}, "the limit is"),
        (["hydra/launcher=joblib"], None, "from the shell"),
        (["--help"], None, "in the shell"),
    ],
)
def test_mistakes(overrides, sweep, message):
    with pytest.raises(motiflab.UserError, match=message):
        motiflab.run(*overrides, sweep=sweep)


def test_a_default_metric_is_not_left_out_in_silence(capsys):
    ds = motiflab.run("sim.duration=10", "sim.transient=0", "sim.trials=1")
    assert "snr" not in ds
    assert "Note: Metric 'snr' is left out" in capsys.readouterr().err
