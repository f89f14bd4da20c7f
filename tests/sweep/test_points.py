from pathlib import Path

import numpy as np
import pytest
from openpyxl import Workbook

from motiflab.sweep.plan import Sweep

PLAIN = "noise.D,sim.duration\n0.5,1200\n2,1500.5\n"
MIXED = """motif,motif.n,noise.D,model.bias
ring,6,1,0.5
pair,,2,1
ring,4,3,2*${noise.D}
ring,6,4,2
ring,6,4,2
"""


def table(text, encoding="utf-8"):
    Path("t.csv").write_bytes(text.encode(encoding))
    return "points=t.csv"


def columns(sweep):
    return {key: each.values.tolist() for key, each in sweep.by_key["points"].columns.items()}


def test_rows_are_points_and_cross_other_keys(planned):
    sweep = planned(f"coupling.g=1,2 {table(MIXED)} model.c=${{noise.D}} model.d=${{model.bias}}*3")
    assert [(d.name, len(d)) for d in sweep.dimensions] == [("coupling_g", 2), ("point", 5)]
    expected = {
        "coupling.g": [[1] * 5, [2] * 5],
        "motif.n": [[6, 2, 4, 6, 6]] * 2,
        "noise.D": [[1, 2, 3, 4, 4]] * 2,
        "model.c": [[1, 2, 3, 4, 4]] * 2,
        "model.d": [[1.5, 3, 18, 6, 6]] * 2,
    }
    assert {key: planned.grid(sweep, key).tolist() for key in expected} == expected
    np.testing.assert_array_equal(columns(sweep)["motif.n"], [6, np.nan, 4, 6, 6])
    assert sweep.label(5).startswith("coupling.g=2.0 motif=ring motif.n=6")


def test_rows_with_one_set_up_share_a_family(planned):
    rows = "".join(f"{row % 3},{row}\n" for row in range(300))
    sweep = planned(table(f"sim.seed,noise.D\n{rows}"))
    assert [family.size for family in sweep.families] == [100] * 3
    assert planned.grid(sweep, "sim.seed").tolist() == [0, 1, 2] * 100
    assert planned.grid(sweep, "noise.D").tolist() == list(range(300))


def test_columns_choose_models_metrics_and_named_parts(planned):
    text = 'model,metrics,stimulus@fast,fast.amplitude\nlif,"rate,cv",sine,3\nizhikevich,[cv],,\n'
    first, second = (family.batch() for family in planned(table(text)).families)
    assert (first.model.plugin.plugin_name, list(first.metrics)) == ("lif", ["rate", "cv"])
    assert first.named[0].values["amplitude"].tolist() == [3]
    assert (list(second.metrics), second.named) == (["cv"], ())


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("noise.D;sim.duration\r\n0,5;1.200\r\n2;1.500,5\r\n", "utf-8-sig"),
        ("noise.D\tsim.duration\n0.5\t1200\n2\t1500.5\n", "utf-16"),
        ("Étude n° 2,,\n,,\n,noise.D , sim.duration\n,0.5,1200\n,,\n,2,1500.5\n", "cp1252"),
        (",noise.D,sim.duration\n0,0.5,1200\n1,2,1500.5\n", "utf-8"),
        ("# noise.D sim.duration\n5.0e-01 1.2e+03\n2.0e+00 1.5005e+03\n", "utf-8"),
        ('sep=;\n"noise.D";"sim.duration"\n1/2;1200\n2;1500,5\n', "utf-8"),
    ],
)
def test_tables_as_programs_save_them(planned, text, encoding):
    found = columns(planned(table(text, encoding)))
    assert found == {"noise.D": [0.5, 2], "sim.duration": [1200, 1500.5]}


def test_a_workbook(planned):
    book = Workbook()
    book.active.append(["Notes on the study"])
    sheet = book.create_sheet("points")
    for row in ["noise.D", "metrics.cv.pool", "motif"], [0.1, True, "pair"], [2, False, "single"]:
        sheet.append(row)
    book.save("t.xlsx")
    sweep = planned("points=t.xlsx")
    expected = {"noise.D": [0.1, 2], "metrics.cv.pool": [True, False], "motif": ["pair", "single"]}
    assert columns(sweep) == columns(planned.again(sweep)[0]) == expected
    book.copy_worksheet(sheet)
    book.save("t.xlsx")
    assert "each hold points" in planned.refusal("points=t.xlsx")


