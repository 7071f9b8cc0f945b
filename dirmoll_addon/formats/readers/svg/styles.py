"""An SVG's styles. Blender's importer knows neither style sheets nor hidden elements, so it gets a plain copy."""

import re
from pathlib import Path
from xml.dom.minidom import Document, Element

from .document import elements_in, parsed

Style = dict[str, str]
Rule = tuple[tuple[int, ...], list[str], Style]
"""Its rank in the cascade, the steps of its selector, and what it sets."""
PROPERTIES = ("fill", "stroke", "display", "visibility")
"""Those that decide what is drawn, and whether it is closed."""
SHAPES = {"path", "polyline", "polygon", "line", "rect", "circle", "ellipse", "use"}
_SIMPLE = re.compile(r"([.#]?)([\w-]+)")
_SELECTOR = re.compile(r"[-\w.#*\s>]+")
"""Types, classes and ids, within one another. Pseudo-classes and attributes are not understood."""


class StyleSheet:
    def __init__(self, document: Document) -> None:
        sheets = (each for each in elements_in(document) if each.localName == "style")
        self._rules = _rules("".join(getattr(text, "data", "") for each in sheets for text in each.childNodes))

    def declared_for(self, element: Element) -> Style:
        """By the sheet and by its `style` attribute, as it is spelled there."""
        style: Style = {}
        candidates = [rule for key in ("*", *_keys(element)) for rule in self._rules.get(key, ())]
        for _, steps, declared in sorted(candidates, key=lambda rule: rule[0]):
            style |= declared if _matches(element, steps) else {}
        return style | _declared(element.getAttribute("style"))

    def computed(self, element: Element, parent: Style) -> Style:
        """Its `PROPERTIES`, from those of its parent."""
        declared = self.declared_for(element)
        own = {name: declared.get(name, element.getAttribute(name)).strip().lower() for name in PROPERTIES}
        inherited = {name: value for name, value in parent.items() if name != "display"}
        return inherited | {name: value for name, value in own.items() if value not in ("", "inherit", "unset")}

    def restore(self, element: Element, before: Style) -> None:
        """Give an element what was declared for it before it got another tag, id or place, and so other rules."""
        now = self.declared_for(element)
        changed = [name for name in before | now if before.get(name) != now.get(name)]
        added = [f"{name}:{before.get(name) or element.getAttribute(name) or 'unset'}" for name in changed]
        if added:
            element.setAttribute("style", ";".join(filter(None, [element.getAttribute("style"), *added])))


def is_hidden(element: Element, style: Style) -> bool:
    """A child of an invisible group may be visible again."""
    is_invisible = element.localName in SHAPES and style.get("visibility") in ("hidden", "collapse")
    return is_invisible or style.get("display") == "none"


def write_plain(source: Path, target: Path, *, filled: bool, encoding: str | None = None) -> None:
    """Blender closes every path that is `filled`."""
    document = parsed(source, encoding)[0]
    elements, sheet = elements_in(document), StyleSheet(document)
    styles: dict[object, Style] = {document: {}}
    for element in elements:
        style = styles[element] = sheet.computed(element, styles[element.parentNode])
        if fill := style.get("fill") if filled else "none":
            element.setAttribute("style", f"{element.getAttribute('style')};fill:{fill}")
    for element in elements[1:]:
        if element.parentNode is not None and is_hidden(element, styles[element]):
            # Definitions are not drawn, and can still be used elsewhere.
            unseen = document.createElement("defs")
            element.parentNode.replaceChild(unseen, element)
            unseen.appendChild(element)
    target.write_bytes(document.toxml("utf-8"))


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


def _declared(text: str) -> Style:
    pairs = (part.partition(":") for part in re.sub(r"(?i)!\s*important", "", text).split(";"))
    return {name.strip().lower(): value.strip() for name, _, value in pairs if value.strip()}


def _keys(element: Element) -> set[str]:
    classes = (f".{name}" for name in element.getAttribute("class").split())
    return {element.localName or "", f"#{element.getAttribute('id')}", *classes}


def _matches(element: Element, steps: list[str]) -> bool:
    """From the element outward, taking the nearest ancestor that fits each step."""
    node: object = element
    must_fit = True
    for step in reversed(steps):
        if step == ">":
            must_fit = True
            continue
        wanted = {mark + name for mark, name in _SIMPLE.findall(step)}
        while isinstance(node, Element) and not must_fit and not wanted <= _keys(node):
            node = node.parentNode
        if not (isinstance(node, Element) and wanted <= _keys(node)):
            return False
        node, must_fit = node.parentNode, False
    return True
