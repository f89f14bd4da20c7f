"""One small network, A→B 2, A→C 0.5 and B→C −1, written in each format."""

import bz2
import io
import zipfile

import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse

NAMED = {("A", "B"): 2, ("A", "C"): 0.5, ("B", "C"): -1}
NUMBERED = {(1, 2): 2, (1, 3): 0.5, (2, 3): -1}
MATRIX = np.array([[0, 2, 0.5], [0, 0, -1], [0, 0, 0]])
LENGTHS = np.array([[0, 10, 20], [11, 0, 30], [21, 31, 0]])
NAMES = np.array(list("ABC"), object)
ROWS = [["pre", "post", "weight"], *([*pair, weight] for pair, weight in NAMED.items())]

MATRIX_MARKET = "%%MatrixMarket matrix coordinate real general\n%\n3 3 3\n1 2 2\n1 3 .5\n2 3 -1\n"
KONECT = "% asym signed\n% 3 3 3\n1 2 2 100\n1 3 .5 200\n2 3 -1 300\n"
SIF = "A activates B C\nB inhibits C\nA activates B\nD\n"
NETWORKX = "A B {'weight': 2, 'kind': 'x y'}\nA C {'weight': np.float64(0.5)}\nB C {'weight': -1}"
PAJEK = """% a remark
*Network cells
*Vertices 3
1 "A" 0.1 0.2 box ic Red
2 B
3 "C"
*Arcs :1 "first"
1 2 2.0 c Blue
1 3 0.5
*arcs
2 3 -1
*Partition layer
*Vertices 3
4
4
5
"""
GEXF = """<gexf xmlns="http://gexf.net/1.3" version="1.3"><graph defaultedgetype="directed">
<attributes class="edge"><attribute id="0" title="Length"><default>7</default></attribute>
</attributes>
<nodes><node id="0" label="A"/><node id="1" label="B"/><node id="2" label="C"/></nodes>
<edges><edge id="0" source="0" target="1" weight="2"/>
<edge source="0" target="2" weight="0.5"><attvalues><attvalue for="0" value="3"/></attvalues></edge>
<edge source="1" target="2" weight="-1"/></edges></graph></gexf>"""
ODS = """<document-content><office:body><office:spreadsheet><table:table table:name="S">
<table:table-row table:number-rows-repeated="2"><table:table-cell/></table:table-row>{}
<table:table-row table:number-rows-repeated="1048570"><table:table-cell/></table:table-row>
</table:table></office:spreadsheet></office:body></document-content>"""


def saved(write):
    write(file := io.BytesIO())
    return file.getvalue()


