"""What is compiled is what was written: an idiom gives NumPy's value, or is refused at its line."""

import importlib.util
import itertools
import textwrap

import numpy as np
import pytest
from expressions import evaluated

from motiflab import State, UserError
from motiflab.api.symbols import digest, node
from motiflab.engine.tracing import comparison
from motiflab.engine.tracing.calls import Caller
from motiflab.engine.tracing.regrouping import regrouped

HEAD = """\
import functools, itertools, math, random
import numpy as np
from scipy import special
from motiflab import Model, draw, param

GRID = np.array([-50.0, -3, 0, 0.5, 0.5, 7, 49, 100])
VALUES = np.array([3.0, 1, 4, 1, 5, 9, 2, 6])
SQUARE = np.arange(6.0).reshape(2, 3) ** 2
BY_VALUE = {2.0: 10.0, 3.0: 20.0}
RNG, SEEN = np.random.default_rng(0), []

def looked_up(k):
    return VALUES[k]

def softplus(v):
    return np.log1p(np.exp(np.asarray(v, dtype=float) / 100))

@functools.cache
def doubled(a):
    return 2 * a

class Cell(Model):
    a: float = 2.0
    b: float = 49.0
    levels: list = [1, 5, 2]
    start = {"x": 0.0, "y": 0.0}
    own = np.array([0.5, 1.5, 2.5])
"""
X, Y = (node("variable", value=name) for name in "xy")
STATE = State({"x": X, "y": Y})
XS = np.r_[np.arange(-100.0, 200), np.arange(-20, 60) / 10, 1000, 1e-3]
YS = np.random.default_rng(0).uniform(-3, 3, len(XS))


@pytest.fixture
def cell(tmp_path):
    """Makes a model from the body of `f(self, s)` and any further members."""
    numbers = itertools.count()

    def make(body, members=""):
        path = tmp_path / f"cell{next(numbers)}.py"
        lines = textwrap.indent(f"x, y = s\n{body}", "    ")
        text = HEAD + textwrap.indent(f"{members}\ndef f(self, s):\n{lines}\n", "    ")
        path.write_text(text, encoding="utf-8")
        spec = importlib.util.spec_from_file_location(path.stem, path)
        spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
        return module.Cell

    return make


def caller_of(model, a=(2.0,)):
    return Caller(model, "model", {"a": np.array(a), "b": np.array([49.0])}, {})


def compiled(caller):
    known = {node("parameter", value=("model", n)): v for n, v in (("a", 2.0), ("b", 49.0))}
    return evaluated(regrouped(caller.call("f", 1, STATE)), known | {X: XS, Y: YS})[0]


def by_numpy(model):
    plugin = model()
    getattr(plugin, "__post_init__", lambda: None)()
    with np.errstate(all="ignore"):
        return plugin.f(State({"x": XS.copy(), "y": YS.copy()})) * np.ones(len(XS))


EXPRESSIONS = [
    "np.floor(x / 49) + np.ceil(x / self.b) + np.trunc(-x / 49 + 1)",
    "(x / self.b).astype(int) + (x / 49).astype(np.int64) + x.astype('i4') + (x > 0).astype(float)",
    "x / 49 % 1 + np.fmod(x / self.b, 2) + x // 0.1 + divmod(x, 3)[1]",
    "np.where(x / 49 >= 1, 1, 0) + np.heaviside(x / self.b - 2, 0.5) + np.sign(x * 0.3 - 3)",
    "np.floor(0.3 * x - 3) + np.floor(x + 0.1 + 0.2 - 0.3)",
    "np.floor(np.log10(abs(x) + 1e-30)) + np.floor(np.log2(abs(x) + 1)) + np.floor(2 ** (x % 9))",
    "np.round(x / 2) + np.round(x, 1) + np.around(x, -1) + y.round(2) + np.fix(y)",
    "np.interp(x, GRID, VALUES) + np.interp(x, GRID, VALUES, left=self.a, right=-1)",
    "np.interp(x, [1, 0, 3], [4, 5, 7], period=5) + np.interp(x, [2], [3])",
    "np.interp(x, [0, self.a, 10], [0, self.b, 1], right=0) + np.interp(self.a, GRID, VALUES)",
    "np.searchsorted(GRID, x) + 10 * np.searchsorted(GRID, x, side='right')",
    "np.digitize(x, GRID) + 10 * np.digitize(x, GRID[::-1]) + 100 * np.digitize(x, GRID, True)",
    "VALUES[np.floor(x % 8).astype(int)] + self.own[y.astype(int)] + looked_up((x > 0) * 3)",
    "np.array(self.levels)[y.astype(int)] + SQUARE[(x > 0).astype(int), y.astype(int)]",
    "np.take(VALUES, x.astype(int), mode='clip') + VALUES.take(x.astype(int), mode='wrap')",
    "np.select([x < 0, x < 5], [y, 2.0], default=x) + np.choose((x > 3) * 1, [y, 7])",
    "np.piecewise(x, [x < 5, x < 0], [lambda v: v**2, -1, np.sqrt])",
    "np.polyval([1, self.a, 3], y) + np.sinc(x / 3) + np.nan_to_num(np.log(x), neginf=-9)",
    "np.full_like(x, 3.0) + np.isclose(x, 49) + x.clip(0, 1) + softplus(x) + np.fmax(x, np.nan)",
    "np.divide(y, x, out=np.zeros_like(x), where=x != 0) + special.exprel(y) + special.erf(y)",
    "np.where(~np.greater(self.a, 3), x, y) + np.arcsinh(self.a) + special.gamma(self.a)",
    "doubled(self.a) * x + (math.exp(x) if np.isscalar(x) else np.exp(y))",
]
BODIES = [
    *(f"return {expression}" for expression in EXPRESSIONS),
    "np.minimum(x, 1, out=x)\nreturn x + s.x",
    "z = x * 2\nw = z\nnp.clip(z, 0, 5, out=z)\nreturn w",
    "z = x.copy()\nz[z < 0] = 0\nz[y > 1] += y[y > 1]\nreturn z + x",
    "z = np.zeros_like(x)\nlow = x < 1\nz[low] = np.exp(x[low])\nz[~low] = x[~low]\nreturn z",
    "x += 1\nx *= y\nreturn x",
    "total = self.a\ntotal += x\ntotal /= 2\nreturn total + self.a",
    "is_in = x > 0\nis_in &= y > 0\nreturn is_in",
]


