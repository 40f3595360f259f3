"""Walking through an XML file within the limits, without keeping all of it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any
from xml.etree import ElementTree
from xml.parsers import expat

from graphdb_comm.files import limits
from graphdb_comm.files.formats.document import Document


class Element(ElementTree.Element):
    """Its tag has no prefix."""

    line: int


def walk(document: Document, text: bytes, root: str, handlers: dict[str, Callable[[Element], None]]) -> None:
    """Hand each finished element to the handler of its tag, and then forget it."""
    parser = expat.ParserCreate("utf-8")
    parser.buffer_text = True
    builder, path = ElementTree.TreeBuilder(Element), list[Any]()
    graphs = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal graphs
        path.append(element := builder.start(tag.rpartition(":")[2], attributes))
        path[-1].line = line = parser.CurrentLineNumber
        if len(path) == 1 and element.tag != root:
            raise document.fault(line, f"the document is not <{root}>", "Name the file's kind with --format")
        if len(path) == 2 and element.tag == "graph" and (graphs := graphs + 1) > 1:
            raise document.fault(line, "a second graph starts", "Keep one graph in the file")
        if element.tag == "graph":
            document.is_directed |= "directed" in (attributes.get("edgedefault"), attributes.get("defaultedgetype"))
        if len(path) > limits.NESTING:
            limits.check_nesting(f"{document.name}, line {line}", len(path))

    def end(_: str) -> None:
        element = path.pop()
        builder.end(element.tag)
        if element.tag in handlers:
            handlers[element.tag](element)
            del path[-1][-1]

    def refuse_declaration(*_: Any) -> None:
        raise document.fault(
            parser.CurrentLineNumber, "XML entities and declarations are not allowed", "Remove the DOCTYPE"
        )

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = parser.AttlistDeclHandler = parser.SkippedEntityHandler = refuse_declaration
    # A declaration must come first, but editors leave empty lines above it.
    body = text.lstrip()
    if len(body) < len(text) and body.startswith(b"<?xml"):
        body = text[: len(text) - len(body)] + body.partition(b"?>")[2]
    try:
        parser.Parse(body, True)
    except expat.ExpatError as error:
        raise document.fault(error.lineno, f"the XML is broken ({expat.ErrorString(error.code)})") from error
