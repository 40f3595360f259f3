"""Walking through an XML file within the limits, without keeping all of it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.parsers import expat

from graphdb_comm.files import limits
from graphdb_comm.files.formats.document import Document


@dataclass(slots=True)
class Element:
    tag: str  # without its prefix
    attributes: dict[str, str]
    line: int
    depth: int
    children: list[Element] = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "".join(self.pieces)

    def below(self, tag: str) -> Iterator[Element]:
        for child in self.children:
            if child.tag == tag:
                yield child
            elif child.children:
                yield from child.below(tag)


def walk(document: Document, text: bytes, root: str, handlers: dict[str, Callable[[Element], None]]) -> None:
    """Hand each finished element to the handler of its tag, and then forget it."""
    parser = expat.ParserCreate("utf-8")
    parser.buffer_text = True
    path = [Element("", {}, 0, 0)]
    graphs = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal graphs
        element = Element(tag.rpartition(":")[2], attributes, parser.CurrentLineNumber, len(path))
        if element.depth == 1 and element.tag != root:
            raise document.fault(element.line, f"the document is not <{root}>", "Name the file's kind with --format")
        if element.depth == 2 and element.tag == "graph" and (graphs := graphs + 1) > 1:
            raise document.fault(element.line, "a second graph starts", "Keep one graph in the file")
        if element.tag == "graph":
            document.is_directed |= "directed" in (attributes.get("edgedefault"), attributes.get("defaultedgetype"))
        if element.depth > limits.NESTING:
            limits.check_nesting(f"{document.name}, line {element.line}", element.depth)
        path.append(element)

    def end(_: str) -> None:
        element = path.pop()
        if element.tag in handlers:
            handlers[element.tag](element)
        else:
            path[-1].children.append(element)

    def refuse_declaration(*_: Any) -> None:
        raise document.fault(
            parser.CurrentLineNumber, "XML entities and declarations are not allowed", "Remove the DOCTYPE"
        )

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = lambda piece: path[-1].pieces.append(piece)
    parser.EntityDeclHandler = parser.AttlistDeclHandler = parser.SkippedEntityHandler = refuse_declaration
    # A declaration must come first, but editors leave empty lines above it.
    body = text.lstrip()
    if len(body) < len(text) and body.startswith(b"<?xml"):
        body = text[: len(text) - len(body)] + body.partition(b"?>")[2]
    try:
        parser.Parse(body, True)
    except expat.ExpatError as error:
        raise document.fault(error.lineno, f"the XML is broken ({expat.ErrorString(error.code)})") from error
