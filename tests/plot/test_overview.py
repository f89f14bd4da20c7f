import numpy as np
import pytest
from matplotlib.image import imread
from synthetic import results

from motiflab.plot.overview import draw_automatically, new_figure, save_overview
from motiflab.results.summary import optimum_lines

NOISE = {"noise.D": np.logspace(-2, 1, 10)}
MAP = {**NOISE, "coupling.g": np.linspace(0, 2, 9)}
MOTIFS = {"motif": ["t1", "t2"]}


def test_one_picture_for_each_metric_and_recording(tmp_path):
    ds = results(spectra=True, recorded=True)
    ds["V"] = ds.v
    paths = save_overview(ds, tmp_path)
    names = ["snr", "spread", "psd", "interval_density", "v", "V_", "event_time"]
    assert [path.stem for path in paths] == names and set(tmp_path.iterdir()) == set(paths)
    assert all(imread(path).std() > 0.01 for path in paths)


@pytest.mark.parametrize(
    ("sweep", "nodes", "x", "y", "omissions"),
    [
        ({}, 1, "", "signal-to-noise ratio", []),
        ({}, 10_000, "node", "nodes", ["2,000 of 10,000 nodes on the left"]),
        ({"noise.D": [1.0]}, 3, "node", "signal-to-noise ratio", []),
        (MOTIFS, 3, "motif", "signal-to-noise ratio", []),
        ({**MOTIFS, **NOISE}, 3, "noise.D", "signal-to-noise ratio", []),
        (NOISE, 20, "noise.D", "node", []),
        (NOISE, 10_000, "noise.D", "signal-to-noise ratio", []),
        (MAP, 3, "noise.D", "coupling.g", []),
        (MAP, 21, "noise.D", "coupling.g", ["the output node, of 21"]),
        (MAP, 101, "noise.D", "coupling.g", []),
        (
            {**MAP, **MOTIFS, "model.a": range(7), "flag": [True, False]},
            3,
            "noise.D",
            "coupling.g",
            ["the output node, of 3", "6 of 7 values of model.a", "1 of 2 values of flag"],
        ),
    ],
)
def test_any_sweep_is_laid_out_and_what_is_left_out_is_said(sweep, nodes, x, y, omissions):
    figure = new_figure()
    ds = results(sweep, range(1, nodes + 1))
    assert draw_automatically(ds, "snr", figure, {}) == omissions
    assert x in [ax.get_xlabel() for ax in figure.axes]
    assert y in [ax.get_ylabel() for ax in figure.axes]
    assert all(omission in figure.get_supxlabel() for omission in omissions)
    assert optimum_lines(ds)[0].startswith("snr")


@pytest.mark.parametrize("sweep", [{}, {"noise.D": [1, 2]}, {"a.b": range(9), "a.c": range(9)}])
@pytest.mark.filterwarnings("error")
def test_results_that_are_undefined_everywhere_say_so(sweep):
    ds = results(sweep, nodes=[1], spectra=True, recorded=True)
    for name in ("snr", "psd", "interval_density", "v", "event_time"):
        ds[name] = ds[name].where(False)
        draw_automatically(ds, name, figure := new_figure(), {})
        assert figure.axes[0].texts[0].get_text() in ("undefined at every point", "no events")


def test_an_output_node_is_not_flattened_by_the_driven_one():
    ds = results(NOISE)
    ds["snr"].loc[{"node": 1}] *= 100
    draw_automatically(ds, "snr", figure := new_figure(), {})
    assert figure.axes[2].get_title() == "node = 3" and figure.axes[2].get_ylim()[1] < 4


def test_traces_are_shown_for_an_option_that_has_them():
    ds = results({"noise.D": [1, 2, 3], "model": ["a", "b"]}, recorded=True)
    ds["v"].loc[{"model": "b"}] = np.nan
    draw_automatically(ds, "v", figure := new_figure(), {})
    assert figure.get_suptitle() == "model = a, trial = 0"


def test_results_without_metrics_have_no_overview(tmp_path):
    ds = results().drop_attrs()
    assert save_overview(ds, tmp_path) == [] and optimum_lines(ds) == []
