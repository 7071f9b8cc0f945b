"""An SVG's numbers, lengths, transforms and viewports. A matrix is 3 by 3, and a size is a width and a height."""

import math
import re
from xml.dom.minidom import Element

import numpy as np

from ....core.arrays import Floats
from ....core.errors import DirmollError

Size = tuple[float, float]
NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
PIXELS = {"": 1, "px": 1, "in": 96, "cm": 96 / 2.54, "mm": 96 / 25.4, "q": 96 / 101.6, "pt": 96 / 72, "pc": 16}
PIXELS |= {"em": 16, "rem": 16, "ex": 8}
METRES_A_PIXEL = 0.0254 / 96
_LENGTH = re.compile(rf"({NUMBER})\s*([a-z%]*)")
_TRANSFORM = re.compile(r"[\s,]*(\w+)\s*\(([^)]*)\)[\s,]*")


def numbers_in(text: str) -> list[float]:
    if stray := re.search(r"[^\s,]+", re.sub(NUMBER, " ", text)):
        raise DirmollError(f"{stray[0][:20]!r} is not a number")
    return list(map(float, re.findall(NUMBER, text)))


def length_of(element: Element, name: str, whole: float, default: float = 0.0) -> float:
    """An attribute in the element's own units. A percentage is of `whole`."""
    text = element.getAttribute(name).strip().lower()
    if text in ("", "auto"):
        return default
    if not (found := _LENGTH.fullmatch(text)) or found[2] not in (*PIXELS, "%"):
        raise DirmollError(f"its {name} {text[:20]!r} is not a length")
    return float(found[1]) * PIXELS.get(found[2], whole / 100)


def transform_of(element: Element) -> Floats:
    text, matrix = element.getAttribute("transform").strip(), np.eye(3)
    try:
        if _TRANSFORM.sub("", text) not in ("", "none"):
            raise ValueError
        for name, values in _TRANSFORM.findall(text):
            matrix = matrix @ _step(name, numbers_in(re.sub("deg|px", "", values)))
    except (ValueError, DirmollError):
        raise DirmollError(f"its transform {text[:60]!r} cannot be read") from None
    return matrix


def viewport_of(element: Element, outer: Size | None) -> tuple[Floats, Size]:
    """The matrix from an <svg>'s units to its parent's, and its size in its own units. `outer` is None for the root."""
    box = numbers_in(element.getAttribute("viewBox"))
    has_box = len(box) == 4 and min(box[2:]) > 0
    whole = outer or ((box[2], box[3]) if has_box else (0.0, 0.0))
    width, height = (
        length_of(element, name, full, full) for name, full in zip(("width", "height"), whole, strict=True)
    )
    corner = [length_of(element, name, full) if outer else 0.0 for name, full in zip("xy", whole, strict=True)]
    if not has_box:
        return _step("translate", corner), (width, height)
    scale, align = np.divide((width, height), box[2:]), element.getAttribute("preserveAspectRatio")
    given = [element.hasAttribute("width"), element.hasAttribute("height")]
    if outer is None and sum(given) == 1:
        width, height = scale[given] * box[2:]
        scale[:] = scale[given]
    if "none" not in align:
        scale[:] = scale.max() if "slice" in align else scale.min()
    share = [0 if f"{axis}Min" in align else 1 if f"{axis}Max" in align else 0.5 for axis in "xY"]
    shift = corner + ((width, height) - scale * box[2:]) * share - scale * box[:2]
    return _step("matrix", [scale[0], 0, 0, scale[1], *shift]), (box[2], box[3])


def page_of(root: Element) -> Floats:
    """The matrix from pixels to metres, y up. As in Blender's import, a viewBox's bottom left is at the origin."""
    matrix, (_, height) = viewport_of(root, None)
    bottom = matrix[1, 1] * height if root.hasAttribute("viewBox") else 0.0
    return _step("scale", [METRES_A_PIXEL, -METRES_A_PIXEL]) @ _step("translate", [0, -bottom])


def _step(name: str, values: list[float]) -> Floats:
    match name, values:
        case "matrix", [a, b, c, d, e, f]:
            return np.array([[a, c, e], [b, d, f], [0, 0, 1]], dtype=float)
        case "translate", [_] | [_, _]:
            return _step("matrix", [1, 0, 0, 1, *values, 0][:6])
        case "scale", [_] | [_, _]:
            return _step("matrix", [values[0], 0, 0, values[-1], 0, 0])
        case "rotate", [angle]:
            cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))
            return _step("matrix", [cos, sin, -sin, cos, 0, 0])
        case "rotate", [angle, x, y]:
            return _step("translate", [x, y]) @ _step("rotate", [angle]) @ _step("translate", [-x, -y])
        case "skewX", [angle]:
            return _step("matrix", [1, 0, math.tan(math.radians(angle)), 1, 0, 0])
        case "skewY", [angle]:
            return _step("skewX", [angle]).T
    raise ValueError(name)
