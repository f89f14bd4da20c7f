import contextlib
import io

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import motiflab
from motiflab import UserError, limits, read_network
from motiflab.graphs.tables import archives

NAMED = {("A", "B"): 2, ("A", "C"): 0.5, ("B", "C"): -1}
NUMBERED = {(1, 2): 2, (1, 3): 0.5, (2, 3): -1}
MATRIX = np.array([[0, 2, 0.5], [0, 0, -1], [0, 0, 0]])
CLEAN = "source,target,weight\nA,B,2\nA,C,0.5\nB,C,-1\n"
GML = """graph [ directed 1 # a remark
  node [ id 0 label "A" ] node [ id 1 label "B" type "I" graphics [ x 1 ] ]
  node [ id 2 label "C" ]
  edge [ source 0 target 1 value 1.5 kind "x" ] edge [ source 0 target 1 value .5 kind "y" ]
  edge [ source 0 target 2 value 5e-1 kind "x" ]
  edge [ source 1 target 2 value -1 kind "x" ]
]"""
GRAPHML = """<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="w" for="edge" attr.name="Weight"><default>2</default></key>
<key id="t" for="node" attr.name="type"/>
<graph edgedefault="directed">
<node id="A"/><node id="B"><data key="t">inhibitory</data></node><node id="C"/>
<edge source="A" target="B"/>
<edge source="A" target="C"><data key="w">0.5</data></edge>
<edge source="B" target="C"><data key="w"> -1 </data></edge>
</graph></graphml>"""


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("networks") / "net.txt"

    def read(content, **options):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_network(path, **options)

    return read


def weights(graph):
    return {(i, j): weight for i, j, weight in graph.edges(data="weight")}


