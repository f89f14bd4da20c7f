from itertools import pairwise
from pathlib import Path

import pytest

from motiflab.sweep.subscripts import parse_subscript

BLOCKS = "motif=blocks motif.sizes=[2,2] motif.p_in=1 motif.p_out=1 motif.types=EEEI"


def test_a_named_part_starts_from_its_plugins_defaults(planned):
    batch = planned.batch(
        "model=fitzhugh_nagumo noise.D=7 noise@membrane=white membrane.variable=x "
        "stimulus@fast=sine fast.amplitude_2=1,2"
    )
    membrane, fast = batch.named
    assert (membrane.prefix, membrane.general("variable")) == ("membrane", "x")
    assert (membrane.values["D"], membrane.values["convention"]) == (1, "sqrt_D")
    assert fast.values["amplitude_2"].tolist() == [1, 2]


def test_a_metric_gets_its_own_keys_and_the_batch_the_general_ones(planned):
    sweep = planned("metrics=[cv,mean] metrics.mean.variable=u metrics@all=cv all.pool=true")
    batch = sweep.families[0].batch()
    assert sweep.named_metrics == tuple(batch.metrics) == ("cv", "mean", "all")
    assert (batch.metrics["cv"].pool, batch.metrics["all"].pool) == (False, True)
    assert batch.metric_keys == {"mean": {"variable": "u"}}


@pytest.mark.parametrize(
    ("line", "name", "units"),
    [
        ("stimulus@fast=sine fast.frequency=1,2", "fast_frequency", "Hz"),
        ("stimulus@fast=sine,constant", "fast", ""),
        ("metrics@m=cv,rate", "metrics_m", ""),
        ("model.start.v_2=1,2", "model_start_v_2", "mV"),
        ("vars.d=1,2 coupling.delay_1=${vars.d}", "vars_d", "ms"),
        ("vars.d=1,2 coupling.delay=2*${vars.d}", "vars_d", ""),
        ("sim.dt=0.1,0.2 model=lif,lambda_omega", "sim_dt", ""),
    ],
)
def test_names_and_units_of_dimensions(planned, line, name, units):
    dimension = planned(line).dimensions[0]
    assert (dimension.name, dimension.units) == (name, units)


def test_a_group_ranks_between_a_type_and_a_node(planned):
    batch = planned.batch(BLOCKS)
    network, plugin = batch.network, batch.coupling.plugin
    keys = "g g_E g_E_I g_block1 g_E_block2 g_block1_I g_block1_block2 g_1 g_E_4 g_1_I g_1_4"
    subscripts = [parse_subscript(plugin, key, network) for key in keys.split()]
    assert all(weaker.rank < stronger.rank for weaker, stronger in pairwise(subscripts))
    covered = subscripts[5].covers(network, network.source, network.target)
    assert (network.source[covered].tolist(), network.target[covered].tolist()) == ([0, 1], [3, 3])


def test_a_complete_graph_is_planned_without_its_edges(planned):
    # They would be past the limit on edges.
    sweep = planned("motif=complete motif.n=30000 coupling.g_1_2=1 coupling.g_I_E=2")
    assert sweep.notes == ("coupling.g_I_E changes nothing: the motif has no such node or edge.",)
    assert sweep.identity()["graph"]
    assert sweep.families[0].batch().coupling.values["g_1_2"] == 1


def test_a_fixed_float_splits_families_and_takes_no_subscript_or_draw(planned):
    Path("plugins").mkdir()
    Path("plugins/sized.py").write_text(
        "from motiflab import Noise, param, register\n"
        "@register('sized')\n"
        "class Sized(Noise):\n"
        "    width: float = param(1.0, fixed=True)\n",
        encoding="utf-8",
    )
    assert len(planned("noise=sized noise.width=1,2 noise.D=1,2").families) == 2
    assert "noise.width takes no subscript" in planned.refusal("noise=sized noise.width_1=2")
    assert "noise.width cannot" in planned.refusal("noise=sized noise.width=uniform(0,1)")


def test_the_fields_that_each_swept_key_reaches(planned):
    (variant,) = planned(
        "vars.q=1,2 noise.D_1=${vars.q} model.c=2*${noise.D_1} sim.seed=0,1"
    ).variants
    assert variant.swept_fields == {"vars.q": {"noise.D", "model.c"}, "sim.seed": {"sim.seed"}}


def test_a_convention_that_a_named_noise_does_not_share_is_noted(planned):
    (note,) = planned("noise.convention=amplitude noise@slow=white").notes
    assert note.startswith("noise.convention leaves slow.convention at sqrt_2D")


MISTAKES = {
    "stimulus@fast=sine fast.amplitud=1": "Did you mean 'fast.amplitude'",
    "stimulus@fast=sine fast.start=1": "stimulus@fast=step has that key",
    "stimulus@fast=sine fast.amplitude_9=1": "fast.amplitude_9: '9' names no node",
    "noise@slow=white slow.D=-1,1": "slow.D=-1.0 is out of range",
    "metrics@m=cv m.pol=true": "Did you mean 'm.pool'",
    "model.start.w=1": "Did you mean 'model.start.",
    "model.target=1": "the unnamed model has every node",
    "coupling.normalize=node": "Did you mean 'nodes'",
    f"{BLOCKS} noise.D_block3=1": "Choices: block1, block2",
}


@pytest.mark.parametrize("line", MISTAKES)
def test_a_mistake_is_explained(planned, line):
    assert MISTAKES[line] in planned.refusal(line)
