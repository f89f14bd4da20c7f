"""XML as a tree that remembers its lines. No entity is expanded, and nothing is fetched."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from motiflab.graphs.tables.faults import Fault
from motiflab.graphs.tables.text import plain

NO_ENTITIES = "entities are not read. Spell them out."


@dataclass(slots=True)
class Element:
    """Its tag is without the namespace, and its text is that before the first child."""

    line: int
    tag: str
    attributes: dict[str, str]
    children: list["Element"] = field(default_factory=list)
    text: str = ""
    tail: str = ""

    def all(self, *path: str) -> Iterator["Element"]:
        """The children with the first tag, or their children with the second, and so on."""
        for child in self.children:
            if child.tag == path[0]:
                yield from child.all(*path[1:]) if path[1:] else [child]


def only_graph(root: Element) -> Element:
    graphs = list(root.all("graph"))
    if len(graphs) != 1:
        line = graphs[1].line if graphs else root.line
        raise Fault(line, f"it holds {len(graphs)} graphs. Give a file with one.")
    return graphs[0]


def clean(text: str) -> str:
    return (text if text.isascii() else plain(text)).strip()


def parse_xml(text: str) -> Element:
    parser = expat.ParserCreate("utf-8")
    parser.buffer_text = True
    stack = [Element(0, "", {})]
    # XML allows nothing before its declaration.
    skipped = text[: len(text) - len(text.lstrip())].count("\n")

    def start(tag: str, attributes: dict[str, str]) -> None:
        tidy = {key: clean(value) for key, value in attributes.items()}
        element = Element(parser.CurrentLineNumber + skipped, tag.rpartition(":")[2], tidy)
        stack[-1].children.append(element)
        stack.append(element)

    def add_text(piece: str) -> None:
        if stack[-1].children:
            stack[-1].children[-1].tail += piece
        else:
            stack[-1].text += piece

    def refuse_entity(*_: object) -> None:
        raise Fault(parser.CurrentLineNumber + skipped, NO_ENTITIES)

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: stack.pop()
    parser.CharacterDataHandler = add_text
    parser.EntityDeclHandler = refuse_entity
    try:
        parser.Parse(text.lstrip().encode(errors="replace"), True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise Fault(error.lineno + skipped, f"the XML is broken: {cause}. Mend it.") from None
    return stack[0].children[0]
