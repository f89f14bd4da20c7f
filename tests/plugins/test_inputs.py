"""Couplings and stimuli: what reaches which node, and when."""

import networkx as nx
import numpy as np
import pytest
from scipy.integrate import solve_ivp
from traces import Leak, outcome, trace

from motiflab import Model, Motif, Synapse, registry

QUIET = {"noise.D": 0.0, "sim.transient": 0.0, "sim.trials": 1, "sim.duration": 60.0}


class Arrow(Motif):
    weight: float = 1.0

    def graph(self):
        return nx.DiGraph([(1, 2, {"weight": self.weight})])


def built_in(kind):
    return [name for name in registry.plugins(kind) if registry.origin(kind, name) == "built in"]


def voltages(coupling, config, model="izhikevich"):
    groups = {"model": model, "motif": Arrow, "stimulus": "none", "metrics": []}
    return trace("v", QUIET | config, coupling=coupling, **groups)[0]


@pytest.mark.parametrize("model", ["izhikevich", "hodgkin_huxley", "lif"])
@pytest.mark.parametrize(
    ("coupling", "acts_back"),
    [
        ("chemical", False),
        ("diffusive", False),
        ("electrical", True),
        ("chemical_electrical", True),
    ],
)
def test_an_edge_acts_in_its_direction(model, coupling, acts_back):
    config = {"coupling.g": 0.05}
    rest = voltages(coupling, config, model)
    forward = voltages(coupling, config | {"model.bias_1": 20.0}, model)
    backward = voltages(coupling, config | {"model.bias_2": 20.0}, model)
    assert abs(forward[1] - rest[1]).max() > 0.1
    assert np.array_equal(backward[0], rest[0]) != acts_back


@pytest.mark.parametrize("method", ["euler", "heun"])
@pytest.mark.parametrize("coupling", ["chemical", "diffusive"])
def test_a_delay_postpones_the_target_alone(coupling, method):
    # Both nodes start in equilibrium, so the target's response is merely shifted.
    config = QUIET | {"stimulus.start": 5.0, "stimulus.amplitude": 30.0, "model.bias": 0.0}
    groups = {"model": "lif", "motif": Arrow, "coupling": coupling, "stimulus": "step"}
    prompt, late = (
        trace(
            "v", config | {"coupling.delay_1_2": delay, "sim.method": method}, **groups, metrics=[]
        )[0]
        for delay in (0.0, 3.0)
    )
    assert np.ptp(prompt[1]) > 1
    np.testing.assert_array_equal(late[0], prompt[0])
    # Heun's second stage reads a delayed source after its reset, and a prompt one before it.
    np.testing.assert_allclose(
        late[1, 60:], prompt[1, :-60], atol=1e-9 if method == "euler" else 0.1
    )


@pytest.mark.parametrize("model", ["izhikevich", "hodgkin_huxley", "lif"])
def test_a_synapse_excites_or_inhibits_by_type_and_sign(model):
    config = {"model.bias_1": 20.0, "model.bias_2": 0.0, "coupling.g": 0.02}
    alone = voltages("chemical", config | {"coupling.g": 0.0}, model)[1].mean()
    assert voltages("chemical", config, model)[1].mean() > alone + 0.05
    for inhibitory in ({"motif.types": "IE"}, {"motif.weight": -1.0}):
        assert voltages("chemical", config | inhibitory, model)[1].mean() < alone - 0.01


@pytest.mark.parametrize("wiring", [{}, {"motif.types": "II"}, {"motif.weight": -1.0}])
@pytest.mark.parametrize("motif", [Arrow, "pair"])
def test_a_gap_junction_conserves_charge_and_counts_once(motif, wiring):
    config = QUIET | {"model.x0_1": 1.0, "coupling.g": 0.25, "sim.duration": 2.0}
    config |= {key: v for key, v in wiring.items() if motif is Arrow or key == "motif.types"}
    x = trace("x", config, model=Leak, motif=motif, coupling="electrical")[0]
    np.testing.assert_allclose(x.sum(axis=0), 1)
    np.testing.assert_allclose(x[0] - x[1], (1 - 2 * 0.25 * 0.01) ** np.arange(1, 201))


