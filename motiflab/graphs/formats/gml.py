"""GML. networkx's reader refuses repeated edges and accents, and forgets the lines."""

import html
import re
from typing import Any, NamedTuple

from motiflab.graphs.contents.options import Options
from motiflab.graphs.contents.records import Listed, Records
from motiflab.graphs.contents.wiring import Contents
from motiflab.graphs.tables.faults import Fault, quoted
from motiflab.graphs.tables.text import plain

_TOKEN = re.compile(r'#.*|"[^"]*"|[][\n"]|[^][\s"]+')
_KEY = re.compile(r"[^\W\d][\w.-]*")
_ENTITY = re.compile(r"&(#[0-9]{1,7}|#x[0-9a-fA-F]{1,6}|\w+);")
_DIRECTED = {"0": "false", "1": "true", "false": "false", "true": "true"}
_SINGLE = {"id", "label", "source", "target", "weight", "value", "directed", "type"}


class Item(NamedTuple):
    """A key with its value."""

    line: int
    key: str
    value: Any
    """Text, or a list of items."""


def read_gml(text: str, options: Options) -> Contents:
    graphs = [item for item in _parse(text) if item.key == "graph" and isinstance(item.value, list)]
    if len(graphs) != 1:
        line = graphs[1].line if graphs else None
        raise Fault(line, f"it holds {len(graphs)} graphs. Give GML with one `graph [ … ]`.")
    records = Records("GML", graph=_record(graphs[0]).values)
    for item in graphs[0].value:
        if item.key == "node":
            records.nodes.append(_record(item))
        elif item.key == "edge":
            line, values = _record(item)
            directed = values.get("directed", records.graph.get("directed", "0"))
            if directed.casefold() not in _DIRECTED:
                raise Fault(line, f"`directed` is {quoted(directed)} for this edge. Write 0 or 1.")
            records.edges.append(
                Listed(line, values | {"directed": _DIRECTED[directed.casefold()]})
            )
    nodes = records.by_id()
    given = {i: node.values.get("label") or node.values.get("name") for i, node in nodes.items()}
    if (
        options.labels
        or any(given.values())
        or not all(re.fullmatch("-?[0-9]{1,18}", name) for name in nodes)
    ):
        return records.contents({name: label or name for name, label in given.items()}, options, [])
    numbers = {name: str(number) for number, name in enumerate(sorted(nodes, key=int), 1)}
    records.graph = {key: numbers.get(name, name) for key, name in records.graph.items()}
    return records.contents(numbers, options, ["nodes numbered from 1 in the order of their ids"])


def _record(item: Item) -> Listed:
    if not isinstance(item.value, list):
        raise Fault(item.line, f"`{item.key}` needs a list. Write `{item.key} [ … ]`.")
    values: dict[str, str] = {}
    for line, key, value in item.value:
        if isinstance(value, list):
            if key in ("weight", "value"):
                raise Fault(line, f"`{key}` is a list. Give a number.")
        elif values.setdefault(key, value) != value and key in _SINGLE:
            raise Fault(line, f"`{key}` is given twice in this {item.key}. Give it once.")
    return Listed(item.line, values)


def _parse(text: str) -> list[Item]:
    open_lists = [Item(0, "", [])]
    line, key = 1, None
    for token in _TOKEN.findall(text):
        if token == "\n" or token[0] == "#":
            pass
        elif token == '"':
            raise Fault(line, "a quote is not closed. Close it.")
        elif key and token != "]":
            item = Item(key.line, key.key, [] if token == "[" else _text(token))
            open_lists[-1].value.append(item)
            open_lists += [item] * (token == "[")
            key = None
        elif token == "]" and not key and open_lists[1:]:
            open_lists.pop()
        elif _KEY.fullmatch(token):
            key = Item(line, token.casefold(), None)
        else:
            wanted = f"the value of `{key.key}`" if key else "a key"
            raise Fault(line, f"{quoted(token)} stands where GML needs {wanted}. Mend this line.")
        line += token.count("\n")
    if last := key or (open_lists[1:] and open_lists[-1]):
        raise Fault(last.line, f"the file ends inside this `{last.key}`. Complete it.")
    return open_lists[0].value


def _text(token: str) -> str:
    text = token.strip('"')
    if "&" in text:
        text = plain(_ENTITY.sub(lambda match: html.unescape(match[0]), text))
    return text.strip()
