import csv
import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from synthetic import bump, spoil, table

from motiflab import UserError, optimum, plot
from motiflab.cli import export, show
from motiflab.cli import plot as plot_command
from motiflab.plot.overview import draw_automatically, new_figure
from motiflab.results.selection import select
from motiflab.results.summary import optimum_lines
from motiflab.results.tables_of_points import as_grid, in_table
from motiflab.results.writing import save

GROUPS = {"motif": list("aaabbbb"), "noise.D": [0.1, 1.0, 3.0, 0.2, 0.8, 2.0, 4.0]}
PATH = {"noise.D": [3.0, 0.3, 1.0], "coupling.g": [2.0, 0.5, 1.0]}
RANDOM = dict(
    zip(("noise.D", "coupling.g"), np.random.default_rng(0).uniform(0.1, 3, (2, 30)), strict=True)
)


def test_keys_select_rows():
    ds = table(GROUPS)
    assert select(ds, {"motif": "b"}).point.values.tolist() == [3, 4, 5, 6]
    assert select(ds, {"noise.D": slice(1, 3)}).point.values.tolist() == [1, 2, 5]
    assert select(ds, {"motif": "b", "noise_D": "2"}).point.shape == ()
    with pytest.raises(UserError, match="No point has motif=a and noise_D=2"):
        select(ds, {"motif": "a", "noise_D": 2})


def test_each_group_is_a_line_through_its_own_rows():
    ax = plot.curve(table(GROUPS), "snr", x="noise.D", node=1, ax=new_figure())
    lines = {line.get_label(): line.get_xdata().tolist() for line in ax.lines}
    assert lines == {"a": [0.1, 1, 3], "b": [0.2, 0.8, 2, 4]}


def test_a_key_that_changes_along_x_is_named():
    ax = plot.curve(table(PATH), "snr", x="noise.D", node=1, ax=new_figure())
    assert ax.get_xlabel() == "noise.D; coupling.g changes too"
    assert ax.lines[0].get_xdata().tolist() == [0.3, 1, 3] and ax.lines[0].get_linestyle() == "-"


def test_scattered_rows_are_dots():
    ds = table(RANDOM)
    line = plot.curve(ds, "snr", x="noise.D", node=1, ax=new_figure()).lines[0]
    assert line.get_linestyle() == "None"
    dots = plot.heatmap(ds, "snr", node=1, ax=new_figure()).collections[-1]
    x, y = dots.get_offsets().T
    np.testing.assert_allclose(dots.get_array(), bump(x=x, y=y))
    with pytest.raises(UserError, match="no grid"):
        plot.contour(ds, "snr", node=1, ax=new_figure())


def test_the_optimum_names_its_row_and_keys():
    best = optimum(table(PATH), "snr", node=3)
    assert (best.point, best.noise_D, best.coupling_g) == (2, 1, 1)
    assert optimum(spoil(table(PATH), "unstable", point=2), "snr", node=3).point == 0
    assert optimum_lines(table(PATH))[0].endswith("at point = 2 (noise.D = 1, coupling.g = 1)")


def test_along_a_key_each_group_has_its_own_neighbours():
    best = optimum(table(GROUPS), "snr", over="noise.D", node=3).sel(motif="b")
    assert (best.noise_D_low, best.noise_D, best.point, best.on_edge) == (0.2, 0.8, 4, False)


@given(st.sets(st.tuples(*[st.integers(1, 4)] * 3), min_size=2, max_size=12))
def test_every_row_has_one_cell_of_the_grid(rows):
    ds = table(dict(zip(("a.x", "a.y", "a.z"), np.array(sorted(rows), float).T, strict=True)), [1])
    grid = as_grid(ds, ["a_x"])
    present = in_table(grid).values
    assert sorted(grid.point.values[present]) == list(range(len(rows)))
    np.testing.assert_array_equal(
        grid.spread.values[present], ds.spread[grid.point.values[present]]
    )
    assert np.isnan(grid.spread.values[~present]).all()


@pytest.mark.parametrize("rows", [GROUPS, PATH, RANDOM, {"motif": ["a", "b"]}])
def test_any_table_gets_its_default_pictures(rows):
    ds = table(rows, spectra=True, recorded=True)
    for name in ("snr", "psd", "v", "event_time"):
        draw_automatically(ds, name, figure := new_figure(), {})
        assert figure.axes[0].has_data()


def test_the_commands(tmp_path, capsys):
    save(table(GROUPS), tmp_path / "results.nc")
    export.main([str(tmp_path), "motif=b", "node=3"])
    rows = list(csv.DictReader(io.StringIO(capsys.readouterr().out)))
    assert [(r["point"], r["motif"], r["noise_D"]) for r in rows[:2]] == [
        ("3", "b", "0.2"),
        ("4", "b", "0.8"),
    ]
    show.main([str(tmp_path), "motif=a"])
    assert "at noise.D = 1 (0.1 to 3)" in capsys.readouterr().out
    assert plot_command.main([str(tmp_path), "snr", "x=noise.D", "col=motif", "node=1,3"]) == 0
