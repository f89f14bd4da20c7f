import random

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from motiflab import Motif, UserError, limits
from motiflab.api.array_graph import ArrayGraph
from motiflab.graphs.network import build_network


def build(graph, **keys):
    class Given(Motif):
        def graph(self):
            return graph

    return build_network(Given(**keys))


def edges(network):
    ends = zip(network.source, network.target, network.weight, strict=True)
    return [(network.labels[i], network.labels[j], weight) for i, j, weight in ends]


def weighted(*triples, kind=nx.DiGraph):
    graph = kind()
    graph.add_weighted_edges_from(triples)
    return graph


def test_edges_keep_their_direction_and_are_sorted():
    network = build(weighted((3, 1, -2), (1, 2, 0.5), (1, 1, 0)))
    assert edges(network) == [(1, 1, 0), (1, 2, 0.5), (3, 1, -2)]
    assert (network.input, network.output) == (0, 2)


def test_parallel_edges_add_up_and_an_undirected_loop_counts_once():
    graph = weighted((1, 2, 1), (2, 1, 0.5), (2, 2, 3), kind=nx.MultiGraph)
    assert edges(build(graph)) == [(1, 2, 1.5), (2, 1, 1.5), (2, 2, 3)]


def test_a_graph_without_edges_has_arrays_of_the_usual_types():
    network = build(nx.empty_graph(2))
    assert (network.source.dtype, network.weight.dtype, network.source.size) == (np.int32, float, 0)


@pytest.mark.parametrize(
    ("graph", "labels"),
    [
        (nx.DiGraph([(1, 0)]), (1, 2)),
        (nx.DiGraph([(1, 0)], keep_labels=True), (0, 1)),
        (nx.DiGraph([(np.int32(10), np.int64(2))]), (2, 10)),
        (nx.DiGraph([("b", "a"), ("a", 1)]), ("b", "a", "1")),
        (nx.grid_2d_graph(1, 2), ("0_0", "0_1")),
        (nx.DiGraph([(2**60 + 1, 2**60)]), (str(2**60), str(2**60 + 1))),
    ],
)
def test_labels(graph, labels):
    assert build(graph).labels == labels


def test_types_and_ends_come_from_the_graph_unless_keys_give_them():
    graph = nx.DiGraph([(0, 1), (1, 2)], input=1, output=0, summary="three")
    graph.nodes[1]["type"] = "I"
    network = build(graph)
    assert network.inhibitory.tolist() == [False, True, False]
    assert network.summary == "three; 1 of type I; input 2, output 1"
    network = build(graph, types="iEE", input=3, output="2")
    assert network.inhibitory.tolist() == [True, False, False]
    assert (network.input, network.output) == (2, 1)
    assert build(graph, types="I").inhibitory.tolist() == [True] * 3


def typed(letter):
    graph = nx.path_graph(2)
    graph.nodes[0]["type"] = letter
    return graph


