import csv
import io

import numpy as np
import pytest
import xarray as xr
from scipy import stats
from synthetic import results, spoil, table

import motiflab
from motiflab import UserError, optimum
from motiflab.cli import export, plot, show
from motiflab.engine.measuring import pooling
from motiflab.results.differences import difference
from motiflab.results.writing import save

MOTIFS = ("ffl_t1", "ffl_t2")


def with_trials(ds, seed=0):
    """`snr` from 12 trials, with noise that the points mostly share."""
    random = np.random.default_rng(seed)
    shared = xr.DataArray(random.normal(size=12), dims="trial")
    trials = (ds.snr + shared).transpose(..., "trial", "node")
    trials += 0.2 * random.normal(size=trials.shape)
    return _estimated(ds.assign(snr_trials=trials).assign_coords(trial=range(12)))


def _estimated(ds):
    n = ds.snr_trials.count("trial")
    error = ds.snr_trials.std("trial", ddof=1) / np.sqrt(n)
    return ds.assign(snr=ds.snr.copy(data=ds.snr_trials.mean("trial")), snr_se=error, snr_n=n)


DS = with_trials(results({"motif": ["a", "b"], "noise.D": [0.3, 1.0, 3.0]}))


@pytest.fixture(scope="module")
def loops():
    return motiflab.run(
        *("metrics=[rate,snr]", "sim.trials=6", "sim.duration=1000", "output.trials=true"),
        sweep={"motif": list(MOTIFS), "noise.D": [2, 4]},
    )


def test_means_get_the_paired_t_test():
    found = difference(DS, "snr", motif=("a", "b"))
    first, second = (DS.snr_trials.sel(motif=name) for name in "ab")
    expected = stats.ttest_rel(first, second, axis=1)
    np.testing.assert_allclose(found.snr / found.snr_se, expected.statistic)
    np.testing.assert_allclose([found.snr_low, found.snr_high], expected.confidence_interval())
    assert found.snr.dims == ("noise_D", "node")


def test_trials_that_share_nothing_add_their_errors():
    ds = DS.copy(deep=True)
    ds["snr_trials"] = ds.snr_trials.where((ds.trial < 5) == (ds.motif == "a"))
    ds = _estimated(ds)
    found = difference(ds, "snr", motif=("a", "b"))
    np.testing.assert_allclose(found.snr_se, np.sqrt((ds.snr_se**2).sum("motif")))


def test_nodes_and_several_keys_at_once():
    assert difference(DS, "snr", node=("output", 1), motif="a", noise_D=1).snr == pytest.approx(
        float(DS.snr.sel(motif="a", noise_D=1, node=[1, 3]).diff("node")[0])
    )
    found = difference(DS, "snr", motif=("b", "a"), noise_D=(1, 3), node=[1, 3])
    expected = DS.snr.sel(motif="b", noise_D=1) - DS.snr.sel(motif="a", noise_D=3)
    np.testing.assert_allclose(found.snr, expected.sel(node=[1, 3]))
    assert list(found.coords) == ["node"]


def test_a_fault_on_either_side_stays():
    found = difference(spoil(DS, "unstable", motif="b", noise_D=3.0), "snr", motif=("a", "b"))
    assert found.unstable.values.tolist() == [0, 0, 3]


def test_rows_of_a_table_are_matched_by_their_other_keys():
    ds = with_trials(table({"motif": list("aabbb"), "noise.D": [1.0, 2.0, 3.0, 2.0, 1.0]}))
    found = difference(ds, "snr", motif=("a", "b"), node=1).snr
    snr = ds.snr.sel(node=1).values
    np.testing.assert_allclose(found, [snr[0] - snr[4], snr[1] - snr[3], np.nan])
    assert difference(ds, "snr", point=(0, 4), node=1).snr == found[0]
    with pytest.raises(UserError, match="differ in motif alone"):
        difference(ds.isel(point=[0, 1, 2]), "snr", motif=("a", "b"))