def letters(graph):
    return "".join(letter for _, letter in graph.nodes(data="type"))


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        GML,
        GRAPHML,
        f"\n\n{GRAPHML}".encode("utf-16"),
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        CLEAN.replace("\n", "\r"),
        CLEAN + CLEAN.partition("\n")[0],
        "A,B,2\nA,C,0.5\nB,C,-1",
        "A B 2\nA\tC   0,5 # half\nB C −1",
        "A\t\tB\t2\nA\t\tC\t.5\nB\t\tC\t-1",
        "A,\tB,\t2\nA,\tC,\t.5\nB,\tC,\t-1",
        "Wiring, second try\n\nA;B;2\nA;C;0,5\nB;C;-1,0",
        "My three small cells\nA B 2\nA C .5\nB C -1",
        "Edges from A to C\nFrom To W\nA B 2\nA C .5\nB C -1",
        "sep=;\nPRE;POST;Weight (nS)\nA;B;2\nA;C;0,5\nB;C;-1",
        ',Wiring,,,\n,,,,\n, Post , Pre ,Weight,\n,B , A,2,\n,,,,\n,"C" ,A\xa0,"0,5",\n,C,B,-1,',
        ",edge_source,edge_target,edge_weight\n0,A,B,1\n1,A,C,.5\n2,B,C,-1\n3,A,B,1\n4,C,A,0",
        'from,to,value,note\nA,B,2,"two\nlines"\nA,C,0.5\nB,C,-1,x;y',
        "# made by hand\n# post pre weight\nB A 2\n#C B 7\nC A .5\nC B -1",
        "A B {'weight': 2}\nA C {'weight': 0.5}\nB C {'weight': np.float64(-1.0)}",
        "pre/post,A,B,C\nA,0,2,0.5\nB,0,0,-1\nC,0,0,0",
        "PRE/POST,a,b,c\nA,0,2,0.5\nB,0,0,-1\nC,0,0,0",
        "Synapses;;;\npost \\ pre;C;B;A\nA;;;\nB;;;2\nC;;-1;0,5",
        "source\tA\tB\tC\nA\t0\t2\t0.5\nB\t0\t0\t-1\nC\t0\t0\t0",
        npy(np.array([["A", "B", "2"], ["A", "C", "0.5"], ["B", "C", "-1"]])),
        npy(
            np.array(
                [(*k, w) for k, w in NAMED.items()], [("pre", "U1"), ("post", "S1"), ("w", "f8")]
            )
        ),
    ],
)
def test_forms_of_one_network(read, content):
    graph = read(content)
    assert (weights(graph), list(graph)) == (NAMED, ["A", "B", "C"])


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (",A,B,C\nA,0,2,.5\nB,0,0,-1\nC,0,0,0", NAMED),
        ('"A" "B" "C"\n"A" 0 2 .5\n"B" 0 0 -1\n"C" 0 0 0', NAMED),
        ("A,B,C\n0,2,.5\n0,0,-1\n0,0,0", NAMED),
        ("A,0,2,.5\nB,0,0,-1\nC,0,0,0", NAMED),
        (",1,2,3\n1,0,2,.5\n2,0,0,-1\n3,0,0,0", NUMBERED),
        ("1,2,3\n0,2,.5\n0,0,-1\n0,0,0", NUMBERED),
        ("Weights\n0 2 .5\n0 0 -1\n0 0 0", NUMBERED),
        ("0;2;0,5\n0;0;-1\n0;0;0", NUMBERED),
        (",pre,post\npre,0,1\npost,0,0", {("pre", "post"): 1}),
        ("0 1\n0 0", {(1, 2): 1}),
        (npy(MATRIX), NUMBERED),
        (npy(np.asfortranarray(MATRIX).astype(">f4")), NUMBERED),
        (npy(np.eye(2, k=1, dtype=bool)), {(1, 2): 1}),
    ],
)
def test_an_asymmetric_matrix_needs_its_direction(read, content, expected):
    with pytest.raises(UserError, match=r"motif\.rows=source"):
        read(content)
    assert weights(read(content, rows="source")) == expected
    assert weights(read(content, rows="target").reverse()) == expected


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("0 1 0\n1 0 0\n0 0 0", {}, {(1, 2): 1, (2, 1): 1}),
        (",0,1\n0,0,3\n1,3,0", {}, {(0, 1): 3, (1, 0): 3}),
        ("0 0\n3 0", {"directed": False}, {(1, 2): 3, (2, 1): 3}),
        ("0 3\n3 0", {"directed": False}, {(1, 2): 3, (2, 1): 3}),
        ("1 2\n1 3\n2 3", {}, dict.fromkeys(NUMBERED, 1)),
        ("1 2 2\n1 3 .5\n2 3 -1", {"columns": [1, 2]}, NUMBERED),
        ("0.000000e+00 1.000000e+01 5.0e-01\n10.0 0 1", {}, {(0, 10): 0.5, (10, 0): 1}),
        (npy(np.array([[1, 2, 0.5], [2, 3, 1]])), {}, {(1, 2): 0.5, (2, 3): 1}),
        ("from,to\n007,7", {}, {("007", "7"): 1}),
        ("from,to\n720575940621039145,1", {}, {("720575940621039145", "1"): 1}),
        ('from,to\n"a, b",cell 2\n"#1",NA', {}, {("a, b", "cell 2"): 1, ("#1", "NA"): 1}),
        ("a,b,n\nA,B,4", {"columns": ["B", "a", "n"]}, {("B", "A"): 4}),
        ("a,b,n\nA,B,4", {"columns": [1, 2], "weighted": False}, {("A", "B"): 1}),
        ("from,to,weight\nA,B,4", {"columns": ["to", "from"]}, {("B", "A"): 4}),
        ("A,B,x\nB,C,y", {"where": "3:y"}, {("B", "C"): 1}),
        ("A,B\nC,D", {"columns": [1, 2]}, {("A", "B"): 1, ("C", "D"): 1}),
        ("pre,post,delay\nA,B,4", {"weighted": False}, {("A", "B"): 1}),
        (CLEAN, {"weighted": False}, {("A", "B"): 1, ("A", "C"): 1, ("B", "C"): -1}),
        ("A,B,2\nB,B,1", {"directed": False}, {("A", "B"): 2, ("B", "A"): 2, ("B", "B"): 1}),
        ("Source,Target,Type\nA,B,Undirected", {}, {("A", "B"): 1, ("B", "A"): 1}),
        ("A,B,.1\nA,B,.2\nA,B,-.3", {}, {}),
        ("A;B;1,250", {}, {("A", "B"): 1.25}),
        ("A;B;1.250", {"decimal": "comma"}, {("A", "B"): 1250}),
        ("A;B;1.250", {"decimal": "point"}, {("A", "B"): 1.25}),
        ("A;B;1.250\nB;A;1.000,5", {}, {("A", "B"): 1250, ("B", "A"): 1000.5}),
        ("from,to\nŁ,B".encode("cp1250"), {"encoding": "cp1250"}, {("Ł", "B"): 1}),
        ("from,to\né,B\ne\u0301,B", {}, {("é", "B"): 2}),
        (GML, {"where": "kind:x"}, NAMED | {("A", "B"): 1.5}),
        ("graph [ node [id 5] node [id 0] edge [source 5 target 0] ]", {}, {(1, 2): 1, (2, 1): 1}),
    ],
)
def test_options_and_special_cases(read, content, options, expected):
    assert weights(read(content, **options)) == expected


