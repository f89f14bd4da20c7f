import shlex
from contextlib import suppress

import numpy as np
import pytest
import yaml
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from motiflab import registry
from motiflab.api.plugin import Configurable, param
from motiflab.config.compose import plan
from motiflab.errors import UserError
from motiflab.sweep.plan import Sweep

shared_folder = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])


def planned(line, **options):
    return plan(shlex.split(line), **options)


def values(line):
    (variant,) = planned(line).variants
    return variant.plugins | {"metrics": variant.metrics} | variant.values


def grid_of(sweep, key):
    """What the engine would be given for `key` at each position of the grid."""
    found = np.full(sweep.size, np.nan)
    filled = np.zeros(sweep.size, int)
    kind, _, name = key.partition(".")
    for family in sweep.families:
        batch, positions = family.batch(), family.positions()
        part = getattr(batch, kind)
        value = getattr(part, name) if kind == "sim" else part.values.get(name, np.nan)
        found[positions] = np.reshape(value, (-1, 1))
        np.add.at(filled, positions, 1)
    assert (filled == 1).all()
    return found.reshape(sweep.shape)


def test_with_nothing_chosen():
    found = values("")
    assert [found[k] for k in ("model", "motif", "noise")] == ["izhikevich", "ffl_t1", "white"]


@pytest.mark.parametrize(
    ("model", "column"),
    [
        ("izhikevich", [0.1, 20, "chemical", 0.3, "sine", 1, "sqrt_2D"]),
        ("lambda_omega", [0.01, 200, "diffusive", 0.1, "none", 0.1, "amplitude"]),
        ("fitzhugh_nagumo", [0.002, 4, "diffusive", 0.0178, "none", 0.001, "sqrt_D"]),
    ],
)
def test_a_model_brings_its_defaults(model, column):
    found = values(f"model={model}")
    keys = "sim.dt sim.trials coupling coupling.g stimulus noise.D noise.convention"
    assert [found[key] for key in keys.split()] == column


def test_the_user_beats_the_model_in_any_order():
    found = values("sim.dt=0.05 coupling=diffusive stimulus=none model=izhikevich")
    assert (found["sim.dt"], found["coupling"], found["coupling.g"]) == (0.05, "diffusive", 0.3)
    assert "stimulus.amplitude" not in found


def test_every_built_in_option_composes():
    for kind in ("model", "coupling", "noise", "stimulus", "motif"):
        for name in registry.plugins(kind):
            try:
                assert values(f"{kind}={name}")[kind] == name
            except UserError as error:
                # Such as the motif that needs a file's path.
                assert kind == "motif"
                assert "motif." in str(error)
    assert values("metrics=glob(*)")["metrics"] == list(registry.plugins("metric"))


@pytest.mark.parametrize(
    ("override", "expected", "kind"),
    [
        ("noise.D=0,1e-5,1", [0, 1e-5, 1], "f"),
        ("noise.D=range(1,3)", [1, 2], "f"),
        ("noise.D=2,1,2.0,-0.0,0", [2, 1, 0], "f"),
        ("sim.seed=linspace(0,4,3)", [0, 2, 4], "i"),
        ("sim.seed=9007199254740993,1e2", [2**53 + 1, 100], "i"),
        ("motif=pair,single,pair", ["pair", "single"], "U"),
        ("motif=glob(ffl_t[1-3],exclude=*2)", ["ffl_t1", "ffl_t3"], "U"),
        ("metrics.cv.pool=true,false", [True, False], "b"),
        ("motif.input=null,2", ["null", "2"], "U"),
        ("metrics=[rate],[rate,cv]", ["[rate]", "[rate,cv]"], "U"),
    ],
)
def test_coordinates(override, expected, kind):
    (dimension,) = plan([override]).dimensions
    assert (dimension.values.tolist(), dimension.values.dtype.kind) == (expected, kind)


def test_repeats_are_mentioned():
    assert "noise.D repeats 1 of its values" in planned("noise.D=1,2,1").notes[0]


@pytest.mark.parametrize("text", ["[rate,cv]", "rate,cv", "[rate, cv, rate]"])
def test_metrics_are_a_list(text):
    sweep = plan([f"metrics={text}"])
    assert (sweep.dimensions, sweep.named_metrics) == ((), ("rate", "cv"))


def test_default_metrics_are_not_named():
    assert planned("metrics.cv.pool=true").named_metrics == ()


@pytest.mark.parametrize("folder", ["007", "1e3", "true", "résultats (2)/l'été", "a=b", "C:\\x"])
def test_text_stays_as_typed(folder):
    assert plan([f"output.dir={folder}"]).output.dir == folder


