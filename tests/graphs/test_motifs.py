import subprocess
import sys

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from motiflab.plugins.motifs.erdos_renyi import ErdosRenyi
from motiflab.plugins.motifs.ring import Ring

from motiflab import UserError, param, registry
from motiflab.graphs.network import build_network

GENERATED = ("chain", "ring", "erdos_renyi", "barabasi_albert", "watts_strogatz")


def build(name, **keys):
    return build_network(registry.lookup("motif", name)(**keys))


def weights(network):
    return {(i, j): weight for i, j, weight in network.graph.edges(data="weight")}


def letters(network):
    return "".join(np.where(network.inhibitory, "I", "E"))


def test_finding_the_plugins_imports_no_large_library():
    code = (
        "import sys; from motiflab import registry; assert 'ring' in registry.plugins('motif');"
        "from motiflab.graphs.network import build_network as build;"
        "[build(registry.lookup('motif', name)()) for name in ('ffl_t1', 'erdos_renyi')];"
        "assert not {'networkx', 'scipy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_the_papers_motifs():
    for number, types in enumerate(["EEE", "EIE", "EEI", "EII", "IEE", "IIE", "IEI", "III"], 1):
        loop, simple = build(f"ffl_t{number}"), build(f"simple_t{number}")
        assert weights(loop) == {(1, 2): 1, (1, 3): 1, (2, 3): 1}
        assert weights(simple) == {(1, 3): 1, (2, 3): 1}
        assert letters(loop) == letters(simple) == types
        assert (simple.labels, simple.input, simple.output) == ((1, 2, 3), 0, 2)
    assert (weights(build("pair")), letters(build("pair"))) == ({(1, 2): 1, (2, 1): 1}, "EE")
    assert (weights(build("single")), letters(build("single", types="I"))) == ({}, "I")


def test_the_triads_are_the_13_connected_ones():
    codes = [name[6:] for name in registry.plugins("motif") if name.startswith("triad_")]
    assert set(codes) == set(nx.triadic_census(nx.DiGraph())) - {"003", "012", "102"}
    for code in codes:
        graph = build(f"triad_{code}").graph
        assert nx.triad_type(graph) == code
        assert nx.has_path(graph, 1, 3)


def test_chain_and_ring():
    assert set(weights(build("chain", n=3))) == {(1, 2), (2, 3)}
    assert set(weights(build("chain", n=2, directed=False))) == {(1, 2), (2, 1)}
    assert set(weights(build("ring", n=3))) == {(1, 2), (2, 3), (3, 1)}
    assert weights(build("ring", n=2, directed=False)) == {(1, 2): 1, (2, 1): 1}


def test_watts_strogatz():
    lattice = weights(build("watts_strogatz", p=0))
    steps = (-3, -2, -1, 1, 2, 3)
    assert set(lattice) == {(i + 1, (i + step) % 101 + 1) for i in range(101) for step in steps}
    rewired = build("watts_strogatz", p=1)
    assert len(rewired.source) == 606
    assert nx.is_strongly_connected(rewired.graph)


@pytest.mark.parametrize(("directed", "reciprocity"), [(True, 0.1), (False, 1)])
def test_erdos_renyi(directed, reciprocity):
    graph = build("erdos_renyi", n=300, p=0.1, directed=directed).graph
    assert nx.density(graph) == pytest.approx(0.1, abs=0.005)
    assert nx.reciprocity(graph) == pytest.approx(reciprocity, abs=0.02)
    counts = [len(build("erdos_renyi", n=5, p=p, directed=directed).source) for p in (0, 1e-30, 1)]
    assert counts == [0, 0, 20]


def test_barabasi_albert_has_hubs():
    network = build("barabasi_albert", n=10_000, m=2)
    assert len(network.source) == 2 * 2 * 9_998
    assert np.bincount(network.source).max() > 100


@pytest.mark.parametrize("name", GENERATED)
def test_a_larger_inhibitory_fraction_only_adds_inhibitory_nodes(name):
    few, many = (build(name, n=50, inhibitory_fraction=share) for share in (0.2, 0.29))
    assert (few.inhibitory.sum(), many.inhibitory.sum()) == (10, 15)
    assert many.inhibitory[few.inhibitory].all()
    assert weights(few) == weights(many) == weights(build(name, n=50))
    other = build(name, n=50, inhibitory_fraction=0.2, seed=1)
    assert letters(other) != letters(few)
    assert (weights(other) == weights(few)) == (name in ("chain", "ring"))


@pytest.mark.parametrize(
    "edges",
    [
        ["1->2", "2<->3", "3->1:-0.5"],
        "1 -> 2, 2 ↔ 3; 1<-3 : -.5",
        [[1, 2], [2, 3], ["3", 2], [3, 1, -0.25], "3→1:-0.25"],
    ],
)
def test_inline_forms(edges):
    assert weights(build("inline", edges=edges)) == {(1, 2): 1, (2, 3): 1, (3, 2): 1, (3, 1): -0.5}


def test_inline_labels_stay_as_typed():
    assert build("inline", edges="1->0").labels == (0, 1)
    assert build("inline", edges="L2-3->PV.1 PV.1->7").labels == ("L2-3", "PV.1", "7")
    assert weights(build("inline", edges="1<->1")) == {(1, 1): 1}


@given(st.text("12aé <->:,.e", max_size=14))
def test_any_inline_text_gives_edges_or_a_refusal(text):
    try:
        assert len(build("inline", edges=text).source) > 0
    except UserError as error:
        assert str(error).startswith("motif.edges")


@pytest.mark.parametrize("background", ["erdos_renyi", "watts_strogatz", "barabasi_albert"])
def test_an_embedded_motif_stays_itself(background):
    keys = {"incoming": 4, "outgoing": 2, "link_weight": 0.5, "inhibitory_fraction": 0.2}
    network = build("embedded", core="ffl_t2", background=background, **keys)
    graph = network.graph
    assert (network.labels, network.input, network.output) == (tuple(range(1, 104)), 0, 2)
    assert set(graph.subgraph([1, 2, 3]).edges) == {(1, 2), (1, 3), (2, 3)}
    assert (letters(network)[:3], letters(network)[3:].count("I")) == ("EIE", 20)
    for node in 1, 2, 3:
        assert [w for i, _, w in graph.in_edges(node, "weight") if i > 3] == [0.5] * 4
        assert [w for _, j, w in graph.out_edges(node, "weight") if j > 3] == [0.5] * 2
    assert graph.subgraph(range(4, 104)).number_of_edges() == pytest.approx(600, rel=0.15)


def test_an_embedded_core_may_be_typed():
    network = build("embedded", core=["in->out:2"], core_types="IE", n=3, k=0)
    assert network.labels == ("in", "out", "bg1", "bg2", "bg3")
    assert (letters(network), weights(network)["in", "out"], network.output) == ("IEEEE", 2, 1)


@pytest.mark.parametrize(
    ("name", "keys", "message"),
    [
        ("watts_strogatz", {"n": 6}, "motif.k=6 must be less than motif.n=6"),
        ("watts_strogatz", {"k": 3}, "even"),
        ("watts_strogatz", {"n": 10**6, "k": 1000}, "1,000,000,000 edges"),
        ("erdos_renyi", {"n": 10**6}, "edges, more than"),
        ("barabasi_albert", {"n": 3}, "motif.m=3 must be less"),
        ("barabasi_albert", {"n": 10**6, "m": 100}, "edges, more than"),
        ("ring", {"types": "I", "inhibitory_fraction": 0.5}, "Give one"),
        ("ring", {"n": 5, "k": 3, "directed": False}, "at most 2"),
        ("ring", {"n": 10**6, "k": 1000}, "edges, more than"),
        ("fixed_indegree", {"n": 10}, "must be less"),
        ("fixed_indegree", {"n": 10**6, "k": 1000}, "edges, more than"),
        ("lattice", {"rows": 10**6, "columns": 10**6}, "nodes, more than"),
        ("blocks", {"sizes": [3, 0]}, "1 or more"),
        ("blocks", {"sizes": ["a"]}, "1 or more"),
        ("blocks", {"sizes": [500_000] * 2}, "edges, more than"),
        ("inline", {}, "lists no edges"),
        ("inline", {"edges": [1, 2]}, "'1' is no edge"),
        ("inline", {"edges": "1-"}, "in quotes"),
        ("inline", {"edges": [[1, 2, 3, 4]]}, "is no edge"),
        ("inline", {"edges": [[1.5, 2]]}, "is no edge"),
        ("inline", {"edges": "1->2:nan"}, "no finite number"),
        ("embedded", {"core": "ffl"}, "ffl_t1"),
        ("embedded", {"core_types": "EI"}, "3 nodes"),
        ("embedded", {"incoming": 101}, "at most motif.n"),
        ("embedded", {"k": 100}, "less than"),
        ("embedded", {"k": 3, "background": "barabasi_albert"}, "needs 2, 4"),
        ("embedded", {"core": "bg1->x"}, "names a background node"),
        ("embedded", {"n": 10**6, "k": 100}, "edges, more than"),
    ],
)
def test_refusals(name, keys, message):
    with pytest.raises(UserError, match=message):
        build(name, **keys)


@pytest.mark.parametrize("name", [*GENERATED, "embedded"])
def test_too_many_nodes_are_refused_by_the_key(name):
    with pytest.raises(UserError, match="out of range"):
        registry.lookup("motif", name).fields["n"].check("motif.n", 10**9)


@given(st.integers(1, 40), st.floats(0.001, 0.999), st.integers(0, 2**40), st.booleans())
def test_erdos_renyi_is_the_graph_of_networkx_down_to_the_order(n, p, seed, directed):
    ours = ErdosRenyi(n=n, p=p, seed=seed, directed=directed).graph()
    theirs = nx.fast_gnp_random_graph(n, p, seed, directed)
    assert (type(ours), list(ours.nodes(data=True))) == (
        type(theirs),
        list(theirs.nodes(data=True)),
    )
    assert list(ours.edges(data=True)) == list(theirs.edges(data=True))


def test_subclasses_keep_networkx_and_their_own_k():
    class Chords(Ring):
        k: float = param(0.5)

        def wiring(self):
            graph = super().wiring()
            graph.add_edge(0, 2, weight=self.k)
            return graph

    class Reversed(ErdosRenyi):
        def graph(self):
            return super().graph().reverse()

    ring = build_network(Chords(n=3, inhibitory_fraction=1))
    assert (weights(ring), letters(ring)) == ({(1, 2): 1, (2, 3): 1, (3, 1): 1, (1, 3): 0.5}, "III")
    plain, back = build("erdos_renyi", n=9), build_network(Reversed(n=9))
    assert {pair[::-1] for pair in weights(back)} == set(weights(plain))


def as_weights(graph):
    numbered = nx.convert_node_labels_to_integers(graph, 1, "sorted")
    return dict.fromkeys(numbered.to_directed().edges, 1)


@pytest.mark.parametrize(("rows", "columns"), [(1, 1), (1, 4), (2, 3), (4, 5)])
@pytest.mark.parametrize("periodic", [True, False])
def test_lattice(rows, columns, periodic):
    network = build("lattice", rows=rows, columns=columns, periodic=periodic)
    assert weights(network) == as_weights(nx.grid_2d_graph(rows, columns, periodic))


@pytest.mark.parametrize(("n", "k"), [(12, 3), (6, 3), (7, 3)])
def test_ring_with_k(n, k):
    both = as_weights(nx.circulant_graph(n, range(1, k + 1)))
    assert weights(build("ring", n=n, k=k, directed=False)) == both
    ahead = {(i + 1, (i + step) % n + 1): 1 for i in range(n) for step in range(1, k + 1)}
    assert weights(build("ring", n=n, k=k)) == ahead


def test_complete():
    assert weights(build("complete", n=4)) == as_weights(nx.complete_graph(4))
    assert nx.density(registry.lookup("motif", "complete")(n=4).graph()) == 1


@given(st.integers(1, 25), st.floats(0, 1), st.floats(0, 1))
def test_fixed_indegree_has_k_distinct_inputs(n, density, share):
    k = int(density * (n - 1))
    network = build("fixed_indegree", n=n, k=k, inhibitory_fraction=share)
    assert np.bincount(network.target, minlength=n).tolist() == [k] * n
    assert network.shared_weight == 1
    assert not (network.source == network.target).any()


@pytest.mark.parametrize("keys", [{"inhibitory_fraction": 0.2}, {"types": "EEIEE" * 200}])
@pytest.mark.parametrize("k", [100, 700])
def test_fixed_indegree_draws_evenly_from_each_type(keys, k):
    network = build("fixed_indegree", n=1000, k=k, **keys)
    from_i = np.bincount(network.target, network.inhibitory[network.source])
    assert set(from_i) == {k / 5}
    # Each node's number of targets is binomial.
    assert np.diff(network.edge_starts).var() == pytest.approx(k * (1 - k / 1000), rel=0.15)


@pytest.mark.parametrize("directed", [True, False])
def test_blocks(directed):
    network = build("blocks", sizes=[200, 1, 300], p_in=0.3, p_out=0.05, directed=directed)
    assert network.groups == ("block1", "block2", "block3")
    assert np.flatnonzero(network.nodes_named("block2", "key")).tolist() == [200]
    matrix = np.zeros((501, 501))
    matrix[network.source, network.target] = network.weight
    parts = slice(200), slice(201, None)
    densities = [matrix[rows, columns].mean() for rows in parts for columns in parts]
    assert densities == pytest.approx([0.3, 0.05, 0.05, 0.3], rel=0.05)
    assert (matrix.trace(), matrix.max(), (matrix == matrix.T).all()) == (0, 1, not directed)
    assert build("blocks", sizes=[2, 3], p_in=0, p_out=1, directed=directed).edge_count == 12