@pytest.mark.parametrize(
    ("graph", "keys", "message"),
    [
        (None, {}, "returned nothing"),
        (np.eye(2), {}, "returned a ndarray"),
        (nx.DiGraph(), {}, "no nodes"),
        (nx.DiGraph([(1, "1")]), {}, "both be labelled 1"),
        (nx.DiGraph([("a", " ")]), {}, "cannot label"),
        (nx.DiGraph([("a", "b\0")]), {}, "cannot label"),
        (nx.DiGraph([(1, 2)], input=5), {}, "input, 5, is not a node"),
        (nx.DiGraph([("AVAL", "B")]), {"output": "aval"}, "Did you mean 'AVAL'"),
        (nx.path_graph(3), {"types": "EI"}, "2 letters.*3 nodes"),
        (nx.path_graph(3), {"types": "EXE"}, "only the letters"),
        (nx.path_graph(3), {"types": ""}, "only the letters"),
        (ArrayGraph(2, [0, 1], [1, 2]), {}, "from 0 to 1"),
        (ArrayGraph(2, [0.5], [1]), {}, "whole numbers"),
        (ArrayGraph(2, [0, 1], [1, 0, 0]), {}, "differ in length"),
        (ArrayGraph(2, [0, 1], [1, 0], [1, np.nan]), {}, "2 → 1 has the weight nan"),
        (ArrayGraph(2, [0], [1], ["x"]), {}, "Give numbers"),
        (ArrayGraph([4, 4]), {}, "both be labelled 4"),
        (ArrayGraph(2, input=2), {}, "position from 0 to 1"),
        (ArrayGraph(2, node_attributes={"x": [1, 2, 3]}), {}, "'x' does not fit 2 nodes"),
        (ArrayGraph.complete(2, weight=2), {}, "takes no edges, weights"),
        (typed("inhibitory"), {}, "type 'inhibitory'"),
        (weighted((1, 2, 1e308), (1, 2, 1e308), kind=nx.MultiDiGraph), {}, "infinity"),
        *[
            (weighted((1, 2, weight)), {}, "1 → 2 has the weight")
            for weight in (np.nan, -np.inf, "2", None, 1j, 10**400)
        ],
    ],
)
def test_refusals(graph, keys, message):
    with pytest.raises(UserError, match=message):
        build(graph, **keys)


def test_limits(monkeypatch):
    monkeypatch.setattr(limits, "NODES", 4)
    monkeypatch.setattr(limits, "EDGES", 6)
    assert len(build(nx.path_graph(4)).source) == 6
    with pytest.raises(UserError, match="5 nodes"):
        build(nx.empty_graph(5))
    with pytest.raises(UserError, match="8 edges"):
        build(nx.cycle_graph(4))


@given(
    st.permutations([7, 3, 0, 5]),
    st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3), st.sampled_from([1, -2, 0.5]))),
    st.booleans(),
)
def test_arrays_give_what_a_loop_and_their_networkx_graph_give(labels, rows, directed):
    sums = {}
    for i, j, weight in rows:
        for pair in {(i, j)} if directed else {(i, j), (j, i)}:
            ends = tuple(labels[end] for end in pair)
            sums[ends] = sums.get(ends, 0) + weight
    columns = [[row[i] for row in rows] for i in range(3)]
    graph = ArrayGraph(labels, *columns, directed=directed, node_attributes={"x": labels}, input=1)
    network = build(graph)
    assert edges(network) == [(*pair, sums[pair]) for pair in sorted(sums)]
    assert network.node_attributes["x"].tolist() == [0, 3, 5, 7]
    assert network.labels[network.input] == labels[1]
    assert np.diff(network.edge_starts).tolist() == np.bincount(network.source, None, 4).tolist()
    assert network.wiring_digest == build(graph.to_networkx()).wiring_digest


def test_pairs_of_many_nodes_do_not_overflow():
    network = build(ArrayGraph(10**5, [99_999, 70_000], [99_998, 3], 2))
    assert edges(network) == [(70_001, 4, 2), (100_000, 99_999, 2)]
    assert (network.shared_weight, network.weight.strides) == (2, (0,))
    assert [network.position.get(name) for name in ("70001", "070001", "0")] == [70_000, None, None]


def test_a_complete_graph_lists_its_edges_only_when_asked():
    large = build(ArrayGraph.complete(10**5))
    assert (large.is_complete, large.edge_count) == (True, 10**5 * 99_999)
    assert large.digest != build(ArrayGraph(10**5)).digest
    with pytest.raises(UserError, match="list of the complete graph's 9,999,900,000 edges"):
        large.source  # noqa: B018
    assert edges(build(ArrayGraph.complete(4))) == edges(build(nx.complete_graph(4)))


def two_kinds():
    graph = nx.MultiDiGraph()
    graph.add_edge("a", "b", weight=2, Kind="chemical", length=1, side="L")
    graph.add_edge("a", "b", weight=3, Kind="gap", length=4, side="L")
    graph.add_edge("a", "b", weight=5, Kind="chemical", length=1, side="L")
    graph.add_edge("b", "c", Kind="gap", plastic=True, points=[1, 2])
    return graph


