"""An SVG file as a tree of elements."""

from pathlib import Path
from xml.dom.minidom import Document, Element, Node, parseString
from xml.parsers import expat

from ....core.errors import DirmollError
from ...files import NESTING_LIMIT, contents
from ..xml_parsing import text_of

DEEPEST = 3 * NESTING_LIMIT
TOO_DEEP = f"its elements are nested more than {DEEPEST} deep"


def parsed(path: Path, encoding: str | None = None) -> tuple[Document, str | None]:
    """The document, and its encoding if that was guessed.

    Entities are expanded, because Illustrator writes them, but no external file is ever read.
    """
    text, guess = text_of(contents(path), encoding)
    try:
        return parseString(text.encode(errors="replace")), guess
    except expat.ExpatError as error:
        raise DirmollError(f"line {error.lineno}: it is not valid XML: {expat.ErrorString(error.code)}") from None


def children_of(node: Node) -> list[Element]:
    return [child for child in node.childNodes if isinstance(child, Element)]


def elements_in(node: Node) -> list[Element]:
    """All elements under the node, including the node if it is an element. Each comes after its parent."""
    found: list[Element] = []
    level = [node] if isinstance(node, Element) else children_of(node)
    for _ in range(DEEPEST):
        if not level:
            return found
        found += level
        level = [child for each in level for child in children_of(each)]
    raise DirmollError(TOO_DEEP)


def rename(element: Element, tag: str) -> None:
    """Change the element's tag, and keep its namespace."""
    assert element.ownerDocument is not None
    element.ownerDocument.renameNode(
        element, element.namespaceURI or "", f"{element.prefix}:{tag}" if element.prefix else tag
    )


def remove_attributes(element: Element, *names: str) -> None:
    for name in filter(element.hasAttribute, names):
        element.removeAttribute(name)
