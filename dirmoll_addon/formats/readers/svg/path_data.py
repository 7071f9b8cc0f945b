"""The outline of a path, a polygon or a rectangle as points. A point is the complex number x + iy."""

import cmath
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from xml.dom.minidom import Element

import numpy as np

from ....core.errors import DirmollError
from .coordinates import NUMBER, Size, length_of, numbers_in

GEOMETRY = {
    "path": ("d",),
    "polygon": ("points",),
    "polyline": ("points",),
    "rect": ("x", "y", "width", "height", "rx", "ry"),
}
"""The shapes that can have corners, and the attributes that give their outlines."""
STEPS = 16
"""The number of segments that approximate one Bézier, or a quarter of an ellipse."""
_T = np.arange(1, STEPS)[:, None] / STEPS
_BERNSTEIN = np.array([1, 3, 3, 1]) * _T ** np.arange(4) * (1 - _T) ** np.arange(4)[::-1]
_VALUE, _FLAG = rf"[\s,]*+((?>{NUMBER}))", r"[\s,]*+([01])"
_COUNTS = {"M": 2, "L": 2, "H": 1, "V": 1, "C": 6, "S": 4, "Q": 4, "T": 2, "Z": 0}
_ARGUMENTS = {command: re.compile(_VALUE * count) for command, count in _COUNTS.items()}
# An arc's two flags need no separator.
_ARGUMENTS["A"] = re.compile(_VALUE * 3 + _FLAG * 2 + _VALUE * 2)
_COMMAND = re.compile(r"[\s,]*([MLHVCSQTAZmlhvcsqtaz]?)")


@dataclass
class Subpath:
    points: list[complex]
    closed: bool = False
    curved: bool = False


def subpaths_of(element: Element, viewport: Size, *, evaluated: bool) -> list[Subpath]:
    """The shape's subpaths. Curves are sampled if `evaluated`, and otherwise only their end points are kept."""
    if element.localName == "path":
        return _traced(element.getAttribute("d"), evaluated)
    if element.localName == "rect":
        return _traced(_rectangle(element, viewport), evaluated)
    values = numbers_in(element.getAttribute("points"))
    if len(values) % 2:
        raise DirmollError("its last point has no y")
    return [Subpath(list(map(complex, values[::2], values[1::2])), element.localName == "polygon")] if values else []


def _rectangle(element: Element, viewport: Size) -> str:
    x, y, width, height, rx, ry = (
        length_of(element, name, whole, -1.0 if name in ("rx", "ry") else 0.0)
        for name, whole in zip(GEOMETRY["rect"], viewport * 3, strict=True)
    )
    if min(width, height) <= 0:
        return ""
    rx, ry = min(ry if rx < 0 else rx, width / 2), min(rx if ry < 0 else ry, height / 2)
    if min(rx, ry) <= 0:
        return f"M{x} {y}h{width}v{height}H{x}z"
    arc, across, down = f"a{rx} {ry} 0 0 1", width - 2 * rx, height - 2 * ry
    top, bottom = (
        f"h{across}{arc} {rx} {ry}v{down}{arc} {-rx} {ry}",
        f"h{-across}{arc} {-rx} {-ry}v{-down}{arc} {rx} {-ry}",
    )
    return f"M{x + rx} {y}{top}{bottom}z"


def _commands(data: str) -> Iterator[tuple[str, list[float]]]:
    """Yield each command with its numbers. An omitted letter repeats the last command, or means a line after a move."""
    data, place, implied = data.rstrip(", \t\n\r"), 0, ""
    while place < len(data) and (letter := _COMMAND.match(data, place)):
        command = letter[1] or implied
        found = _ARGUMENTS[command.upper()].match(data, letter.end()) if command else None
        if found is None or (not place and command not in "Mm"):
            start = letter.start(1)
            raise DirmollError(f"its path data cannot be read from character {start + 1}: {data[start : start + 20]!r}")
        if not all(map(math.isfinite, values := list(map(float, found.groups())))):
            raise DirmollError(f"its path data has too large a number after character {letter.start(1)}")
        yield command, values
        place, implied = found.end(), {"M": "L", "m": "l", "Z": "", "z": ""}.get(command, command)


def _traced(data: str, evaluated: bool) -> list[Subpath]:
    found: list[Subpath] = []
    here, handle, before = 0j, 0j, ""
    for command, values in _commands(data):
        kind, origin = command.upper(), here if command.islower() else 0j
        if kind == "Z":
            found[-1].closed, here, before = True, found[-1].points[0], kind
            continue
        pairs = (
            values[5:] if kind == "A" else [*values, 0.0] if kind == "H" else [0.0, *values] if kind == "V" else values
        )
        *handles, end = (origin + point for point in map(complex, pairs[::2], pairs[1::2]))
        end = complex(here.real if kind == "V" else end.real, here.imag if kind == "H" else end.imag)
        if kind in "ST":
            handles.insert(0, 2 * here - handle if before in ("CS" if kind == "S" else "QT") else here)
        if kind == "M" or found[-1].closed:
            found.append(Subpath([] if kind == "M" else [here]))
        between = _arc(here, end, *values[:5]) if kind == "A" else _bezier(here, handles, end) if handles else []
        if between and evaluated:
            found[-1].points += between
            found[-1].curved = True
        found[-1].points.append(end)
        here, handle, before = end, handles[-1] if handles else end, kind
    # A move alone draws nothing.
    return [subpath for subpath in found if len(subpath.points) > 1 or subpath.closed]


def _bezier(start: complex, handles: list[complex], end: complex) -> list[complex]:
    """Sample a Bézier, without its end points. A straight Bézier gives no points."""
    if len(handles) == 1:
        handles = [(start + 2 * handles[0]) / 3, (end + 2 * handles[0]) / 3]
    if start != end:
        shares = [(handle - start) / (end - start) for handle in handles]
        if all(abs(share.imag) < 1e-5 and -1e-5 < share.real < 1 + 1e-5 for share in shares):
            return []
    return list(_BERNSTEIN @ [start, *handles, end])


def _arc(start: complex, end: complex, rx: float, ry: float, tilt: float, large: float, sweep: float) -> list[complex]:
    """Sample an elliptical arc, without its end points. Works in coordinates where the ellipse is a unit circle."""
    if start == end or not rx or not ry:
        return []
    rx, ry, turn = abs(rx), abs(ry), cmath.rect(1, math.radians(tilt))
    half = (end - start) / 2 / turn
    half = complex(half.real / rx, half.imag / ry)
    # An ellipse that is too small to reach both end points is scaled up until it does.
    growth = max(abs(half), 1.0)
    half /= growth
    centre = 1j * cmath.rect(math.sqrt(max(1 - abs(half) ** 2, 0.0)), cmath.phase(half)) * (1 if large != sweep else -1)
    angle = 2 * math.asin(min(abs(half), 1.0))
    angle = 2 * math.pi - angle if large else angle
    steps = max(math.ceil(STEPS * angle / (math.pi / 2) - 1e-6), STEPS // 2)
    around = centre - (half + centre) * np.exp((1j if sweep else -1j) * angle * np.arange(1, steps) / steps)
    return list((start + end) / 2 + turn * growth * (rx * around.real + 1j * ry * around.imag))
