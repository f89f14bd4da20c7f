"""Graphs of different sizes side by side."""

import networkx as nx
import numpy as np
import xarray as xr

from motiflab import Motif
from motiflab.graphs.network import build_network
from motiflab.results.wiring import Outline, Spread, node_labels, wiring_variables

NAN = np.nan


def network(edges, **attributes):
    class Given(Motif):
        def graph(self):
            graph = nx.DiGraph()
            graph.add_weighted_edges_from(edges)
            for name, values in attributes.items():
                nx.set_node_attributes(graph, values, name)
            return graph

    return build_network(Given())


def stored(*graphs):
    spread = Spread(list(graphs), xr.Variable("motif", np.arange(len(graphs))))
    nodes = node_labels(graphs)
    return xr.Dataset(wiring_variables(spread, nodes), {"node": nodes})


def test_numbers_are_padded_with_nan_and_types_with_empty_text():
    small = network([(7, 2, -0.5)], type={7: "I"}, group={2: "out", 7: "in"})
    ds = stored(small, network([(1, 2, 1), (2, 3, 4)]))
    assert ds.node.values.tolist() == [1, 2, 3, 7]
    np.testing.assert_array_equal(ds.edge_source, [[7, NAN], [1, 2]])
    np.testing.assert_array_equal(ds.edge_target, [[2, NAN], [2, 3]])
    np.testing.assert_array_equal(ds.edge_weight, [[-0.5, NAN], [1, 4]])
    assert ds.node_type.values.tolist() == [["", "E", "", "I"], ["E", "E", "E", ""]]
    assert ds.node_group.values.tolist() == [["", "out", "", "in"], [""] * 4]


def test_names_are_padded_with_empty_text():
    ds = stored(network([("z", "long", 2)], type={"long": "I"}), network([(1, 2, 1), (2, 1, 3)]))
    assert ds.node.values.tolist() == ["z", "long", "1", "2"]
    assert ds.edge_source.values.tolist() == [["z", ""], ["1", "2"]]
    assert ds.edge_target.values.tolist() == [["long", ""], ["2", "1"]]
    assert ds.node_type.values.tolist() == [["E", "I", "", ""], ["", "", "E", "E"]]


def test_without_padding_labels_stay_whole_and_equal_graphs_are_stored_once():
    ds = stored(network([(1, 2, 1)]), network([(1, 2, 1)]))
    assert (ds.edge_source.dims, ds.edge_source.dtype.kind) == (("edge",), "i")
    assert "node_group" not in ds


def test_of_outlines_only_the_nodes_and_the_count_of_edges_are_stored():
    ds = stored(*map(Outline.of, (network([(1, 2, 1)]), network([(1, 2, 1), (2, 1, 1)]))))
    assert set(ds.data_vars) == {"node_type", "edge_count"}
    assert ds.edge_count.values.tolist() == [1, 2]
