"""GraphML. networkx's reader forgets the lines, and invents a node for a misspelt one."""

from motiflab.graphs.contents.elements import Element, clean, only_graph
from motiflab.graphs.contents.options import Options
from motiflab.graphs.contents.records import Listed, Records
from motiflab.graphs.contents.wiring import Contents
from motiflab.graphs.tables.faults import Fault, quoted

_DIRECTED = {
    **dict.fromkeys(("directed", "true", "1"), "true"),
    **dict.fromkeys(("undirected", "false", "0"), "false"),
}


def read_graphml(root: Element, options: Options) -> Contents:
    graph, keys = only_graph(root), {key.attributes.get("id"): key for key in root.all("key")}
    records = Records("GraphML", graph=_data(graph, keys))
    for element in graph.children:
        if element.tag == "hyperedge" or any(element.all("graph")):
            raise Fault(element.line, "hyperedges and groups are not read. Flatten the graph.")
        own = element.attributes
        if element.tag == "node":
            values = _data(element, keys) | {"id": own.get("id", "")}
            records.nodes.append(Listed(element.line, values))
        elif element.tag == "edge":
            way = own.get("directed", graph.attributes.get("edgedefault", "")).casefold()
            if way not in _DIRECTED and options.directed is None:
                raise Fault(
                    element.line,
                    "neither this edge nor the graph's edgedefault says if it is directed. "
                    "Give motif.directed=true or motif.directed=false.",
                )
            ends = {end: own.get(end, "") for end in ("source", "target")}
            values = {key.casefold(): value for key, value in own.items()} | _data(element, keys)
            values |= ends | {"directed": _DIRECTED.get(way, "true")}
            records.edges.append(Listed(element.line, values))
    notes: list[str] = []
    return records.contents(records.own_labels(notes), options, notes)


def _data(element: Element, keys: dict[str | None, Element]) -> dict[str, str]:
    """Its attributes by lower-case name, the keys' defaults included."""

    def name(key: Element) -> str:
        return key.attributes.get("attr.name", key.attributes.get("id", "")).casefold()

    values = {
        name(key): clean(default.text)
        for key in keys.values()
        if key.attributes.get("for", "all") in ("all", element.tag)
        for default in key.all("default")
    }
    given: dict[str, str] = {}
    for data in element.all("data"):
        if (key := keys.get(data.attributes.get("key"))) is None:
            raise Fault(
                data.line,
                f"the key {quoted(data.attributes.get('key', ''))} is not declared. Add its <key>.",
            )
        # yEd keeps a node's name among its graphics.
        for label in (label for shape in data.children for label in shape.all("NodeLabel")):
            values.setdefault("label", clean(label.text))
        if (text := clean(data.text)) and given.setdefault(name(key), text) != text:
            raise Fault(data.line, f"{quoted(name(key))} is given twice. Give it once.")
    return values | given