def test_a_guessed_code_page_is_reported(read):
    graph = read("from,to\nZelle ä,µ".encode("cp1252"))
    assert list(graph) == ["Zelle ä", "µ"]
    assert "Windows-1252" in graph.graph["summary"]


def test_filtering_and_the_summary(read):
    content = "Title\npre,post,Type,side\nA,B,chem,1\nA,B,Chem,2\nB,B,gap,1\nB,C,other,1.0"
    graph = read(content, where=["type:chem", "Type=gap", "side:1", "side:2"])
    assert weights(graph) == {("A", "B"): 2, ("B", "B"): 1}
    assert graph.graph["summary"] == (
        "net.txt: edge list of 4 rows, 2 nodes, 2 edges of weight 1 to 2; 1 repeat added up; "
        "1 self-connection; kept the 3 with Type chem or gap and side 1 or 2; 1 title line skipped"
    )
    assert len(read(content, where="side:1").edges) == 3


def test_types(read, tmp_path):
    assert letters(read(GML)) == letters(read(GRAPHML)) == "EIE"
    assert letters(read(GRAPHML.replace("inhibitory", "motor"))) == "EEE"
    assert letters(read("from,to\nDD1,DD2\nA,7", inhibitory=["DD*", 7])) == "IIEI"
    table = tmp_path / "types.csv"
    for content in "A I\nB e\nC inh\nD E", "Cells\nType;Id;Name\nI;1;A\nE;2;B\nI;3;C":
        table.write_text(content)
        assert letters(read(CLEAN, types_path=table)) == "IEI"
    for content, message in {
        "A,E\nb,I\nC,E": "no type for 1 node, such as 'B'",
        "A,E\nB,GABA": "line 2: 'GABA' is no type",
        "A,E\nA,I": "line 2: 'A' is both",
    }.items():
        table.write_text(content)
        with pytest.raises(UserError, match=f"types.csv.*{message}"):
            read(CLEAN, types_path=table)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("\n,,\n", {}, "holds no data"),
        ("source,target", {}, "line 1: there are no rows"),
        ("A\nB", {}, "line 2: .*single column"),
        (CLEAN + "\nC,A,strong", {}, "line 6: 'strong' is not a finite"),
        (CLEAN + "C,A,nan", {}, "line 5: 'nan'"),
        (CLEAN + "C,A,1e999", {}, "line 5: .*too large"),
        (CLEAN + "C,A", {}, "line 5: a number is missing"),
        (CLEAN + "C,A,0,5", {}, "line 5: .*4 cells"),
        (CLEAN + "Total,,1.5", {}, "line 5: a node's name is missing"),
        (CLEAN + "#N/A,A,1", {}, "line 5: .*cannot name"),
        (CLEAN + "7.20576E+17,A,1", {}, "line 5: .*lost digits"),
        (CLEAN + 'C,A,"1,250"', {}, "line 5: .*decimals or thousands"),
        (CLEAN + 'C,A,"1,5"', {}, "line 5: .*another decimal mark"),
        (CLEAN + "A,#1,1\n#1,A,1", {}, "line 6: this may be a comment"),
        ("C,A,1\n" + CLEAN, {}, "line 1: .*may be a title"),
        ("A,B\nB,C,1\nC,A,1\nA,C,1", {}, "line 1: .*may be a title"),
        ("A;B;1.250", {}, "line 1: .*motif.decimal"),
        ('pre,post,note\nA,B,"open\nB,C,x\nC,A,y', {}, "line 2: a quote"),
        ("pre post weight\nA B 1\nB 1\nB C 1", {}, "line 3: .*2 cells"),
        ("pre,post,synapses\nA,B,3", {}, r"line 1: .*columns=\[pre,post,synapses\]"),
        ("pre,from,post\nA,B,C", {}, "line 1: both 'pre' and 'from'"),
        ("one,two,n\nA,B,3", {}, r"line 1: .*columns=\[one,two\]"),
        ("one,two\nA,B\nB,C", {}, "line 1: .*If it is a header"),
        ("1 2 1\n1 3 1\n2 3 1", {}, "line 1: .*may be a matrix or an edge list"),
        ("1 2\n2 3", {}, "line 1: .*may be a matrix or an edge list"),
        (",2,3,5\n2,,1,4\n3,1,,6\n5,4,6,", {}, "line 1: .*labels or weights"),
        ("nan 1 2 3\n1 0 1 1\n2 1 0 1\n3 1 1 0", {}, "line 1: .*labels or weights"),
        ("A,B,much\nB,C,1", {"columns": [1, 2, 3]}, "line 1: 'much' is not"),
        ("A,B,2,x\nB,C,1,y", {"columns": [1, 2]}, r"column 3 holds numbers"),
        ("A,B,2 nS\nB,C,1 nS", {}, "line 1: '2 nS' is not"),
        ("0 1 1\n0 0 1", {}, "line 2: .*must be square"),
        ("0 2 3\n0 0 4", {"rows": "source"}, "line 2: .*must be square"),
        ("0 .5 1\n0 0 1", {}, "line 1: .*not square"),
        ("0 1 0 0\n0 0 1\n0 0 0 1\n1 0 0 0", {}, "line 2: .*3 values"),
        ("0 1 0\n0 0 1 0\n0 0 0 1\n1 0 0 0", {}, "line 4: .*square"),
        ("0,1,0,0\n0,,1,0\n0,0,0,1\n1,0,0,0", {}, "line 2: a number is missing"),
        (",A,B,C\nA,0,1,0\nB,0,x,0\nC,0,0,0", {}, "line 3: 'x' is not"),
        (",A,B\nA,0,1\nB,2,0\nTotal,2,1", {}, "line 4: 'Total' has only a row"),
        (",A,B,DA01\nA,0,1,0\nB,0,0,0\nDA1,0,0,0", {}, "line 1: 'DA01' has only a column"),
        (",A,B,C\nA,0,1,0\nB,0,0,0\nB,0,0,0", {}, "line 4: .*twice"),
        ("post<-pre,A,B\nA,0,1\nB,0,0", {}, "not symmetric"),
        ("pre/post,A,B\nA,0,1\nB,0,0", {"rows": "target"}, "line 1: the corner"),
        ("0 1\n2 0", {"directed": False}, "no undirected"),
        ("0 1\n1 0", {"where": "a:b"}, "for edge lists"),
        (CLEAN, {"rows": "target"}, "for matrices"),
        (CLEAN, {"where": "sorce:A"}, "Did you mean 'source'"),
        (CLEAN, {"where": "source:Z"}, "Choices: A, B"),
        (CLEAN, {"where": ["source:B", "target:B"]}, "no row has"),
        (CLEAN, {"where": "weight>=1"}, "COLUMN:VALUE"),
        (CLEAN, {"columns": [1, 1]}, "twice"),
        (CLEAN, {"columns": [1]}, "motif.columns takes"),
        (CLEAN, {"inhibitory": ["Z*"]}, "names no node"),
        (CLEAN, {"encoding": "klingon"}, "no encoding"),
        ("from,to\né,ü\n".encode() + b"\xe9,B", {}, "line 3: this is not utf-8"),
        (b"PK\x03\x04", {}, "workbook"),
        (npy(np.zeros((2, 2, 2))), {}, r"shape \(2, 2, 2\)"),
        (npy(np.zeros((2, 9))), {}, "Transpose"),
        (npy(np.eye(4) * 1j), {}, "complex"),
        (npy(np.array([[0, 1], [np.nan, 0]])), {}, "row 2: column 1 is nan"),
        (npy(np.array([{}])), {}, "Python objects"),
        (npy(np.eye(4))[:-8], {}, "not a whole"),
        (GML[:-1], {}, "line 1: the file ends"),
        (GML.replace("target 2 value -1", "target 9"), {}, "line 6: the target '9'"),
        (GML.replace('"C"', '"A"'), {}, "line 3: the label 'A' is taken"),
        (GML.replace("id 2", "id 1"), {}, "line 3: the id '1' is taken"),
        (GML.replace("value -1", "value NAN"), {}, "line 6: 'NAN'"),
        (GML.replace("value", "synapses"), {}, r"\[source,target,synapses\]"),
        (f"{GML}\n{GML}", {}, "line 8: it holds 2 graphs"),
        (GRAPHML.replace("</data></edge>", "</edge>", 1), {}, "line 8: the XML is broken"),
        (GRAPHML.replace('target="B"', 'target="b"'), {}, "line 7: the target 'b'"),
        (GRAPHML.replace(' edgedefault="directed"', ""), {}, "line 7: .*motif.directed"),
        (GRAPHML.replace('<node id="C"/>', "<hyperedge/>"), {}, "line 6: hyperedges"),
        (GRAPHML.replace("?>", '?><!DOCTYPE g [<!ENTITY a "b">]>'), {}, "line 1: entities"),
    ],
)
def test_refusals(read, content, options, message):
    with pytest.raises(UserError, match=message):
        read(content, **options)


