import numpy as np
import pytest
import xarray as xr
from scipy import stats
from synthetic import results

from motiflab import UserError, optimum
from motiflab.results.summary import optimum_lines

NOISE = [0.1, 0.3, 1.0, 3.0, 10.0]


def measured(values, errors=None, at=None, trials=20, **attrs):
    values = np.array(values, float)
    at = np.arange(1.0, len(values) + 1) if at is None else at
    ds = xr.Dataset(coords={"noise_D": ("noise_D", at, {"key": "noise.D"})}, attrs={"metrics": "q"})
    ds["q"] = ("noise_D", values, {"best": "high", **attrs})
    if errors is not None:
        ds["q_se"] = ("noise_D", np.broadcast_to(errors, values.shape))
        ds["q_n"] = ("noise_D", np.broadcast_to(trials, values.shape))
    return ds


def test_the_metric_says_which_end_is_good():
    ds = results({"noise.D": NOISE})
    assert optimum(ds, "snr", node=3).snr == ds.snr.sel(node=3).max()
    assert optimum(ds, "spread").spread == ds.spread.min()
    assert optimum(ds, "spread", best="high").spread == ds.spread.max()
    with pytest.raises(UserError, match="best='high'"):
        optimum(measured([1, 2], best="none"))


def test_several_dimensions_agree_with_xarray():
    ds = results({"noise.D": NOISE, "motif": ["a", "b"], "coupling.g": [3.0, 0.5, 1.0, 2.0]})
    ds["snr"] = ds.snr.copy(data=np.random.default_rng(0).normal(size=ds.snr.shape))
    best = optimum(ds, "snr", over=["coupling.g", "noise_D"])
    expected = ds.snr.isel(ds.snr.argmax(["noise_D", "coupling_g"]))
    assert best.snr.dims == ("motif", "node")
    np.testing.assert_array_equal(best.snr, expected)
    np.testing.assert_array_equal(best.noise_D, expected.noise_D)
    np.testing.assert_array_equal(best.coupling_g, expected.coupling_g)
    edge = expected.noise_D.isin([0.1, 10]) | expected.coupling_g.isin([0.5, 3])
    np.testing.assert_array_equal(best.on_edge, edge)
    xr.testing.assert_equal(optimum(ds, "snr"), best)


@pytest.mark.parametrize(
    ("values", "at", "where", "on_edge"),
    [
        ([1, 3, 2], [1, 2, 3], 2, False),
        ([3, 2, 1], [1, 2, 3], 1, True),
        ([1, 2, 3], [1, 2, 3], 3, True),
        ([3, 1, 2], [2, 1, 3], 2, False),
        ([1, 3, 2], [1, 3, 2], 3, True),
        ([np.nan, 3, 2, 1], [1, 2, 3, 4], 2, True),
        ([1, 3, 2, np.inf], [1, 2, 3, 4], 2, False),
    ],
)
def test_the_edge_is_where_a_defined_neighbour_lacks(values, at, where, on_edge):
    best = optimum(measured(values, at=at))
    assert (best.noise_D, best.on_edge) == (where, on_edge)


def test_a_clear_peak_has_students_interval_and_lies_between_its_neighbours():
    best = optimum(measured([0, 1, 10, 1, 0], 0.5, trials=5))
    assert (best.q_low, best.q_high) == pytest.approx(stats.t.interval(0.95, 4, 10, 0.5))
    assert (best.noise_D_low, best.noise_D_high) == (2, 4)


def test_a_flat_top_widens_both_intervals():
    best = optimum(measured([0, 0, 9.8, 9.9, 10, 9.7, 0, 0], 0.5))
    assert (best.noise_D, best.noise_D_low, best.noise_D_high) == (5, 2, 7)
    assert best.q - best.q_low > best.q_high - best.q


