import bz2
import contextlib
import datetime
import gzip
import io
import lzma
import pickle
import random
import sys
import tarfile
import zipfile

import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse
import wiring_files as files
from hypothesis import given, settings
from hypothesis import strategies as st
from motiflab.plugins.motifs.file import File
from wiring_files import FORMATS, LENGTHS, MATRIX, NAMED, NAMES, ROWS, mat, members, xlsx, zipped

from motiflab import Motif, UserError, read_network, registry
from motiflab.cli.census import main as census
from motiflab.graphs.network import build_network
from motiflab.graphs.tables import archives

MM = "%%MatrixMarket matrix coordinate"
TWO_KINDS = "pre,post,weight,Type,length\nA,B,2,chemical,1\nA,B,-3,gap,4\nB,C,1,gap,NA\n"


@pytest.fixture(scope="module")
def write(tmp_path_factory):
    folder = tmp_path_factory.mktemp("formats")

    def write(content, name="net"):
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return folder / name

    return write


def weights(graph):
    return {(i, j): weight for i, j, weight in graph.edges(data="weight")}


def both_ways(*pairs):
    return dict.fromkeys([*pairs, *(pair[::-1] for pair in pairs)], 1)


def network_of(path, **keys):
    return build_network(registry.lookup("motif", "file")(path=str(path), **keys))


@pytest.mark.parametrize("name", FORMATS)
def test_each_format_plain_and_gzipped(write, name):
    make, options, expected = FORMATS[name]
    assert weights(read_network(write(make(), f"a.{name}"), **options)) == expected
    packed = write(gzip.compress(make()), f"a.{name}.gz")
    assert weights(network_of(packed, **options).graph) == expected


@pytest.mark.parametrize("packer", [bz2, lzma])
def test_other_compression(write, packer):
    assert weights(read_network(write(packer.compress(files.PAJEK.encode())))) == NAMED