@shared_folder
@given(st.permutations(["noise.D=1,2", "sim.dt=0.1,0.05,0.2", "motif=pair,ffl_t2", "-m"]))
def test_each_point_gets_its_own_values_in_any_order(overrides):
    sweep = plan([*overrides, "noise.D_3=7,8"])
    keys = [override.partition("=")[0] for override in overrides if override != "-m"]
    assert list(sweep.by_key) == [*keys, "noise.D_3"]
    mesh = np.meshgrid(*(d.values for d in sweep.dimensions), indexing="ij")
    mesh = dict(zip(sweep.by_key, mesh, strict=True))
    mesh["noise.D_3"] = np.where(mesh.pop("motif") == "pair", np.nan, mesh["noise.D_3"])
    for key, expected in mesh.items():
        np.testing.assert_array_equal(grid_of(sweep, key), expected)


def test_a_key_of_some_options_is_computed_once_for_the_others():
    sweep = planned("model=izhikevich,lambda_omega model.lambda0=-0.1,-0.2,-0.3")
    assert [family.size for family in sweep.families] == [1, 3]
    np.testing.assert_array_equal(
        grid_of(sweep, "model.lambda0"), [[np.nan] * 3, [-0.1, -0.2, -0.3]]
    )
    np.testing.assert_array_equal(grid_of(sweep, "sim.dt"), [[0.1] * 3, [0.01] * 3])


def test_families_on_one_graph_are_adjacent():
    sweep = planned("motif=watts_strogatz motif.n=10 sim.seed=0,1 motif.seed=0,1")
    assert [family.values["motif.seed"] for family in sweep.families] == [0, 0, 1, 1]


def test_a_million_points_are_one_family():
    sweep = planned("noise.D=linspace(0,1,1000) coupling.g=linspace(0,1,1000)")
    (family,) = sweep.families
    assert family.size == 10**6
    assert len(sweep.config) < 2000


def test_a_key_follows_another():
    sweep = planned("noise.D_2=${noise.D_1} noise.D_1=1,2 noise.D_3=${.D_2} model.d=${sim.dt}")
    assert sweep.shape == (2,)
    np.testing.assert_array_equal(grid_of(sweep, "noise.D_3"), [1, 2])
    assert sweep.variants[0].values["model.d"] == 0.1


def test_text_is_filled_in(monkeypatch):
    monkeypatch.setenv("LEVEL", "0.25")
    sweep = plan(["noise.D=${oc.env:LEVEL}", r"output.dir=${model}/${noise.D}/\${x}"])
    assert sweep.output.dir == "izhikevich/0.25/${x}"


@pytest.mark.parametrize(
    ("line", "noted"),
    [
        ("motif=ffl_t2 model.a=0.03", True),
        ("motif=ffl_t1,ffl_t2 model.a=0.03,0.04", True),
        ("motif=ffl_t1 model.a=0.03", False),
        ("motif=ffl_t2 model.a=0.03 model.a_I=0.03", False),
        ("motif=ffl_t2", False),
    ],
)
def test_a_default_that_a_plain_key_leaves_alone_is_noted(line, noted):
    assert any("model.a leaves model.a_I" in note for note in planned(line).notes) == noted


def test_a_subscript_without_effect_is_noted():
    assert "noise.D_I changes nothing" in planned("noise.D_I=2").notes[0]
    assert not planned("noise.D_I=2 motif=ffl_t1,ffl_t2").notes


def test_extra_sections():
    class Search(Configurable):
        range: list | None = param(None)
        steps: int = param(5, at_least=1)

    extra = {"search": Search}
    (variant,) = planned("search.range=[-0.2,4e-1]", extra=extra).variants
    assert (variant.values["search.range"], variant.values["search.steps"]) == ([-0.2, 0.4], 5)
    with pytest.raises(UserError, match=r"Did you mean 'search\.steps'"):
        planned("search.step=1", extra=extra)


@pytest.mark.parametrize(
    "line",
    [
        "",
        "stimulus=none motif=ffl_t2 model.a=0.03 coupling.g_2_3=1e-7 'output.dir=1e3'",
        "model=izhikevich,lambda_omega noise=white,correlated noise.length=1,2 sim.trials=3",
        "noise.D_1=logspace(-3,0,4) noise.D_2=${noise.D_1} metrics=[cv,psd] metrics.cv.pool=true",
        r"motif.input=null,2 metrics=[rate],[cv] record.variables=v 'output.dir=é\${x}'",
        "metrics=[] noise.D=choice(1)",
    ],
)
def test_the_resolved_config_plans_the_same_sweep(line, write):
    first = planned(line)
    assert isinstance(yaml.safe_load(first.config)["sim"]["seed"], int)
    write("again.yaml", first.config)
    for second in (planned("experiment=again.yaml"), Sweep.from_json(first.to_json())):
        assert second.identity() == first.identity()
        assert (second.output, second.named_metrics) == (first.output, first.named_metrics)


