import gzip
import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from motiflab import UserError
from motiflab.graphs.tables import number_table
from motiflab.graphs.tables.number_table import read_numbers

VALUES = np.c_[np.arange(300) / 4, np.arange(300) % 7 - 2.5]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("numbers") / "signal.csv"

    def read(content, **options):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_numbers(path, prefix="stimulus", **options)

    return read


def text(separator, mark=".", rows=300):
    lines = (separator.join(f"{x:g}".replace(".", mark) for x in row) for row in VALUES[:rows])
    return "".join(f"{line}\n" for line in lines)


@pytest.mark.parametrize("rows", [5, 300])
@pytest.mark.parametrize(("separator", "mark"), [",.", ";,", ";.", "\t,", " .", " ,"])
def test_short_and_long_tables_read_alike(read, rows, separator, mark):
    table = read(f"Recording\n\ntime{separator}value\n{text(separator, mark, rows)}\n")
    np.testing.assert_array_equal(table.values, VALUES[:rows])
    assert table.headings == ("time", "value")
    assert table.place(rows - 1).endswith(f"signal.csv, line {rows + 3}")


@pytest.mark.parametrize("between", ["", "# pause", ",,"])
def test_lines_are_counted_past_empty_ones(read, between):
    table = read(f"{text(',')}{between}\n80,1\n")
    assert (table.values[-1].tolist(), table.place(300)[-8:]) == ([80, 1], "line 302")


def test_arrays_and_compression(read):
    np.save(file := io.BytesIO(), VALUES[:, 1])
    np.testing.assert_array_equal(read(gzip.compress(file.getvalue())).values, VALUES[:, 1:])


def test_a_lone_comma_is_settled_by_the_key(read):
    assert read("0,5\n1,5", decimal="comma").values.tolist() == [[0.5], [1.5]]
    assert read("0,5\n1,5", decimal="point").values.tolist() == [[0, 5], [1, 5]]
    assert read("t,x\n0,5\n1,5").values.tolist() == [[0, 5], [1, 5]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0,5\n1,5", "line 2: .*stimulus.decimal=comma"),
        ("t\nx", "no row of numbers"),
        ("O.1 2\n1 2\n3 4", "line 1: 'O.1'"),
        (text(",") + "80,nan", "line 301: 'nan'"),
        (text(",") + "80", "line 301: this row has 1 cell"),
        (text(";", ",") + "80;1.5", "line 301: .*another decimal mark"),
        ("1;2\n" * 300 + "1;1.250", "line 301: .*stimulus.decimal"),
    ],
    ids=range(7),
)
def test_refusals(read, content, message):
    with pytest.raises(UserError, match=message):
        read(content)


@settings(max_examples=150)
@given(
    st.sampled_from([",.", ";,", ";.", "\t,", " ."]), st.integers(0, 70), st.text('1,.;e \n#"-_')
)
def test_the_quick_reader_never_differs_from_the_careful_one(read, marks, at, piece):
    whole = text(*marks, rows=12)
    outcomes = []
    for sampled in 4, 1000:
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(number_table, "_SAMPLED_LINES", sampled)
            try:
                outcomes.append(
                    read(whole[: at + 30] + piece[:3] + whole[at + 30 :]).values.tolist()
                )
            except UserError:
                outcomes.append(None)
    assert outcomes[0] == outcomes[1]
