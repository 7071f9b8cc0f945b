"""Writing an SVG's styles into its elements. Blender's importer knows neither style sheets nor hidden elements."""

import re
from pathlib import Path
from xml.dom import minidom
from xml.parsers.expat import ExpatError

from ...core.errors import DirmollError
from ..files import NESTING_LIMIT, contents

Style = dict[str, str]
PROPERTIES = ("fill", "display", "visibility")
SHAPES = {"path", "polyline", "polygon", "line", "rect", "circle", "ellipse", "use"}
_SIMPLE = re.compile(r"([.#]?)([\w-]+)")
_SELECTOR = re.compile(r"[-\w.#*\s>]+")
"""Types, classes and ids, within one another. Pseudo-classes and attributes are not understood."""


def write_plain(source: Path, target: Path, *, filled: bool) -> None:
    """Blender closes every path that is `filled`. What is not XML is copied, for the importer to say so."""
    data = contents(source)
    try:
        document = minidom.parseString(data)
    except (ExpatError, LookupError, ValueError):
        target.write_bytes(data)
        return
    elements = _elements(document)
    sheets = "".join(
        getattr(text, "data", "") for each in elements if each.localName == "style" for text in each.childNodes
    )
    rules = _rules(sheets)
    styles: dict[object, Style] = {document: {}}
    for element in elements:
        inherited = {name: value for name, value in styles[element.parentNode].items() if name != "display"}
        style = styles[element] = inherited | _own_style(element, rules)
        if fill := style.get("fill") if filled else "none":
            element.setAttribute("style", f"{element.getAttribute('style')};fill:{fill}")
    for element in elements[1:]:
        style, parent = styles[element], element.parentNode
        is_invisible = element.localName in SHAPES and style.get("visibility") in ("hidden", "collapse")
        if parent is not None and (is_invisible or style.get("display") == "none"):
            # Definitions are not drawn, and can still be used elsewhere.
            unseen = document.createElement("defs")
            parent.replaceChild(unseen, element)
            unseen.appendChild(element)
    target.write_bytes(document.toxml("utf-8"))


def _elements(document: minidom.Document) -> list[minidom.Element]:
    """Each after its parent."""
    found: list[minidom.Element] = []
    level = [document.documentElement] if document.documentElement else []
    for _ in range(3 * NESTING_LIMIT):
        found += level
        level = [child for each in level for child in each.childNodes if isinstance(child, minidom.Element)]
    if level:
        raise DirmollError(f"its elements are nested more than {3 * NESTING_LIMIT} deep")
    return found


Rule = tuple[tuple[int, ...], list[str], Style]
"""Its rank in the cascade, the steps of its selector, and what it sets."""


def _rules(sheet: str) -> dict[str, list[Rule]]:
    """By one part of the selector's last step, so that an element need not be held against every rule."""
    sheet = re.sub(r"/\*.*?(?:\*/|\Z)|@[^{;]*+(?:;|\{(?:[^{}]++|\{[^{}]*+\})*+\}?)?", "", sheet, flags=re.DOTALL)
    rules: dict[str, list[Rule]] = {}
    for order, block in enumerate(sheet.split("}")):
        selectors, _, body = block.partition("{")
        style = _declared(body)
        for selector in filter(_SELECTOR.fullmatch, selectors.split(",") if style else []):
            if steps := selector.replace(">", " > ").split():
                marks = [mark for mark, _ in _SIMPLE.findall(selector)]
                key = "".join((_SIMPLE.findall(steps[-1]) or ["*"])[-1])
                rules.setdefault(key, []).append(((*map(marks.count, ("#", ".", "")), order), steps, style))
    return rules


def _own_style(element: minidom.Element, rules: dict[str, list[Rule]]) -> Style:
    style = {name: element.getAttribute(name).strip().lower() for name in PROPERTIES}
    candidates = [rule for key in ("*", *_keys(element)) for rule in rules.get(key, ())]
    for _, steps, declared in sorted(candidates, key=lambda rule: rule[0]):
        style |= declared if _matches(element, steps) else {}
    style |= _declared(element.getAttribute("style"))
    return {name: value for name, value in style.items() if value not in ("", "inherit")}


def _declared(text: str) -> Style:
    pairs = (part.lower().replace("!important", "").partition(":") for part in text.split(";"))
    return {name.strip(): value.strip() for name, _, value in pairs if name.strip() in PROPERTIES}


def _keys(element: minidom.Element) -> set[str]:
    classes = (f".{name}" for name in element.getAttribute("class").split())
    return {element.localName or "", f"#{element.getAttribute('id')}", *classes}


def _matches(element: minidom.Element, steps: list[str]) -> bool:
    """From the element outward, taking the nearest ancestor that fits each step."""
    node: object = element
    must_fit = True
    for step in reversed(steps):
        if step == ">":
            must_fit = True
            continue
        wanted = {mark + name for mark, name in _SIMPLE.findall(step)}
        while isinstance(node, minidom.Element) and not must_fit and not wanted <= _keys(node):
            node = node.parentNode
        if not (isinstance(node, minidom.Element) and wanted <= _keys(node)):
            return False
        node, must_fit = node.parentNode, False
    return True