@pytest.mark.parametrize("curvature", [0.0, 0.3, 5.0])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_intervals_cover_the_truth(curvature, sign):
    at = np.linspace(-3, 3, 13)
    truth = -curvature * (at - 0.5) ** 2
    trials = sign * truth[:, None] + 2 * np.random.default_rng(1).normal(size=(2000, 13, 10))
    dims = ("repeat", "noise_D")
    ds = xr.Dataset({"q": (dims, trials.mean(-1)), "q_se": (dims, stats.sem(trials, axis=-1))})
    ds = ds.assign(q_n=xr.full_like(ds.q, 10)).assign_coords(noise_D=at)
    best = optimum(ds, "q", "noise_D", best="high" if sign > 0 else "low")
    # 0.93 is four standard deviations of this experiment below 0.95.
    assert ((best.q_low <= 0) & (best.q_high >= 0)).mean() > 0.93
    if curvature:
        assert ((best.noise_D_low <= 0.5) & (best.noise_D_high >= 0.5)).mean() > 0.93


def test_nothing_defined_and_no_errors_give_nan():
    nothing = optimum(measured([np.nan] * 3, np.nan))
    assert np.isnan([nothing.q, nothing.noise_D, nothing.noise_D_low]).all() and not nothing.on_edge
    bare = optimum(measured([1, 3, 2]).q)
    assert bare.q == 3 and np.isnan([bare.q_se, bare.q_low, bare.noise_D_high]).all()


def test_names_can_be_searched_and_have_no_edge():
    best = optimum(results({"motif": ["a", "b"]}), "snr", over=["motif", "node"])
    assert (best.motif, best.node, best.on_edge) == ("b", 3, False)


def test_seeds_and_step_sizes_are_not_searched_unasked():
    ds = results({"noise.D": NOISE, "motif.seed": [0, 1], "sim.dt": [0.1, 0.05]})
    assert optimum(ds, "spread").spread.dims == ("motif_seed", "sim_dt")


def test_a_wrong_dimension_lists_the_right_ones():
    with pytest.raises(UserError, match=r"Did you mean 'noise_D'\? Choices: noise_D, node"):
        optimum(results({"noise.D": NOISE}), "snr", over="noise_d")


@pytest.mark.parametrize(
    ("ds", "line"),
    [
        (
            measured([1, 30.123, 2], 1.26, units="Hz"),
            "highest 30.1 ± 1.3 Hz at noise.D = 2 (1 to 3)",
        ),
        (measured([1, 2, 3], best="low"), "lowest 1 at noise.D = 1, on the edge of the grid"),
        (measured([np.nan, 3, 2]), "highest 3 at noise.D = 2, beside an undefined point"),
        (measured([0, 0, 0], 0), "0 wherever it is defined"),
        (measured([np.nan] * 3), "undefined at every point"),
        (measured([1, 2, 3], best="none"), "from 1 to 3"),
        (measured([1.234e-9], 5e-11), "1.234e-09 ± 5.0e-11"),
        (
            measured([1, 3, 2], [1, np.nan, 1], trials=[20, 1, 20]),
            "highest 3 (defined in only 1 trial) at noise.D = 2",
        ),
    ],
)
def test_the_terminal_line(ds, line):
    (found,) = optimum_lines(ds)
    assert found.split(": ")[1] == line


def test_lines_follow_each_motifs_output_node_and_say_what_is_cut():
    ds = results({"motif": list("abcdefghij"), "noise.D": NOISE}, spectra=True)
    ds["output_node"] = ("motif", [1, *[3] * 9])
    lines = optimum_lines(ds)
    assert lines[0].startswith("snr, motif = a, node = output: highest 1.000 ±")
    assert lines[1].startswith("snr, motif = b, node = output: highest 4.00 ±")
    assert lines[8] == "snr: and 2 more, over motif" and len(lines) == 18


def test_counts_are_held_against_the_trials_that_each_point_ran():
    ds = measured([3], 1, trials=[2])
    ds.attrs["config"] = "sim:\n  dt: 0.1\n  trials: 20\n"
    assert optimum_lines(ds)[0].endswith("(defined in only 2 trials)")

    models = results({"model": ["few", "many"], "noise.D": NOISE})
    models["snr_n"] = models.snr_n * xr.DataArray([1, 10], dims="model")
    assert not [line for line in optimum_lines(models) if "defined in only" in line]
