import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from synthetic import results

from motiflab import UserError
from motiflab.results.coordinates import value_texts
from motiflab.results.selection import select

DS = results({"noise.D": np.logspace(-2, 1, 7), "motif": ["t1", "t2"], "flag": [True, False]})


@settings(max_examples=100, derandomize=True, deadline=None, database=None)
@given(st.lists(st.floats(-1e12, 1e12) | st.floats(1, 1.001), min_size=1, max_size=6, unique=True))
def test_a_printed_value_selects_its_point(values):
    ds = xr.Dataset(coords={"a": values})
    assert [select(ds, {"a": text}).a.item() for text in value_texts(values)] == values


def test_a_typed_value_is_never_rounded():
    assert value_texts([1001.3, 10**0.25, 1e-5]) == ["1001.3", "1.778", "1e-05"]
    with pytest.raises(UserError, match=r"nearest is 1001\.3"):
        select(xr.Dataset(coords={"time": [1001.3, 1002.3]}), {"time": 1001})


def test_keys_lists_ranges_and_text():
    part = select(DS, {"noise.D": slice(0.1, 1), "motif": ["t2"], "flag": "false", "node": "3"})
    assert part.noise_D.size == 3 and part.snr.dims == ("noise_D", "motif")
    assert (part.flag, part.node) == (False, 3)


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"noise_D": 0.3}, "The nearest is 0.3162. Choices: 0.01, 0.03162, 0.1"),
        ({"noise_D": 0.10001}, "has no value"),
        ({"motif": "t3"}, "Choices: t1, t2"),
        ({"node": 4}, "Choices: 1, 2, 3"),
        ({"noise": 1}, "Did you mean 'noise_D'"),
        ({"noise_D": slice(20, 30)}, "runs from 0.01 to 10"),
        ({"noise_D": slice("a", 1)}, "two numbers"),
        ({"motif": slice(1, 2)}, "holds names"),
        ({"noise_D": 1, "noise.D": 1}, "twice"),
        ({"motif": []}, "selects nothing"),
    ],
)
def test_a_wrong_choice_names_the_right_ones(choices, message):
    with pytest.raises(UserError, match=message):
        select(DS, choices)


def test_the_output_node_follows_the_motif():
    ds = DS.assign(output_node=("motif", [2, 3]))
    found = select(ds, {"node": "output"}).snr
    np.testing.assert_array_equal(found.sel(motif="t1"), ds.snr.sel(motif="t1", node=2))
    np.testing.assert_array_equal(found.sel(motif="t2"), ds.snr.sel(motif="t2", node=3))
    assert select(ds, {"node": "output", "motif": "t1"}).node == 2
    assert select(ds, {"node": "input"}).node == 1


def test_a_node_labelled_output_comes_first():
    assert select(results(nodes=["a", "output", "b"]), {"node": "output"}).snr == 2
