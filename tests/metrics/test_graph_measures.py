"""Clustering and path length, against closed forms and networkx."""

from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest
from motiflab.plugins.metrics import clustering, path_length
from players import Clock, measure
from scipy import sparse

import motiflab
from motiflab import Motif


def both(graph):
    class Given(Motif):
        def graph(self):
            return graph

    config = {"sim.duration": 0.1}
    return [
        measure(name, Clock, config, motif=Given).value for name in ("clustering", "path_length")
    ]


def test_rings():
    assert both(nx.watts_strogatz_graph(21, 6, 0))[0] == pytest.approx(3 * 4 / (4 * 5))
    assert both(nx.cycle_graph(11)) == [0, (11 + 1) / 4]


@pytest.mark.parametrize("p", [0.01, 0.1, 1])
def test_small_worlds(p, monkeypatch):
    monkeypatch.setattr(path_length, "DISTANCES_AT_ONCE", 3000)
    graph = nx.connected_watts_strogatz_graph(101, 6, p, seed=1)
    expected = [nx.average_clustering(graph), nx.average_shortest_path_length(graph)]
    assert both(graph) == pytest.approx(expected)


def test_a_directed_graph_with_weights_loops_and_pairs_without_a_path():
    graph = nx.gnp_random_graph(30, 0.07, seed=2, directed=True)
    lengths = [n for _, to in nx.shortest_path_length(graph) for n in to.values() if n]
    assert len(lengths) < 30 * 29
    linked = nx.to_numpy_array(graph.to_undirected())
    degree = linked.sum(axis=1)
    shares = np.diag(linked @ linked @ linked) / np.maximum(degree * (degree - 1), 1)
    assert shares.any()
    graph.add_edges_from([(0, 0), (5, 5)])
    nx.set_edge_attributes(graph, {edge: i - 9.5 for i, edge in enumerate(graph.edges)}, "weight")
    assert both(graph) == pytest.approx([shares.mean(), np.mean(lengths)])


def test_no_edges():
    assert both(nx.empty_graph(3)) == pytest.approx([0, np.nan], nan_ok=True)


@pytest.mark.parametrize("seed", range(4))
def test_clustering_of_any_graph_in_pieces(seed, monkeypatch):
    monkeypatch.setattr(clustering, "PATHS_AT_ONCE", 20)
    graph = nx.gnp_random_graph(40, 0.05 * (1 + seed), seed, directed=True)
    graph.add_edges_from([(3, 3), *((0, k) for k in range(1, 30))], weight=-1.0)
    assert both(graph)[0] == pytest.approx(nx.average_clustering(nx.Graph(graph)))


def test_a_hub_of_a_hundred_thousand_costs_no_square():
    """A wheel's hub lies between 10¹⁰ pairs."""
    spokes = np.arange(1, n := 100_001)
    ends = np.concatenate([0 * spokes, spokes]), np.concatenate([spokes, np.roll(spokes, 1)])
    wheel = sparse.csr_array((np.ones(len(ends[0])), ends), shape=(n, n))
    run = SimpleNamespace(nodes=n, is_complete=False, adjacency=wheel)
    expected = ((n - 1) * 2 / 3 + 2 / (n - 2)) / n
    assert clustering.Clustering().measure(run) == pytest.approx(expected)


def test_a_complete_graph():
    config = {"sim.duration": 0.1, "motif.n": 30}
    for name in "clustering", "path_length":
        assert measure(name, Clock, config, motif="complete").value == 1


def test_path_length_of_a_large_graph_is_estimated_on_request(monkeypatch):
    monkeypatch.setattr(path_length, "MOST_VISITS", 1000)
    ring = ["model=lif", "motif=ring", "motif.n=101", "sim.duration=1", "metrics=[path_length]"]
    with pytest.raises(motiflab.UserError, match="sources=100"):
        motiflab.run(*ring)
    assert motiflab.run(*ring, "metrics.path_length.sources=3").path_length == 50.5