def test_synapse_and_gap_junction_side_by_side():
    def equations(_, state):
        a, b, r = state
        opening, gap = 1 / (1 + np.exp((0.5 - a) / 0.2)), 2 * 0.05 * (a - b)
        return [-gap, gap + 2 * 0.3 * r * (3 - b), (1 - r) * opening - r / 4]

    config = QUIET | {"model.x0_1": 1.0, "motif.weight": 2.0, "sim.duration": 5.0}
    config |= {"coupling.threshold": 0.5, "coupling.slope": 0.2, "coupling.tau": 4.0}
    config |= {"coupling.E_exc": 3.0, "sim.method": "heun"}
    x = trace("x", config, model=Leak, motif=Arrow, coupling="chemical_electrical")[0, :, -1]
    exact = solve_ivp(equations, (0, 5), [1, 0, 0], rtol=1e-10, atol=1e-10).y[:2, -1]
    np.testing.assert_allclose(x, exact, rtol=1e-4)


def test_an_event_opens_the_share_of_gates_that_release_says():
    config = QUIET | {"model.bias_1": 20.0, "sim.duration": 25.0, "coupling.release": 0.4}
    r = trace("r", config, model="lif", motif=Arrow, stimulus="none", metrics=[])[0, 0]
    assert r[: r.argmax()].max() < 1e-12
    np.testing.assert_allclose(r[r.argmax() :][:100], 0.4 * (1 - 0.05 / 10) ** np.arange(100))


@pytest.mark.parametrize(
    ("extra", "driven"),
    [({}, [2, 0]), ({"stimulus.target": "all"}, [2, 2]), ({"stimulus.amplitude_2": 5.0}, [2, 5])],
)
def test_a_constant_reaches_the_nodes_that_it_should(extra, driven):
    config = QUIET | {"stimulus.amplitude": 2.0, "coupling.g": 0.0, "sim.duration": 1.0}
    x = trace("x", config | extra, model=Leak, motif=Arrow, stimulus="constant")
    np.testing.assert_allclose(x[0, :, -1], driven)


@pytest.mark.parametrize(("dt", "first", "last"), [(0.1, 3, 7), (0.03, 11, 15), (0.3, 3, 9)])
def test_a_step_begins_and_ends_on_time(dt, first, last):
    config = {"stimulus.start": round(first * dt, 9)}
    config |= {"stimulus.duration": round((last - first) * dt, 9)}
    config |= {"sim.dt": dt, "sim.duration": 20 * dt}
    x = trace("x", QUIET | config, model=Leak, stimulus="step")[0, 0]
    assert np.flatnonzero(np.diff(x, prepend=0)).tolist() == list(range(first, last))


@pytest.mark.parametrize("model", built_in("model"))
def test_every_model_runs_with_other_noises_and_couplings(model):
    """Each model takes its turn of them, since every pairing compiles a kernel."""
    plugin, turn = registry.lookup("model", model), built_in("model").index(model)
    config = {
        "sim.transient": 0.0,
        "sim.duration": 5000 * plugin.defaults["sim.dt"],
        "sim.trials": 4,
    }
    noises = built_in("noise")
    couplings = [
        name
        for name in built_in("coupling")
        if plugin.fires is not Model.fires
        or not issubclass(registry.lookup("coupling", name), Synapse)
    ]
    for index in range(3 * turn, 3 * turn + 3):
        noise, coupling = noises[index % len(noises)], couplings[index % len(couplings)]
        # A long jump throws a cubic drift off.
        settings = config | ({"noise.alpha": 1.99} if noise == "levy" else {})
        groups = {"noise": noise, "coupling": coupling, "metrics": ["amplitude"]}
        result = outcome(settings, model=model, motif="ffl_t2", **groups)
        assert not result.diverged.any(), groups
        assert (result.metrics["amplitude"].se > 0).all(), groups