MISTAKES = {
    "model=izhikevic": "Did you mean 'izhikevich'",
    "modle=lif": "Did you mean 'model'",
    "noise.d=1": "Did you mean 'noise.D'",
    "noise.d_1=1": "Did you mean 'noise.D'",
    "nosie.D=1": "Did you mean 'noise.D'",
    "noise_D=1": "Did you mean 'noise.D'",
    "model.dt=1": "Did you mean 'sim.dt'",
    "sim.trails=3": "Did you mean 'sim.trials'",
    "sim=3": "Set one of its keys",
    "noise.length=2": "noise=correlated has that key",
    "metrics=[rate,snrr]": "Did you mean 'snr'",
    "metrics.cv.pol=true": "Did you mean 'metrics.cv.pool'",
    "metrics=[rate] metrics.cv.pool=true": "metrics=[rate,cv]",
    "sim.method=huen": "Did you mean 'heun'",
    "noise.D=-1": "noise.D=-1.0 is out of range",
    "noise.D=range(-1,1,0.5)": "noise.D=-1.0 is out of range",
    "noise.D=1,nan": "noise.D=nan: give a finite number",
    "noise.D=loud": "noise.D=loud: give a number",
    "noise.D=[1,2]": "without brackets",
    "noise.D=rnage(1,2)": "Did you mean 'range'",
    "noise.D=range(2,1)": "noise.D=range(2,1): the range is empty",
    "noise.D=range(0,1,0)": "the step is 0",
    "noise.D=linspace(0,1)": "linspace(first,last,count)",
    "noise.D=linspace(0,1,0.1)": "counts the values",
    "noise.D=logspace(1,1000,3)": "exponents",
    "noise.D=range(0,1": "')' is missing",
    "noise.D=1,": "a value is missing",
    "noise.D=1, 2": "'2' is not of the form key=value",
    "sim.trials=range(1,3,0.5)": "sim.trials=2.5: give a whole number",
    "sim.dt=0": "sim.dt=0.0 is out of range",
    "sim.duration=0.01": "less than one step",
    "sim.dt=0.1,1e-9": "sim.dt=1e-09 make 1.1e+13 steps",
    "noise.D=range(0,1e9,1e-3)": "1,000,000,000,000 of noise.D",
    "noise.D=range(1e4) coupling.g=range(1e4)": "100,000,000 points",
    "sim.seed=range(2e6) noise.D=1,2": "2,000,000 set-ups (2,000,000 of sim.seed)",
    "motif=ring motif.seed=range(6e4) sim.dt=0.1,0.2": "60,000 of motif.seed × 2 of sim.dt",
    "noise.D_4=1": "noise.D_4: '4' names no node",
    "motif=pair,single noise.D_3=1,2": "noise.D_3: '3' names no node",
    "coupling.g_3_1=1": "Choices: 1_2, 1_3, 2_3",
    "motif=watts_strogatz motif.k=4,102": "motif.k=102",
    "motif=watts_strogatz motif.n=1e9": "motif.n",
    "output.dir=a,b": "cannot be swept",
    "record.variables=[[v]]": "give a list of names",
    "output.dir=caf\udce9": "is not UTF-8",
    "output.dir=": "names no folder",
    "noise.D=${coupling.g} coupling.g=${noise.D}": "goes in a circle",
    "noise.D=${noise.d}": "Did you mean 'noise.D'",
    "noise.D=1,2 output.dir=D${noise.D}": "which is swept",
    "noise.D=1 noise.D_1=2${noise.D}": "would be 21",
    "~noise.D": "no file has set",
    "--multirn": "Did you mean '--multirun'",
    "--noise.D=1": "keys take no dashes",
    "--config-dir nowhere": "no such folder",
}


@pytest.mark.parametrize("line", MISTAKES, ids=ascii)
def test_a_mistake_is_explained(line):
    with pytest.raises(UserError) as refusal:
        planned(line)
    assert MISTAKES[line] in str(refusal.value)


KEYS = """
    model motif metrics metrics.cv metrics.cv.pool noise noise.D noise.D_1 noise.D_ sim sim.seed
    sim.dt sim.threads output output.dir record.variables motif.input experiment sweep
    sweep.noise.D hydra.sweeper.params model._name_ dry_run . / é ~sim
"""
TEXTS = """
    1 -1 0 1e400 1e30 nan null true a pair rate '' [] [[]] [1] {} {a:1} {D:1} 1,2 a,1 [],{}
    range(2) range(1e30,3e30,1e30) glob(*) choice(null) ${sim.dt} ${model} ${} ${a:b} é/..
"""
keys = st.sampled_from(KEYS.split())
texts = st.sampled_from([*TEXTS.split(), "", "9" * 400])


@settings(shared_folder, max_examples=300)
@given(st.lists(st.tuples(keys, texts), min_size=1, max_size=2))
def test_any_command_is_planned_or_refused(overrides):
    with suppress(UserError):
        sweep = plan([f"{key}={text}" for key, text in overrides])
        assert sweep.families[-1].batch(slice(1)).size == 1


def test_names_without_brackets_are_one_list():
    sweep = planned("metrics=rate,cv record.variables=v,u")
    batch = sweep.families[0].batch()
    assert sweep.dimensions == ()
    assert (list(batch.metrics), list(batch.record.variables)) == (["rate", "cv"], ["v", "u"])
