"""KONECT's lists: `% sym`, `% asym` or `% bip`, perhaps the counts, and a row for each edge."""

import re

import numpy as np

from motiflab.graphs.contents.edge_list import read_edge_list
from motiflab.graphs.contents.options import Options
from motiflab.graphs.contents.wiring import Contents, numbered
from motiflab.graphs.tables.faults import Fault, quoted
from motiflab.graphs.tables.separators import SPACES
from motiflab.graphs.tables.table import Row, read_table

HEADER = re.compile(
    r"(?i)\s*%[ \t]*(sym|asym|bip)(?:[ \t]+[a-z]+)?[ \t]*\n"
    r"(?:\s*%[ \t]*([0-9]{1,12})[ \t]+([0-9]{1,12})[ \t]+([0-9]{1,12})[ \t]*\n)?"
)
_COLUMNS = ["source", "target", "weight", "time"]


def read_konect(text: str, options: Options) -> Contents:
    header = HEADER.match(text)
    assert header
    kind = header[1].lower()
    if options.rows == "target":
        raise Fault(None, "it is an edge list, and motif.rows is for matrices. Leave it out.")
    rows = read_table(text, None if "," in text else SPACES).rows
    width = min(max(len(row.cells) for row in rows), len(_COLUMNS))
    for line, cells in rows:
        if not 2 <= len(cells) <= width:
            cause = f"{quoted(' '.join(cells))} is no edge"
            raise Fault(line, f"{cause}. Write source and target, and perhaps weight and time.")
        cells += ["", "", "1", ""][len(cells) : width]
        # The two sides are numbered separately.
        cells[:2] = [f"L{cells[0]}", f"R{cells[1]}"] if kind == "bip" else cells[:2]
    contents = read_edge_list(Row(1, _COLUMNS[:width]), rows, options, ".")
    contents.form = f"KONECT {contents.form}"
    contents.links = contents.links._replace(directed=kind == "asym")
    if header[2] and not options.conditions:
        count, left, right = map(int, header.groups()[1:])
        # Parallel edges may be written once, with their number as the weight.
        if count > max(len(rows), abs(contents.links.weight).sum()):
            cause = f"it promises {count:,} edges, and has {len(rows):,}"
            raise Fault(2, f"{cause}. Check that the file is whole, or remove this line.")
        sides = {"L": left, "R": right} if kind == "bip" else {"": left}
        every = dict.fromkeys(side + name for side, n in sides.items() for name in numbered(n))
        if contents.nodes.keys() <= every.keys():
            contents.nodes |= {name: None for name in every if name not in contents.nodes}
    if kind == "bip":
        groups = ["left" if name[0] == "L" else "right" for name in contents.nodes]
        contents.node_attributes["group"] = np.array(groups, object)
    return contents
