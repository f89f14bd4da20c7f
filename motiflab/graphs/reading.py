"""`read_network`: any of the formats, told apart by their content."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from motiflab.graphs.contents import node_types
from motiflab.graphs.contents.assembly import assemble
from motiflab.graphs.contents.options import Options
from motiflab.graphs.formats.detection import find_reader
from motiflab.graphs.tables.faults import Fault, faults_of
from motiflab.graphs.tables.text import read_bytes

_CHOICES = {
    "sheet": "workbooks",
    "variable": "MATLAB and .npz files",
    "labels": "files whose nodes have attributes, or that hold several arrays",
    "counts": "plain tables",
}


def read_network(
    path: str | os.PathLike[str],
    *,
    rows: str | None = None,
    columns: Sequence[str | int] | None = None,
    where: str | Sequence[str] | None = None,
    weighted: bool = True,
    directed: bool | None = None,
    inhibitory: Sequence[str | int] | None = None,
    types_path: str | os.PathLike[str] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
    variable: str | None = None,
    labels: str | None = None,
    counts: bool | None = None,
    arrays: bool = False,
) -> Any:
    """Read a wiring file as a networkx DiGraph.

    It may be an edge list or a matrix (text, a workbook, .npy, .npz, MATLAB, Matrix Market),
    GraphML, GML, GEXF, Pajek, SIF, KONECT or The Virtual Brain's zip, and may be gzipped.

    Nodes have a `type`, edges a `weight`, and the graph a `summary` of what was read. Repeated
    edges add up, and the file's other columns are attributes.

    What is ambiguous or broken raises a UserError that names the line; it spells the
    arguments as config keys, `motif.rows` for `rows`.

    Args:
        rows: "source" or "target": what the rows of an asymmetric matrix are.
        columns: the source's, the target's and perhaps the weight's column, by name or from 1.
        where: "COLUMN:VALUE" keeps those rows. Of several values for one column, any will do.
        weighted: False keeps only the sign of each edge's weight.
        directed: False makes every edge run both ways, True none; None follows the file.
        inhibitory: nodes of type I, by label or by a pattern such as "DD*".
        types_path: a table that gives E or I for every node.
        encoding: of a file that is neither Unicode nor Windows-1252.
        decimal: "point" or "comma", for a file whose numbers leave it open.
        sheet: of a workbook with several, by name or from 1.
        variable: of a MATLAB or .npz file with several.
        labels: the nodes' attribute, or the variable, that names them.
        counts: whether a table's first row holds the counts of nodes and edges.
        arrays: True returns an ArrayGraph, in which repeated edges are still apart.
    """
    options = Options.checked(
        rows=rows,
        columns=columns,
        where=where,
        weighted=weighted,
        directed=directed,
        inhibitory=[inhibitory] if isinstance(inhibitory, str | int) else inhibitory,
        types_path=None if types_path is None else os.fspath(types_path),
        encoding=encoding,
        decimal=decimal,
        sheet=sheet,
        variable=variable,
        labels=labels,
        counts=counts,
    )
    name = Path(path).name
    notes: list[str] = []
    with faults_of(path):
        reader = find_reader(read_bytes(path), name, options, notes)
        for key, files in _CHOICES.items():
            if key not in reader.choices and getattr(options, key) not in (None, False):
                raise Fault(None, f"motif.{key} is for {files}. Leave it out.")
    with faults_of(path, reader.unit):
        contents = reader.read(options)
        del reader
        graph, facts = assemble(contents, options)
        facts += notes
        if options.types_path is None:
            node_types.set_own_types(graph, contents, facts)
    if options.types_path is not None:
        node_types.set_types_from_table(graph, options.types_path, options, facts)
    node_types.set_inhibitory(graph, options.inhibitory or [])
    graph.summary = f"{name}: {'; '.join(dict.fromkeys(facts))}"
    if arrays:
        return graph
    merged = graph.to_networkx()
    merged.graph["keep_labels"] = True
    return merged