@pytest.mark.parametrize(
    ("ds", "keys", "message"),
    [
        (DS.drop_vars("snr_trials"), {"motif": ("a", "b")}, "output.trials=true"),
        (DS.isel(trial=slice(5)), {"motif": ("a", "b")}, "do not give snr_se"),
        (DS, {"motif": "a"}, "tuple of two values"),
        (DS, {"noise_D": (0.3, 1, 3)}, "two values of noise_D"),
        (DS, {"motif": ("a", "c")}, "no value 'c'"),
    ],
)
def test_mistakes(ds, keys, message):
    with pytest.raises(UserError, match=message):
        difference(ds, "snr", **keys)


def test_a_pooled_metric_is_left_out_trial_by_trial(loops):
    found = difference(loops, "snr", motif=MOTIFS)
    without_each = loops.snr_jackknife.diff("motif").isel(motif=0)
    np.testing.assert_allclose(found.snr_se, without_each.std("trial") * np.sqrt(5))
    np.testing.assert_allclose(found.snr.sel(node=1), 0, atol=1e-9)


def test_format_1_serves_means_and_says_what_it_lacks(loops):
    old = loops.drop_vars(["snr_jackknife", "unstable"])
    assert difference(old, "rate", motif=MOTIFS).rate_se.notnull().all()
    with pytest.raises(UserError, match="format 1 lack"):
        difference(old, "snr", motif=MOTIFS)


def test_the_error_of_a_ratio_is_calibrated_over_repeats():
    random = np.random.default_rng(2)
    shared = random.gamma(4, size=(3000, 1, 20, 2))
    sums = (shared + random.gamma(1, size=(3000, 2, 20, 2))).reshape(-1, 20, 2)

    def ratio(total, _):
        return total[:, 0] / total[:, 1]

    estimate = pooling.pool(sums, False, ratio, keep_trials=False)
    left_out = pooling.left_out(sums, False, ratio)
    arrays = {"q": estimate.value, "q_se": estimate.se, "q_n": estimate.n, "q_jackknife": left_out}
    dims = ("repeat", "side", "trial")
    ds = xr.Dataset(
        {k: (dims[: a.ndim + 1], a.reshape(3000, 2, *a.shape[1:])) for k, a in arrays.items()}
    )
    found = difference(ds, "q", side=(0, 1))
    assert np.sqrt(np.mean(found.q_se.values**2)) == pytest.approx(found.q.values.std(), rel=0.05)
    assert 0.935 < ((found.q_low < 0) & (found.q_high > 0)).mean() < 0.965


def test_a_paired_optimum_is_narrower_and_still_covers():
    truth = results({"sim.seed": range(300), "noise.D": np.geomspace(0.2, 5, 13)}, nodes=[1])
    truth["snr"] = truth.snr.isel(sim_seed=1, drop=True).broadcast_like(truth.snr).copy()
    ds = with_trials(truth)
    plain, paired = (optimum(ds, "snr", over="noise_D", paired=p) for p in (False, True))
    assert ((paired.noise_D_low <= 1) & (paired.noise_D_high >= 1)).mean() > 0.95
    assert paired.noise_D_high.mean() < 0.8 * plain.noise_D_high.mean()


def test_from_the_shell(loops, tmp_path, capsys):
    save(loops, tmp_path / "results.nc")
    words = [str(tmp_path), "--difference", "motif=ffl_t1,ffl_t2", "node=3"]
    expected = difference(loops, "snr", motif=MOTIFS, node=3)
    assert export.main(words) == 0
    rows = list(csv.DictReader(io.StringIO(capsys.readouterr().out)))
    assert [float(row["snr_se"]) for row in rows] == expected.snr_se.values.tolist()
    assert show.main(words) == 0 and capsys.readouterr().out.count("95% interval") == 4
    assert plot.main(words) == 0 and len(list(tmp_path.glob("*difference*.png"))) == 2
    with pytest.raises(UserError, match="a key and two values"):
        plot.main([str(tmp_path), "--difference", "motif"])
