import math
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from motiflab.errors import UserError
from motiflab.sweep.formulas import parse_formula


def value(text, **keys):
    return parse_formula("k", text).compute(keys)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1+2*3-4/8", 6.5),
        ("-2**2", -4),
        ("2**3**2", 512),
        ("2**-1", 0.5),
        ("1e-3 * (1 + 1)", 0.002),
        ("${a}**2/2", 4.5),
        ("${b}**2", 4),
        ("1−${b}", 3),
        ("sqrt(4)+exp(0)+log(1)+sin(pi/2)+cos(pi)+abs(${b})", 5),
        ("max(1,${a},2)+min(${a},${b})", 1),
    ],
)
def test_arithmetic(text, expected):
    assert value(text, a=3.0, b=-2.0) == pytest.approx(expected)


@pytest.mark.parametrize(
    "text",
    [
        "__import__('os').getcwd()",
        "(1).real",
        "${a}.real",
        "_1+${a}",
        "[1][0]",
        "1 if 1 else 2",
        "lambda: 1",
        "True+1",
        "1j",
        "0x10",
        "7//2",
        "sqrt(*1)",
        "normal(0,1,2)",
        "normal(0,mean=1)",
        "1e999*1",
        "-" * 900 + "1",
        "(" * 400 + "1" + ")" * 400,
        "+".join("1" * 400),
        "1" + " " * 1000,
    ],
    ids=lambda text: text[:20],
)
def test_anything_else_is_refused(text):
    with pytest.raises(UserError, match=r"^k[=:]"):
        parse_formula("k", text)


TOKENS = "1 2.5 e 1e3 pi + - * / ** ( ) , = . _ ${a} ${ attr( x sd normal( max( sqrt( if é ' \\"


@settings(max_examples=400)
@given(st.lists(st.sampled_from([*TOKENS.split(), " ", "\n", "\0"]), max_size=8).map("".join))
def test_any_text_is_a_formula_or_refused(text):
    with suppress(UserError):
        formula = parse_formula("k", text)
        leaves = (leaf for kind in ("key", "attr", "chance") for leaf in formula.leaves(kind))
        assert np.ndim(formula.compute(dict.fromkeys(leaves, 0.5))) == 0


def wider(inner):
    pairs = st.tuples(inner, inner)
    forms = ["({}+{})", "({}-{})", "({}*{})", "({}/{})", "({}**{})", "min({},{})", "max({},{})"]
    calls = st.sampled_from(["-", "sqrt", "exp", "log", "sin", "cos", "abs"])
    return st.builds(lambda form, pair: form.format(*pair), st.sampled_from(forms), pairs) | (
        st.builds("({}({}))".format, calls, inner)
    )


formulas = st.recursive(st.sampled_from(["${a}", "${b}", "2", "3", "0.5"]), wider, max_leaves=5)
ranges = st.tuples(st.integers(-8, 8), st.integers(0, 16)).map(lambda r: (r[0] / 2, sum(r) / 2))


@settings(max_examples=300)
@given(formulas, ranges, ranges)
def test_the_range_holds_every_value(text, a, b):
    formula = parse_formula("k", text)
    low, high = formula.range_over({"a": a, "b": b})
    found = formula.compute({"a": np.linspace(*a, 33)[:, None], "b": np.linspace(*b, 33)})
    if math.isfinite(low) and math.isfinite(high):
        slack = 1e-12 * max(abs(low), abs(high), 1)
        assert np.all((low - slack <= found) & (found <= high + slack))


@given(formulas)
def test_a_point_has_the_same_bits_alone_and_in_a_sweep(text):
    formula, a = parse_formula("k", text), np.linspace(0.1, 3, 19)
    alone = [formula.compute({"a": each, "b": 0.7}) for each in a.tolist()]
    np.testing.assert_array_equal(formula.compute({"a": a, "b": np.full(19, 0.7)}), alone)


def test_formulas_follow_swept_keys_within_one_family(planned):
    sweep = planned(
        "vars.q=1,2,3 coupling.g=0,4 vars.half=${vars.q}**2/2 noise.D=${vars.half}+${coupling.g}"
    )
    assert [d.name for d in sweep.dimensions] == ["vars_q", "coupling_g"]
    assert len(sweep.families) == 1
    assert planned.grid(sweep, "noise.D").tolist() == [[0.5, 4.5], [2, 6], [4.5, 8.5]]
    moved = sweep.families[0].batch(slice(2), {"vars.q": np.array([4, 6])})
    assert moved.noise.values["D"].tolist() == [8, 22]


def test_formulas_set_the_timing_and_the_graph(planned):
    sweep = planned(
        "motif=ring vars.x=0.3,0.7 motif.n=${vars.x}/0.1 sim.dt=1e-9,1 sim.transient=0 "
        "sim.duration=10*${sim.dt} coupling.g=1/${motif.n}"
    )
    assert planned.grid(sweep, "motif.n").tolist() == [[3, 3], [7, 7]]
    np.testing.assert_allclose(planned.grid(sweep, "sim.duration"), [[1e-8, 10]] * 2)
    np.testing.assert_allclose(planned.grid(sweep, "coupling.g"), [[1 / 3] * 2, [1 / 7] * 2])