def test_paths_and_sizes(read, tmp_path, monkeypatch):
    (tmp_path / "wiring.csv").write_text(CLEAN)
    with pytest.raises(UserError, match=r"Did you mean 'wiring\.csv'"):
        read_network(tmp_path / "wirng.csv")
    with pytest.raises(UserError, match="cannot be read"):
        read_network(tmp_path)
    monkeypatch.setattr(limits, "NODES", 2)
    with pytest.raises(UserError, match="3 nodes"):
        read(CLEAN)
    monkeypatch.setattr(archives, "MOST_BYTES", 10)
    with pytest.raises(UserError, match="larger than"):
        read(CLEAN)


NAMES = ["A", "b2", "AVAL", "né", "L2/3 pyr", "x,y", "u;v", 'q"t', "n_1", "R&D"]
WEIGHTS = st.sampled_from([1.0, 2.0, 17.0, -3.0, 0.5, -0.25, 1e-7, 1234.5])
networks = st.one_of(
    st.dictionaries(st.tuples(labels, labels), WEIGHTS, min_size=1, max_size=14)
    for labels in (st.sampled_from(NAMES), st.integers(0, 6))
)


@st.composite
def saved(draw, rows):
    """The rows as some program or person would save them."""
    separator = draw(st.sampled_from([",", ";", "\t", " ", "|"]))
    mark = draw(st.sampled_from(".,"))
    pad, tail = draw(st.sampled_from(["", " "])), draw(st.sampled_from(["", separator]))

    def cell(value):
        text = f"{value:g}".replace(".", mark) if isinstance(value, float) else str(value)
        if separator in text or (value in NAMES and set(text) & set(',;"')):
            text = '"' + text.replace('"', '""') + '"'
        return pad + text + pad

    lines = [separator.join(map(cell, row)) + tail for row in rows]
    lines.insert(draw(st.integers(0, len(lines))), draw(st.sampled_from(["", separator * 2])))
    lines[:0] = draw(st.sampled_from([[], ["Wiring"], ["Table 1: cells, all", ""], ["# by me"]]))
    end = draw(st.sampled_from(["\n", "\r\n", "\r"]))
    return end.join(lines).encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))


