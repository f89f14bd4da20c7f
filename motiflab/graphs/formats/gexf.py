"""Gephi's GEXF. networkx's reader refuses mixed graphs, and invents a node for a misspelt one."""

from motiflab.graphs.contents.elements import Element, clean, only_graph
from motiflab.graphs.contents.options import Options
from motiflab.graphs.contents.records import Listed, Records
from motiflab.graphs.contents.wiring import Contents
from motiflab.graphs.tables.faults import Fault, quoted

_DIRECTED = {"directed": "true", "undirected": "false", "mutual": "false"}


def read_gexf(root: Element, options: Options) -> Contents:
    graph = only_graph(root)
    records = Records("GEXF", has_weights=True)
    of_nodes, of_edges = (_declared(graph, kind) for kind in ("node", "edge"))
    for node in graph.all("nodes", "node"):
        if any(node.all("nodes")):
            raise Fault(node.line, "nodes within nodes are not read. Flatten the graph.")
        places = [place.attributes for place in node.all("position")]
        values = {axis: place[axis] for place in places for axis in "xyz" if axis in place}
        values |= _values(node, of_nodes) | node.attributes
        records.nodes.append(Listed(node.line, values))
    for edge in graph.all("edges", "edge"):
        own = dict(edge.attributes)
        way = own.pop("type", graph.attributes.get("defaultedgetype", "undirected")).casefold()
        if way not in _DIRECTED:
            raise Fault(
                edge.line, f"{quoted(way)} is no type of edge. Write directed or undirected."
            )
        values = _values(edge, of_edges)
        # A weight that changes over time stands among the attributes, beside a stale one.
        own |= {name: values[name] for name in ("weight",) if name in values}
        records.edges.append(Listed(edge.line, values | own | {"directed": _DIRECTED[way]}))
    notes = ["times are ignored"] if graph.attributes.get("mode") == "dynamic" else []
    return records.contents(records.own_labels(notes), options, notes)


def _declared(graph: Element, kind: str) -> dict[str, Element]:
    lists = (each for each in graph.all("attributes") if each.attributes.get("class") == kind)
    return {one.attributes.get("id", ""): one for each in lists for one in each.all("attribute")}


def _values(element: Element, declared: dict[str, Element]) -> dict[str, str]:
    """Its attributes by lower-case title, the defaults included."""
    titles = {key: one.attributes.get("title", key).casefold() for key, one in declared.items()}
    values = {titles[k]: clean(d.text) for k, one in declared.items() for d in one.all("default")}
    given: dict[str, str] = {}
    for each in element.all("attvalues", "attvalue"):
        key = each.attributes.get("for", each.attributes.get("id", ""))
        if key not in titles and key != "weight":
            raise Fault(each.line, f"the attribute {quoted(key)} is not declared. Declare it.")
        title, value = titles.get(key, key), each.attributes.get("value", "")
        if given.setdefault(title, value) != value:
            raise Fault(each.line, f"{quoted(title)} has several values. Export one moment.")
    return values | given