def test_a_formula_reads_keys_that_only_other_options_have(planned):
    sweep = planned(
        "model=lif,izhikevich model.tau=2,4 motif=pair,ffl_t1 noise.D_3=5 "
        "noise.D=${model.tau}*${noise.D_3}"
    )
    assert planned.grid(sweep, "noise.D").tolist() == [[[10, 10], [20, 20]]] * 2


def test_a_sweep_may_list_formulas(planned):
    assert planned("model.bias=pi/2,1/4").dimensions[0].values.tolist() == [math.pi / 2, 0.25]
    sweep = planned("model.bias=0,2*${noise.D} noise.D=1,3")
    assert sweep.dimensions[0].values.tolist() == ["0", "2*${noise.D}"]
    assert planned.grid(sweep, "model.bias").tolist() == [[0, 0], [2, 6]]


def test_a_whole_number_of_ones_own_is_filled_into_text(planned):
    sweep = planned("vars.k=2 noise.D=1e-${vars.k} output.dir=run${vars.k}")
    assert (sweep.variants[0].values["noise.D"], sweep.output.dir) == (0.01, "run2")


def test_an_unused_number_is_noted_and_computed_once(planned):
    sweep = planned("vars.q=1,2")
    assert sweep.notes == ("vars.q changes nothing: no key refers to ${vars.q}.",)
    assert sweep.families[0].positions().tolist() == [[0, 1]]


def test_the_stored_config_keeps_the_formula(planned):
    planned.again(planned("vars.q=2 noise.D=${vars.q}**2 coupling.g=${vars.q}"))
    values = planned("experiment=again.yaml vars.q=3").variants[0].values
    assert (values["noise.D"], values["coupling.g"]) == (9, 3)


@pytest.mark.parametrize(
    "line",
    [
        "vars.q=linspace(1,2,3) noise.D=${vars.q}**2/2 sim.duration=1000*${sim.dt}",
        "model=lif,izhikevich noise.D_2=${coupling.g} noise.D_1=2*${model.bias}",
        "model.bias=0,normal(0,${vars.s}) vars.s=1,2 model.c=${model.bias}",
        "motif=erdos_renyi motif.seed=trial,1 model.start.v=uniform(-70,-60)",
        "stimulus@fast=sine,constant fast.amplitude=1,2 metrics@again=cv again.pool=true",
    ],
)
def test_what_is_stored_plans_the_same_sweep(planned, line):
    sweep = planned(line)
    assert [each.identity() for each in planned.again(sweep)] == [sweep.identity()] * 2


MISTAKES = {
    "vars.a=${vars.b}+1 vars.b=2*${vars.a}": "vars.a → vars.b → vars.a goes in a circle",
    "noise.D=2*${noise.D}": "noise.D → noise.D goes in a circle",
    "noise.D=2*${vars.q}": "Give it a value, as in vars.q=1",
    "noise.D=2*q": "Write a key as ${vars.q}",
    "noise.D=2^3": "Write a power as **",
    "noise.D=sqr(2)": "Did you mean 'sqrt'",
    "noise.D=2*range(3)": "Sweep a number of your own",
    "noise.D=9**9**9": "undefined or infinite",
    "noise.D=2*${sim.method}": "${sim.method} is euler",
    "noise.D=2*${motif.input} motif.input=null,2": "needs numbers, but meets motif.input=null",
    "vars.q=1,2,3 noise.D=2-${vars.q}": "gives -1 at vars.q=3, but noise.D must be at least 0",
    "vars.q=range(-1e5,2) model.a=1/${vars.q}": "at vars.q=0: a divisor must not be 0",
    "vars.q=4,5 sim.trials=${vars.q}/2": "gives 2.5 at vars.q=5, but sim.trials must be a whole",
    "vars.q=1,1e9 sim.dt=1/${vars.q}": "sim.dt=1e-09 make",
    "vars.q=1,2 sim.threads=${vars.q}+1": "sim.threads cannot hold",
    "vars.q=loud": "vars.q=loud: give a number",
    "vars.a.b=1": "name a number of your own with letters",
    " ".join(f"vars.v{i}=${{vars.v{i + 1}}}" for i in range(60)): "more than 50 references",
    " ".join(f"vars.v{i}=${{vars.v{i + 1}}}{'+1' * 40}" for i in range(5)) + " vars.v5=1,2": (
        "more than 300 numbers and operations"
    ),
}


@pytest.mark.parametrize("line", MISTAKES, ids=lambda line: line[:40])
def test_a_mistake_is_explained(planned, line):
    assert MISTAKES[line] in planned.refusal(line)
