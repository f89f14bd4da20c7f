"""`motiflab extend` gives the numbers of the whole, and computes only what is new."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import motiflab
from motiflab import registry
from motiflab.engine.measuring.pooling import average
from motiflab.execution import pieces, schedule
from motiflab.execution.legacy import stand_ins

SPIKING = (
    "model=izhikevich motif=pair noise.D=8 sim.transient=0 sim.duration=300 sim.trials=3 "
    "metrics=[rate,cv,fourier_response,psd] record.variables=[v] record.every=300 "
    "record.events=true metrics.cv.pool=true "
)
LEAK = "model=leak sim.trials=3 "
COLOURED = "noise=ornstein_uhlenbeck"


@pytest.fixture(autouse=True)
def large_chunks(lab, monkeypatch):
    monkeypatch.setattr(schedule, "CHUNK_SECONDS", 100)


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*")}


def extend(lab, runs, old, *more):
    """The number of runs that it took."""
    if old:
        assert lab.main(*old.split(), "output.plot=false", "output.dir=old")[0] == 0
    before = contents("old")
    runs.clear()
    status, text = lab.main("extend", "old", *more, "output.dir=new")
    assert status == 0, text
    assert contents("old") == before
    return sum(map(len, runs))


def assert_whole(lab, command, folder="new"):
    found, whole = motiflab.load(folder), lab.compute(*command.split())
    xr.testing.assert_allclose(found, whole, rtol=1e-11, atol=1e-13)
    assert all(found[name].dims == whole[name].dims for name in whole.data_vars)


@pytest.mark.parametrize(
    ("old", "more", "whole", "new_runs"),
    [
        (LEAK + "model.level=0,2,4 noise.D=1,2", "model.level=3,2", "model.level=0,2,3,4", 6),
        (LEAK + "model.level=0,2 noise.D=2,1", "noise.D=range(3,5)", "noise.D=4,3,2,1", 12),
        (LEAK + "model.level=0,2", "noise.D=1", "noise.D=0.001,1", 6),
        (LEAK + "motif=single,pair coupling.g=1,0", "motif=chain", "motif=single,pair,chain", 6),
        (LEAK + "sim.seed=0,1 output.trials=true", "sim.trials=5", "sim.trials=5", 4),
        (LEAK + "vars.s=1,2 model.level=normal(0,${vars.s})", "vars.s=3", "vars.s=1,2,3", 3),
        (LEAK, f"{COLOURED} noise.tau=1,2", "noise=white,ornstein_uhlenbeck noise.tau=1,2", 6),
        (LEAK, f"{COLOURED} noise.tau=2", "noise=white,ornstein_uhlenbeck noise.tau=2", 3),
        (LEAK + "sim.trials=2,3", "sim.trials=5", "sim.trials=2,3,5", 5),
        (
            SPIKING + "model.bias=3,6",
            "model.bias=4 sim.trials=5",
            "model.bias=3,4,6 sim.trials=5",
            9,
        ),
        (
            SPIKING + "output.trials=true motif=single,pair sim.duration=200,300",
            "sim.trials=4",
            "sim.trials=4",
            4,
        ),
        (SPIKING + "output.trials=true", "sim.duration=400", "sim.duration=300,400", 3),
    ],
)
def test_only_what_is_new_is_computed(lab, runs, old, more, whole, new_runs):
    assert extend(lab, runs, old, *more.split()) == new_runs
    assert_whole(lab, f"{old} {whole}")


def test_an_extension_can_be_extended(lab, runs):
    extend(lab, runs, SPIKING + "model.bias=3,6", "model.bias=4")
    runs.clear()
    assert lab.main("extend", "new/results.nc", "sim.trials=4", "output.dir=third")[0] == 0
    assert runs == [range(3, 4)] * 3
    assert_whole(lab, SPIKING + "model.bias=3,4,6 sim.trials=4", "third")


def test_without_its_statistics_a_pooled_metric_is_computed_again(lab, runs, monkeypatch):
    monkeypatch.setitem(pieces._STATISTICS_BYTES, False, 0)
    assert extend(lab, runs, SPIKING, "sim.trials=4") == 4
    assert_whole(lab, SPIKING + "sim.trials=4")


def test_rows_are_added_to_a_table_that_is_gone(lab, runs):
    Path("a.csv").write_text("model.level,motif\n1,pair\n2,single\n")
    assert lab.main(*LEAK.split(), "points=a.csv", "output.plot=false", "output.dir=old")[0] == 0
    Path("a.csv").write_text("motif,model.level\nsingle,2\npair,5\n")
    assert extend(lab, runs, "", "points=a.csv") == 3
    Path("a.csv").write_text("model.level,motif\n1,pair\n2,single\n5,pair\n")
    assert_whole(lab, LEAK + "points=a.csv")
    assert lab.main("extend", "new", "sim.trials=4", "output.dir=third")[0] == 0
    assert_whole(lab, LEAK + "points=a.csv sim.trials=4", "third")


def test_a_joined_table_stands_in_the_command_so_that_plugins_can_be_added(lab, runs):
    head = "noise,noise.tau,model.level\n"
    rows = ["white,,2*${vars.q}\n", 'ornstein_uhlenbeck,0.5,"uniform(0,1)"\n', "white,,1.5\n"]
    for name, some in {"a": rows[:2], "b": rows[1:], "whole": rows}.items():
        Path(f"{name}.csv").write_text(head + "".join(some))
    assert extend(lab, runs, LEAK + "points=a.csv vars.q=2 motif=pair", "points=b.csv") == 3
    status, text = lab.main("extend", "new", "motif=ffl_t2", "output.dir=third")
    assert status == 0, text
    assert_whole(lab, LEAK + "points=whole.csv vars.q=2 motif=pair,ffl_t2", "third")


def test_a_stored_config_takes_values_but_no_plugin_with_other_defaults(lab, runs):
    Path("gone.yaml").write_text("model: leak\nsim.trials: 3\n")
    lab.main("experiment=gone.yaml", "output.plot=false", "output.dir=old")
    Path("gone.yaml").unlink()
    for option in ("motif=ffl_t2", "model=lif"):
        status, text = lab.main("extend", "old", option)
        assert (status, "would get the old one's values" in text) == (2, True), text
    assert lab.main("extend", "old", "noise.D=2")[0] == 0
    assert extend(lab, runs, "", "noise.D=1") == 3
    assert_whole(lab, LEAK + "noise.D=0.001,1")


def test_a_value_that_differs_by_rounding_is_not_added(lab, runs):
    assert extend(lab, runs, f"{LEAK} model.level=0,{0.1 * 3}", "model.level=0.3,1") == 3
    assert motiflab.load("new").model_level.values.tolist() == [0, 0.1 * 3, 1]


def test_it_finds_the_plugins_from_another_folder(lab, runs, monkeypatch):
    lab.main(*LEAK.split(), "model.level=0,1", "output.plot=false", "output.dir=old")
    home = Path.cwd()
    monkeypatch.chdir(home.parent)
    status, text = lab.main("extend", str(home / "old"), "model.level=2", "output.dir=beside")
    assert status == 0, text
    assert motiflab.load("beside").model_level.values.tolist() == [0, 1, 2]


def test_refusals_name_their_cause_and_write_nothing(lab):
    lab.main(*LEAK.split(), "model.level=0,1", "output.plot=false", "output.dir=old")
    before = contents("old")
    for arguments, named in [
        ("old model.level=1", "holds all of that already"),
        ("old sim.trials=2", "only adds"),
        ("old model.levle=2", "model.level"),
        ("old noise.D=-1", "noise.D"),
        ("old metrics=[mean]", "run the sweep again"),
        ("old model.level_2=3", "no one value"),
        (f"old {COLOURED} noise.D_2=3", "no one value"),
        ("old stimulus@more=sine", "no one value"),
        ("old model.level=2 model.level=3", "each key once"),
        ("old model.level", "KEY=VALUES"),
        ("old model.level=2 output.dir=old", "stays as it is"),
        ("nowhere model.level=2", "There is no"),
    ]:
        status, text = lab.main("extend", *arguments.split())
        assert (status, named in text) == (2, True), text
    plugin = Path("plugins/probe.py")
    plugin.write_text(plugin.read_text().replace("return mean", "return 2 * mean"))
    registry.refresh()
    status, text = lab.main("extend", "old", "model.level=2")
    assert (status, "metric 'height' has changed" in text) == (2, True)
    assert contents("old") == before
    assert not Path("outputs").exists()


@given(arrays(float, (2, 5, 2), elements=st.floats(-100, 100) | st.just(np.nan)))
def test_stand_ins_have_the_estimate_that_they_stand_for(values):
    with np.errstate(all="ignore"):
        estimate = average(values, False)[:3]
        again = average(stand_ins(*estimate, 5), False)[:3]
    np.testing.assert_allclose(again, estimate, atol=1e-11)