@pytest.mark.parametrize("body", BODIES)
def test_an_idiom_gives_numpys_value_without_a_word(cell, body):
    model = cell(body)
    caller = caller_of(model)
    np.testing.assert_allclose(compiled(caller), by_numpy(model), rtol=1e-12, atol=1e-12)
    assert not caller.notes
    assert type(model.f.__globals__["VALUES"]) is np.ndarray and model.f.__globals__["np"] is np


@pytest.mark.parametrize(
    ("body", "members"),
    [
        ("return x / self.k", "def __post_init__(self): self.k = 2 * self.a"),
        ("return x", "def __post_init__(self):\n    if self.a < 0: raise ValueError('negative')"),
        ("return x * self.k", "k = np.random.default_rng(1).normal()"),
        ("return x * self.k", "@functools.cached_property\ndef k(self): return self.a**2"),
        ("self.last = x * 2\nreturn self.last + 1", ""),
        ("return x / 3 - x * (1 / 3) + (y + 1e9) / 7 - 1e9 / 7 > 100", ""),
        ("return x + np.round(np.sin(1e9 * y / 3) * 1e-30)", ""),
        ("return np.where(~(self.a > 3) & (x > 0), x, x)", ""),
    ],
)
def test_what_does_no_harm_is_let_through(cell, body, members):
    model = cell(body, members)
    caller = caller_of(model)
    np.testing.assert_allclose(compiled(caller), by_numpy(model), rtol=1e-12)
    assert not caller.notes


def line_of(model, text):
    with open(model.f.__code__.co_filename, encoding="utf-8") as file:  # noqa: PTH123
        return max(number for number, line in enumerate(file, 1) if text in line)


@pytest.mark.parametrize(
    ("body", "culprit", "remark"),
    [
        ("z = (x >= 1) + (x >= 2)\nreturn z", "z = (x", "sum of conditions"),
        ("z = sum(x >= k for k in [1]) + ((x > 1) + (y > 1))\nreturn z", "z = sum", "sum of cond"),
    ],
)
def test_what_numpy_does_but_few_mean_is_noted(cell, body, culprit, remark):
    model = cell(body)
    caller = caller_of(model)
    np.testing.assert_allclose(compiled(caller), by_numpy(model))
    (note,) = caller.notes
    assert remark in note and f".py, line {line_of(model, culprit)})" in note


INIT = "def __init__(self, **values):\n    super().__init__(**values)\n    "


