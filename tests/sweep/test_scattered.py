from pathlib import Path

import numpy as np
import pytest
from scipy import stats

WIRING = "source,target,weight,length,kind\na,b,1,3,x\nb,c,2,,y\nc,a,4,8,x\n"
FILE = "motif=file motif.path=wiring.csv"


@pytest.fixture(autouse=True)
def wiring(empty_folder):
    Path("wiring.csv").write_text(WIRING, encoding="utf-8")


def drawn(planned, line, key="model.bias", trials=range(3)):
    return planned.batch(line).values_of(key, trials)


@pytest.mark.parametrize(
    ("text", "law"),
    [
        ("normal(1,0.5)", stats.norm(1, 0.5)),
        ("normal(sd=0.5,mean=1)", stats.norm(1, 0.5)),
        ("uniform(-1,3)", stats.uniform(-1, 4)),
        ("lognormal(0.2,0.4)", stats.lognorm(0.4, scale=np.exp(0.2))),
        ("cauchy(1,0.5)", stats.cauchy(1, 0.5)),
        ("normal(0,3)+normal(0,4)", stats.norm(0, 5)),
    ],
)
def test_each_distribution_has_its_law(planned, text, law):
    values = drawn(planned, f"motif=complete motif.n=1000 model.bias={text}", trials=range(200))
    assert stats.kstest(values.ravel(), law.cdf).pvalue > 1e-3


def test_places_trials_keys_and_seeds_are_independent(planned):
    line = "motif=complete motif.n=300 model.bias=normal(0,1) model.c=normal(0,1)"
    (x,), (other_key,), (other_seed,) = (
        drawn(planned, f"{line} sim.seed={seed}", key, range(300))
        for key, seed in [("model.bias", 0), ("model.c", 0), ("model.bias", 1)]
    )
    for a, b in (x[1:], x[:-1]), (x[:, 1:], x[:, :-1]), (x, x.T), (x, other_key), (x, other_seed):
        apart = a != b
        assert apart.mean() > 0.99
        assert abs(np.corrcoef(a[apart], b[apart])[0, 1]) < 4 * np.sqrt(2 / a.size)


def test_a_draw_depends_on_nothing_else(planned):
    alone = drawn(planned, "motif=pair model.bias=normal(0,1)")[0]
    line = "motif=ring motif.n=40000 model.b=uniform(0,1) model.bias=normal(0,${vars.s}) vars.s=1,4"
    swept = drawn(planned, line, trials=[2, 1])[..., :2]
    np.testing.assert_array_equal(swept, [alone[[2, 1]], 4 * alone[[2, 1]]])


def test_an_edge_keeps_its_draw_whatever_other_edges_there_are(planned):
    line = f"{FILE} coupling.g=uniform(0,1)"
    every = drawn(planned, line, "coupling.g")
    some = drawn(planned, f"{line} coupling.where=kind:x", "coupling.g")
    np.testing.assert_array_equal(some, every * [1, np.nan, 1])


@pytest.mark.parametrize(("coupling", "symmetric"), [("electrical", True), ("diffusive", False)])
def test_a_gap_junction_has_one_draw_for_both_ways(planned, coupling, symmetric):
    batch = planned.batch(f"motif=complete motif.n=5 coupling={coupling} coupling.g=uniform(0,1)")
    matrix = np.zeros((5, 5))
    matrix[batch.network.source, batch.network.target] = batch.values_of("coupling.g", [0])[0, 0]
    assert (matrix == matrix.T).all() == symmetric
    assert len(np.unique(matrix)) == 1 + (10 if symmetric else 20)


def test_a_reference_means_the_same_draw(planned):
    batch = planned.batch(
        "vars.z=normal(0,1) model.bias=2*${vars.z} model.c=${model.bias}-${vars.z}"
    )
    bias, c = (batch.values_of(key, range(4)) for key in ("model.bias", "model.c"))
    np.testing.assert_array_equal(bias, 2 * c)


def test_values_are_given_only_where_the_key_is_used(planned):
    batch = planned.batch(
        "model.bias=normal(0,1) model.bias_1=0 model@relay=lif relay.target=2 "
        "relay.bias=normal(0,1) stimulus.amplitude=normal(0,1)"
    )
    used = {key: np.isfinite(batch.values_of(key, [0])[0, 0]).tolist() for key in batch.scattered}
    assert used == {
        "model.bias": [False, False, True],
        "relay.bias": [False, True, False],
        "stimulus.amplitude": [True, False, False],
    }


