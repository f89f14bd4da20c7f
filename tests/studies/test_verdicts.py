import json

import numpy as np
import pytest
import xarray as xr

from motiflab.studies import resampling
from motiflab.studies.criteria import Claim, Criterion, above, check, verdict, with_error
from motiflab.studies.resampling import draws, estimate, resample, standard_error

GRID = np.logspace(-2, 1, 13)


def curve(values, grid=GRID):
    return xr.DataArray(np.asarray(values, float), {"D": grid})


def trials(values):
    return xr.DataArray(values, dims=("case", "trial")[-np.ndim(values) :])


@pytest.mark.parametrize(
    ("value", "error", "expected"),
    [
        (1.5, 0.2, "reproduced"),
        (1.5, 0.3, "unresolved"),
        (2.1, 0.1, "unresolved"),
        (2.3, 0.1, "differs"),
        (0.7, 0.1, "differs"),
        (0.99, 0.0, "differs"),
        (1 + 1e-15, 0.0, "unresolved"),
        (np.nan, 0.1, "unresolved"),
        (1.5, np.nan, "unresolved"),
    ],
)
def test_a_verdict_needs_two_errors_of_room(value, error, expected):
    assert verdict(value, error, Criterion(1, 2)) == expected


@pytest.mark.parametrize(
    ("means", "expected", "case"),
    [
        ([5, 3, 9], "reproduced", 1),
        ([5, 0, 9], "unresolved", 1),
        ([0, 5, -9], "differs", 2),
        ([5, np.nan, 9], "unresolved", 1),
    ],
)
def test_the_least_favourable_case_decides(means, expected, case):
    samples = trials(np.add.outer(means, np.linspace(-1, 1, 20)))
    entry = check(Claim("", "", above(0), lambda _: resample(samples, "trial")), {})
    assert (entry["verdict"], entry["case"]) == (expected, f"case={case}")
    assert json.loads(json.dumps(entry, allow_nan=False)) == entry


@pytest.mark.parametrize("size", [4, 200])
def test_resampling_gives_the_standard_error_of_the_mean(size):
    values = np.random.default_rng(1).normal(size=size)
    mean = resample(trials(values), "trial")
    assert estimate(mean) == pytest.approx(values.mean())
    assert standard_error(mean) == pytest.approx(values.std(ddof=1) / np.sqrt(size), rel=0.1)


def test_shared_noise_cancels_in_a_difference():
    noise = np.random.default_rng(1).normal(size=50)
    gap = resampling.difference(resample(trials([noise + 0.01, noise]), "trial"), "case", 0, 1)
    assert estimate(gap) == pytest.approx(0.01)
    assert standard_error(gap) < 1e-12


def test_a_mean_of_mostly_undefined_trials_is_undefined():
    means = estimate(resample(trials([[1, 3, 5, np.nan], [1, np.nan, np.nan, np.nan]]), "trial"))
    np.testing.assert_array_equal(means, [3, np.nan])


def test_graphs_are_the_samples_where_there_are_several():
    ds = xr.Dataset({"S": ("motif_seed", [1.0, 3.0] * 8), "S_se": ("motif_seed", [9.0] * 16)})
    assert standard_error(draws(ds, "S")) == pytest.approx(1 / np.sqrt(15), rel=0.1)
    one = ds.isel(motif_seed=0)
    assert estimate(draws(one, "S")) == 1
    assert standard_error(draws(one, "S")) == pytest.approx(9, rel=0.1)


def test_the_position_of_a_parabola_is_exact_between_grid_points():
    bowl = curve(np.log(GRID / 0.23) ** 2)
    assert resampling.position(bowl, "D", "low") == pytest.approx(0.23)
    assert resampling.position(-bowl[::-1], "D", "high") == pytest.approx(0.23)
    assert resampling.position(bowl, "D", "high") == GRID[-1]
    assert np.isnan(resampling.position(bowl * np.nan, "D", "low"))


def test_contrast_half_height_and_slope():
    hill = curve([np.nan, 2, 10, 8, 0], np.arange(1.0, 6))
    assert resampling.contrast(hill, "D", "high") == pytest.approx(0.8)
    assert resampling.contrast(curve(GRID), "D", "high") == 0
    assert resampling.half_height(hill, "D", "left") == pytest.approx(2 + 3 / 8)
    assert resampling.half_height(hill, "D", "right") == pytest.approx(4 + 3 / 8)
    assert resampling.slope(curve(1 - 3 * GRID), "D") == pytest.approx(-3)
    assert resampling.slope(curve(np.log10(GRID**2)), "D", per_decade=True) == pytest.approx(2)


def test_flatness_is_the_loss_at_the_published_place():
    valley = curve(1 + 0.03 * abs(np.log10(GRID)))
    assert resampling.flatness(valley, "D", "low", 10**-0.6) == (
        "The optimum is flat: at the published 0.251189 the value is 1.8% from its best."
    )
    assert resampling.flatness(curve(GRID), "D", "high", 1).startswith(
        "At the published 1 the value is 90.0%"
    )
    assert resampling.flatness(valley, "D", "low", 100) == ""


def test_a_measurement_is_rounded_to_its_error():
    shown = [
        with_error(*pair) for pair in [(0.12345, 0.0021), (27.04, 2.2), (1.8, 0), (None, None)]
    ]
    assert shown == ["0.1235 ± 0.0021", "27.0 ± 2.2", "1.8", "undefined"]
