from contextlib import suppress
from decimal import Decimal

import numpy as np
import pytest
from hydra.core.override_parser.overrides_parser import OverridesParser
from hypothesis import given, settings
from hypothesis import strategies as st

from motiflab.config.arguments import read_arguments
from motiflab.config.grammar import natural, spell
from motiflab.config.grids import Grid, as_list
from motiflab.config.overrides import parse
from motiflab.errors import UserError

decimals = st.builds(
    lambda digits, shift: Decimal(digits).scaleb(shift),
    st.integers(-9999, 9999),
    st.integers(-9, 3),
)
scalars = st.one_of(
    st.none(), st.booleans(), st.integers(), st.floats(allow_nan=False), st.text(max_size=12)
)
values = st.recursive(scalars, lambda inner: st.lists(inner, max_size=4), max_leaves=8)


def expand(text):
    return natural(as_list(parse(text).build()))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("range(0.1,0.4,0.1)", [0.1, 0.2, 0.3]),
        ("range(3)", [0, 1, 2]),
        ("range( 1, 0, -0.25 )", [1, 0.75, 0.5, 0.25]),
        ("range(start=1,stop=6,step=2)", [1, 3, 5]),
        ("range(step=2,1,6)", [1, 3, 5]),
        ("range(1e-30,3.5e-30,1e-30)", [1e-30, 2e-30, 3e-30]),
        ("range(9007199254740993,9007199254740995)", [2**53 + 1, 2**53 + 2]),
        ("linspace(0.1,0.5,5)", [0.1, 0.2, 0.3, 0.4, 0.5]),
        ("linspace(2,9,1)", [2]),
        ("logspace(-3,1,5)", [0.001, 0.01, 0.1, 1, 10]),
        ("0,logspace(-1,0,2),5", [0, 0.1, 1, 5]),
        ("choice(7)", [7]),
        ("[1,2],[3]", [[1, 2], [3]]),
        (r"é\,a,'b,c',l'été", ["é,a", "b,c", "l'été"]),
    ],
)
def test_sweeps_expand(text, expected):
    assert expand(text) == expected


@given(decimals, decimals.filter(bool), st.integers(1, 40), st.sampled_from(["0", "0.5", "0.9"]))
def test_a_range_gives_what_typing_its_values_gives(start, step, count, short):
    stop = start + step * (count - Decimal(short))
    if Decimal(repr(float(stop))) == stop:
        typed = [float(start + i * step) for i in range(count)]
        assert expand(f"range({start},{stop},{step})") == typed


@given(st.integers(-50, 50), st.integers(-50, 50), st.integers(-7, 7).filter(bool))
def test_a_whole_range_is_pythons(start, stop, step):
    text = f"range({start},{stop},{step})"
    if expected := list(range(start, stop, step)):
        assert expand(text) == expected
    else:
        with pytest.raises(UserError, match="empty"):
            parse(text)


@given(st.floats(-20, 20), st.floats(-20, 20), st.integers(2, 50))
def test_spaces_are_numpys(start, stop, count):
    linear = expand(f"linspace({start},{stop},{count})")
    assert (linear[0], linear[-1]) == (start, stop)
    np.testing.assert_allclose(linear, np.linspace(start, stop, count), atol=1e-13)
    logarithmic = expand(f"logspace({start},{stop},{count})")
    np.testing.assert_allclose(logarithmic, np.logspace(start, stop, count), rtol=6e-12)


def test_a_huge_range_is_counted_without_being_built():
    assert parse("range(0,1e9,1e-3)").count == 10**12


@given(values)
def test_a_spelt_value_reads_back(value):
    assert repr(natural(parse(spell(value)))) == repr(value)


@given(st.lists(values, min_size=2, max_size=4))
def test_spelt_values_make_a_sweep(items):
    assert repr(expand(",".join(map(spell, items)))) == repr(items)


@given(
    st.recursive(
        st.one_of(st.integers(), st.floats(allow_nan=False), st.text("ab1 ,.'\"\\[(=", max_size=6)),
        lambda inner: st.lists(inner, max_size=3),
        max_leaves=4,
    )
)
def test_hydra_reads_values_alike(value):
    text = spell(value)
    assert OverridesParser.create().parse_override(f"key={text}").value() == natural(parse(text))


@settings(max_examples=400)
@given(
    st.lists(st.sampled_from([*"()[]{},:='\"\\ -.e10é*", "range", "glob", "choice", "logspace"]))
)
def test_any_text_is_read_or_refused(pieces):
    with suppress(UserError):
        parsed = parse("".join(pieces), lambda: ["a", "b"])
        if isinstance(parsed, Grid) and parsed.count < 1000:
            assert len(parsed.build()) == parsed.count


@given(
    st.lists(st.tuples(st.from_regex(r"[a-zé][\w.]{0,5}", fullmatch=True), st.text())), st.data()
)
def test_flags_stand_anywhere_among_overrides(overrides, data):
    words = [[f"{data.draw(st.sampled_from(['', '+', '++']))}{k}={v}"] for k, v in overrides]
    for flag in (["-m"], ["--cfg", "job"], ["--config-dir", "my dir"], ["-cd=other"]):
        words.insert(data.draw(st.integers(0, len(words))), flag)
    arguments = read_arguments([word for group in words for word in group])
    assert arguments.overrides == overrides
    assert (arguments.cfg, sorted(arguments.config_dirs)) == ("job", ["my dir", "other"])


@pytest.mark.parametrize(
    "text",
    [
        "sort(3,1,2)",
        "sort(choice(b,a,c),reverse=true)",
        "sort(range(5,0,-1))",
        "int(1.5,2.5)",
        "float(range(3))",
        "str(1,true)",
        "bool(0,1)",
        "tag(log,choice(1,2))",
        "sort([3,1]),[2]",
        "int(3.7),{a:float(1)}",
    ],
)
def test_hydras_functions_give_what_they_do_there(text):
    theirs = OverridesParser.create().parse_override(f"key={text}").sweep_iterator()
    assert repr(expand(text)) == repr(list(theirs))


def test_a_sorted_range_stays_exact():
    assert expand("sort(range(0.1,0.4,0.1),reverse=true)") == [0.3, 0.2, 0.1]
    with pytest.raises(UserError, match="the limit is"):
        parse("sort(range(1e12))")


@pytest.mark.parametrize(
    "path",
    [r"C:\data\new.csv", r"\\server\share\a.csv", r"D:\runs\(old)\[2]\{x}", r"data\(1)\a", "C:\\"],
)
def test_a_windows_path_stays_as_typed(path):
    assert parse(path) == path
    assert expand(f"{path}x,{path}y") == [f"{path}x", f"{path}y"]


def test_backslashes_still_escape():
    assert parse(r"a\(1\)\,\ b\\c") == r"a(1), b\c"
    assert parse(r"\\\\server\\share") == r"\\server\share"