@pytest.mark.parametrize(
    ("body", "members", "culprit", "cause"),
    [
        ("k = BY_VALUE.get(self.a, 1)\nreturn k * x", "", "k = BY", "fixed=True"),
        ("k = 1\nif np.isscalar(self.a):\n    k = 2\nreturn k * x", "", "isscalar", "fixed=True"),
        ("z = x if isinstance(self.a, float) else y\nreturn z", "", "z = x if", "fixed=True"),
        ("return x + (type(self.a) is float)", "", "type(self", "fixed=True"),
        ("return x + (self.a in {2.0})", "", "in {2.0}", "fixed=True"),
        ("z = x - self.old\nself.old = x\nreturn z", "old = 0.0", "z = x - self", "only once"),
        ("self.n += 1\nreturn x * (self.n > 500)", "n = 0", "self.n > 500", "only once"),
        ("SEEN.append(1)\nreturn x * (len(SEEN) > 50)", "", "len(SEEN)", "only once"),
        (
            "z = self.g.normal()\nreturn z",
            INIT + "self.g = np.random.default_rng(0)",
            "z =",
            "draw",
        ),
        ("z = next(self.c)\nreturn z", INIT + "self.c = itertools.count()", "z =", "only once"),
        ("z = np.random.normal()\nreturn x + z", "", "z = np.random", "motiflab.draw"),
        ("return x + (RNG.random() < 0.01)", "", "RNG.random", "motiflab.draw"),
        ("return x + (np.random.rand() < 0.02)", "", "random.rand", "motiflab.draw"),
        ("return x + (random.random() < 0.02)", "", "random.random", "motiflab.draw"),
        ("x += 1\nreturn s.x", "", "x += 1", "by another name"),
        ("z = x * 2\nw = z\nw += 1\nreturn w - z", "", "w += 1", "by another name"),
        ("return x[x > 0] + y", "", "def f", "np.where"),
        ("return [1, 2][(x > 0).astype(int)]", "", "[1, 2]", "an array for a list"),
        ("return np.array([x, y])", "", "np.array([x", "as a tuple"),
        ("return np.interp(x, VALUES, GRID)", "", "np.interp", "must rise"),
    ],
)
def test_a_difference_is_refused_at_its_line(cell, body, members, culprit, cause):
    model = cell(body, members)
    for _ in range(2):  # no verdict is kept
        with pytest.raises(UserError, match=cause) as refusal:
            caller_of(model).call("f", 1, STATE)
        assert f".py, line {line_of(model, culprit)}" in str(refusal.value)
        model.f.__globals__["SEEN"].clear()


def test_one_method_may_not_tell_another_of_the_past(cell):
    caller = caller_of(
        cell("return x * self.k", "k = 1\ndef g(self, s):\n    self.k = 2\n    return 0")
    )
    caller.call("f", 1, STATE)
    with pytest.raises(UserError, match=r"f\(\): it gives .* only once"):
        caller.call("g", 1, STATE)


def test_a_counter_that_changes_nothing_is_only_noted(cell):
    caller = caller_of(cell("self.n += 1\nreturn x", "n = 0"))
    assert caller.call("f", 1, STATE)[0] is X
    assert "keep changing" in caller.notes[0]


def test_the_checks_of_post_init_are_run(cell):
    model = cell("return x", "def __post_init__(self):\n    if self.a < 0: raise ValueError('no')")
    with pytest.raises(UserError, match=r"ValueError: no\n.*line"):
        caller_of(model, [1.0, -1.0]).call("f", 1, STATE)


def test_a_verdict_is_kept_until_a_parameter_has_a_new_value(cell, monkeypatch):
    replays, compare = [], comparison._Replay.compare
    monkeypatch.setattr(comparison._Replay, "compare", lambda *a: replays.append(1) or compare(*a))
    model = cell("return x * BY_VALUE.get(self.a, 1)")
    for a in (5.0, 5.0, 6.0, 5.0):
        caller_of(model, [a]).call("f", 1, STATE)
    assert len(replays) == 2
    with pytest.raises(UserError, match="fixed=True"):
        caller_of(model, [5.0, 7.0, 3.0]).call("f", 1, STATE)
    for a in range(10, 300):
        caller_of(model, [float(a)]).call("f", 1, STATE)
    assert len(replays) < 20


def test_an_index_out_of_range_gives_nan(cell):
    found = compiled(caller_of(cell("return VALUES[np.floor(x).astype(int)]")))
    assert np.array_equal(np.isnan(found), (XS < -8) | (XS >= 8))


def test_draws_are_independent_unless_they_share_a_name(cell):
    body = "return draw.normal(), draw.normal(), draw.uniform(), draw.normal(name='n')"
    model = cell(body, "def g(self, s): return draw.normal(), draw.normal(name='n')")
    caller = caller_of(model)
    first, (own, shared) = caller.call("f", 4, STATE), caller.call("g", 2, STATE)
    assert len({*first, own, *caller.call("f", 4, STATE, copy=1)}) == 9
    assert shared is first[3]
    assert digest(first) == digest(caller_of(model).call("f", 4, STATE))
    with pytest.raises(TypeError, match="only in the equations"):
        model().f(STATE)
