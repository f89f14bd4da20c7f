"""A linear unit without noise comes to rest at its input, so the results show what it was given."""

import shlex
from pathlib import Path

import numpy as np

import motiflab

RESTING = (
    "model=linear noise.D=0 coupling=diffusive sim.dt=0.25 sim.transient=150 sim.duration=1 "
    "sim.trials=5 metrics=[mean] output.trials=true"
)


def run(line):
    return motiflab.run(*shlex.split(f"{RESTING} {line}"))


def test_the_engine_uses_the_draws_that_are_reported(planned):
    line = "motif=pair coupling.g=0 vars.s=1,3 model.bias=normal(0,${vars.s})"
    found = run(line)["mean_trials"].transpose("vars_s", "trial", "node")
    expected = planned.batch(f"{RESTING} {line}").values_of("model.bias", range(5))
    np.testing.assert_allclose(found, expected, rtol=1e-9)
    alone = run("motif=pair coupling.g=0 model.bias=normal(0,3)")["mean_trials"]
    np.testing.assert_array_equal(alone, found.sel(vars_s=3).transpose(*alone.dims))


def test_each_trial_runs_on_its_own_graph_with_its_own_strengths(planned):
    line = (
        "motif=erdos_renyi motif.n=5 motif.p=0.5 motif.seed=trial "
        "coupling.g=uniform(0,0.5) model.bias=normal(0,1)"
    )
    found = run(line)["mean_trials"].transpose("trial", "node")
    for trial, batch in enumerate(planned.batch(f"{RESTING} {line}").by_wiring()):
        bias, g = (batch.values_of(key, [trial])[0, 0] for key in ("model.bias", "coupling.g"))
        weights = np.zeros((5, 5))
        weights[batch.network.target, batch.network.source] = g
        rest = np.linalg.solve(np.diag(1 + weights.sum(axis=1)) - weights, bias)
        np.testing.assert_allclose(found[trial], rest, rtol=1e-9)


def test_a_table_gives_each_point_its_row():
    text = "motif,vars.a,model.decay\npair,1,2\nsingle,3,1\npair,5,4\n"
    Path("t.csv").write_text(text, encoding="utf-8")
    ds = run("coupling.g=0 points=t.csv vars.b=1,10 model.bias=${vars.a}*${vars.b}")
    expected = (ds.vars_a * ds.vars_b / ds.model_decay).transpose("point", "vars_b")
    assert ds.motif.values.tolist() == ["pair", "single", "pair"]
    np.testing.assert_allclose(expected, [[0.5, 5], [3, 30], [1.25, 12.5]])
    np.testing.assert_allclose(ds["mean"].sel(node=1), expected, rtol=1e-9)