def zipped(files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(file := io.BytesIO(), "w", method) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return file.getvalue()


def members(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def xlsx(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        page = book.create_sheet(name)
        for row in rows:
            page.append(row)
    return saved(book.save)


def xls(rows):
    pytest.importorskip("xlrd")
    book = pytest.importorskip("xlwt").Workbook()
    page = book.add_sheet("S")
    for i, row in enumerate(rows):
        for j, value in enumerate(row):
            page.write(i, j, value)
    return saved(book.save)


def ods(rows):
    def cell(value):
        if isinstance(value, str):
            return f"<table:table-cell><text:p><text:span/>{value}</text:p></table:table-cell>"
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    gap = '<table:table-cell table:number-columns-repeated="1000"/>'
    lines = (f"<table:table-row>{gap}{''.join(map(cell, r))}{gap}</table:table-row>" for r in rows)
    return zipped({"content.xml": ODS.format("".join(lines))})


def mat(options=None, **variables):
    return saved(lambda file: scipy.io.savemat(file, variables, **options or {}))


def mat_hdf5(sparse=False):
    """Laid out as MATLAB does it: transposed, with cells as references."""
    h5py = pytest.importorskip("h5py")

    def add(parent, name, array, kind):
        item = parent.create_dataset(name, data=array)
        item.attrs["MATLAB_class"] = np.bytes_(kind)
        return item

    with h5py.File(file := io.BytesIO(), "w", userblock_size=512) as root:
        if sparse:
            matrix = scipy.sparse.csc_array(MATRIX)
            for name, part in ("data", matrix.data), ("ir", matrix.indices), ("jc", matrix.indptr):
                root[f"W/{name}"] = part
            root["W"].attrs["MATLAB_sparse"] = 3
        else:
            add(root, "W", MATRIX.T, "double")
        cells = [add(root, f"#refs#/{n}", np.array([[ord(n)]], "u2"), "char").ref for n in NAMES]
        add(root, "names", np.array([cells], h5py.ref_dtype), "cell")
    return b"MATLAB 7.3 MAT-file".ljust(512) + file.getvalue()[512:]


def npz(**arrays):
    return saved(lambda file: np.savez_compressed(file, **arrays))


def sparse_npz(kind):
    return saved(
        lambda file: scipy.sparse.save_npz(file, scipy.sparse.coo_array(MATRIX).asformat(kind))
    )


def virtual_brain():
    weights, lengths = (saved(lambda f, m=m: np.savetxt(f, m.T)) for m in (MATRIX, LENGTHS))
    return zipped(
        {
            "c/weights.txt.bz2": bz2.compress(weights),
            "c/tract_lengths.txt": lengths,
            "c/centres.txt": "A 1 2 3\nB 4 5 6\nC 7 8 9\n",
            "c/areas.txt": "5\n6\n7\n",
            "__MACOSX/c/._weights.txt": b"\0",
        }
    )


ROWS_ARE_SOURCES = {"rows": "source"}
FORMATS = {
    "xlsx": (
        lambda: xlsx(About=[["Made up"]], S=[["Table 1"], [], *([None, *row] for row in ROWS)]),
        {},
        NAMED,
    ),
    "xls": (lambda: xls(ROWS), {}, NAMED),
    "ods": (lambda: ods(ROWS), {}, NAMED),
    "mat": (lambda: mat(W=MATRIX, names=NAMES, dt=0.1), ROWS_ARE_SOURCES, NAMED),
    "struct.mat": (lambda: mat(net={"W": MATRIX, "names": list("ABC")}), ROWS_ARE_SOURCES, NAMED),
    "sparse.mat": (lambda: mat(W=scipy.sparse.csc_array(MATRIX)), ROWS_ARE_SOURCES, NUMBERED),
    "packed.mat": (lambda: mat({"do_compression": True}, W=MATRIX), ROWS_ARE_SOURCES, NUMBERED),
    "cells.mat": (lambda: mat(edges=np.array(ROWS, object)), {}, NAMED),
    "4.mat": (lambda: mat({"format": "4"}, W=MATRIX), ROWS_ARE_SOURCES, NUMBERED),
    "73.mat": (mat_hdf5, ROWS_ARE_SOURCES, NAMED),
    "sparse73.mat": (lambda: mat_hdf5(sparse=True), ROWS_ARE_SOURCES, NAMED),
    "text.mat": (lambda: b"0 2 .5\n0 0 -1\n0 0 0", ROWS_ARE_SOURCES, NUMBERED),
    "npz": (lambda: npz(W=MATRIX, names=list("ABC")), ROWS_ARE_SOURCES, NAMED),
    **{
        f"{kind}.npz": (lambda kind=kind: sparse_npz(kind), ROWS_ARE_SOURCES, NUMBERED)
        for kind in ("csr", "csc", "coo", "dia", "bsr")
    },
    "mtx": (MATRIX_MARKET.encode, {}, NUMBERED),
    "konect": (KONECT.encode, {}, NUMBERED),
    "net": (PAJEK.encode, {}, NAMED),
    "gexf": (GEXF.encode, {}, NAMED),
    "sif": (SIF.encode, {}, dict.fromkeys(NAMED, 1)),
    "edgelist": (NETWORKX.encode, {}, NAMED),
    "counts.txt": (lambda: b"Cells\n3 3\n1 2 2\n1 3 .5\n2 3 -1", {"counts": True}, NUMBERED),
    "tvb.zip": (virtual_brain, {}, NAMED),
    "one.zip": (lambda: zipped({"a.mtx": MATRIX_MARKET, "readme.html": "x"}), {}, NUMBERED),
}
