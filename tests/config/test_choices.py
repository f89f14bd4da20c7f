"""Named parts and formulas, as far as the choices."""

import shlex

import pytest

from motiflab import registry
from motiflab.config.compose import Composition, plan
from motiflab.config.request import Request
from motiflab.errors import UserError


def choices(line):
    registry.refresh()
    return Composition(Request(shlex.split(line)), {}).choices()


def given(choice):
    return {key: setting.value for key, setting in choice.given.items()}


@pytest.mark.parametrize(
    "text",
    [
        "{stimulus@fast: sine, fast.frequency: 40}",
        "stimulus@fast: {_name_: sine, frequency: 40}",
        "{defaults: [{/stimulus@fast: sine}], fast: {frequency: 40}}",
        "{defaults: [base, {override /stimulus@_global_.fast: sine}], fast.frequency: 40}",
    ],
)
def test_a_named_part_in_a_file(text, write):
    write("conf/experiment/base.yaml", "stimulus@fast: step")
    write("conf/experiment/mine.yaml", text)
    (choice,) = choices("experiment=mine")
    assert (choice.named, choice.plugins["fast"]) == ({"fast": "stimulus"}, "sine")
    assert given(choice) == {"fast.frequency": "40"}
    for removal in ("~stimulus@fast", "stimulus@fast=null"):
        (choice,) = choices(f"experiment=mine {removal}")
        assert (choice.named, given(choice)) == ({}, {})


def test_named_parts_sweep_and_bring_nothing_along(write):
    write("conf/noise/loud.yaml", "{_name_: white, D: 9}")
    found = choices("model@relay=lambda_omega +noise@extra=glob(whi*),loud metrics@again=cv")
    assert [choice.at for choice in found] == [{"noise@extra": 0}, {"noise@extra": 1}]
    assert found[1].named == {"relay": "model", "extra": "noise", "again": "metric"}
    assert (found[1].plugins["coupling"], found[1].defaults["sim.dt"].value) == ("chemical", 0.1)
    assert ["extra.D" in choice.defaults for choice in found] == [False, True]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("stimulus@noise=sine", "'noise' is taken"),
        ("noise@sim=white", "'sim' is taken"),
        ("noise@vars=white", "'vars' is taken"),
        ("metrics@rate=cv", "'rate' is taken"),
        ("noise@a=white stimulus@a=sine", "'a' is taken"),
        ("noise@2x=white", "cannot name a part"),
        ("noise@=white", "cannot name a part"),
        ("motif@more=pair", "no motif can be added"),
        ("stimuli@fast=sine", "Did you mean 'stimulus'"),
        ("stimulus@fast=sin", "Did you mean 'sine'"),
        ("metrics@two=[cv,rate]", "name of one metric"),
    ],
)
def test_a_bad_part_is_refused(line, message):
    with pytest.raises(UserError, match=message):
        choices(line)


@pytest.mark.parametrize(
    "text",
    [
        "${vars.q}**2/2",
        "2*uniform(0,${vars.top})+1",
        "max(0, normal(1,2))",
        "(1+${vars.q})/(2)",
        "attr(path length)/${vars.speed}",
        "trial",
    ],
)
def test_a_formula_arrives_whole(text, write):
    write("mine.yaml", f"noise.D: {text}\nsweep:\n  coupling.g: 1,{text}")
    for line in ("experiment=mine.yaml", f"'noise.D={text}' 'coupling.g=1,{text}'"):
        found = given(choices(line)[0])
        assert (found["noise.D"], found["coupling.g"].build()) == (text, ["1", text])


def test_a_subclass_that_drops_its_parents_defaults_is_told(write):
    write(
        "plugins/mine.py",
        """
        from motiflab import register
        from motiflab.plugins.models.izhikevich import Izhikevich

        @register("drops")
        class Drops(Izhikevich):
            defaults = {"sim.dt": 0.05}

        @register("keeps")
        class Keeps(Izhikevich):
            defaults = Izhikevich.defaults | {"sim.dt": 0.05}
        """,
    )
    dropped = plan(["model=drops"])
    assert dropped.variants[0].plugins["coupling"] == "diffusive"
    assert "replace those of its parent Izhikevich, and drop sim.transient" in dropped.notes[0]
    assert not plan(["model=keeps"]).notes


def test_built_in_models_come_without_notes():
    request = Request(["model=glob(*)"])
    assert len(Composition(request, {}).choices()) > 5
    assert not request.notes


def test_a_label_with_a_slash_is_swept(write):
    write("net.csv", "source,target\nA/1,B\nB,C")
    sweep = plan(["motif=file", "motif.path=net.csv", "-m", "noise.D_A/1=1,2"])
    assert sweep.families[0].batch().noise.values["D_A/1"].tolist() == [1, 2]


def test_a_replaced_part_leaves_its_keys_behind(write):
    write("mine.yaml", "{stimulus@fast: sine, fast.frequency: 40}")
    sweep = plan(["experiment=mine.yaml", "stimulus@fast=constant"])
    assert any("fast.frequency of mine.yaml is left out" in note for note in sweep.notes)


def test_a_plugin_may_keep_its_own_default(write):
    write(
        "plugins/mine.py",
        """
        from motiflab import Stimulus, register

        @register("recording")
        class Recording(Stimulus):
            own_defaults = ("amplitude",)
            amplitude: float = 1.0

            def signal(self, t):
                return self.amplitude
        """,
    )
    found = choices("model=lif stimulus=recording,sine")
    assert ["stimulus.amplitude" in choice.defaults for choice in found] == [False, True]