@settings(max_examples=250)
@given(networks, st.data())
def test_any_saved_edge_list_reads_back(read, edges, data):
    header = data.draw(st.sampled_from([("Source", "Target"), ("pre", "post"), ("FROM", "TO")]))
    order = data.draw(st.permutations(range(3)))
    rows = [(*header, "weight"), *((*pair, weight) for pair, weight in edges.items())]
    assert weights(read(data.draw(saved([[row[i] for i in order] for row in rows])))) == edges


@settings(max_examples=250)
@given(networks, st.data())
def test_an_edge_list_without_a_header_is_read_rightly_or_refused(read, edges, data):
    content = data.draw(saved([(*pair, weight) for pair, weight in edges.items()]))
    try:
        assert weights(read(content)) == edges
    except UserError:
        assert weights(read(content, columns=[1, 2, 3], counts=False)) == edges


@settings(max_examples=250)
@given(networks, st.data())
def test_any_saved_matrix_reads_back(read, edges, data):
    nodes = list(dict.fromkeys(node for pair in edges for node in pair))
    across = data.draw(st.permutations(nodes))
    rows = [[i, *(edges.get((i, j), 0) for j in across)] for i in nodes]
    assert weights(read(data.draw(saved([["pre/post", *across], *rows])))) == edges


@settings(max_examples=150)
@given(st.integers(2, 6), st.data())
def test_any_unlabelled_matrix_reads_back(read, size, data):
    row = st.lists(st.just(0.0) | WEIGHTS, min_size=size, max_size=size)
    rows = data.draw(st.lists(row, min_size=size, max_size=size))
    for content in data.draw(saved(rows)), npy(np.array(rows)):
        graph = read(content, rows="source")
        assert nx.to_numpy_array(graph, range(1, size + 1)).tolist() == rows


