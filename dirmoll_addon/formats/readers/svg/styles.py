"""An SVG's styles. Blender's importer knows neither style sheets nor hidden elements, so it gets a plain copy."""

import re
from pathlib import Path
from xml.dom.minidom import Document, Element

from .document import elements_in, parsed

Style = dict[str, str]
Rule = tuple[tuple[int, ...], list[str], Style]
"""A CSS rule: its rank in the cascade, the steps of its selector, and its declarations."""
PROPERTIES = ("fill", "stroke", "display", "visibility")
"""The CSS properties that decide whether a shape is drawn, and whether it is closed."""
SHAPES = {"path", "polyline", "polygon", "line", "rect", "circle", "ellipse", "use"}
_SIMPLE = re.compile(r"([.#]?)([\w-]+)")
_SELECTOR = re.compile(r"[-\w.#*\s>]+")
"""The supported selectors: types, classes and ids, also nested. Pseudo-classes and attributes are not supported."""


class StyleSheet:
    def __init__(self, document: Document) -> None:
        sheets = (each for each in elements_in(document) if each.localName == "style")
        self._rules = _rules("".join(getattr(text, "data", "") for each in sheets for text in each.childNodes))

    def declared_for(self, element: Element) -> Style:
        """An element's declarations from the style sheet and its `style` attribute, with values as written."""
        style: Style = {}
        candidates = [rule for key in ("*", *_keys(element)) for rule in self._rules.get(key, ())]
        for _, steps, declared in sorted(candidates, key=lambda rule: rule[0]):
            style |= declared if _matches(element, steps) else {}
        return style | _declared(element.getAttribute("style"))

    def computed(self, element: Element, parent: Style) -> Style:
        """The element's values for `PROPERTIES`, including those that it inherits from the `parent` style."""
        declared = self.declared_for(element)
        own = {name: declared.get(name, element.getAttribute(name)).strip().lower() for name in PROPERTIES}
        inherited = {name: value for name, value in parent.items() if name != "display"}
        return inherited | {name: value for name, value in own.items() if value not in ("", "inherit", "unset")}

    def restore(self, element: Element, before: Style) -> None:
        """Give an element back the style it had `before` a change of tag, id or place made other rules match it."""
        now = self.declared_for(element)
        changed = [name for name in before | now if before.get(name) != now.get(name)]
        added = [f"{name}:{before.get(name) or element.getAttribute(name) or 'unset'}" for name in changed]
        if added:
            element.setAttribute("style", ";".join(filter(None, [element.getAttribute("style"), *added])))


def is_hidden(element: Element, style: Style) -> bool:
    """Whether the element is hidden. `visibility` hides only shapes, because a group's child can override it."""
    is_invisible = element.localName in SHAPES and style.get("visibility") in ("hidden", "collapse")
    return is_invisible or style.get("display") == "none"


def write_plain(source: Path, target: Path, *, filled: bool, encoding: str | None = None) -> None:
    """Write a copy for Blender's importer. Blender closes every filled path, so `filled=False` removes all fills."""
    document = parsed(source, encoding)[0]
    elements, sheet = elements_in(document), StyleSheet(document)
    styles: dict[object, Style] = {document: {}}
    for element in elements:
        style = styles[element] = sheet.computed(element, styles[element.parentNode])
        if fill := style.get("fill") if filled else "none":
            element.setAttribute("style", f"{element.getAttribute('style')};fill:{fill}")
    for element in elements[1:]:
        if element.parentNode is not None and is_hidden(element, styles[element]):
            # In <defs> the element is not drawn, but <use> can still refer to it.
            unseen = document.createElement("defs")
            element.parentNode.replaceChild(unseen, element)
            unseen.appendChild(element)
    target.write_bytes(document.toxml("utf-8"))


def _rules(sheet: str) -> dict[str, list[Rule]]:
    """Parse a style sheet. Rules are keyed by a part of the selector's last step, so few need testing on an element."""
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
    """Whether a selector matches. Goes outward from the element, taking the nearest ancestor that fits each step."""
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
