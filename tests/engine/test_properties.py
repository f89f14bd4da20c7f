"""Random equations and random wirings, compiled, against plain NumPy."""

import operator

import networkx as nx
import numpy as np
import plain_integrator
from batches import make_batch
from engine_tools import draw, recorded, start_normal
from hypothesis import given, settings
from hypothesis import strategies as st

from motiflab import Motif
from motiflab.api.symbols import compute, lift, node
from motiflab.engine.tracing.regrouping import regrouped

SYMBOLS = [node("variable", value="x"), node("gathered", value="x"), node("parameter", value="a")]
OPERATIONS = [
    *(operator.add, operator.sub, operator.add, operator.sub, operator.mul, np.maximum),
    lambda a, b: np.where(a > b, a - b, -a),
    lambda a, b: a**2 - b / 4,
]
steps = st.tuples(st.sampled_from(OPERATIONS), st.integers(1, 4), st.integers(1, 8))


@settings(max_examples=300)
@given(st.lists(steps, min_size=1, max_size=9))
def test_tracing_and_regrouping_keep_the_value(program):
    def evaluate(*inputs):
        values = [0.0, 1.0, -2.0, 0.5, 3.0, *inputs]
        for operation, left, right in program:
            values.append(operation(values[-left], values[-right]))
        return values[-2:]

    numbers = np.random.default_rng(0).uniform(-1, 1, (3, 20))
    roots = regrouped([lift(value) for value in evaluate(*SYMBOLS)])
    found = compute(roots, dict(zip(SYMBOLS, numbers, strict=True)))
    for mine, expected in zip(found, evaluate(*numbers), strict=True):
        np.testing.assert_allclose(mine, expected, rtol=1e-9, atol=1e-9)


nodes = st.integers(1, 6)


@settings(max_examples=25)
@given(
    edges=st.dictionaries(st.tuples(nodes, nodes), st.sampled_from([1, 0.5, -2]), min_size=1),
    types=st.text("EI", min_size=6, max_size=6),
    coupling=st.sampled_from(["chemical_electrical", "diffusive"]),
    delays=st.tuples(*[st.sampled_from([0.0, 0.1, 1.7])] * 3),
    trials=st.sampled_from([5, 17]),
    points=st.integers(1, 3),
)
def test_any_wiring_with_subscripts(edges, types, coupling, delays, trials, points):
    class Drawn(Motif):
        def graph(self):
            graph = nx.empty_graph(range(1, 7), nx.DiGraph)
            graph.add_weighted_edges_from((*ends, weight) for ends, weight in edges.items())
            return graph

    edge = "_".join(map(str, next(iter(edges))))
    config = {
        **dict(zip([f"coupling.delay{s}" for s in ("", "_I", f"_{edge}")], delays, strict=True)),
        f"coupling.g_{edge}": np.linspace(0.1, 0.2, points).tolist(),
        "noise.D_I": np.linspace(2, 9, points).tolist(),
        **{"coupling.g": 0.05, "coupling.g_E_I": 0.02, "model.bias": 10.0, "model.bias_4": 20.0},
        **{"motif.types": types, "stimulus.amplitude_5": 3.0, "record.variables": ["v"]},
        **{"sim.transient": 0.0, "sim.duration": 12.0, "sim.trials": trials},
    }
    batch = make_batch(config, motif=Drawn, coupling=coupling)
    normals = draw(0, [trials - 1], 120, 6).reshape(120, 1, 6)
    expected = plain_integrator.integrate(
        batch, points - 1, normals, start_normal(batch, trials - 1)
    )
    found = recorded(batch, threads=2)[1]["v"][-1, -1]
    np.testing.assert_allclose(found, expected.traces["v"].T, rtol=1e-9, atol=1e-9)
