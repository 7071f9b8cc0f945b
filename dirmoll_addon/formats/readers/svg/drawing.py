"""The shapes that an SVG shows, in metres, each with the element that its smooth outline will go back into."""

from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path
from typing import cast
from xml.dom.minidom import Document, Element

import numpy as np

from ....core.arrays import Floats
from ....core.errors import DirmollError, errors_at, plural
from ....job.polylines import Polylines
from ..decoding import doubts_of
from ..loaded import ReadOptions
from .coordinates import Size, length_of, page_of, transform_of, viewport_of
from .document import DEEPEST, TOO_DEEP, children_of, elements_in, parsed, remove_attributes, rename
from .path_data import GEOMETRY, subpaths_of
from .styles import Style, StyleSheet, is_hidden

GROUPS = ("svg", "g", "a", "switch")
LEFT_ALONE = ("circle", "ellipse", "line", "text", "image")
XLINK = "http://www.w3.org/1999/xlink"
MOST_COPIES = 100_000
"""The most elements that <use> may copy in total. Nested copies multiply."""


@dataclass(frozen=True, eq=False)
class Shape:
    name: str
    polylines: Polylines
    has_curves: bool
    element: Element
    matrix: Floats
    """From the element's own coordinates to metres."""


def read_drawing(path: Path, options: ReadOptions, *, evaluated: bool = True) -> "Drawing":
    document, guess = parsed(path, options.encoding)
    drawing = Drawing(document, options.cyclic, evaluated)
    drawing.remarks += doubts_of(guess, [document.toxml()] if guess else [])
    return drawing


class Drawing:
    """An SVG document and the visible shapes in it.

    Each visible <use> is replaced by a group that holds a copy, because copies of different sizes get different
    corners.
    """

    def __init__(self, document: Document, cyclic: bool | None, evaluated: bool) -> None:
        self.document, self.sheet = document, StyleSheet(document)
        self.shapes: list[Shape] = []
        self._cyclic, self._evaluated, self._copies = cyclic, evaluated, 0
        self._seen: Counter[str] = Counter()
        elements = elements_in(document)
        self._by_id = {each.getAttribute("id"): each for each in reversed(elements) if each.hasAttribute("id")}
        root = elements[0]
        if root.localName != "svg":
            raise DirmollError(f"it begins with <{root.tagName}>, and not with <svg>")
        with errors_at("the page"):
            page = page_of(root)
        self._visit(root, page, None, {}, ())
        left = ", ".join(f"{n:,} {plural(tag, n)}" for tag in LEFT_ALONE if (n := self._seen[tag]))
        if not self.shapes:
            raise DirmollError("it has no paths, polygons or rectangles to smooth" + f", only {left}" * bool(left))
        self.remarks = [f"Not smoothed, and not checked against your limits: {left}"] if left else []

    def _visit(
        self, element: Element, matrix: Floats, viewport: Size | None, style: Style, around: tuple[Element, ...]
    ) -> None:
        """Collect an element's shapes. `around` has its ancestors, and the originals of those that are copies."""
        tag, style = element.localName or "", self.sheet.computed(element, style)
        if tag not in (*GROUPS, *GEOMETRY, *LEFT_ALONE, "use") or (tag != "use" and is_hidden(element, style)):
            return
        if len(around) > DEEPEST:
            raise DirmollError(TOO_DEEP)
        self._seen[tag] += 1
        name, around = element.getAttribute("id") or f"{tag} {self._seen[tag]}", (*around, element)
        with errors_at(f"'{name}'"):
            if tag == "use":
                original = self._by_id.get(_link_of(element))
                if original is None or original in around or style.get("display") == "none":
                    return
                self._expand(element, original, viewport or (0, 0))
                around = (*around, original)
            matrix = matrix @ transform_of(element) if tag not in LEFT_ALONE else matrix
            if tag == "svg":
                inward, viewport = viewport_of(element, viewport)
                matrix = matrix @ inward
            if tag in GEOMETRY:
                self._add(name, element, matrix, viewport or (0, 0), style)
        for child in children_of(element) if tag in (*GROUPS, "use") else ():
            self._visit(child, matrix, viewport, style, around)

    def _add(self, name: str, element: Element, matrix: Floats, viewport: Size, style: Style) -> None:
        subpaths = subpaths_of(element, viewport, evaluated=self._evaluated)
        own = np.array([point for subpath in subpaths for point in subpath.points])
        if not len(own) or (own == own[0]).all() or not np.linalg.det(matrix):
            return
        points = np.column_stack([own.real, own.imag, np.ones(len(own))]) @ matrix.T * (1, 1, 0)
        counts, closed = np.array([len(each.points) for each in subpaths]), np.array([each.closed for each in subpaths])
        polylines = Polylines(points, counts, closed)
        if self._cyclic is not False:
            # A filled shape looks closed already. Closing a stroked one would add an edge to be drawn, and cut.
            is_only_a_fill = style.get("fill") != "none" and style.get("stroke", "none") == "none"
            closed = closed | ((counts > 2) & bool(self._cyclic or is_only_a_fill))
            polylines = replace(polylines, cyclic=closed).closed_where_ends_meet()
        self.shapes.append(Shape(name, polylines, any(each.curved for each in subpaths), element, matrix))

    def _expand(self, use: Element, original: Element, viewport: Size) -> None:
        copy = cast(Element, original.cloneNode(deep=True))
        pairs = zip([use, *elements_in(original)], [use, *elements_in(copy)], strict=True)
        styles = {new: self.sheet.declared_for(old) for old, new in pairs}
        self._copies += len(styles)
        if self._copies > MOST_COPIES:
            raise DirmollError(f"<use> makes more than {MOST_COPIES:,} copies of elements")
        for element in elements_in(copy):
            remove_attributes(element, "id")
        if copy.localName in ("symbol", "svg"):
            rename(copy, "svg")
            for name in filter(use.hasAttribute, ("width", "height")):
                copy.setAttribute(name, use.getAttribute(name))
        x, y = (length_of(use, name, whole) for name, whole in zip("xy", viewport, strict=True))
        if x or y:
            use.setAttribute("transform", f"{use.getAttribute('transform')} translate({x} {y})".lstrip())
        remove_attributes(use, "x", "y", "width", "height", "href", "xlink:href")
        rename(use, "g")
        use.appendChild(copy)
        for element, style in styles.items():
            self.sheet.restore(element, style)


def _link_of(use: Element) -> str:
    """The id that a <use> refers to, or "" if it links to another file."""
    link = (use.getAttribute("href") or use.getAttributeNS(XLINK, "href")).strip()
    return link[1:] if link.startswith("#") else ""