@pytest.mark.parametrize(
    ("content", "options", "nodes", "expected"),
    [
        (f"{MM[1:]} pattern symmetric\n4 4 2\n2 1\n3 2", {}, 4, both_ways((1, 2), (2, 3))),
        (f"{MM} real skew-symmetric\n2 2 1\n2 1 3", {}, 2, {(2, 1): 3, (1, 2): -3}),
        (f"{MM} real general\n2 2 1\n2 1 0,5", {"rows": "target"}, 2, {(1, 2): 0.5}),
        (f"{MM} integer general\n2 2 2\n2 1 1.5\n2 1 1", {}, 2, {(2, 1): 2.5}),
        (f"{MM} real general\n2 2 0", {}, 2, {}),
        ("% sym unweighted\n% 2 4 4\n1 2\n2 3\n", {}, 4, both_ways((1, 2), (2, 3))),
        ("% sym unweighted\n1 2\n2 1\n", {"directed": True}, 2, both_ways((1, 2))),
        ("% bip unweighted\n1 1\n2 1\n", {}, 3, both_ways(("L1", "R1"), ("L2", "R1"))),
        ("# Undirected graph: x\n1 2\n1 3\n3 4", {}, 4, both_ways((1, 2), (1, 3), (3, 4))),
        ("# Undirected graph\n1 2\n2 1\n1 1", {}, 2, both_ways((1, 2), (1, 1))),
        ("4 2\n1 2\n2 3", {"counts": True}, 4, {(1, 2): 1, (2, 3): 1}),
        ("4 2\n0 1\n1 2", {"counts": True}, 4, {(0, 1): 1, (1, 2): 1}),
        ("4 2\n1 2\n2 3", {"counts": False}, 4, {(4, 2): 1, (1, 2): 1, (2, 3): 1}),
        ("2 2\n1 2\n2 3", {}, 3, {(2, 2): 1, (1, 2): 1, (2, 3): 1}),
        ("2\n0 1\n1 0", {"counts": True}, 2, both_ways((1, 2))),
        ("a b\tpp\tc d\te\nf", {}, 4, {("a b", "c d"): 1, ("a b", "e"): 1}),
        ("pre/post,b,c\na,1,2", {}, 3, {("a", "b"): 1, ("a", "c"): 2}),
        ("post\\pre,c\na,1\nb,", {}, 3, {("c", "a"): 1}),
        (",c,d\na,0,1\nb,2,0", {"rows": "source"}, 4, {("a", "d"): 1, ("b", "c"): 2}),
        ("cell,c,b\na,1,0\nb,2,0", {"rows": "source"}, 3, {("a", "c"): 1, ("b", "c"): 2}),
        (",,X,\n,,a,b\nX,a,0,1\n,b,0,0", {"rows": "source"}, 2, {("a", "b"): 1}),
        ("0 1.0000001 1e-17\n0.9999999 0 0\n0 0 0", {}, 3, both_ways((1, 2))),
        ("(0, 0) (0, 1) {}\n(0, 1) (0, 0) {}", {}, 2, both_ways(("(0, 0)", "(0, 1)"))),
        ("(0, 0),('a', (1, 2)),3", {}, 2, {("(0, 0)", "('a', (1, 2))"): 3}),
        ("*Vertices 3\n*Arcs\n1 2 2\n*Edges\n2 3", {}, 3, {(1, 2): 2} | both_ways((2, 3))),
        ("*Vertices 3\n*Edgeslist\n1 2 3", {}, 3, both_ways((1, 2), (1, 3))),
        ("*Vertices 2\n*Matrix\n0 10\n0.0 0", {}, 2, {(1, 2): 10}),
        ("*Vertices 3 1\n*Matrix\n0 1", {}, 3, both_ways((1, 3))),
        (files.PAJEK, {"labels": "id", "where": "relation:first"}, 3, {(1, 2): 2, (1, 3): 0.5}),
        (files.GEXF.replace('id="0" s', 'type="mutual" s'), {}, 3, NAMED | {("B", "A"): 2}),
    ],
)
def test_quirks(write, content, options, nodes, expected):
    graph = read_network(write(content), **options)
    assert (len(graph), weights(graph)) == (nodes, pytest.approx(expected))


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("6 3\n1 2\n2 3\n3 4", {}, "line 1: .*motif.counts=true"),
        ("Cells\n4,3\n1,2,.5\n2,3,1\n3,4,1", {}, "line 2: .*motif.counts=true"),
        ("4 4 3\n1 2 1\n2 3 1\n3 4 1", {"columns": [1, 2, 3]}, "motif.counts=true"),
        ("3 2\na b\nb c", {}, "motif.counts=true"),
        ("6 5\n1 2\n2 3\n3 4", {"counts": True}, "does not count the 3 rows"),
        ("0 1000001\n1000000 0", {}, "not symmetric"),
        ("0 .31\n.3 0", {}, "not symmetric"),
        (f"{MM} real general\n2 2 2\n1 2 1", {}, "promises 2 entries, and has 1"),
        (f"{MM} real general\n2 3 1\n1 2 1", {}, "must be square"),
        (f"{MM} real general\n2 2 1\n0 1 1", {}, "0 is no row or column"),
        (f"{MM} pattern general\n2 2 1\n1 2 7", {}, "line 3: .*3 numbers"),
        (f"{MM} complex general\n2 2 1\n1 2 1 1", {}, "real matrix"),
        (f"{MM} real symmetric\n2 2 2\n1 2 1\n2 1 1", {}, "both sides"),
        (f"{MM} real general\n{10**11} {10**11} 0", {}, "100,000,000,000 nodes"),
        ("% asym unweighted\n% 9 3 3\n1 2\n", {}, "promises 9 edges"),
        (f"*Vertices {10**11}", {}, "100,000,000,000 nodes"),
        ("*Vertices 2\n*Arcs\n1 3", {}, "line 3: the target '3'"),
        ('*Vertices 2\n1 "a"\n2 "a"', {}, "motif.labels=id"),
        (files.GEXF.replace('target="1"', 'target="9"'), {}, "line 5: the target '9'"),
        ('<!DOCTYPE g [<!ENTITY a SYSTEM "a.txt">]>' + files.GEXF, {}, "entities"),
        (files.GEXF, {"labels": "labl"}, "Did you mean 'label'"),
        (files.GEXF, {"sheet": 1}, "motif.sheet is for workbooks"),
        ("A B {'kind': exit(}", {}, "line 1: the attributes in braces"),
        (pickle.dumps(nx.DiGraph()), {}, "a pickle"),
        (gzip.compress(b"a,b\n" * 50)[:-9], {}, "not a whole compressed"),
        (zipped({"a.csv": "", "b.csv": ""}), {}, "Unpack it"),
        (zipped({"weights.txt": "0 1\n1 x"}), {}, "in weights, line 2: 'x'"),
        (zipped({"weights.txt": "0 1\n1 0", "centres.txt": "a 1 1 1"}), {}, "1 centres for 2"),
        (files.npz(W=np.array([{}])), {}, "Python objects"),
        (files.sparse_npz("csr"), {}, "motif.rows=source"),
        (mat(W=np.zeros((4, 4, 2))), {}, r"shape \(4, 4, 2\)"),
        (mat(W=MATRIX * 1j), {}, "complex"),
        (mat(W=MATRIX + MATRIX.T, D=LENGTHS), {"variable": "W"}, "'D' is not symmetric"),
        (xlsx(S=[*ROWS, ["C", "A", "=1+1"]]), {}, "row 5: a formula was saved without"),
        (xlsx(S=[*ROWS, ["C", datetime.date(2020, 9, 2), 1]]), {}, "row 5: '#DATE!'"),
        (xlsx(S=[*ROWS, ["C", 720575940621039145, 1]]), {}, "row 5: .*lost digits"),
        (xlsx(), {}, "no visible sheet"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_refusals(write, content, options, message):
    with pytest.raises(UserError, match=message):
        read_network(write(content), **options)


def test_sheets_are_chosen_by_name_or_number(write, capsys):
    path = write(xlsx(Chemical=ROWS, Gap=[["pre/post", "A", "B"], ["A", None, 1e-5]]))
    with pytest.raises(UserError, match=r"several sheets: 'Chemical', 'Gap'.*motif.sheet="):
        read_network(path)
    assert weights(read_network(path, sheet="chemical")) == NAMED
    assert weights(read_network(path, sheet=3)) == {("A", "B"): 1e-5}
    assert census([str(path), "motif.sheet=Chemical", "--shuffles", "0", "--csv"]) == 0
    assert "030T,1->2 1->3 2->3,1,,," in capsys.readouterr().out


def test_a_formula_gives_its_saved_value_and_no_entity_is_read(write):
    parts = members(xlsx(S=[*ROWS, ["C", "A", "=1+1"]]))
    page = (
        parts[name := "xl/worksheets/sheet2.xml"]
        .replace(b"<v />", b"<v/>")
        .replace(b"<v></v>", b"<v/>")
    )
    graph = read_network(write(zipped(parts | {name: page.replace(b"<v/>", b"<v>7</v>")})))
    assert weights(graph)["C", "A"] == 7
    with pytest.raises(UserError, match="without its value"):
        read_network(write(zipped(parts | {name: page.replace(b"<v/>", b"<v>0</v>")})))
    with pytest.raises(UserError, match="entities"):
        read_network(write(zipped(parts | {name: b'<!DOCTYPE a [<!ENTITY b "c">]>' + page})))


@pytest.mark.parametrize("save", [mat, files.npz])
def test_variables_are_chosen_and_the_others_are_attributes(write, save):
    others = {"names": list("ABC"), "long": list("xyz"), "area": [5, 6, 7]}
    path = write(save(W=MATRIX, D=LENGTHS, xy=np.ones((3, 2)), **others))
    with pytest.raises(UserError, match=r"may be the network: 'W', 'D'. Choose"):
        read_network(path)
    with pytest.raises(UserError, match="name the nodes: 'names', 'long'"):
        read_network(path, variable="W")
    graph = read_network(path, variable="W", labels="names", rows="target")
    assert graph.edges["B", "A"] == {"weight": 2, "D": 10}
    assert graph.nodes["C"] == {"type": "E", "long": "z", "area": 7}


def test_attributes_of_each_format(write):
    brain = network_of(write(files.virtual_brain()))
    assert brain.edge_attributes["length"].tolist() == [10, 20, 30]
    assert [brain.node_attributes[name][1] for name in ("x", "z", "area")] == [4, 6, 6]
    assert network_of(write(files.GEXF)).edge_attributes["Length"].tolist() == [7, 3, 7]
    assert network_of(write(files.PAJEK)).node_attributes["layer"].tolist() == [4, 4, 5]
    assert network_of(write(files.KONECT)).edge_attributes["time"].tolist() == [100, 200, 300]
    assert network_of(write(files.NETWORKX)).edge_attributes["kind"].tolist() == ["x y", "", ""]
    signals = network_of(write(files.SIF, "a.sif"))
    assert (signals.size, signals.edges_where("interaction:inhibits", "k").edge_count) == (4, 1)
    table = network_of(write("pre;post;weight;area;code\nA;B;1;0,5;007"))
    assert [table.edge_attributes[name][0] for name in ("area", "code")] == [0.5, "007"]


@pytest.mark.parametrize("writer", [nx.write_graphml, nx.write_gexf, nx.write_gml, nx.write_pajek])
def test_any_attribute_of_the_nodes_may_label_or_group_them(write, writer):
    graph = nx.DiGraph([("n0", "n1")])
    graph.nodes["n0"].update(cell="left", group="in", type="sensory")
    graph.nodes["n1"].update(cell="right", group="out", type="motor")
    path = write(files.saved(lambda file: writer(graph, file)))
    assert list(read_network(path)) == ["n0", "n1"]
    network = network_of(path, labels="Cell")
    assert (network.labels, network.groups) == (("left", "right"), ("in", "out"))
    assert network.nodes_named("type:motor", "key").tolist() == [False, True]


def test_a_table_of_nodes_gives_groups_and_attributes(write):
    table = write("cell,group,size\nC,b,3\nA,a,1\nB,a,2", "nodes.csv")
    network = network_of(write(TWO_KINDS), types_path=str(table))
    assert network.group.tolist() == ["a", "a", "b"]
    assert network.node_attributes["size"].tolist() == [1, 2, 3]


@pytest.mark.parametrize("weighted", [True, False])
@pytest.mark.parametrize("kind", ["chemical", "gap"])
def test_a_coupling_selects_what_the_motif_would(write, kind, weighted):
    whole = network_of(path := write(TWO_KINDS), weighted=weighted)
    selected = whole.edges_where(f"type:{kind}", "coupling.where")
    expected = read_network(path, where=f"type:{kind}", weighted=weighted)
    assert weights(selected.graph) == weights(expected)
    assert selected.edge_attributes["length"][0] == expected.edges["A", "B"]["length"]
    assert weights(whole.graph) == {("A", "B"): -1, ("B", "C"): 1}


def test_rows_that_networkx_holds_as_one_edge_are_refused_only_when_told_apart(write):
    class Copied(Motif):
        def graph(self):
            return read_network(write(TWO_KINDS)).copy()

    nx.write_graphml(Copied().graph(), io.BytesIO())
    network = build_network(Copied())
    assert network.weight.tolist() == [-1, 1]
    with pytest.raises(UserError, match="arrays=True"):
        network.edges_where("type:gap", "gap.where")


def test_a_subclass_of_file_gets_networkx_and_keeps_its_own_names(write):
    class Relabelled(File):
        labels: list = ["x", "y", "z"]

        def graph(self):
            return nx.relabel_nodes(super().graph(), dict(zip(NAMES, self.labels, strict=True)))

    graph = Relabelled(path=str(write(TWO_KINDS)), weighted=False).graph()
    assert (type(graph), weights(graph)) == (nx.DiGraph, {("x", "y"): -1, ("y", "z"): 1})


def test_what_unpacks_past_the_limit_is_refused(write, monkeypatch):
    blank = b" " * 10**6
    contents = [packer.compress(blank) for packer in (gzip, bz2, lzma)]
    contents += [zipped(members(xlsx(S=ROWS)) | {"more": blank}), files.npz(W=np.zeros((400, 400)))]
    contents += [mat({"do_compression": True}, W=np.zeros((400, 400)))]
    contents += [zipped({"weights.txt.bz2": contents[1]})]
    monkeypatch.setattr(archives, "MOST_BYTES", 10**5)
    for content in contents:
        with pytest.raises(UserError, match="unpacks to more than"):
            read_network(write(content))


def test_a_tar_archive_and_a_missing_extra_are_explained(write, monkeypatch):
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w:bz2") as archive:
        archive.add(write(files.KONECT), "out.net")
    with pytest.raises(UserError, match="tar archive"):
        read_network(write(file.getvalue()))
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(UserError, match=r"motiflab\[formats\]"):
        read_network(write(b"MATLAB 7.3 MAT-file"))


cells = st.sampled_from([0, 0, 1, -2.5, 1e-7])


@settings(max_examples=40)
@given(st.lists(cells, min_size=16, max_size=16), st.sampled_from([0, 1, -1]), st.booleans())
def test_matrices_that_scipy_writes_read_back(write, values, mirror, is_sparse):
    matrix = np.reshape(values, (4, 4)).astype(float)
    matrix += mirror * matrix.T
    given = scipy.sparse.coo_array(matrix) if is_sparse else matrix
    for content in files.saved(lambda file: scipy.io.mmwrite(file, given)), mat(W=given):
        graph = read_network(write(content), rows="source")
        np.testing.assert_allclose(nx.to_numpy_array(graph), matrix, rtol=1e-15)


ends = st.sampled_from(["a", "b c", "né", "7x"])


@settings(max_examples=40)
@given(st.dictionaries(st.tuples(ends, ends), cells.filter(bool), min_size=1), st.booleans())
def test_graphs_that_networkx_writes_read_back(write, edges, directed):
    graph = nx.DiGraph() if directed else nx.Graph()
    graph.add_weighted_edges_from((*pair, weight) for pair, weight in edges.items())
    for writer in nx.write_pajek, nx.write_gexf:
        path = write(files.saved(lambda file, writer=writer: writer(graph, file)))
        assert weights(read_network(path)) == weights(graph.to_directed())


def damage(data, draw):
    data = bytearray(data)
    pieces = [b"", b"\0", b"\xff", b"\x0e", b"\n", b" ", b'"', b"0", b"9" * 12, b"-", b"*", b"nan"]
    for _ in range(draw.randint(1, 3)):
        at, piece = draw.randrange(len(data) + 1), draw.choice([*pieces, draw.randbytes(1)])
        data[at : at + draw.choice([len(piece), len(piece), draw.randint(0, 9)])] = piece
    return bytes(data)


def fuzz(write, name, rounds):
    make, options, _ = FORMATS[name]
    whole, draw = make(), random.Random(name)
    parts = members(whole) if archives.is_zip(whole) else {}
    for _ in range(rounds):
        # Damage within an archive gets past its checksums.
        if parts and draw.random() < 0.8:
            part = draw.choice(sorted(parts))
            content = zipped(parts | {part: damage(parts[part], draw)}, zipfile.ZIP_STORED)
        else:
            content = damage(whole, draw)
        with contextlib.suppress(UserError):
            assert np.isfinite(network_of(write(content, f"a.{name}"), **options).weight).all()


@pytest.mark.parametrize("name", FORMATS)
def test_a_damaged_file_gives_a_graph_or_a_refusal(write, name):
    fuzz(write, name, 60)
