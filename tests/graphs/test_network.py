import networkx as nx
import numpy as np
import pytest

from motiflab import Motif, UserError, limits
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
    assert (network.source.dtype, network.weight.dtype, network.source.size) == (np.intp, float, 0)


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
