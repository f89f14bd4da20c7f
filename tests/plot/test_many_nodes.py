import numpy as np
import pytest
import xarray as xr
from synthetic import results

from motiflab import UserError, plot
from motiflab.cli import plot as plot_command
from motiflab.plot.overview import draw_automatically, new_figure, save_overview
from motiflab.results.populations import event_rates, over_members
from motiflab.results.summary import optimum_lines
from motiflab.results.writing import save

NODES = range(1, 61)
NOISE = {"noise.D": [0.3, 1.0, 3.0]}


def crowd(sweep=None, **more):
    ds = results(sweep, NODES, **more)
    ds["node_type"] = ("node", ["E"] * 40 + ["I"] * 20)
    return ds


def test_means_and_spreads_are_those_of_each_populations_defined_nodes():
    ds = crowd(NOISE)
    ds["snr"].loc[{"node": [1, 50]}] = np.nan
    found = over_members(ds, "snr")
    for kind in "EI":
        own = ds.snr.where(ds.node_type == kind)
        np.testing.assert_allclose(found.snr.sel(population=kind), own.mean("node"))
        high = own.quantile(0.9, "node", method="nearest")
        np.testing.assert_allclose(found.snr_high.sel(population=kind), high)


def test_groups_come_before_types():
    ds = crowd(NOISE).assign(node_group=("node", ["left"] * 30 + ["right"] * 20 + [""] * 10))

    def lines(**by):
        return [
            line.get_label() for line in plot.population(ds, "snr", ax=new_figure(), **by).lines
        ]

    assert lines() == ["left", "right", "no group"]
    assert (lines(by="type"), lines(by="all")) == (["E", "I"], ["all"])
    with pytest.raises(UserError, match="have no group"):
        plot.population(crowd(NOISE), "snr", by="group", ax=new_figure())


def test_the_rate_is_flat_when_every_step_has_as_many_events():
    # Node i fires at steps i, i + 60, …: once in 6 ms.
    times = 0.1 * (np.array(NODES)[:, None] + 60 * np.arange(117))
    ds = crowd().assign(event_time=(("node", "event"), times, {"units": "ms"}))
    np.testing.assert_allclose(event_rates(ds, "all", 0, np.inf).event_time, 1000 / 6)


def test_a_space_time_image_holds_the_trace():
    ds = crowd(recorded=True)
    image = plot.spacetime(ds, ax=new_figure()).images[0]
    np.testing.assert_array_equal(image.get_array(), ds.v.isel(trial=0))
    assert image.get_extent()[:2] == pytest.approx([0.1, 100.1])


def test_a_snapshot_counts_row_by_row():
    ds = crowd(recorded=True).assign_attrs(config="motif: {rows: 6, columns: 10}")
    image = plot.snapshot(ds, "v", time=20, ax=new_figure()).images[0].get_array()
    assert image.shape == (6, 10) and image[1, 2] == ds.v.sel(trial=0, node=13, time=20)
    draw_automatically(ds, "v", figure := new_figure(), {})
    assert sum(ax.images[0].get_array().shape == (6, 10) for ax in figure.axes if ax.images) == 3
    with pytest.raises(UserError, match="shape="):
        plot.snapshot(crowd(), "snr", ax=new_figure())


def test_angles_are_wrapped_and_get_their_order_parameter():
    ds = crowd(recorded=True)
    turns = 2 * np.pi * ds.node
    ds["v"] = (0 * ds.v + ds.time + turns + np.pi * (ds.node > 45)).assign_attrs(units="rad")
    upper, lower = plot.activity(ds, "v", ax=new_figure())[:, 0]
    assert upper.images[0].get_array().max() <= 2 * np.pi
    np.testing.assert_allclose(lower.lines[0].get_ydata(), 0.5)


@pytest.mark.parametrize("edges", [2, 50])
def test_a_variable_of_the_edges(edges, tmp_path):
    ds = results(NOISE, recorded=True).drop_dims("edge").drop_vars(["v", "event_time"])
    weights = xr.DataArray(np.arange(edges), dims="edge") * ds.time * ds.noise_D + 0 * ds.trial
    ds["w"] = weights.transpose("noise_D", "trial", "edge", "time").drop_attrs(deep=False)
    assert "w.png" in [path.name for path in save_overview(ds, tmp_path)]
    mean = plot.population(ds, "w", noise_D=1.0, ax=new_figure()).lines[0].get_ydata()
    np.testing.assert_allclose(mean, ds.time * (edges - 1) / 2)


def test_the_summary_is_short():
    lines = optimum_lines(crowd())
    assert len(lines) == 3 and lines[1].startswith("snr, mean of the I nodes: 50.5 (80% of them")


def test_large_wiring_is_a_matrix_and_unstored_wiring_is_explained():
    ds = results(nodes=range(1, 2001))
    assert plot.motif(ds, ax=new_figure()).images[0].get_array().shape == (200, 200, 3)
    with pytest.raises(UserError, match="hold no edges"):
        plot.motif(ds.drop_dims("edge"), ax=new_figure())


def test_from_the_shell(tmp_path):
    save(crowd(NOISE, recorded=True, spectra=True), tmp_path / "results.nc")
    requests = [
        "snr by=all",
        "events noise_D=1 --kind population time=10:50",
        "events col=noise_D --kind activity",
        "psd noise_D=1 --kind spacetime",
    ]
    for words in requests:
        assert plot_command.main([str(tmp_path), *words.split()]) == 0
    assert len(list(tmp_path.glob("*.png"))) == len(requests)


@pytest.mark.parametrize("grouped", [False, True])
def test_a_raster_has_the_colours_of_the_rates_below_it(grouped):
    times = np.array(NODES)[:, None] + 100.0 * np.arange(5)
    ds = crowd().assign(event_time=(("node", "event"), times, {"units": "ms"}))
    ds["node_type"] = ("node", ["I"] * 20 + ["E"] * 40)
    firsts = {"I": 0, "E": 20}
    if grouped:
        ds["node_group"] = ("node", ["z"] * 10 + [""] * 20 + ["a"] * 30)
        firsts = {"z": 0, "no group": 10, "a": 30}
    (above,), (below,) = plot.activity(ds, "events", ax=new_figure())
    ticks = {line.get_ydata().min(): line.get_color() for line in above.lines}
    assert ticks == {firsts[line.get_label()]: line.get_color() for line in below.lines}


def test_a_histogram_of_each_node_gets_no_band():
    counts = np.random.default_rng(0).poisson(0.2, (60, 20)) * 100.0
    ds = crowd().assign(psth=(("node", "time_bin"), counts)).assign_coords(time_bin=np.arange(20.0))
    ax = plot.population(ds, "psth", by="all", ax=new_figure())
    np.testing.assert_allclose(ax.lines[0].get_ydata(), counts.mean(axis=0))
    assert ax.get_ylim()[1] < 50
