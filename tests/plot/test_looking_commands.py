import csv

import numpy as np
import pytest
from synthetic import results

from motiflab import UserError
from motiflab.cli import export, plot, show
from motiflab.results import table
from motiflab.results.writing import save

SWEEP = {"noise.D": [0.3, 1.0, 3.0], "motif": ["t1", "t2"], "coupling.g": [0.5, 1.0]}
DS = results(SWEEP, spectra=True, recorded=True).assign_attrs(config="model: {a: 1}\n")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "résultats 1").mkdir()
    save(DS, tmp_path / "résultats 1" / "results.nc")
    return tmp_path / "résultats 1"


def run(command, folder, words=""):
    assert command.main([str(folder), *words.split()]) == 0


def exported(folder, words="", ds=None):
    if ds is not None:
        save(ds, folder / "results.nc")
    run(export, folder, f"{words} --out table.csv --force")
    with (folder.parent / "table.csv").open(newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_plot_writes_the_format_that_is_named(folder, capsys):
    run(plot, folder, "snr x=noise_D hue=motif --out new/snr.pdf col=coupling.g node=3")
    assert (folder.parent / "new/snr.pdf").read_bytes().startswith(b"%PDF")
    run(plot, folder, "motif --out new/snr.pdf")
    assert capsys.readouterr().out == "Wrote new/snr.pdf\nReplaced new/snr.pdf\n"


def test_each_request_has_its_own_default_file(folder):
    point = "motif=t1 coupling_g=1 noise_D=1"
    requests = [
        f"snr {point}",
        f"v x=time hue=node time=10:20 {point}",
        f"v x=time hue=node time=10:30 {point}",
        f"psd hue=node node=1,3 {point}",
        f"events time=:50 {point}",
        "spread x=noise_D y=coupling_g motif=t2",
        "spread motif=t2 --kind surface",
    ]
    for words in requests:
        run(plot, folder, words)
    assert len(list(folder.glob("*.png"))) == len(requests)


@pytest.mark.parametrize(
    ("command", "words", "message"),
    [
        (plot, "snrr", "Did you mean 'snr'"),
        (plot, "snr x=noise", "Choices: noise_D, motif, coupling_g, node"),
        (plot, "snr motif=t3", "Choices: t1, t2"),
        (plot, "snr x=noise_D", "Nothing is averaged"),
        (plot, "snr x=noise_D style=1", "no dimension 'style'"),
        (plot, "snr x=noise_D y=motif hue=node", "no place for hue="),
        (plot, "snr --kind raster", "cannot be drawn"),
        (plot, "snr node=1 node=2", "given twice"),
        (plot, "snr node=", "incomplete"),
        (plot, "snr --out results.nc", "ends in .png"),
        (plot, "--out a.png", "Name one thing"),
        (show, "node=4", "Choices: 1, 2, 3"),
        (export, "--out results.nc", "ends in .csv"),
        (export, "psd v", "one at a time"),
        (export, "noise_D=2", "Choices: 0.3, 1, 3"),
    ],
)
def test_mistakes_are_refused_and_write_nothing(folder, command, words, message):
    with pytest.raises(UserError, match=message):
        run(command, folder, words)
    assert [path.name for path in folder.parent.rglob("*.*")] == ["results.nc"]


def test_show_names_the_dimensions_metrics_and_optima(folder, capsys):
    run(show, folder)
    text = capsys.readouterr().out
    assert "noise_D (3): 0.3, 1, 3" in text and "coupling_g): mV, low is good" in text
    assert "snr, motif = t2, node = 3: highest 4.00 ± 0.20 at noise.D = 1" in text
    run(show, folder, "node=1 coupling.g=1")
    assert "snr, motif = t2, coupling.g = 1, node = 1: highest 2.00" in capsys.readouterr().out
    run(show, folder, "--config")
    assert capsys.readouterr().out == "model: {a: 1}\n"


def test_show_prints_control_characters_as_text(folder, capsys):
    save(results(nodes=["\x1b[2J", "b"]), folder / "results.nc")
    run(show, folder)
    assert "\x1b" not in (text := capsys.readouterr().out) and r"\x1b[2J" in text


@pytest.mark.parametrize("rows_at_once", [2, 7, 1000])
def test_export_has_a_row_per_point_and_node_with_exact_values(
    folder, capsys, monkeypatch, rows_at_once
):
    monkeypatch.setattr(table, "_ROWS_AT_ONCE", rows_at_once)
    rows = exported(folder)
    expected = DS[["snr", "snr_se", "snr_n", "spread", "diverged"]].to_dataframe(DS.snr.dims)
    for name, column in expected.reset_index().items():
        assert [type(column.tolist()[0])(row[name]) for row in rows] == column.tolist()
    assert "Not in this table: psd, interval_density, v, events" in capsys.readouterr().err


def test_export_keeps_undefined_values_but_not_padding(folder):
    ds = DS.copy(deep=True)
    ds["snr"][0, 0, 0, 0] = np.nan
    ds["node_type"] = (("motif", "node"), [["E", "I", "E"], ["E", "E", ""]])
    rows = exported(folder, ds=ds)
    assert len(rows) == 3 * 2 * (3 + 2) and rows[0]["snr"] == ""
    assert len(exported(folder, "events motif=t1")) == ds.event_time.sel(motif="t1").count()
    assert [row["edge_target"] for row in exported(folder, "edges")] == ["2", "3", "3"]
    rows = exported(folder, "psd node=3 motif=t1 noise_D=1 coupling_g=1 frequency=10:10.5")
    assert [(row["node"], row["frequency"]) for row in rows] == [("3", "10"), ("3", "10.5")]


def test_labels_stay_text_in_a_spreadsheet(folder):
    altered = ["=1+1", "+A1", "-x", "@SUM(1)", " =1", "\tx", "007", "1e5", "1-2", "MAR1", "'a"]
    safe = ["AVAL", "12", "-1.5", 'a,"b"\nc', "a;=1", "naïve"]
    rows = exported(folder, ds=results(nodes=altered + safe))
    assert [row["node"] for row in rows] == [f"'{label}" for label in altered] + safe
    raw = (folder.parent / "table.csv").read_bytes()
    assert raw.startswith(b"\xef\xbb\xbf") and b'"a;=1"' in raw


def test_export_replaces_a_different_table_only_by_force(folder):
    run(export, folder, "--out table.tsv")
    run(export, folder, "--out table.tsv")
    before = (folder.parent / "table.tsv").read_text()
    with pytest.raises(UserError, match="--force"):
        run(export, folder, "node=1 --out table.tsv")
    assert (folder.parent / "table.tsv").read_text() == before
    assert before.startswith("noise_D\tmotif\tcoupling_g\tnode\t")


def test_export_prints_without_a_file(folder, capsys):
    run(export, folder, "spread")
    lines = capsys.readouterr().out.splitlines()
    assert lines[0] == "noise_D,motif,coupling_g,spread,spread_se,spread_n" and len(lines) == 13


def test_export_lists_the_keys_in_the_order_of_the_sweep(folder):
    ds = DS.assign(node_type=(("motif", "node"), [["E"] * 3] * 2))
    assert list(exported(folder, ds=ds)[0])[:4] == ["noise_D", "motif", "coupling_g", "node"]
