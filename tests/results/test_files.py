"""Reading and writing results files."""

import shutil
from decimal import Decimal
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import xarray as xr
import yaml
from hypothesis import given
from hypothesis import strategies as st

from motiflab import UserError, load
from motiflab.results import reading
from motiflab.results.layout import tidy
from motiflab.results.writing import save

VERSION_1 = Path(__file__).parents[1] / "fixtures" / "results_v1.nc"
VERSION_2 = VERSION_1.with_name("results_v2.nc")


@pytest.fixture
def file(tmp_path):
    # No accent, since some tests call xarray and netCDF4 themselves, which Windows would fail.
    folder = tmp_path / "my results"
    folder.mkdir()
    return Path(shutil.copy(VERSION_1, folder / "results.nc"))


@pytest.mark.parametrize("open_whole", [load, xr.load_dataset])
def test_format_version_1_opens_whole(open_whole):
    """The fixture is never regenerated. Its attribute `command` says how it was made."""
    ds = open_whole(VERSION_1)
    assert ds.attrs["format_version"] == 1
    assert dict(ds.sizes) == {
        "motif": 2,
        "noise_D": 2,
        "node": 3,
        "edge": 3,
        "trial": 2,
        "phase": 4,
        "time": 4,
        "event": 19,
    }
    metrics = ds.attrs["metrics"].split(",")
    assert metrics == ["rate", "snr", "phase_coherence", "phase_density"]
    wiring = {"node_type", "edge_source", "edge_target", "edge_weight", "output_node"}
    estimates = {name + end for name in metrics for end in ("", "_se", "_n", "_trials")}
    assert set(ds.data_vars) == wiring | estimates | {"diverged", "v", "event_time"}
    assert ds.noise_D.attrs["key"] == "noise.D"
    assert (ds.rate.attrs["units"], ds.rate.attrs["best"]) == ("Hz", "high")
    np.testing.assert_array_equal(ds.rate.sel(motif="pair", noise_D=2), [4.375, 3.75, np.nan])
    np.testing.assert_allclose(ds.rate_trials.mean("trial"), ds.rate)
    loop = ds.sel(motif="ffl_t2", noise_D=8)
    assert loop.node_type.values.tolist() == ["E", "I", "E"]
    assert loop.edge_target.values.tolist() == [2, 3, 3]
    assert loop.v.sel(trial=0, node=1, time=300) == pytest.approx(-54.10231745)
    np.testing.assert_allclose(loop.event_time.count("event") / 0.8, loop.rate_trials)
    assert yaml.safe_load(ds.attrs["config"])["sim"]["duration"] == 800


@pytest.mark.parametrize("open_whole", [load, xr.load_dataset])
def test_format_version_2_opens_whole(open_whole):
    """This fixture is never regenerated either."""
    ds = open_whole(VERSION_2)
    assert ds.attrs["format_version"] == 2
    wiring = {"node_type", "edge_source", "edge_target", "edge_weight", "output_node"}
    metrics, ends = ("rate", "cv", "phase_density"), ("", "_se", "_n", "_trials")
    new = {"unstable", "stable_dt", "cv_jackknife", "phase_density_jackknife", "drawn_model_bias"}
    estimates = {name + end for name in metrics for end in ends}
    assert set(ds.data_vars) == wiring | estimates | new | {"diverged", "v", "event_time"}
    assert ds.motif.values.tolist() == ["pair", "ffl_t2", "ffl_t2"]
    assert ds.coupling_g.dims == ("point",) and ds.coupling_g.values.tolist() == [0.3, 0.3, 40]
    assert ds.unstable.values.tolist() == [[0, 0], [0, 0], [3, 3]]
    np.testing.assert_allclose(ds.stable_dt[:, 0], [np.nan, np.nan, 0.02])
    loop = ds.sel(point=1, noise_D=8)
    np.testing.assert_allclose(loop.cv, [0.07759878, 0.40927485, 0.13063556], rtol=1e-6)
    assert loop.cv_jackknife.sel(node=2).std() * 2**0.5 == pytest.approx(0.039547, rel=1e-4)
    assert loop.cv_se.sel(node=2) == pytest.approx(0.039547, rel=1e-4)
    np.testing.assert_allclose(loop.drawn_model_bias[0], [3.2948124, 4.72845986, 3.92029897])
    np.testing.assert_allclose(loop.event_time.count("event") / 0.2, loop.rate_trials)
    assert loop.v.sel(trial=0, node=1, time=100) == pytest.approx(-65.89531511)


def test_loaded_results_can_be_saved_again(file):
    part = load(file).sel(motif="pair")
    part.to_netcdf(file.with_name("part.nc"))
    xr.testing.assert_identical(load(file.with_name("part.nc")), part)


def test_a_folder_and_its_file_load_alike(file):
    xr.testing.assert_identical(load(file.parent), load(str(file)))


def test_a_large_file_is_read_on_demand(file, monkeypatch):
    whole = load(file)
    monkeypatch.setattr(reading, "_BYTES_READ_AT_ONCE", 0)
    with load(file) as lazy:
        assert not lazy.v.variable._in_memory
        xr.testing.assert_identical(lazy, whole)


@pytest.mark.parametrize("kept", [0, 0.001, 0.3, 0.9, 0.999])
def test_a_cut_file_is_refused(file, kept):
    data = file.read_bytes()
    file.write_bytes(data[: int(kept * len(data))])
    with pytest.raises(UserError, match=r"results\.nc is cut short"):
        load(file)


def test_missing_foreign_and_newer_files_are_refused(file):
    with pytest.raises(UserError, match=r"There is no .*nothing"):
        load(file.parent / "nothing")
    with pytest.raises(UserError, match=r"such as .*my results"):
        load(file.parents[1])
    with netCDF4.Dataset(file, "a") as newer:
        newer.format_version = 3
    with pytest.raises(UserError, match=r"format_version 3.*Upgrade"):
        load(file)
    xr.Dataset({"rain": ("day", [1.0])}).to_netcdf(file)
    with pytest.raises(UserError, match="no motiflab result"):
        load(file)
    file.write_text("noise_D,snr\n")
    with pytest.raises(UserError, match="no NetCDF file"):
        load(file)


def test_save_takes_attributes_that_netcdf_does_not(tmp_path):
    attrs = {"nothing": None, "yes": True, "nested": {"a": 1}, "text": "λ"}
    dataset = xr.Dataset({"x": ("i", [1.0], attrs)}, attrs=attrs)
    save(dataset, tmp_path / "a.nc")
    stored = {"nothing": "null", "yes": "true", "nested": '{"a": 1}', "text": "λ"}
    assert load(tmp_path / "a.nc").x.attrs == stored
    assert dataset.x.attrs == attrs


def test_a_failed_save_keeps_the_old_file(file):
    with pytest.raises(ValueError, match="dtype"):
        save(xr.Dataset({"x": ("i", np.array([{}, 1], object))}), file)
    assert file.read_bytes() == VERSION_1.read_bytes()
    assert list(file.parent.iterdir()) == [file]


@given(st.integers(1, 10**7), st.sampled_from(["0.1", "0.01", "0.005", "0.025", "0.0003"]))
def test_times_are_the_decimals_that_a_user_would_type(step, dt):
    assert tidy(np.array([step * float(dt)]))[0] == float(step * Decimal(dt))
