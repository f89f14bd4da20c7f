"""What `networkx.write_edgelist` writes: two nodes, then the edge's attributes in braces."""

import ast
import re

from motiflab.graphs.contents.options import Options
from motiflab.graphs.contents.records import Listed, Records
from motiflab.graphs.contents.wiring import Contents
from motiflab.graphs.tables.faults import Fault, damaged, quoted
from motiflab.graphs.tables.table import read_table

# Lists with weights alone are plain tables.
_OTHER_KEY = re.compile(r"[ \t,;]\{(?:'weight': [^,\n]*, )?'(?!weight')[^'\n]*': .*\}[ \t]*$", re.M)


def has_attributes(text: str) -> bool:
    return "{'" in text and bool(_OTHER_KEY.search(text))


def read_networkx_list(text: str, options: Options) -> Contents:
    lines = [line.partition("{") for line in text.split("\n")]
    records = Records("edge list", has_weights=True)
    nodes: dict[str, int] = {}
    for line, cells in read_table("\n".join(ends.rstrip(" \t,;") for ends, _, _ in lines)).rows:
        if len(cells) != 2:
            raise Fault(
                line, f"{quoted(' '.join(cells))} is not two nodes. Put quotes around each."
            )
        for name in cells:
            nodes.setdefault(name, line)
        ends = {"source": cells[0], "target": cells[1], "directed": "true"}
        records.edges.append(Listed(line, _values(lines[line - 1][2], line) | ends))
    records.nodes = [Listed(line, {"id": name}) for name, line in nodes.items()]
    return records.contents({name: name for name in nodes}, options, [])


def _values(rest: str, line: int) -> dict[str, str]:
    """The braces are parsed, and never run."""
    try:
        with damaged("dictionary"):
            tree = ast.parse("{" + (rest.strip() or "}"), mode="eval").body
            if isinstance(tree, ast.Dict) and None not in tree.keys:
                pairs = zip(tree.keys, tree.values, strict=True)
                return {_text(key).casefold(): _text(value) for key, value in pairs if key}
    except Fault:
        pass
    raise Fault(line, "the attributes in braces are broken. Write them as {'weight': 2}.")


def _text(node: ast.expr) -> str:
    match node:
        case ast.Call(func=ast.Attribute(value=ast.Name(id="np")), args=[value]):
            return _text(value)
        case ast.Constant(value=value):
            return str(value)
    return ast.unparse(node)