def test_parallel_edges_add_up_after_the_selection():
    network = build(two_kinds())
    assert edges(network) == [("a", "b", 10), ("b", "c", 1)]
    assert network.edge_attributes["SIDE"].tolist() == ["L", ""]
    with pytest.raises(UserError, match=r"'length' is both 1\.0 and 4\.0 on .* a → b"):
        network.edge_attributes["length"]
    chemical = network.edges_where("kind:Chemical", "coupling.where")
    assert (edges(chemical), chemical.labels) == ([("a", "b", 7)], ("a", "b", "c"))
    assert chemical.edge_attributes["length"].tolist() == [1]
    assert edges(network.edges_where("length:4.0", "k")) == [("a", "b", 3)]
    assert edges(network.edges_where("plastic:true", "k")) == [("b", "c", 1)]
    assert edges(network.edges_where(["kind:gap", "kind:chemical", "side:L"], "k"))[0][2] == 10
    for where, message in {
        "kind:gaps": "Did you mean 'gap'",
        "knd:gap": "Did you mean 'Kind'",
        "points:1": "other than numbers or text",
        ("kind:chemical", "length:4"): "Ask for less",
    }.items():
        with pytest.raises(UserError, match=message):
            network.edges_where(where if isinstance(where, str) else list(where), "gap.where")


def test_the_digest_notices_an_attribute_that_merging_hides():
    other = two_kinds()
    other.edges["a", "b", 1]["length"] = 5
    assert build(two_kinds()).digest == build(two_kinds()).digest != build(other).digest


def test_nodes_by_label_type_group_and_attribute():
    attributes = {"group": ["b", "b", "input", ""], "type": list("EIEE"), "layer": [4, 4, 5, 4]}
    network = build(ArrayGraph(["a", "b", "c", "E"], node_attributes=attributes))

    def named(names):
        return np.flatnonzero(network.nodes_named(names, "noise.target")).tolist()

    assert network.groups == ("b", "input")
    assert "group:input" in network.summary
    assert [named(name) for name in ("input", "group:input", "I")] == [[0], [2], [1]]
    assert [named(name) for name in ("node:b", "group:b", "type:E")] == [[1], [0, 1], [0, 2, 3]]
    assert named(["layer:5", "a"]) == [0, 2]
    for name in "b", "E":
        with pytest.raises(UserError, match=f"may be the node or the .*noise.target=node:{name}"):
            named(name)
    with pytest.raises(UserError, match="names no node"):
        named("z")


@pytest.mark.parametrize(
    "draw",
    [
        lambda: nx.gnp_random_graph(30, 0.2),
        lambda: nx.DiGraph([(1, 2), random.choice([(2, 3), (3, 2), (1, 3), (3, 1)])]),
        lambda: ArrayGraph(2, [0], [1], np.random.default_rng().random()),
    ],
)
def test_an_unseeded_motif_is_refused(draw):
    class Unseeded(Motif):
        def graph(self):
            return draw()

    with pytest.raises(UserError, match="unseeded generator"):
        build_network(Unseeded())


def test_a_generator_made_in_init_is_judged_by_its_seed():
    class Own(Motif):
        seed: int | None = 1
        n: int = 10

        def __init__(self, **values):
            super().__init__(**values)
            self.n, self.random = 2 * self.n, random.Random(self.seed)

        def graph(self):
            graph = nx.gnp_random_graph(self.n, 0.3, self.random)
            graph.nodes[0].update(x=random.random(), y=2)
            return graph

    network = build_network(Own())
    assert (network.size, network.node_attributes["y"][0]) == (20, 2)
    assert network.digest == build_network(Own()).digest
    with pytest.raises(UserError, match="'x' changes each time"):
        network.node_attributes["x"]
    with pytest.raises(UserError, match="unseeded generator"):
        build_network(Own(seed=None))