def test_attributes(planned):
    line = f"{FILE} coupling.g=attr(length)*attr(weight)/${{vars.v}} vars.v=1,2 coupling.g_b=0"
    batch = planned.batch(line)
    expected = [[[3, np.nan, 32]], [[1.5, np.nan, 16]]]
    np.testing.assert_array_equal(batch.values_of("coupling.g", [0]), expected)
    assert np.isfinite(batch.scattered["coupling.g"].values(batch.network, True, 0, [0, 0])).all()


def test_the_nodes_of_any_motif_have_an_index(planned):
    values = drawn(planned, f"{FILE} model.bias=1+2*attr(index)", trials=[0])
    np.testing.assert_array_equal(values, [[[1, 3, 5]]])


def test_limits_are_judged_edge_by_edge(planned):
    line = f"{FILE} coupling.where=kind:x coupling.delay=attr(length)-2*attr(weight)"
    np.testing.assert_array_equal(drawn(planned, line, "coupling.delay", [0]), [[[1, np.nan, 0]]])


@pytest.mark.parametrize(
    "override",
    [
        "noise.D=max(0,normal(1,1))",
        "noise.D=abs(cauchy(0,1))",
        "noise.D=normal(0,1)**2",
        "noise.D=1+sin(normal(0,1))",
        "noise.D=normal(10,1)",
        "coupling.tau=uniform(0,1)",
        "coupling.tau=lognormal(0,3)",
    ],
)
def test_a_bounded_draw_is_taken(planned, override):
    assert (drawn(planned, override, override.partition("=")[0], range(1000)) >= 0).all()


def test_drawn_delays_give_each_trial_its_own_wiring(planned):
    wired = planned.batch("coupling.delay=uniform(1,2) sim.trials=3").by_wiring()
    assert [batch.trials for batch in wired] == [range(t, t + 1) for t in range(3)]
    assert len(planned.batch("coupling.delay=attr(weight) model.c=normal(0,1)").by_wiring()) == 1


def test_each_trial_gets_a_graph_of_its_own(planned):
    def graphs(more):
        sweep = planned(f"motif=erdos_renyi motif.n=20 motif.seed=trial {more}")
        return [b.network.digest for family in sweep.families for b in family.batch().by_wiring()]

    first = graphs("sim.trials=3 sim.seed=0,1")
    assert len(set(first)) == 6
    assert graphs("sim.trials=2 sim.seed=1 noise.D=1,2") == first[3:5]


MISTAKES = {
    "noise.D=normal(1,1)": "Bound it, as in 'noise.D=max(0,normal(1,1))'",
    "noise.D=uniform(${vars.a},1) vars.a=0,-1": "can give -1 at vars.a=-1",
    "noise=common noise.D=cauchy(100,1)": "must be at least 0",
    "model.bias=normal(0,-1)": "sd must be at least 0",
    "model.bias=uniform(2,1)": "high must be at least low",
    "model.bias=sqrt(normal(0,1))": "sqrt needs at least 0",
    "model.bias=1/uniform(-1,1)": "a divisor must not be 0",
    "model.bias=normal(0)": "write it as normal(mean,sd)",
    "model.bias=gauss(0,1)": "there is no function 'gauss'",
    "sim.dt=uniform(0.1,0.2)": "which sim.dt cannot",
    "sim.duration=100+${model.bias} model.bias=uniform(0,1)": "which sim.duration cannot",
    "output.dir=a${model.bias} model.bias=uniform(0,1)": "output.dir cannot hold ${model.bias}",
    "motif=erdos_renyi motif.seed=uniform(0,9)": "give motif.seed=trial",
    "motif.seed=trial": "Its graph is not random",
    "motif=erdos_renyi motif.p=1 motif.seed=trial coupling.g_1_2=1": "names one edge",
    "coupling.g=${model.bias} model.bias=uniform(0,1)": "cannot share model.bias",
    "vars.u=uniform(0,1) coupling.g=${vars.u} noise.D=${vars.u}": "cannot share vars.u",
    f"{FILE} coupling.delay=attr(length)": "edge b → c has no length",
    f"{FILE} coupling.delay=attr(lenght)": "Did you mean 'length'",
    f"{FILE} coupling.delay=attr(kind)": "have text for 'kind'",
    f"{FILE} model.bias=attr(length)": "nodes have no attribute 'length'",
    f"{FILE} coupling.delay=attr(weight)-${{vars.a}} vars.a=0,2": "-1 at edge a → b, vars.a=2",
}


@pytest.mark.parametrize("line", MISTAKES)
def test_a_mistake_is_explained(planned, line):
    assert MISTAKES[line] in planned.refusal(line)