@given(networks, st.sampled_from([nx.write_gml, nx.write_graphml]), st.booleans())
def test_what_networkx_writes_reads_back(read, edges, write, directed):
    graph = nx.DiGraph() if directed else nx.Graph()
    graph.add_weighted_edges_from((*pair, weight) for pair, weight in edges.items())
    write(graph, file := io.BytesIO())
    assert weights(read(file.getvalue())) == weights(graph.to_directed())


@settings(max_examples=400)
@given(
    st.sampled_from([CLEAN, GML, GRAPHML, ",A,B\nA,0,1\nB,1,0", "0 1\n1 0", npy(MATRIX)]),
    st.sampled_from([{}, {"rows": "source"}, {"columns": [1, 2]}, {"where": "1:A"}]),
    st.data(),
)
def test_a_damaged_file_never_crashes(read, content, options, data):
    damaged = bytearray(content if isinstance(content, bytes) else content.encode())
    pieces = st.lists(st.sampled_from(b'\n\t ,;"#[]<>01A.-\xe9\0'), max_size=3)
    for _ in range(data.draw(st.integers(1, 3))):
        start = data.draw(st.integers(0, len(damaged)))
        damaged[start : start + data.draw(st.integers(0, 9))] = data.draw(pieces)
    with contextlib.suppress(UserError):
        assert all(np.isfinite(list(weights(read(bytes(damaged), **options)).values())))


def test_labels_reach_the_results_and_edges_run_from_source_to_target(tmp_path):
    path = tmp_path / "wiring.csv"
    path.write_text("post,pre,weight\nB,A,2\nB,C,1\n")
    quiet = ["model=lambda_omega", "noise.D=0", "sim.trials=1", "metrics=[amplitude]"]
    ds = motiflab.run(*quiet, "motif=file", f"motif.path={path}", sweep={"noise.D_A": [0, 1]})
    assert ds.node.values.tolist() == ["A", "B", "C"]
    assert ds.edge_weight.values.tolist() == [2, 1]
    assert (ds.amplitude.sel(noise_D_A=1) > 0.01).values.tolist() == [True, True, False]