def test_a_comma_within_a_value_parts_no_columns(planned):
    assert columns(planned(table("noise.D\n0,5\n2\n1,25\n"))) == {"noise.D": [0.5, 2, 1.25]}
    sweep = planned(table("model.bias,noise.D\nmax(0,normal(0,1)),2\n"))
    assert columns(sweep) == {"model.bias": ["max(0,normal(0,1))"], "noise.D": [2]}


def test_the_stored_config_runs_without_the_file(planned):
    sweep = planned(f"coupling.g=1,2 {table(MIXED)} sim.seed=0,1")
    Path("t.csv").unlink()
    assert [each.identity() for each in planned.again(sweep)] == [sweep.identity()] * 2


def test_an_edit_is_noticed(planned):
    sweep = planned(table(PLAIN))
    before, stored = sweep.identity(), sweep.to_json()
    edited = planned(table(PLAIN.replace("0.5,", "0.6,")))
    assert before != edited.identity()
    assert before != Sweep.from_json(stored).identity()


def test_the_command_line_beats_a_file_either_way(planned):
    table(PLAIN)
    Path("swept.yaml").write_text("sweep: {noise.D: [7, 8, 9]}", encoding="utf-8")
    Path("tabled.yaml").write_text("points: t.csv", encoding="utf-8")
    assert planned.grid(planned("experiment=swept.yaml points=t.csv"), "noise.D").tolist() == [
        0.5,
        2,
    ]
    sweep = planned("experiment=tabled.yaml noise.D=7")
    assert planned.grid(sweep, "noise.D").tolist() == [7, 7]
    assert list(columns(sweep)) == ["sim.duration"]
    assert planned("experiment=tabled.yaml points=null").dimensions == ()


MISTAKES = [
    ("noise.d,coupling.g\n1,2\n", "", "t.csv: noise.d: noise 'white' has no key 'd'"),
    ("noise.D,coupling.g\n1,2\n-1,2\n", "", "t.csv, line 3: noise.D=-1.0 is out of range"),
    ("noise.D,coupling.g\n1,2\n,2\n", "", "line 3: noise.D is empty"),
    ("noise.D,coupling.g\n1,2\n1,2,5\n", "", "line 3: '5' stands under no key"),
    ("noise.D,coupling.g\n1,2024-12-11\n", "", "line 2: '2024-12-11' is not a number"),
    ("noise.D,model.bias\n1,(2.5)\n", "", "line 2: '(2.5)' is not a number"),
    ("noise.D,noise.D\n1,2\n", "", "noise.D heads two columns"),
    ("1,2\n3,4\n", "", "there is no header"),
    ("noise.D,coupling.g\n", "", "a header and no rows"),
    ("motif,noise.D\npair,1\npiar,1\n", "", "line 3: There is no motif 'piar'"),
    ("output.dir,noise.D\na,1\n", "", "output.dir holds for the whole command"),
    ("noise.D_9,noise.D\n1,1\n", "", "'9' names no node"),
    ("sim.dt,sim.duration\n1,10\n20,10\n", "", "less than one step of sim.dt=20"),
    (PLAIN, "noise.D=1", "noise.D is a column of t.csv, and is set beside it"),
    (PLAIN, "coupling.g=1-${noise.D}", "gives -1 at noise.D=2"),
    (PLAIN, "coupling.g=range(2e7)", "40,000,000 points"),
    (MIXED, "output.dir=${motif}", "output.dir cannot hold ${motif}"),
    (PLAIN, "points=a.csv,b.csv", "points takes one table"),
    (PLAIN, "points=u.csv", "Did you mean 't.csv'"),
]


@pytest.mark.parametrize(("text", "more", "message"), MISTAKES, ids=[m[2] for m in MISTAKES])
def test_a_mistake_is_explained(planned, text, more, message):
    assert message in planned.refusal(f"{table(text)} {more}")
