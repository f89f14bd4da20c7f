"""What release 0.1.0 left on a user's disk. The fixtures are never made again."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import motiflab
from motiflab import registry
from motiflab.execution import unwatched

RELEASE = Path(__file__).parents[1] / "fixtures" / "release_1"
COMMAND = [
    "model=izhikevich",
    "motif=pair",
    "sim.trials=3",
    "sim.transient=0",
    "sim.duration=100",
    "metrics=[rate,cv,level]",
    "metrics.cv.pool=true",
    "record.variables=[v]",
    "record.every=200",
    "record.events=true",
    "output.plot=false",
    "model.bias=10,20,3000",
]


@pytest.fixture(autouse=True)
def released(lab):
    shutil.copytree(RELEASE, Path.cwd(), dirs_exist_ok=True)
    registry.refresh()


def assert_has(found, wanted):
    for name in wanted.data_vars:
        xr.testing.assert_allclose(found[name], wanted[name], rtol=1e-6, atol=1e-9)


def test_an_unfinished_sweep_opens_whole():
    with pytest.warns(UserWarning, match="1 of 3 points are missing"):
        part = motiflab.load("unfinished")
    whole = motiflab.load("finished")
    assert set(part.data_vars) == set(whole.data_vars)
    stored = {"model_bias": [0, 1], "event": slice(part.sizes["event"])}
    xr.testing.assert_equal(part.isel(stored), whole.isel(stored))
    assert part.rate.sel(model_bias=3000).isnull().all()
    assert part.v.count() == 2 * 3 * 2 * 5


def test_a_diagram_opens_whole():
    diagram = motiflab.load("diagram")
    xr.testing.assert_identical(diagram, xr.load_dataset("diagram/results.nc"))
    assert (diagram.attrs["kind"], diagram.attrs["format_version"]) == ("bifurcation", 1)
    assert motiflab.plot.bifurcation(diagram)


@pytest.mark.filterwarnings("ignore:.*numerically unstable")
@pytest.mark.parametrize("is_quick", [True, False])
def test_an_unfinished_sweep_is_resumed(lab, monkeypatch, is_quick):
    monkeypatch.setattr(unwatched, "AFFORDABLE_SECONDS", float(is_quick))
    status, text = lab.main("resume", "unfinished")
    assert status == 0, text
    assert "2 of 3 points are stored" in text
    found = motiflab.load("unfinished")
    assert_has(found, motiflab.load("finished"))
    wanted = lab.compute(*COMMAND).unstable.values
    np.testing.assert_equal(
        found.unstable.values, wanted if is_quick else [np.nan, np.nan, wanted[2]]
    )
    assert ("without watching their stability" in text) != is_quick


def test_a_finished_sweep_is_recognised_unless_something_differs(lab):
    assert "nothing is computed" in lab.main(*COMMAND, "output.dir=finished")[1]
    for change in ("noise.D_2=2", "noise.target=2", "motif=chain"):
        status, text = lab.main(*COMMAND, change, "output.dir=finished")
        assert (status, change.partition("=")[0] in text) == (2, True)


def test_an_edited_plugin_is_refused(lab):
    plugin = Path("plugins/fussy.py")
    plugin.write_text(plugin.read_text().replace("return mean", "return -mean"))
    for command in (["resume", "unfinished"], ["extend", "finished", "model.bias=5"]):
        status, text = lab.main(*command)
        assert (status, "metric 'level' has changed" in text) == (2, True)


@pytest.mark.filterwarnings("ignore:.*numerically unstable")
@pytest.mark.parametrize(
    ("more", "whole", "taken"),
    [("model.bias=15", "model.bias=10,15,20,3000", 9), ("sim.trials=4", "sim.trials=4", 0)],
)
def test_a_finished_sweep_is_extended(lab, more, whole, taken):
    status, text = lab.main("extend", "finished", more, "output.dir=new")
    assert (status, f"{taken} runs from finished" in text) == (0, True), text
    assert_has(motiflab.load("new"), lab.compute(*COMMAND, whole))


@pytest.mark.filterwarnings("ignore:.*numerically unstable")
def test_a_later_release_adds_trials_to_a_file_of_format_2(lab, monkeypatch, runs):
    monkeypatch.setattr(motiflab, "__version__", "99")
    stored = RELEASE.with_name("results_v2.nc")
    status, text = lab.main("extend", str(stored), "sim.trials=4", "output.dir=new")
    assert (status, runs) == (0, [range(3, 4)] * 6), text
    Path("stored.yaml").write_text(motiflab.load(stored).attrs["config"])
    whole = lab.compute("experiment=stored.yaml", "sim.trials=4")
    # Rounding differs between processors, and an unstable step magnifies it.
    assert_has(*(ds.isel(point=[0, 1], event=slice(9)) for ds in (motiflab.load("new"), whole)))
