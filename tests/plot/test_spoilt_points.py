"""Points with unstable or diverged trials are marked, and are never an optimum."""

import csv
import io
from pathlib import Path

import numpy as np
import pytest
from synthetic import results, spoil

import motiflab
from motiflab import optimum, plot
from motiflab.cli import export, show
from motiflab.plot.overview import draw_automatically, new_figure, save_overview
from motiflab.results.summary import optimum_lines
from motiflab.results.writing import save

NOISE = {"noise.D": [0.1, 0.3, 1.0, 3.0, 10.0]}
MAP = {**NOISE, "coupling.g": [0.5, 1.0, 2.0]}
RELEASED = Path(__file__).parents[1] / "promises" / "release_1" / "readme.nc"


def marked(figure, fault):
    lines = [line for ax in figure.axes for line in ax.lines if line.get_gid() == fault]
    return {tuple(xy) for line in lines for xy in line.get_xydata().tolist()}


def legend(figure):
    legends = filter(None, (ax.get_legend() for ax in figure.axes))
    return [text.get_text() for each in legends for text in each.get_texts()]


def test_a_curve_marks_each_fault_where_it_is():
    ds = spoil(spoil(results(NOISE), "unstable", noise_D=3.0), "diverged", noise_D=10.0)
    ds["snr"].loc[{"noise_D": 10.0}] = np.nan
    plot.curve(ds, "snr", node=3, ax=(figure := new_figure()))
    assert marked(figure, "unstable") == {(3.0, ds.snr.sel(noise_D=3.0, node=3).item())}
    assert [x for x, _ in marked(figure, "diverged")] == [10.0]
    assert legend(figure) == ["unstable", "diverged"]


@pytest.mark.parametrize("draw", [plot.heatmap, plot.contour, plot.surface])
def test_maps_mark_the_point_and_explain_it(draw):
    ds = spoil(results(MAP), "unstable", noise_D=1.0, coupling_g=2.0)
    draw(ds, "snr", x="noise_D", y="coupling_g", node=3, ax=(figure := new_figure()))
    (place,) = marked(figure, "unstable")
    assert draw is plot.surface or place == (1.0, 2.0)
    assert legend(figure) == ["unstable"]


def test_a_spoilt_value_does_not_stretch_the_colours():
    ds = spoil(results(MAP), "unstable", coupling_g=2.0)
    ds["snr"].loc[{"coupling_g": 2.0}] = 900
    ax = plot.heatmap(ds, "snr", node=3, ax=new_figure())
    assert ax.collections[0].norm.vmax == pytest.approx(3, abs=0.01)


@pytest.mark.parametrize("nodes", [3, 40])
@pytest.mark.parametrize("name", ["snr", "spread", "psd", "interval_density", "v", "event_time"])
def test_every_default_picture_tells(name, nodes):
    sound = results({"noise.D": [1.0, 3.0]}, range(1, nodes + 1), spectra=True, recorded=True)
    for ds, told in ((spoil(sound, "unstable", noise_D=3.0), True), (sound, False)):
        draw_automatically(ds, name, figure := new_figure(), {})
        texts = [text.get_text() for ax in figure.axes for text in ax.texts]
        assert ("unstable" in [*legend(figure), *texts]) == told


@pytest.mark.parametrize("fault", ["unstable", "diverged"])
def test_no_optimum_lies_on_one(fault):
    ds = spoil(results(NOISE), fault, noise_D=1.0)
    best = optimum(ds, "snr", node=3)
    assert (best.noise_D, best.left_out, best.on_edge) == (3.0, 1, True)
    line = optimum_lines(ds)[0]
    assert "at noise.D = 3" in line and line.endswith(f"; 1 {fault} point left out")


def test_nothing_is_best_where_every_point_is_spoilt():
    ds = spoil(results(MAP), "unstable", coupling_g=2.0)
    best = optimum(ds, "snr", over="noise_D", node=3)
    assert np.isnan(best.snr).values.tolist() == [False, False, True]
    assert optimum_lines(ds.sel(coupling_g=2.0))[0].endswith("every point is unstable")
    assert optimum_lines(ds.sel(coupling_g=2.0, noise_D=1.0))[0].endswith("(unstable)")


def test_a_users_metric_called_unstable_is_no_count():
    ds = results(NOISE).rename(spread="unstable").assign_attrs(metrics="snr,unstable")
    assert optimum(ds, "snr", node=3).noise_D == 1.0


def test_show_and_export_carry_the_counts(tmp_path, capsys):
    ds = spoil(results(NOISE, spectra=True), "unstable", noise_D=10.0)
    ds["stable_dt"] = 0.02 + 0 * ds.unstable.where(ds.unstable)
    ds.attrs["extras"] = "stable_dt"
    save(ds, tmp_path / "results.nc")
    show.main([str(tmp_path)])
    shown = capsys.readouterr().out
    assert all(text in shown for text in ("3 trials at 1 point", "sim.dt=0.02", "left out"))
    for names in ([], ["snr"], ["psd"]):
        export.main([str(tmp_path), *names])
        rows = csv.DictReader(io.StringIO(capsys.readouterr().out))
        assert {row["noise_D"] for row in rows if row["unstable"] == "3"} == {"10"}


def test_a_file_of_format_1_has_no_such_count_and_needs_none(tmp_path, capsys):
    ds = motiflab.load(RELEASED)
    assert "unstable" not in ds and len(save_overview(ds, tmp_path)) == 3
    assert show.main([str(RELEASED)]) == export.main([str(RELEASED)]) == 0
    assert "unstable" not in capsys.readouterr().out
